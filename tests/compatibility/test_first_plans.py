"""The heuristic gives the plans and traces that the releases gave. These pins hold for good."""

import pytest

from compatibility.cases import fingerprint, trace_digest
from compatibility.general_cases import FIRST_PLANS, TRACED_SHOPS
from compatibility.pinned import of_each_release, pinned

TRACES = pinned("traces", "7113b19")


@pytest.mark.parametrize(("release", "name"), of_each_release("first-plans"))
def test_the_first_plan_is_the_released_one(release, name):
    assert fingerprint(FIRST_PLANS[name]()) == pinned("first-plans", release)[name]


@pytest.mark.parametrize("name", TRACES)
def test_the_trace_is_the_released_one(name):
    assert trace_digest(TRACED_SHOPS[name]()) == TRACES[name]
