"""Seeded searches give the pinned plans. Record them anew only to change the search on purpose."""

import pytest

from compatibility.cases import SEARCHES, fingerprint
from compatibility.pinned import pinned

PINNED = pinned("searches")


@pytest.mark.parametrize("name", PINNED)
def test_a_seeded_search_gives_the_pinned_plan(name):
    assert fingerprint(SEARCHES[name]()) == PINNED[name]
