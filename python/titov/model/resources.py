"""The machines of a shop, with their units, availability, downtime and working hours."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, pairwise
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.features import Feature
from titov.model.labels import Label, listing, per_label
from titov.model.part import IN_TICKS, Part
from titov.model.routes import check_size
from titov.model.steps import Mask
from titov.timing.clock import SECONDS_IN, Clock
from titov.timing.intervals import FOREVER, Hours, horizons, merged
from titov.timing.moments import DateResolver
from titov.timing.shifts import Shifts, laid_out, longest_stretch
from titov.timing.ticks import Given, Ticks, as_whole, from_ticks, is_list


@dataclass(frozen=True, eq=False)
class Resources(Part):
    """Units are numbered over the whole shop, machine after machine."""

    FEATURES: ClassVar[Mapping[str, str]] = {
        "unit_offsets": Feature.GROUPS,
        "available": Feature.GROUPS,
        "downtime": Feature.DOWNTIME,
        "downtime_units": Feature.DOWNTIME,
        "shifts": Feature.SHIFTS,
        "is_unlimited": Feature.UNLIMITED,
    }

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
        """Return single machines that never stop."""
        count, no_stops = len(available), np.empty((0, 2), np.int64)
        offsets = np.arange(count + 1, dtype=np.int64)
        plain = cls(scale, offsets, available, no_stops, no_stops[:, 0], (None,) * count, None)
        # Known here, which spares a small shop's first `solve` the comparison.
        vars(plain)["features"] = frozenset()
        return plain

    def as_plain(self) -> Self:
        # A clock alone only gives the times their dates.
        return replace(self.plain(self.scale, self.machine_available), clock=self.clock)

    @cached_property
    def capacity(self) -> Ticks:
        return np.diff(self.unit_offsets)

    @cached_property
    def has_queue(self) -> Mask:
        """For each machine, whether its capacity is limited."""
        return np.ones(len(self.shifts), bool) if self.is_unlimited is None else ~self.is_unlimited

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
        """Return each calendar, laid out for that many days."""
        return {each: laid_out(each, self.clock, self.scale, days) for each in self.calendars}

    def hours_beyond(self, time: int) -> dict[Shifts, Hours]:
        """Return each calendar, laid out until after that time."""
        return self.hours(next(self._days_beyond(time))) if self.calendars else {}

    def ends(self, machines: Any, starts: Ticks, durations: Ticks) -> Ticks:
        """Return when work ends that pauses outside its machine's hours."""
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

    def _days_beyond(self, time: int) -> Iterator[int]:
        return (days for days in horizons() if days * self.day > time)


MOST_UNITS = 1000

_EQUIPMENT_OPTIONS = ("capacity", "downtime", "shifts", "start", "time_unit", "timezone")


class _Stop(NamedTuple):
    """One span of downtime, as given."""

    owner: str
    units: range
    span: Sequence[Any]


class ResourceDraft:
    """Resources whose times are not in ticks yet, as the shop's scale is not known."""

    times: list[Given]

    def __init__(
        self, machines: Sequence[Label], options: Mapping[str, Any], dates: DateResolver
    ) -> None:
        self._machines, self._clock = machines, dates.clock
        self._is_plain = all(options.get(name) is None for name in _EQUIPMENT_OPTIONS)
        free = per_label(options.get("machine_available"), machines, "machine_available", "machine")
        if self._is_plain:
            self.times = [dates.resolve(Given(free, self._available_place))]
            return
        capacity = self._checked_capacity(options.get("capacity"))
        self._is_unlimited = np.array([count is None for count in capacity], bool)
        self._capacity = [count or 1 for count in capacity]
        self._offsets = np.cumsum([0, *self._capacity], dtype=np.int64)
        self._shifts = self._checked_shifts(options.get("shifts"))
        if dates.clock and any(self._shifts):
            weeks = ((*shifts.week, *shifts.single_days) for shifts in set(self._shifts) if shifts)
            seconds = {time for week in weeks for _, *span in week for time in span}
            dates.scale = math.lcm(dates.scale, dates.clock.scale_for(*seconds))
        available = dates.resolve(self._available_by_unit(free))
        self._stops = list(self._checked_stops(options.get("downtime")))
        self._edges = Given(
            [time for stop in self._stops for time in stop.span],
            lambda at: f"downtime of {self._stops[at // 2].owner}:",
        )
        self.times = [available, dates.resolve(self._edges)]
        # A stop that lies before the start is empty, but may still be the wrong way round.
        self._signed_edges = dates.resolve(self._edges._replace(is_signed=True)).values

    def finish(self, ticks: Sequence[Ticks], scale: int) -> Resources:
        if self._is_plain:
            return Resources.plain(scale, ticks[0])
        available, edges = ticks
        by_unit: dict[int, list[Ticks]] = {}
        for index, (stop, span) in enumerate(zip(self._stops, edges.reshape(-1, 2), strict=True)):
            if self._signed_edges[2 * index] > self._signed_edges[2 * index + 1]:
                raise self._edges.refuse(2 * index + 1, "ends it before it begins")
            if span[0] < span[1]:
                for unit in stop.units:
                    by_unit.setdefault(unit, []).append(span)
        rows = [(unit, *span) for unit in sorted(by_unit) for span in merged(by_unit[unit])]
        stops = np.array(rows, np.int64).reshape(-1, 3)
        return Resources(
            scale,
            self._offsets,
            available,
            stops[:, 1:],
            stops[:, 0],
            self._shifts,
            self._clock,
            self._is_unlimited if self._is_unlimited.any() else None,
        )

    def _available_place(self, machine: int) -> str:
        return f"machine {shown(self._machines[machine])}: available time"

    def _checked_capacity(self, capacity: object) -> list[int | None]:
        """Return each machine's number of units, or `None` if there is no limit."""
        if capacity is None:
            return [1] * len(self._machines)
        given = per_label(capacity, self._machines, "capacity", "machine", default=1)
        counts: list[int | None] = []
        for machine, count in zip(self._machines, given, strict=True):
            if 1 <= (as_whole(count) or 0) <= MOST_UNITS:
                counts.append(int(count))
            elif isinstance(count, float | np.floating) and count == math.inf:
                counts.append(None)
            else:
                raise InstanceError(
                    f"machine {shown(machine)}: capacity {shown(count)} is not a whole number "
                    f"from 1 to {MOST_UNITS:,}, or math.inf"
                )
        check_size(sum(count or 1 for count in counts), "units")
        return counts

    def _checked_shifts(self, shifts: object) -> tuple[Shifts | None, ...]:
        by_machine = dict(shifts) if isinstance(shifts, Mapping) else {None: shifts}
        for value in by_machine.values():
            if not isinstance(value, Shifts | None):
                raise InstanceError(
                    f"shifts must be a titov.Shifts, or a mapping to them by machine, "
                    f"not {shown(value)}"
                )
        if any(by_machine.values()) and not self._clock:
            raise InstanceError("shifts need a start and a time_unit")
        usual = by_machine.pop(None, None)
        return tuple(per_label(by_machine, self._machines, "shifts", "machine", default=usual))

    def _available_by_unit(self, available: Any) -> Given:
        times: list[Any] = []
        for machine, count, time in zip(self._machines, self._capacity, available, strict=True):
            if is_list(time) and len(time) != count:
                raise InstanceError(
                    f"machine {shown(machine)} has a capacity of {count}, "
                    f"but {len(time)} available times"
                )
            times.extend(time if is_list(time) else [time] * count)

        def place(unit: int) -> str:
            return self._available_place(int(np.searchsorted(self._offsets, unit, "right")) - 1)

        return Given(times, place)

    def _checked_stops(self, downtime: object) -> Iterator[_Stop]:
        if not isinstance(downtime, Mapping | None):
            raise InstanceError(f"downtime must be a mapping by machine, not {shown(downtime)}")
        if not downtime:
            return
        places = {label: place for place, label in enumerate(self._machines)}
        for key, spans in downtime.items():
            machine, unit = key if isinstance(key, tuple) and len(key) == 2 else (key, None)
            if isinstance(machine, bool) or machine not in places:
                known = listing(self._machines)
                raise InstanceError(f"downtime: there is no machine {shown(machine)} among {known}")
            owner = f"machine {shown(machine)}"
            units = range(self._offsets[places[machine]], self._offsets[places[machine] + 1])
            if unit is not None:
                if as_whole(unit) is None or not 0 <= unit < len(units):
                    raise InstanceError(
                        f"downtime: {owner} has units 0 to {len(units) - 1}, and no {shown(unit)}"
                    )
                owner, units = f"{owner}, unit {int(unit)}", units[int(unit) :][:1]
            if not is_list(spans) or not all(is_list(span) and len(span) == 2 for span in spans):
                raise InstanceError(
                    f"downtime of {owner} must be a list of (from, until) pairs, not {shown(spans)}"
                )
            yield from (_Stop(owner, units, span) for span in spans)


def resource_options(resources: Resources, machines: Sequence[Label]) -> dict[str, Any]:
    """Return the options that would make these resources again."""
    available = from_ticks(resources.available, resources.scale).tolist()
    if resources.is_plain and not resources.clock:
        return {"machine_available": dict(zip(machines, available, strict=True))}
    options: dict[str, Any] = {
        "capacity": capacity_option(resources, machines),
        "machine_available": {},
        "downtime": {},
        "shifts": {},
    }
    for index, machine in enumerate(machines):
        units = resources.units(index)
        times = available[units.start : units.stop]
        options["machine_available"][machine] = times if len(set(times)) > 1 else times[0]
        options["downtime"] |= _downtime_of(resources, machine, units)
        if resources.shifts[index]:
            options["shifts"][machine] = resources.shifts[index]
    if clock := resources.clock:
        options |= {"start": clock.start, "time_unit": clock.unit, "timezone": clock.zone_name}
    return options


def capacity_option(resources: Resources, machines: Sequence[Label]) -> dict[Label, float]:
    capacity = dict(zip(machines, resources.capacity.tolist(), strict=True))
    if resources.is_unlimited is not None:
        capacity |= dict.fromkeys(compress(machines, resources.is_unlimited), math.inf)
    return capacity


def _downtime_of(resources: Resources, machine: Label, units: range) -> dict[Any, list[Any]]:
    """Return the stops by machine if all its units have the same, and else by unit."""
    by_unit = [
        list(map(tuple, from_ticks(resources.downtime_by_unit[unit], resources.scale).tolist()))
        for unit in units
    ]
    if all(spans == by_unit[0] for spans in by_unit):
        return {machine: by_unit[0]} if by_unit[0] else {}
    return {(machine, unit): spans for unit, spans in enumerate(by_unit) if spans}
