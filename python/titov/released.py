"""Keeps the module names that released pickles hold.

A pickle names each class by the module that it was in. These are the modules that have moved.
"""

from __future__ import annotations

import sys
from types import ModuleType

from titov.model.instance import Instance
from titov.model.migration import Workshop
from titov.solving.batch import Batch
from titov.timing.clock import Clock
from titov.timing.shifts import Shifts

_CLASSES_BY_MODULE: dict[str, dict[str, type]] = {
    "titov.batch": {"Batch": Batch},
    "titov.clock": {"Clock": Clock},
    "titov.instance": {"Instance": Instance},
    "titov.shifts": {"Shifts": Shifts},
    "titov.workshop": {"Workshop": Workshop},
}


def register_modules() -> None:
    for name, classes in _CLASSES_BY_MODULE.items():
        module = ModuleType(name, "The classes that released pickles look for here.")
        vars(module).update(classes)
        sys.modules[name] = module
