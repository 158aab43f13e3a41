"""The options of `Instance`, as types."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from titov.model.facts import Actual
from titov.model.labels import Label
from titov.model.objective import ObjectiveName
from titov.model.step import Step
from titov.timing.clock import TimeUnit, When
from titov.timing.shifts import Shifts

Route: TypeAlias = Iterable[Sequence[Any] | Mapping[Any, float] | Step]
Jobs: TypeAlias = Iterable[Route] | Mapping[Any, Route]
PerLabel: TypeAlias = Mapping[Any, Any] | Sequence[Any] | ArrayLike | None
"""A value for each job or machine: a mapping by label, or a list in their order."""
Downtime: TypeAlias = Mapping[Any, Sequence[Sequence[When]]] | None
After: TypeAlias = Mapping[Any, Any] | None
Changeover: TypeAlias = Mapping[Any, Mapping[Any, float]] | None
Reports: TypeAlias = Mapping[Any, Actual] | None
"""What happened, by `(job, step)`. With a narrower key, a type check would refuse a `dict`."""
ShiftsByMachine: TypeAlias = Shifts | Mapping[Any, Shifts | None] | None


class ArrayOptions(TypedDict, total=False):
    """All options but `machines`, which is the name of an array in `from_arrays`."""

    machine_available: PerLabel
    release: PerLabel
    due: PerLabel
    weight: PerLabel
    objective: ObjectiveName | None
    name: str | None
    after: After
    changeover: Changeover
    initial_family: PerLabel
    actual: Reports
    capacity: PerLabel
    downtime: Downtime
    shifts: ShiftsByMachine
    start: dt.date | str | None
    time_unit: TimeUnit | None
    timezone: dt.tzinfo | str | None


class ShopOptions(ArrayOptions, total=False):
    machines: Iterable[Label] | None


BY_JOB = ("release", "due", "weight")
BY_MACHINE = ("machine_available", "capacity", "downtime", "shifts", "initial_family")
MOMENTS = ("release", "due", "machine_available", "downtime", "actual")
"""The options that keep their dates when a shop gets another start."""


def check_names(options: Iterable[str]) -> None:
    for name in options:
        if name not in ShopOptions.__optional_keys__:
            raise TypeError(f"Instance got an unexpected keyword argument {name!r}")
