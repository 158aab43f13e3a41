"""Public names can be imported from the modules that held them in the releases."""

import importlib
import operator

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
    # The second release added these.
    "formats": ["read", "read_all", "read_plan"],
    "interop": ["from_job_shop_lib", "from_pyjobshop", "to_job_shop_lib", "to_pyjobshop"],
    "model.facts": ["Actual"],
    "model.generator": ["generate", "generate_batch"],
    "model.instance": ["Instance"],
    "model.step": ["Step"],
    "model.taillard": ["benchmark"],
    "solving.batch": ["evaluate_batch", "solve_batch"],
    "solving.batch_result": ["Batch"],
    "solving.many": ["solve_many"],
    "solving.single": ["solve"],
    "solving.tracing": ["cross_check", "trace"],
    "timing.shifts": ["Shifts"],
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_module_has_its_public_names(name):
    module = importlib.import_module(f"titov.{name}")
    assert operator.attrgetter(name)(titov) is module
    for public in RELEASED[name]:
        assert getattr(module, public) is getattr(titov, public)
