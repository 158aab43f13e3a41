"""The machines of a shop: their units, availability, downtime and working hours."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np

from titov.model.part import IN_TICKS, Part
from titov.model.steps import Mask
from titov.timing.clock import SECONDS_IN, Clock
from titov.timing.intervals import FOREVER, Hours, horizons
from titov.timing.shifts import Shifts, longest_stretch, openings
from titov.timing.ticks import Ticks


@dataclass(frozen=True, eq=False)
class Resources(Part):
    """Units are numbered over the whole shop, machine after machine."""

    scale: int = field(metadata=IN_TICKS)
    """The length of the user's unit of time."""
    unit_offsets: Ticks
    """Machine `m` has the units from `unit_offsets[m]` up to `unit_offsets[m + 1]`."""
    available: Ticks = field(metadata=IN_TICKS)
    """When each unit's earlier work ends."""
    downtime: Ticks = field(metadata=IN_TICKS)
    """Rows of `(from, until)`, unit after unit. Those of a unit are in order and apart."""
    downtime_units: Ticks
    """The unit of each row of `downtime`."""
    shifts: tuple[Shifts | None, ...]
    """Each machine's, or `None` if it is always open."""
    clock: Clock | None
    is_unlimited: Mask | None = None
    """Whether each machine never has a queue, if there is such a one. It has a single unit."""

    @classmethod
    def plain(cls, scale: int, available: Ticks) -> Self:
        """Single machines that never stop."""
        count, no_stops = len(available), np.empty((0, 2), np.int64)
        offsets = np.arange(count + 1, dtype=np.int64)
        plain = cls(scale, offsets, available, no_stops, no_stops[:, 0], (None,) * count, None)
        # Known here, which spares a small shop's first `solve` the comparison.
        vars(plain)["extras"] = frozenset()
        return plain

    def as_plain(self) -> Self:
        # A clock alone only gives the times their dates.
        return replace(self.plain(self.scale, self.machine_available), clock=self.clock)

    @cached_property
    def capacity(self) -> Ticks:
        return np.diff(self.unit_offsets)

    @property
    def has_groups(self) -> bool:
        return len(self.available) > len(self.shifts)

    @property
    def has_calendars(self) -> bool:
        """Whether any unit is ever off, once it is available."""
        return bool(self.calendars or len(self.downtime))

    @cached_property
    def machine_available(self) -> Ticks:
        """When each machine's first unit is available."""
        if not self.has_groups:
            return self.available
        earliest: Ticks = np.minimum.reduceat(self.available, self.unit_offsets[:-1])
        earliest.flags.writeable = False
        return earliest

    @cached_property
    def calendars(self) -> dict[Shifts, list[int]]:
        """The machines that work each set of shifts."""
        machines: dict[Shifts, list[int]] = {}
        if self.clock:
            for machine, shifts in enumerate(self.shifts):
                if shifts:
                    machines.setdefault(shifts, []).append(machine)
        return machines

    @cached_property
    def longest_stretches(self) -> Ticks:
        """The longest that each machine works without a break, in an ordinary week."""
        longest = np.full(len(self.shifts), FOREVER, np.int64)
        for shifts, machines in self.calendars.items():
            if self.clock and (seconds := longest_stretch(shifts)) is not None:
                longest[machines] = seconds * self.scale // SECONDS_IN[self.clock.unit]
        return longest

    @cached_property
    def downtime_by_unit(self) -> list[Ticks]:
        firsts = np.searchsorted(self.downtime_units, np.arange(len(self.available) + 1))
        return [self.downtime[first:end] for first, end in pairwise(firsts.tolist())]

    def units(self, machine: int) -> range:
        return range(self.unit_offsets[machine], self.unit_offsets[machine + 1])

    @property
    def day(self) -> int:
        """The ticks in 24 hours."""
        return 86400 * self.scale // SECONDS_IN[self.clock.unit] if self.clock else 1

    def hours(self, days: int) -> dict[Shifts, Hours]:
        """Each calendar, true for that many days."""
        if days not in self._laid_out:
            self._laid_out[days] = {each: self._lay_out(each, days) for each in self.calendars}
        return self._laid_out[days]

    def hours_beyond(self, time: int) -> dict[Shifts, Hours]:
        """Each calendar, true until after that time."""
        return self.hours(next(self._days_beyond(time))) if self.calendars else {}

    def ends(self, machines: Any, starts: Ticks, durations: Ticks) -> Ticks:
        """When work ends that pauses outside its machine's hours."""
        ends = starts + durations
        if not self.calendars:
            return ends
        for days in self._days_beyond(int(ends.max(initial=0))):
            for shifts, hours in self.hours(days).items():
                may_pause = np.isin(machines, self.calendars[shifts]) & (durations > 0)
                worked = hours.worked_by(starts[may_pause]) + durations[may_pause]
                ends[may_pause] = hours.completion(worked)
            if ends.max(initial=0) < days * self.day:
                break
        return ends

    @cached_property
    def _laid_out(self) -> dict[int, dict[Shifts, Hours]]:
        return {}

    def _lay_out(self, shifts: Shifts, days: int) -> Hours:
        assert self.clock
        unit = SECONDS_IN[self.clock.unit]
        spans = [
            [seconds * self.scale // unit for seconds in span]
            for span in openings(shifts, self.clock, days)
        ]
        return Hours.of(spans, days * self.day)

    def _days_beyond(self, time: int) -> Iterator[int]:
        return (days for days in horizons() if days * self.day > time)
