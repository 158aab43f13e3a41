"""The heuristic gives the plans that the release gave. These pins hold for good."""

import pytest

from compatibility.cases import FIRST_PLANS, fingerprint
from compatibility.pinned import pinned

PINNED = pinned("first-plans")


@pytest.mark.parametrize("name", PINNED)
def test_the_first_plan_is_the_released_one(name):
    assert fingerprint(FIRST_PLANS[name]()) == PINNED[name]
