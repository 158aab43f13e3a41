"""The work that is done or under way at a shop's start, as the option `actual` reports it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, ClassVar, Self, get_args

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.facts import Actual, Status
from titov.model.features import Feature
from titov.model.labels import Label, listing
from titov.model.part import IN_TICKS, Part
from titov.model.resources import Resources
from titov.model.routes import Routes
from titov.timing.moments import DateResolver
from titov.timing.ticks import NO_TIME, Given, Ticks, as_whole, optional_times

STATUSES: tuple[Status, ...] = get_args(Status)
OPEN, RUNNING, DONE = range(len(STATUSES))
NOT_GIVEN = -1
TIME_FIELDS = ("start", "end", "remaining")
_NOTHING = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Progress(Part):
    """The reports as they were given, in the order of their operations.

    A time that a report leaves out is `NO_TIME`, and any other figure is `NOT_GIVEN`.
    """

    FEATURES: ClassVar[Mapping[str, str]] = dict.fromkeys(
        ("operations", "statuses", "starts", "ends", "remaining", "machines", "units"),
        Feature.PROGRESS,
    )

    operations: Ticks
    statuses: Ticks
    starts: Ticks = field(metadata=IN_TICKS)
    ends: Ticks = field(metadata=IN_TICKS)
    remaining: Ticks = field(metadata=IN_TICKS)
    machines: Ticks
    units: Ticks
    is_reported: bool = field(default=True, compare=False)
    """Whether the shop has an `actual` at all. An empty one says that nothing has begun."""

    def as_plain(self) -> Self:
        nothing: Any = [_NOTHING] * len(self.FEATURES)
        return replace(self, **dict(zip(self.FEATURES, nothing, strict=True)))

    @property
    def is_used(self) -> bool:
        return len(self.operations) > 0


NO_PROGRESS = Progress(_NOTHING, _NOTHING, _NOTHING, _NOTHING, _NOTHING, _NOTHING, _NOTHING, False)


def contradiction(fact: Actual) -> str | None:
    """Return what is wrong with a report by itself, whatever its times are."""
    if fact.status is not None and (
        not isinstance(fact.status, str) or fact.status not in STATUSES
    ):
        return f"has the status {shown(fact.status)}, which is none of {listing(STATUSES)}"
    has_time_left = fact.remaining is not None and fact.remaining != 0
    if fact.end is not None and has_time_left:
        return "has both an end and time left: give one or the other"
    if fact.status == "done" and has_time_left:
        return "is done, but has time left"
    if fact.status == "running" and fact.end is not None:
        return "is running, but has an end"
    if fact.status == "open" and any(getattr(fact, name) is not None for name in TIME_FIELDS):
        return "is open, but has a start, an end or time left"
    return None


class ProgressDraft:
    """Reports whose times are not in ticks yet, as the shop's scale is not known."""

    times: list[Given]

    def __init__(self, routes: Routes, actual: object, dates: DateResolver) -> None:
        self._routes, self._is_reported = routes, actual is not None
        self.times = []
        if actual is None:
            return
        self._facts = self._by_operation(actual)
        self.times = [self._given(name, dates) for name in TIME_FIELDS]

    def finish(
        self, ticks: Sequence[Ticks], machines: Sequence[Label], resources: Resources
    ) -> Progress:
        if not self._is_reported:
            return NO_PROGRESS
        operations, facts = list(self._facts), list(self._facts.values())
        starts, ends, remaining = (
            np.where([getattr(fact, name) is None for fact in facts], NO_TIME, times)
            for name, times in zip(TIME_FIELDS, ticks, strict=True)
        )
        for name, times in (("start", starts), ("end", ends)):
            for at in np.flatnonzero(times > 0).tolist():
                problem = f"has the {name} {shown(_text(facts[at], name))}, after the shop's start"
                raise self._refuse(operations[at], problem)
        for at in np.flatnonzero((ends != NO_TIME) & (ends < starts)).tolist():
            raise self._refuse(operations[at], "ends before it starts")
        indices = {label: index for index, label in enumerate(machines)}
        places = [self._place(at, indices, resources) for at in operations]
        statuses = [STATUSES.index(it.status) if it.status else NOT_GIVEN for it in facts]
        return Progress(
            np.array(operations, np.int64),
            np.array(statuses, np.int64),
            starts,
            ends,
            remaining,
            *np.array(places, np.int64).reshape(-1, 2).T,
        )

    def _by_operation(self, actual: object) -> dict[int, Actual]:
        if not isinstance(actual, Mapping):
            raise InstanceError(f"actual must map (job, step) to titov.Actual, not {shown(actual)}")
        spans = pairwise([0, *np.cumsum(self._routes.lengths).tolist()])
        routes = dict(zip(self._routes.job_labels, spans, strict=True))
        facts = {}
        for key, fact in actual.items():
            job, step = key if isinstance(key, tuple) and len(key) == 2 else (None, None)
            route = range(*routes.get(job, (0, 0)))  # type: ignore[arg-type]
            if as_whole(step) not in range(len(route)):
                raise InstanceError(
                    f"actual: the shop has no (job, step) {shown(key)}; steps count from 0"
                )
            operation = route[int(step)]  # type: ignore[arg-type]
            if not isinstance(fact, Actual):
                raise self._refuse(operation, f"has {shown(fact)}, which is no titov.Actual")
            if problem := contradiction(fact):
                raise self._refuse(operation, problem)
            facts[operation] = fact
        return dict(sorted(facts.items()))

    def _given(self, name: str, dates: DateResolver) -> Given:
        operations, values = list(self._facts), (getattr(it, name) for it in self._facts.values())
        given = Given(
            [0 if value is None else value for value in values],
            lambda at: f"actual: {self._routes.locate(operations[at])}: {name}",
            is_signed=name != "remaining",
        )
        return dates.resolve(given) if given.is_signed else given

    def _place(
        self, operation: int, indices: Mapping[Label, int], resources: Resources
    ) -> tuple[int, int]:
        """Return the machine and the unit of a report, as indices."""
        fact, machine = self._facts[operation], NOT_GIVEN
        if fact.machine is not None:
            if not isinstance(fact.machine, str | int | np.integer) or fact.machine not in indices:
                problem = f"ran on {shown(fact.machine)}, which is not among the machines"
                raise self._refuse(operation, f"{problem} {listing(list(indices))}")
            machine = indices[fact.machine]
        if fact.unit is None:
            return machine, NOT_GIVEN
        own = [machine] if machine != NOT_GIVEN else map(indices.get, self._machines_of(operation))
        if as_whole(fact.unit) not in range(max(resources.capacity[it] for it in own)):
            raise self._refuse(operation, f"is on unit {shown(fact.unit)}, which its machine lacks")
        return machine, int(fact.unit)

    def _machines_of(self, operation: int) -> Any:
        counts = self._routes.choice_counts
        first = operation if counts is None else int(counts[:operation].sum())
        return self._routes.machines[first : first + (1 if counts is None else counts[operation])]

    def _refuse(self, operation: int, problem: str) -> InstanceError:
        return InstanceError(f"actual: {self._routes.locate(operation)} {problem}")


def _text(fact: Actual, name: str) -> object:
    value = getattr(fact, name)
    return value if isinstance(value, int | float) else str(value)


def reports_of(progress: Progress, machines: Sequence[Label], scale: int) -> list[Actual]:
    """Return the reports that would make this progress again, one for each of its operations."""
    columns = (
        optional_times(progress.starts, scale),
        optional_times(progress.ends, scale),
        [None if it == NOT_GIVEN else machines[it] for it in progress.machines.tolist()],
        [None if it == NOT_GIVEN else it for it in progress.units.tolist()],
        optional_times(progress.remaining, scale),
        [None if it == NOT_GIVEN else STATUSES[it] for it in progress.statuses.tolist()],
    )
    return list(map(Actual, *columns))
