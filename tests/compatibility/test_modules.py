"""Public names can be imported from the modules that held them in the release."""

import importlib

import pytest

import titov

RELEASED = {
    "batch": ["Batch", "solve_batch"],
    "errors": [
        "InfeasibleError",
        "InstanceError",
        "Interrupted",
        "MismatchError",
        "RoundingWarning",
        "SlowReferenceWarning",
        "Violation",
    ],
    "generator": ["generate"],
    "instance": ["Instance"],
    "many": ["solve_many"],
    "replanning": ["Move", "Replanned", "replan"],
    "schedule": ["Operation", "Schedule"],
    "shifts": ["Shifts"],
    "solving": ["solve"],
    "stages": ["Stage", "Trial"],
    "tracing": ["cross_check", "trace"],
    "validation": ["validate"],
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_module_has_its_public_names(name):
    module = importlib.import_module(f"titov.{name}")
    assert getattr(titov, name) is module
    for public in RELEASED[name]:
        assert getattr(module, public) is getattr(titov, public)
