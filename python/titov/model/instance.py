"""The problem to be solved."""

from __future__ import annotations

import datetime as dt
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from titov import _native
from titov.errors import InstanceError, shown
from titov.frozen import Frozen
from titov.model import routes
from titov.model.labels import Indices, Label, as_label, compact, index_machines, is_list, per_label
from titov.model.resource_options import Dates, Draft, as_dates, options_of
from titov.model.resources import Workshop
from titov.timing.clock import Clock, TimeUnit, When, date_text
from titov.timing.shifts import Shifts
from titov.timing.ticks import PAST_THE_LIMIT, Given, Ticks, Times, from_ticks, time_text, to_ticks

Route: TypeAlias = Iterable[Sequence[Any]]
PerLabel: TypeAlias = Mapping[Any, Any] | Sequence[Any] | NDArray[Any] | None


class Instance(Frozen):
    """A job shop: each job's route of `(machine, duration)` steps.

    `jobs` is a list of routes, or a mapping from job names to routes. `machine_available` says
    when each machine's earlier work ends, and `release` when each job may start. `machines` lists
    every machine, to fix their order or to include some that no route uses.

    `capacity` gives a machine several units, `downtime` its `(from, until)` stops, and `shifts` its
    working hours. With a `start` and a `time_unit`, and perhaps a `timezone`, times may be dates.
    """

    name: str | None
    job_labels: Sequence[Label]
    machine_labels: Sequence[Label]
    job_offsets: Ticks
    """Job `j` has the operations from `job_offsets[j]` up to `job_offsets[j + 1]`."""
    machine_indices: Indices
    """Each operation's place in `machine_labels`."""
    scale: int
    """How many ticks make one of the user's units."""
    duration_ticks: Ticks
    release_ticks: Ticks
    available_ticks: Ticks
    notes: tuple[str, ...] = ()
    """How the file or frame that the shop came from was understood."""

    _workshop: Workshop | None

    _tick_fields = ("duration_ticks", "release_ticks", "available_ticks")
    _fields = (
        *("name", "job_labels", "machine_labels", "job_offsets", "machine_indices", "scale"),
        *(*_tick_fields, "_workshop"),
    )

    def __init__(
        self,
        jobs: Iterable[Route] | Mapping[Any, Route],
        *,
        machine_available: PerLabel = None,
        release: PerLabel = None,
        machines: Iterable[Label] | None = None,
        name: str | None = None,
        capacity: PerLabel = None,
        downtime: Mapping[Any, Sequence[Sequence[When]]] | None = None,
        shifts: Shifts | Mapping[Any, Shifts | None] | None = None,
        start: dt.date | str | None = None,
        time_unit: TimeUnit | None = None,
        timezone: dt.tzinfo | str | None = None,
    ) -> None:
        self._fill(
            routes.from_lists(jobs),
            machine_available=machine_available,
            release=release,
            machines=machines,
            name=name,
            capacity=capacity,
            downtime=downtime,
            shifts=shifts,
            start=start,
            time_unit=time_unit,
            timezone=timezone,
        )

    @classmethod
    def from_arrays(cls, machines: ArrayLike, durations: ArrayLike, **options: Any) -> Self:
        """From two `(jobs, steps)` arrays, in which machine -1 pads a short route.

        Takes the options of `Instance`.
        """
        return cls._from_routes(routes.from_arrays(machines, durations), **options)

    @staticmethod
    def from_frame(
        frame: Any,
        *,
        columns: Mapping[str, str | None] | None = None,
        decimal: str | None = None,
        **options: Any,
    ) -> Instance:
        """From a pandas or Polars frame, read as `titov.read` reads a table.

        Takes the options of `Instance` too.
        """
        from titov.formats import shop_from_frame

        return shop_from_frame(frame, columns=columns, decimal=decimal, **options)

    def save(self, path: str | os.PathLike[str]) -> None:
        """As `.json`, which holds everything, or in the standard layout as `.txt`."""
        from titov.formats import save_shop

        save_shop(self, path)

    def _noted(self, notes: Iterable[str], **changes: Any) -> Self:
        """For a reader, on a shop that nobody else has seen yet."""
        self.__dict__.update(notes=tuple(notes), **changes)
        return self

    @classmethod
    def _from_routes(cls, steps: routes.Routes, **options: Any) -> Self:
        shop = cls.__new__(cls)
        shop._fill(steps, **options)
        return shop

    def _fill(
        self,
        steps: routes.Routes,
        *,
        machine_available: PerLabel = None,
        release: PerLabel = None,
        machines: Iterable[Label] | None = None,
        name: str | None = None,
        capacity: object = None,
        downtime: object = None,
        shifts: object = None,
        start: object = None,
        time_unit: object = None,
        timezone: object = None,
        _scale: int = 1,
    ) -> None:
        routes.check_size(len(steps.durations), "operations")
        if not isinstance(name, str | None):
            raise InstanceError(f"name {shown(name)} is not text")
        jobs = compact(steps.job_labels)
        labels, indices = index_machines(
            steps.machines,
            lambda at: f"{steps.locate(at)}: machine",
            _declared_machines(machines, machine_available, capacity, steps),
        )
        dates = Dates(Clock.of(start, time_unit, timezone), _scale)
        lengths = Given(steps.durations, lambda at: f"{steps.locate(at)}: duration")
        released = Given(
            per_label(release, jobs, "release", "job"),
            lambda at: f"job {shown(jobs[at])}: release time",
        )
        free = per_label(machine_available, labels, "machine_available", "machine")
        workshop = None
        if all(option is None for option in (capacity, downtime, shifts, start)):
            freed = Given(free, lambda at: f"machine {shown(labels[at])}: available time")
            given = (lengths, dates.resolve(released), dates.resolve(freed))
            (durations, releases, available), scale = to_ticks(*given, scale=dates.scale)
        else:
            draft = Draft(labels, free, dates, capacity, downtime, shifts)
            times = (lengths, dates.resolve(released), draft.available, draft.downtime)
            (durations, releases, by_unit, stops), scale = dates.ticks(*times)
            available = np.minimum.reduceat(by_unit, draft.offsets[:-1])
            workshop = draft.finish(by_unit, stops, scale)
        offsets = np.concatenate(([0], np.cumsum(steps.lengths)), dtype=np.int64)
        values = (
            name,
            jobs,
            labels,
            offsets,
            indices,
            scale,
            durations,
            releases,
            available,
            workshop,
        )
        self.__setstate__(dict(zip(self._fields, values, strict=True)))
        self._check_horizon()

    def _check_horizon(self, scaled_by: int = 1) -> None:
        latest = max(self.release_ticks.max(initial=0), self.available_ticks.max(initial=0))
        if self._workshop:
            times = (self._workshop.available, self._workshop.downtime[:, 2])
            latest = max(latest, *(each.max(initial=0) for each in times))
        # Summed as floats, which cannot wrap round and are exact up to the limit.
        horizon = (self.duration_ticks.sum(dtype=np.float64) + latest) * scaled_by
        if horizon >= _native.TIME_LIMIT:
            raise InstanceError(
                f"the latest start plus all work, {horizon:.0f} ticks at "
                f"{self.scale * scaled_by:,} to the unit, {PAST_THE_LIMIT}"
            )

    def _at_scale(self, scale: int) -> Self:
        """The same shop, counted in finer ticks."""
        if scale == self.scale:
            return self
        self._check_horizon(factor := scale // self.scale)
        finer = {name: getattr(self, name) * factor for name in self._tick_fields}
        workshop = self._workshop and self._workshop.at_scale(scale)
        return self._with(**finer, scale=scale, _workshop=workshop)

    def _with(self, **fields: Any) -> Self:
        """A copy with other fields, unchecked."""
        changed = type(self).__new__(type(self))
        changed.__setstate__(self.__getstate__() | fields)
        return changed

    def replace(
        self, *, jobs: Iterable[Route] | Mapping[Any, Route] | None = None, **options: Any
    ) -> Self:
        """A shop like this one, but for these jobs or options of `Instance`."""
        steps = routes.from_lists(self.routes if jobs is None else jobs)
        kept, labels = self._options(), set(steps.job_labels)
        kept["release"] = {job: time for job, time in kept["release"].items() if job in labels}
        if self._clock and (options.get("start") or options.get("time_unit")):
            kept |= as_dates(kept, self._clock)
        used = (it for it in steps.machines if isinstance(it, str | int | np.integer))
        machines = list(dict.fromkeys([*self.machine_labels, *used]))
        for machine in machines[self.machine_count :] if self._usual_shifts else ():
            kept["shifts"][machine] = self._usual_shifts
        is_listed = any(is_list(options.get(name)) for name in ("machine_available", "capacity"))
        # A list goes by machine number, and so says itself which machines there are.
        if not is_listed or any(isinstance(machine, str) for machine in machines):
            kept["machines"] = machines
        return self._from_routes(steps, **kept | options)

    def _options(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "release": dict(zip(self.job_labels, self.release.tolist(), strict=True)),
            "machine_available": dict(
                zip(self.machine_labels, self.machine_available.tolist(), strict=True)
            ),
        } | (options_of(self._workshop, self.machine_labels) if self._workshop else {})

    @property
    def _usual_shifts(self) -> Shifts | None:
        """Those of the whole shop, if every machine has the same."""
        kinds = set(self._workshop.shifts) if self._workshop else set()
        return kinds.pop() if len(kinds) == 1 else None

    @property
    def capacity(self) -> dict[Label, int]:
        """A new mapping from each machine to its number of units."""
        counts = self._workshop.capacity.tolist() if self._workshop else [1] * self.machine_count
        return dict(zip(self.machine_labels, counts, strict=True))

    @property
    def downtime(self) -> dict[Any, list[tuple[float, float]]]:
        """A new mapping to its stops from each machine, or `(machine, unit)`, that has any."""
        return dict(self._options().get("downtime", {}))

    @property
    def shifts(self) -> dict[Label, Shifts]:
        """A new mapping from each machine that is not always open."""
        return dict(self._options().get("shifts", {}))

    @property
    def _clock(self) -> Clock | None:
        return self._workshop.clock if self._workshop else None

    @property
    def start(self) -> dt.datetime | None:
        return self._clock.start if self._clock else None

    @property
    def time_unit(self) -> str | None:
        return self._clock.unit if self._clock else None

    def _moment_text(self, time: float) -> str:
        return date_text(self._clock.date_at(time)) if self._clock else time_text(time)

    def date_at(self, time: float) -> dt.datetime:
        """The date of a time, in the shop's time zone if it has one."""
        if not self._clock:
            raise ValueError("this shop has no dates: give it a start and a time_unit")
        return self._clock.date_at(time)

    @property
    def job_count(self) -> int:
        return len(self.job_labels)

    @property
    def machine_count(self) -> int:
        return len(self.machine_labels)

    @property
    def operation_count(self) -> int:
        return len(self.duration_ticks)

    @cached_property
    def job_indices(self) -> Indices:
        """Each operation's place in `job_labels`."""
        indices = np.repeat(np.arange(self.job_count, dtype=np.int32), np.diff(self.job_offsets))
        indices.flags.writeable = False
        return indices

    @cached_property
    def durations(self) -> Times:
        return from_ticks(self.duration_ticks, self.scale)

    @cached_property
    def release(self) -> Times:
        return from_ticks(self.release_ticks, self.scale)

    @cached_property
    def machine_available(self) -> Times:
        return from_ticks(self.available_ticks, self.scale)

    @property
    def routes(self) -> dict[Label, list[tuple[Label, float]]]:
        """A new mapping from each job to its `(machine, duration)` steps."""
        machines = [self.machine_labels[index] for index in self.machine_indices.tolist()]
        steps = list(zip(machines, self.durations.tolist(), strict=True))
        spans = pairwise(self.job_offsets.tolist())
        return {job: steps[a:b] for job, (a, b) in zip(self.job_labels, spans, strict=True)}

    def _job_and_step(self, operation: int) -> tuple[Label, int]:
        job = int(self.job_indices[operation])
        return self.job_labels[job], int(operation - self.job_offsets[job])

    @cached_property
    def _cache(self) -> dict[object, Any]:
        """For what other modules work out from this shop."""
        return {}

    def __eq__(self, other: object) -> bool:
        """Equal shops have the same labels, routes and times. The name does not count."""
        if not isinstance(other, Instance):
            return NotImplemented
        if (self.job_labels, self.machine_labels) != (other.job_labels, other.machine_labels):
            return False
        ours, theirs = (shop._workshop and shop._workshop.key() for shop in (self, other))
        if ours != theirs:
            return False
        arrays = ("job_offsets", "machine_indices", "durations", "release", "machine_available")
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in arrays)

    def __hash__(self) -> int:
        times = self.durations.astype(np.float64).tobytes()
        return hash((self.job_labels, self.machine_labels, self.machine_indices.tobytes(), times))

    def __repr__(self) -> str:
        name = f" {shown(self.name)}" if self.name else ""
        return (
            f"<Instance{name}: {self.job_count} jobs, {self.machine_count} machines, "
            f"{self.operation_count} operations>"
        )


def _declared_machines(
    machines: Iterable[Label] | None, available: PerLabel, capacity: Any, steps: routes.Routes
) -> Sequence[Label] | None:
    if isinstance(machines, range):
        routes.check_size(len(machines), "machines")
        return machines
    if machines is not None:
        if isinstance(machines, str) or not isinstance(machines, Iterable):
            raise InstanceError(f"machines must be a list of labels, not {shown(machines)}")
        labels = [as_label(machine, "machine") for machine in machines]
        routes.check_size(len(labels), "machines")
        for label, count in Counter(labels).most_common(1):
            if count > 1:
                raise InstanceError(f"machine {shown(label)} is listed twice")
        return compact(labels)
    listed: Any = available if is_list(available) else capacity
    if not is_list(listed):
        return None
    if any(isinstance(machine, str) for machine in steps.machines[:1]):
        option = "machine_available" if listed is available else "capacity"
        raise InstanceError(f"{option} must be a mapping by name, as machines are named")
    # The list has an entry for each machine number, whether a route uses it or not.
    return range(len(listed))
