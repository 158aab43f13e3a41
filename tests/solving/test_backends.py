import dataclasses
import json
import random
import statistics
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import titov
from support import DATA, KERNELS, interrupt, needs_shared, public_instance, shared_table, shops
from titov.native.translation import covering
from titov.samples.awkward import awkward_shop
from titov.schedule import unchecked_schedule
from titov.solving.backends import BACKENDS, Reference

GOLDEN = [json.loads(line) for line in (DATA / "traces.jsonl").read_text().splitlines()]


def close_to(utility):
    return None if utility is None else pytest.approx(utility, rel=1e-9)


@pytest.mark.parametrize("backend", [*KERNELS, Reference()])
def test_golden_traces(backend, monkeypatch):
    monkeypatch.setitem(BACKENDS, "native", backend)
    assert len(GOLDEN) == 95
    for case in GOLDEN:
        shop = titov.Instance(
            case["jobs"], machine_available=case["machine_available"], release=case["release"]
        )
        stages = titov.trace(shop, candidates=case["candidates"])
        for stage, expected in zip(stages, case["stages"], strict=True):
            trials = tuple(t | {"utility": close_to(t["utility"])} for t in expected["trials"])
            assert dataclasses.asdict(stage) == expected | {"trials": trials}
        assert titov.solve(shop, candidates=case["candidates"]).makespan == case["makespan"]


@needs_shared
def test_golden_makespans():
    bounds, gaps = shared_table("instances/bounds.csv"), {"ta": [], "dmu": []}
    for name, row in shared_table("golden/makespans.csv").items():
        shop = public_instance(name)
        for kernel in KERNELS:
            for candidates in ("conflict", "all") if row["all"] else ("conflict",):
                plan = unchecked_schedule(shop, kernel.place(shop, candidates))
                assert plan.makespan == int(row[candidates]), (name, kernel, candidates)
        titov.validate(shop, plan)
        assert titov.trace(shop)[0].target == int(row["first_target"]), name
        best_known = int(bounds[name]["best_known"])
        assert int(row["first_target"]) <= plan.lower_bound <= best_known, name
        gaps.get(name.rstrip("0123456789"), []).append(int(row["conflict"]) / best_known - 1)
    means = {family: round(100 * statistics.mean(values), 2) for family, values in gaps.items()}
    assert means == {"ta": 13.07, "dmu": 18.08}


def check_every_kernel(shop, candidates="conflict"):
    with pytest.MonkeyPatch.context() as patch:
        stages = list(Reference().stages(shop, covering(shop, 0), candidates))
        patch.setattr(Reference, "stages", lambda *_: iter(stages))
        for kernel in KERNELS:
            patch.setitem(BACKENDS, "native", kernel)
            assert titov.cross_check(shop, candidates=candidates).shop == shop


@given(shops(), st.sampled_from(["conflict", "all"]))
def test_the_backends_agree(shop, candidates):
    check_every_kernel(shop, candidates)


@pytest.mark.parametrize("candidates", ["conflict", "all"])
def test_the_backends_agree_on_awkward_shops(candidates):
    chance = random.Random(1)
    for _ in range(150):
        check_every_kernel(awkward_shop(chance), candidates)


@pytest.mark.parametrize(
    ("jobs", "machines"), [(16, 9), (17, 9), (33, 5), (64, 4), (65, 3), (128, 2), (129, 2), (5, 65)]
)
def test_the_backends_agree_at_each_table_size(jobs, machines):
    check_every_kernel(titov.generate(jobs, machines))


@pytest.mark.parametrize("seed", range(3))
def test_the_backends_agree_where_a_trial_delays_a_throng(seed):
    chance = random.Random(seed)
    routes = [
        [(chance.randrange(2), chance.randint(seed, 40)) for _ in range(3)] for _ in range(140)
    ]
    check_every_kernel(titov.Instance(routes, release=[chance.randint(0, 30) for _ in routes]))


@pytest.mark.parametrize("total", [2**23 - 1, 2**23, 2**31 + 5, 2**50 - 1])
def test_the_backends_agree_where_times_outgrow_their_type(total):
    part = total // 6
    jobs = [[(0, part), (1, part - 1)], [(0, part - 2), (1, part)], [(1, part)]]
    jobs[2].append((0, total - (5 * part - 3)))
    check_every_kernel(titov.Instance(jobs))


@pytest.mark.parametrize("backend", ["native", "reference"])
def test_a_shop_with_no_operations(backend):
    for shop in (titov.Instance([]), titov.Instance([[]], release=[4], machine_available=[9])):
        plan = titov.solve(shop, backend=backend)
        assert (plan.makespan, plan.lower_bound, plan.gap, plan.cycle_length) == (0, 0, 0, 0)
        assert plan.critical_path == ()


def test_the_reference_warns_before_it_starts_on_a_large_shop():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(titov.SlowReferenceWarning, match="hours"):
            titov.solve(titov.generate(1000, 100), backend="reference")


def test_ctrl_c_stops_a_solve_that_would_take_hours():
    script = """
import titov
shop = titov.generate(3000, 300)
print("ready")
titov.solve(shop, candidates="all")
"""
    assert "KeyboardInterrupt" in interrupt(script).stderr


@needs_shared
def test_a_million_operations():
    shop = public_instance("tai_1000_1000_1")
    plan = titov.solve(shop)
    titov.validate(shop, plan)
    assert plan.makespan == 856_752
