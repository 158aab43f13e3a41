import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import titov
from support import shops

SHOP = titov.Instance(
    {"a": [("saw", 3), ("drill", 2)], "b": [("drill", 4), ("saw", 0)]},
    machine_available={"drill": 1},
    release={"a": 2},
)


def test_feasible_starts_pass_in_every_form():
    for starts in ([2, 5, 1, 5], [[2, 5], [1, 5]], np.array([[2.5, 5.5], [1, 7]])):
        assert titov.validate(SHOP, starts) is None


@pytest.mark.parametrize(
    ("starts", "kind", "operations"),
    [
        ([1, 5, 1, 5], "release", [("a", 0)]),
        ([2, 5, 0, 5], "availability", [("b", 0)]),
        ([3, 5, 1, 6], "precedence", [("a", 1), ("a", 0)]),
        ([2, 5, 1.5, 6], "overlap", [("a", 1), ("b", 0)]),
        ([4, 7, 1, 5], "overlap", [("b", 1), ("a", 0)]),
        ([2, 5, 1], "count", []),
        ([[2], [5, 1, 5]], "count", []),
        ([2, 5, 1, np.nan], "value", []),
        ([2, 5, True, 5], "value", []),
        ([2, 5, 1, 2**63], "value", []),
    ],
)
def test_each_kind_of_violation_is_caught(starts, kind, operations):
    with pytest.raises(titov.InfeasibleError) as caught:
        titov.validate(SHOP, starts)
    (violation,) = pickle.loads(pickle.dumps(caught.value)).violations
    assert (violation.kind, list(violation.operations)) == (kind, operations)


def test_a_long_operation_clashes_with_all_inside_it():
    shop = titov.Instance([[(0, 10)], [(0, 1)], [(0, 1)]])
    with pytest.raises(titov.InfeasibleError, match=r"job 1, step 0 starts at 2.*1 more"):
        titov.validate(shop, [0, 2, 5])


def test_checks_compare_ticks_and_not_floats():
    shop = titov.Instance([[(0, 0.1), (0, 0.2), (0, 0.3)]])
    assert titov.Schedule(shop, [0, 0.1, 0.3]) == titov.Schedule(shop, [0, 0.1, 0.1 + 0.2])


@given(shops(), st.data())
def test_validate_agrees_with_comparing_every_pair(shop, data):
    starts = titov.solve(shop).starts.copy()
    if len(starts):
        starts[data.draw(st.integers(0, len(starts) - 1))] += data.draw(st.integers(-3, 3))
    ends, jobs, machines = starts + shop.durations, shop.job_indices, shop.machine_indices
    is_feasible = (starts >= np.maximum(shop.release[jobs], shop.machine_available[machines])).all()
    for a, b in itertools.combinations(range(len(starts)), 2):
        is_feasible &= jobs[a] != jobs[b] or ends[a] <= starts[b]
        is_feasible &= machines[a] != machines[b] or ends[a] <= starts[b] or ends[b] <= starts[a]
    if is_feasible:
        titov.validate(shop, starts)
    else:
        with pytest.raises(titov.InfeasibleError):
            titov.validate(shop, starts)
