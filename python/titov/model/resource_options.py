"""Checks the options of `Instance` that describe its machines, and gives them back."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.labels import Label, listing, per_label
from titov.model.options import BY_JOB
from titov.model.resources import Resources
from titov.model.routes import check_size
from titov.timing.intervals import merged
from titov.timing.moments import DateResolver
from titov.timing.shifts import Shifts
from titov.timing.ticks import Given, Ticks, as_whole, from_ticks, is_list

MOST_UNITS = 1000

# Any other option, a new one too, takes the general way to the resources.
_LEAVE_MACHINES_PLAIN = frozenset(
    ("name", "machines", "machine_available", "objective", "after", "changeover", *BY_JOB)
)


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
        self._is_plain = all(
            options[name] is None for name in options.keys() - _LEAVE_MACHINES_PLAIN
        )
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
        """Each machine's number of units, or `None` if there is no limit."""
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
    """The options that would make these resources again."""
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
    """By machine if all its units have the same, and else by `(machine, unit)`."""
    by_unit = [
        list(map(tuple, from_ticks(resources.downtime_by_unit[unit], resources.scale).tolist()))
        for unit in units
    ]
    if all(spans == by_unit[0] for spans in by_unit):
        return {machine: by_unit[0]} if by_unit[0] else {}
    return {(machine, unit): spans for unit, spans in enumerate(by_unit) if spans}
