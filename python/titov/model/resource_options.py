"""Checks the options of `Instance` that describe a workshop, and gives them back."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.labels import Label, is_list, listing, per_label
from titov.model.resources import Workshop
from titov.model.routes import check_size
from titov.timing.clock import SECONDS_IN, Clock, is_date
from titov.timing.intervals import merged
from titov.timing.shifts import Shifts
from titov.timing.ticks import Given, Ticks, from_ticks, to_ticks

MOST_UNITS = 1000


@dataclass
class Dates:
    """Turns dates into times, and keeps the scale that holds them all exactly."""

    clock: Clock | None
    scale: int = 1

    def resolve(self, given: Given, signed: bool = False) -> Given:
        """Unless `signed`, a date before the start counts as the start."""
        if isinstance(given.values, np.ndarray) and given.values.dtype.kind in "iuf":
            return given
        values = list(given.values)
        for at, value in enumerate(values):
            if is_date(value) and self.clock:
                time = self.clock.time_at(value, given.where(at), self.scale)
                values[at] = time if signed else max(time, Fraction(0))
                self.scale = math.lcm(self.scale, values[at].denominator)
            elif is_date(value) and not isinstance(value, str):
                raise given.refuse(at, "is a date, so the shop needs a start and a time_unit")
        return Given(values, given.where)

    def ticks(self, *groups: Given) -> tuple[list[Ticks], int]:
        """Twenty minutes are no decimal of an hour: rounded up, three would overrun a shift."""
        milliseconds = 1000 * SECONDS_IN[self.clock.unit] if self.clock else 1
        return to_ticks(*groups, scale=self.scale, parts=milliseconds)


class Draft:
    """A workshop whose times are still as the user gave them."""

    def __init__(
        self,
        machines: Sequence[Label],
        available: Any,
        dates: Dates,
        capacity: object,
        downtime: object,
        shifts: object,
    ) -> None:
        self.machines, self.clock = machines, dates.clock
        self.capacity = self._capacity(capacity)
        self.offsets = np.cumsum([0, *self.capacity], dtype=np.int64)
        self.shifts = self._shifts(shifts)
        if dates.clock and any(self.shifts):
            times = {
                time for each in set(self.shifts) if each for _, *span in each.week for time in span
            }
            dates.scale = math.lcm(dates.scale, dates.clock.scale_for(*times))
        self.available = dates.resolve(self._available(available))
        self._stops = list(self._downtime(downtime))
        times_given = [time for _, _, span in self._stops for time in span]
        self._downtime_given = Given(
            times_given, lambda at: f"downtime of {self._stops[at // 2][0]}:"
        )
        self.downtime = dates.resolve(self._downtime_given)
        self._order = dates.resolve(self._downtime_given, signed=True).values

    def _capacity(self, capacity: object) -> list[int]:
        if capacity is None:
            return [1] * len(self.machines)
        counts = list(per_label(capacity, self.machines, "capacity", "machine", default=1))
        for machine, count in zip(self.machines, counts, strict=True):
            is_whole = isinstance(count, int | np.integer) and not isinstance(count, bool)
            if not (is_whole and 1 <= count <= MOST_UNITS):
                raise InstanceError(
                    f"machine {shown(machine)}: capacity {shown(count)} is not a whole number "
                    f"from 1 to {MOST_UNITS:,}"
                )
        check_size(sum(map(int, counts)), "units")
        return counts

    def _shifts(self, shifts: object) -> tuple[Shifts | None, ...]:
        by_machine = dict(shifts) if isinstance(shifts, Mapping) else {None: shifts}
        for value in by_machine.values():
            if not isinstance(value, Shifts | None):
                raise InstanceError(
                    f"shifts must be a titov.Shifts, or a mapping to them by machine, "
                    f"not {shown(value)}"
                )
        if any(by_machine.values()) and not self.clock:
            raise InstanceError("shifts need a start and a time_unit")
        usual = by_machine.pop(None, None)
        return tuple(per_label(by_machine, self.machines, "shifts", "machine", default=usual))

    def _available(self, available: Any) -> Given:
        times: list[Any] = []
        for machine, count, time in zip(self.machines, self.capacity, available, strict=True):
            if is_list(time) and len(time) != count:
                raise InstanceError(
                    f"machine {shown(machine)} has a capacity of {count}, "
                    f"but {len(time)} available times"
                )
            times.extend(time if is_list(time) else [time] * count)

        def where(unit: int) -> str:
            machine = self.machines[int(np.searchsorted(self.offsets, unit, side="right")) - 1]
            return f"machine {shown(machine)}: available time"

        return Given(times, where)

    def _downtime(self, downtime: object) -> Iterator[tuple[str, range, Any]]:
        if not isinstance(downtime, Mapping | None):
            raise InstanceError(f"downtime must be a mapping by machine, not {shown(downtime)}")
        places = {label: place for place, label in enumerate(self.machines)} if downtime else {}
        for key, spans in (downtime or {}).items():
            machine, unit = key if isinstance(key, tuple) and len(key) == 2 else (key, None)
            if isinstance(machine, bool) or machine not in places:
                raise InstanceError(
                    f"downtime: there is no machine {shown(machine)} among {listing(self.machines)}"
                )
            name = f"machine {shown(machine)}"
            units = range(*self.offsets[places[machine] : places[machine] + 2])
            if unit is not None:
                if not isinstance(unit, int | np.integer) or not 0 <= unit < len(units):
                    raise InstanceError(
                        f"downtime: {name} has units 0 to {len(units) - 1}, and no {shown(unit)}"
                    )
                name, units = f"{name}, unit {unit}", units[unit : unit + 1]
            if not is_list(spans) or not all(is_list(span) and len(span) == 2 for span in spans):
                raise InstanceError(
                    f"downtime of {name} must be a list of (from, until) pairs, not {shown(spans)}"
                )
            yield from ((name, units, span) for span in spans)

    def finish(self, available: Ticks, downtime: Ticks, scale: int) -> Workshop | None:
        """`None` if the shop turns out to be a plain one."""
        by_unit: dict[int, list[Any]] = {}
        for index, ((_, units, _), span) in enumerate(
            zip(self._stops, downtime.reshape(-1, 2), strict=True)
        ):
            if self._order[2 * index] > self._order[2 * index + 1]:
                raise self._downtime_given.refuse(2 * index + 1, "ends it before it begins")
            for unit in units if span[0] < span[1] else ():
                by_unit.setdefault(unit, []).append(span)
        rows = [(unit, *span) for unit in sorted(by_unit) for span in merged(by_unit[unit])]
        if not (rows or self.clock or len(available) > len(self.machines)):
            return None
        stops = np.array(rows, np.int64).reshape(-1, 3)
        return Workshop(scale, self.offsets, available, stops, self.shifts, self.clock)


def options_of(workshop: Workshop, machines: Sequence[Label]) -> dict[str, Any]:
    """The options that would make this workshop again."""
    available = from_ticks(workshop.available.copy(), workshop.scale).tolist()
    options: dict[str, Any] = {
        name: {} for name in ("capacity", "machine_available", "downtime", "shifts")
    }
    for index, machine in enumerate(machines):
        units = workshop.units(index)
        times = available[units.start : units.stop]
        options["capacity"][machine] = len(units)
        options["machine_available"][machine] = times if len(set(times)) > 1 else times[0]
        stops = [
            list(
                map(
                    tuple,
                    from_ticks(workshop.downtime_by_unit[unit].copy(), workshop.scale).tolist(),
                )
            )
            for unit in units
        ]
        is_alike = all(each == stops[0] for each in stops)
        keyed = (
            [(machine, stops[0])] if is_alike else [((machine, u), s) for u, s in enumerate(stops)]
        )
        options["downtime"] |= {key: spans for key, spans in keyed if spans}
        if workshop.shifts[index]:
            options["shifts"][machine] = workshop.shifts[index]
    if clock := workshop.clock:
        options |= {"start": clock.start, "time_unit": clock.unit, "timezone": clock.zone_name}
    return options


def as_dates(options: dict[str, Any], clock: Clock) -> dict[str, Any]:
    """The moments among the options, in a form that holds on another clock. 0 stays the start."""

    def dated(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: dated(inner) for key, inner in value.items()}
        return list(map(dated, value)) if is_list(value) else value and clock.date_at(value)

    stops = {
        key: [tuple(map(clock.date_at, span)) for span in spans]
        for key, spans in options["downtime"].items()
    }
    return {name: dated(options[name]) for name in ("release", "machine_available")} | {
        "downtime": stops
    }
