"""What a real workshop adds to a shop: units, downtime, shifts and dates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from titov.timing.clock import SECONDS_IN, Clock
from titov.timing.intervals import Hours, horizons
from titov.timing.shifts import Shifts
from titov.timing.ticks import Ticks


@dataclass(frozen=True, eq=False)
class Workshop:
    """In ticks. Units are numbered machine after machine."""

    scale: int
    unit_offsets: Ticks
    available: Ticks
    """By unit."""
    downtime: Ticks
    """Rows of `(unit, from, until)`, in order and apart."""
    shifts: tuple[Shifts | None, ...]
    """By machine."""
    clock: Clock | None
    _hours: dict[int, dict[Shifts, Hours]] = field(default_factory=dict, init=False)

    @cached_property
    def capacity(self) -> Ticks:
        return np.diff(self.unit_offsets)

    @cached_property
    def has_groups(self) -> bool:
        return bool((self.capacity > 1).any())

    @cached_property
    def calendars(self) -> dict[Shifts, list[int]]:
        """The machines that work each set of shifts."""
        machines: dict[Shifts, list[int]] = {}
        for machine, shifts in enumerate(self.shifts):
            if shifts:
                machines.setdefault(shifts, []).append(machine)
        return machines

    @property
    def has_calendars(self) -> bool:
        return bool(self.calendars or len(self.downtime))

    @cached_property
    def downtime_by_unit(self) -> list[Ticks]:
        firsts = np.searchsorted(self.downtime[:, 0], np.arange(len(self.available) + 1))
        return [self.downtime[first:end, 1:] for first, end in pairwise(firsts.tolist())]

    def units(self, machine: int) -> range:
        return range(self.unit_offsets[machine], self.unit_offsets[machine + 1])

    @property
    def day(self) -> int:
        return 86400 * self.scale // SECONDS_IN[self.clock.unit] if self.clock else 1

    def hours(self, days: int) -> dict[Shifts, Hours]:
        """Each calendar, true for that many days."""
        if days not in self._hours:
            self._hours[days] = {shifts: self._lay_out(shifts, days) for shifts in self.calendars}
        return self._hours[days]

    def _lay_out(self, shifts: Shifts, days: int) -> Hours:
        assert self.clock
        unit = SECONDS_IN[self.clock.unit]
        spans = [
            [time * self.scale // unit for time in span]
            for span in shifts._seconds(self.clock, days)
        ]
        return Hours.of(spans, days * self.day)

    def hours_beyond(self, time: int) -> dict[Shifts, Hours]:
        return self.hours(next(self._days_beyond(time))) if self.calendars else {}

    def _days_beyond(self, time: int) -> Iterator[int]:
        return (days for days in horizons() if days * self.day > time)

    def ends(self, machines: Any, starts: Ticks, durations: Ticks) -> Ticks:
        """When operations end that pause outside their machine's hours."""
        ends = starts + durations
        if not self.calendars:
            return ends
        for days in self._days_beyond(int(ends.max(initial=0))):
            for shifts, hours in self.hours(days).items():
                is_paused = np.isin(machines, self.calendars[shifts]) & (durations > 0)
                worked = hours.worked_by(starts[is_paused]) + durations[is_paused]
                ends[is_paused] = hours.completion(worked)
            if ends.max(initial=0) < days * self.day:
                break
        return ends

    def at_scale(self, scale: int) -> Workshop:
        factor = scale // self.scale
        downtime = self.downtime * np.array([1, factor, factor], np.int64)
        return replace(self, scale=scale, available=self.available * factor, downtime=downtime)

    def key(self) -> tuple[object, ...]:
        """What equal workshops share, whatever their ticks."""
        times = (self.available / self.scale, self.downtime / [1, self.scale, self.scale])
        return (self.unit_offsets.tobytes(), *(t.tobytes() for t in times), self.shifts, self.clock)

    def __getstate__(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in self.__dataclass_fields__} | {"_hours": {}}
