"""Keeps names where a release had them, as programs import them and pickles name them so."""

from __future__ import annotations

import sys
from types import ModuleType

from titov.model.instance import Instance
from titov.model.migration import Workshop
from titov.model.options import PerLabel, Route
from titov.samples.generator import LARGEST_SEED, generate, generate_batch
from titov.samples.taillard import benchmark
from titov.solving.batch import solve_batch
from titov.solving.batch_result import Batch
from titov.solving.many import solve_many
from titov.solving.single import solve
from titov.solving.tracing import cross_check, trace
from titov.timing.clock import Clock
from titov.timing.shifts import DAYS, Shifts

_MOVED_NAMES: dict[str, dict[str, object]] = {
    "batch": {"Batch": Batch, "solve_batch": solve_batch},
    "clock": {"Clock": Clock},
    "generator": {"LARGEST_SEED": LARGEST_SEED, "generate": generate},
    "instance": {"Instance": Instance, "PerLabel": PerLabel, "Route": Route},
    "many": {"solve_many": solve_many},
    "model.generator": {"generate": generate, "generate_batch": generate_batch},
    "model.taillard": {"benchmark": benchmark},
    "shifts": {"DAYS": DAYS, "Shifts": Shifts},
    "solving": {"solve": solve},
    "tracing": {"cross_check": cross_check, "trace": trace},
    "workshop": {"Workshop": Workshop},
}


def register_modules() -> None:
    for name, contents in _MOVED_NAMES.items():
        stand_in = ModuleType(f"titov.{name}", "The names that a release had here.")
        module = sys.modules.setdefault(stand_in.__name__, stand_in)
        vars(module).update(contents)
        package, _, last_name = module.__name__.rpartition(".")
        setattr(sys.modules[package], last_name, module)
