import subprocess
import sys
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import titov
from support import EXAMPLE, optimum, shop_parts, shops, tiny_shops

CANDIDATES = st.sampled_from(["conflict", "all"])
BACKENDS = st.sampled_from(["native", "reference"])


def choices(shop, **options):
    return [(stage.job, stage.rule) for stage in titov.trace(shop, **options)]


@given(shops(), CANDIDATES, BACKENDS)
def test_every_schedule_is_feasible(shop, candidates, backend):
    plan = titov.solve(shop, candidates=candidates, backend=backend)
    titov.validate(shop, plan)
    assert plan.makespan == plan.ends.max(initial=0)


@given(tiny_shops(), CANDIDATES)
def test_the_optimum_lies_between_the_bounds_and_the_makespan(shop, candidates):
    plan = titov.solve(shop, candidates=candidates)
    first_target = max((stage.target for stage in titov.trace(shop)[:1]), default=0)
    assert first_target <= plan.lower_bound <= optimum(shop) <= plan.makespan


@given(shops(), CANDIDATES, BACKENDS)
def test_the_target_never_falls_and_ends_at_the_makespan(shop, candidates, backend):
    stages = titov.trace(shop, candidates=candidates, backend=backend)
    assert all(a.target + a.overrun <= b.target for a, b in pairwise(stages))
    last_target = stages[-1].target + stages[-1].overrun if stages else 0
    assert last_target == max((stage.end for stage in stages), default=0)


@given(shop_parts(), st.sampled_from([2, 7, 10**9]), CANDIDATES)
def test_multiplying_all_times_changes_no_choice(parts, factor, candidates):
    scaled = titov.Instance(
        [[(machine, time * factor) for machine, time in route] for route in parts["jobs"]],
        release=[time * factor for time in parts["release"]],
        machine_available=[time * factor for time in parts["machine_available"]],
    )
    expected = choices(titov.Instance(**parts), candidates=candidates)
    assert choices(scaled, candidates=candidates) == expected


@given(shop_parts(), st.sampled_from([1, 1000, 2**45]), CANDIDATES)
def test_starting_everything_later_changes_no_choice(parts, shift, candidates):
    shifted = titov.Instance(
        parts["jobs"],
        release=[time + shift for time in parts["release"]],
        machine_available=[time + shift for time in parts["machine_available"]],
    )
    expected = choices(titov.Instance(**parts), candidates=candidates)
    assert choices(shifted, candidates=candidates) == expected


@pytest.mark.parametrize("backend", ["native", "reference"])
def test_an_operation_of_no_duration_waits_for_its_machine(backend):
    shop = titov.Instance([[(1, 2), (0, 0), (1, 1)]], machine_available=[5, 0])
    assert titov.solve(shop, backend=backend).starts.tolist() == [0, 5, 5]


def test_jacksons_bound_can_beat_the_first_target():
    shop = titov.Instance([[(1, 5), (0, 4), (3, 5)], [(2, 5), (0, 4), (4, 5)], [(0, 1)]])
    assert (titov.trace(shop)[0].target, titov.solve(shop).lower_bound) == (14, 18)


@pytest.mark.parametrize("option", [{"candidates": "some"}, {"backend": "gpu"}])
def test_unknown_options_are_refused(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        titov.solve(titov.Instance(EXAMPLE), **option)


def test_routes_are_not_a_shop():
    with pytest.raises(TypeError, match="Instance"):
        titov.solve(EXAMPLE)


def test_importing_loads_nothing_heavy_but_numpy():
    script = (
        "import sys; before = set(sys.modules); import titov; "
        "print(*{name.split('.')[0] for name in set(sys.modules) - before}"
        " - sys.stdlib_module_names)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {name for name in loaded if not name.startswith("_")} == {"numpy", "titov"}
