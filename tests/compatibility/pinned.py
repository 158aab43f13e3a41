"""Reads what `record.py` wrote."""

import json
import pickle
from dataclasses import astuple
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "data" / "released"
RELEASES = ("40edeb5", "7113b19")


def pinned(part, release="."):
    return json.loads((FOLDER / release / f"{part}.json").read_text())["pinned"]


def of_each_release(part, key=None):
    """The `(release, name)` of everything that is pinned in a part, or under one of its keys."""
    parts = {release: pinned(part, release) for release in RELEASES}
    return [(release, name) for release, it in parts.items() for name in (it[key] if key else it)]


def unpickled(name, release):
    return pickle.loads((FOLDER / release / "pickles" / f"{name}.pickle").read_bytes())


def saved_state(plan):
    """What a saved plan must bring back, in values that JSON holds."""
    return {
        "operations": [list(operation) for operation in plan.operations],
        "actual": [[*key, *astuple(fact)[:5]] for key, fact in plan.actual.items()],
        "cost": plan.cost,
    }
