"""Checks a schedule against its shop, from the rules alone: no solver code is involved."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from titov.errors import InfeasibleError, InstanceError, Violation, shown
from titov.model.assignment import free_units, unit_counts, unit_numbers
from titov.model.instance import Instance
from titov.model.labels import is_list
from titov.model.resource_options import MOST_UNITS, Dates
from titov.model.resources import Workshop
from titov.timing.ticks import Given, Ticks, from_tick, is_number, to_ticks

if TYPE_CHECKING:
    from titov.schedule import Schedule


def validate(
    shop: Instance, starts: Schedule | ArrayLike, *, units: ArrayLike | None = None
) -> None:
    """Raise `InfeasibleError` unless `starts` is a schedule that `shop` can carry out.

    `starts` is a `Schedule`, or each operation's start: flat, job after job, or a row per job.
    `units` is each operation's unit, in the same form; without them, free ones are looked for.
    """
    checked(shop, starts, units)


class Checked(NamedTuple):
    shop: Instance
    """Counted in the same ticks as the rest."""
    starts: Ticks
    ends: Ticks
    units: Ticks


def checked(shop: Instance, plan: Schedule | ArrayLike, units: ArrayLike | None) -> Checked:
    if not isinstance(shop, Instance):
        raise TypeError(f"expected a titov.Instance, not {shown(shop)}")
    values = _flat(shop, getattr(plan, "starts", plan), "starts")
    try:
        dates = Dates(shop._clock, math.lcm(shop.scale, getattr(plan, "scale", 1)))
        given = dates.resolve(Given(values, lambda at: f"{describe(shop, at)}: start"), signed=True)
        (starts,), scale = to_ticks(given, scale=dates.scale, signed=True)
        shop = shop._at_scale(scale)
        ends = ends_of(shop, starts)
    except InstanceError as error:
        raise InfeasibleError([Violation("value", str(error))]) from None
    if units is None and hasattr(plan, "units"):
        units = plan.units
    chosen = free_units(shop, starts, ends) if units is None else _given_units(shop, units)
    if violations := list(_Check(shop, starts, ends, chosen).violations()):
        raise InfeasibleError(violations)
    return Checked(shop, starts, ends, chosen)


def ends_of(shop: Instance, starts: Ticks) -> Ticks:
    if shop._workshop is None:
        return starts + shop.duration_ticks
    return shop._workshop.ends(shop.machine_indices, starts, shop.duration_ticks)


def _given_units(shop: Instance, units: Any) -> Ticks:
    values = _flat(shop, units, "units")
    capacity = unit_counts(shop)
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "iu"):
        is_whole = [is_number(unit) and unit in range(MOST_UNITS) for unit in values]
        numbers = np.array(
            [unit if ok else -1 for unit, ok in zip(values, is_whole, strict=True)], np.int64
        )
    else:
        numbers = values.astype(np.int64)
    violations = [
        Violation(
            "unit",
            f"{describe(shop, at)} is on unit {shown(values[at])}, "
            f"but its machine has units 0 to {capacity[at] - 1}",
            (shop._job_and_step(at),),
        )
        for at in np.flatnonzero((numbers < 0) | (numbers >= capacity)).tolist()
    ]
    if violations:
        raise InfeasibleError(violations)
    return numbers


def describe(shop: Instance, operation: int) -> str:
    job, step = shop._job_and_step(operation)
    return f"job {shown(job)}, step {step}"


def _flat(shop: Instance, values: Any, what: str) -> Any:
    """One value per operation. A row per job may be padded at its end, as a batch's rows are."""
    values = np.asarray(values) if hasattr(values, "__array__") else values
    if not is_list(values):
        raise TypeError(f"expected a Schedule or a list of {what}, not {shown(values)}")
    if len(values) != shop.job_count or not all(map(is_list, values)):
        if len(values) != shop.operation_count:
            message = f"there are {len(values):,} {what} for {shop.operation_count:,} operations"
            raise InfeasibleError([Violation("count", message)])
        return values
    lengths, flat = np.diff(shop.job_offsets).tolist(), []
    for label, row, length in zip(shop.job_labels, values, lengths, strict=True):
        if len(row) < length or any(value != -1 for value in row[length:]):
            message = f"job {shown(label)} has {length} steps, but {len(row)} {what}"
            raise InfeasibleError([Violation("count", message)])
        flat.extend(row[:length])
    return flat


class _Check:
    def __init__(self, shop: Instance, starts: Ticks, ends: Ticks, units: Ticks) -> None:
        self.shop, self.starts, self.ends, self.units = shop, starts, ends, units
        self.unit_numbers = unit_numbers(shop, units)

    def violations(self) -> Iterator[Violation]:
        yield from self.early_starts()
        yield from self.route_order()
        yield from self.overlaps()
        if self.shop._workshop:
            yield from self.closed_hours(self.shop._workshop)
            yield from self.downtime(self.shop._workshop)

    def early_starts(self) -> Iterator[Violation]:
        release = self.shop.release_ticks[self.shop.job_indices]
        for at in np.flatnonzero(self.starts < release).tolist():
            yield self.report(
                "release", at, f"before its job's release at {self.time(release[at])}"
            )
        workshop = self.shop._workshop
        available = (workshop.available if workshop else self.shop.available_ticks)[
            self.unit_numbers
        ]
        for at in np.flatnonzero((self.starts < available) & (available > 0)).tolist():
            problem = f"before {self.machine(at)} is available at {self.time(available[at])}"
            yield self.report("availability", at, problem)

    def route_order(self) -> Iterator[Violation]:
        jobs = self.shop.job_indices
        is_early = (jobs[1:] == jobs[:-1]) & (self.starts[1:] < self.ends[:-1])
        for at in np.flatnonzero(is_early).tolist():
            problem = f"before the step before it ends at {self.time(self.ends[at])}"
            yield self.report("precedence", at + 1, problem, at)

    def overlaps(self) -> Iterator[Violation]:
        # An operation of no duration sorts before one that starts with it, and so may touch it.
        machines = self.unit_numbers
        order = np.lexsort((self.ends, self.starts, machines))
        earlier, later = order[:-1], order[1:]
        clashes = (machines[earlier] == machines[later]) & (self.starts[later] < self.ends[earlier])
        if not clashes.any():
            return
        holder = order[0]
        for at in later:
            if machines[at] == machines[holder] and self.starts[at] < self.ends[holder]:
                problem = (
                    f"while {self.machine(at)} is busy with {describe(self.shop, holder)} "
                    f"until {self.time(self.ends[holder])}"
                )
                yield self.report("overlap", at, problem, holder)
            if machines[at] != machines[holder] or self.ends[at] > self.ends[holder]:
                holder = at

    def closed_hours(self, workshop: Workshop) -> Iterator[Violation]:
        for shifts, hours in workshop.hours_beyond(int(self.ends.max(initial=0))).items():
            is_closed = hours.worked_by(self.starts + 1) == hours.worked_by(self.starts)
            is_closed &= np.isin(self.shop.machine_indices, workshop.calendars[shifts])
            for at in np.flatnonzero(is_closed).tolist():
                yield self.report("shift", at, f"outside the hours of {self.machine(at)}")

    def downtime(self, workshop: Workshop) -> Iterator[Violation]:
        # An operation of no duration still needs the moment at which it starts.
        ends = np.maximum(self.ends, self.starts + 1)
        for unit in np.unique(workshop.downtime[:, 0]).tolist():
            stops, here = workshop.downtime_by_unit[unit], np.flatnonzero(self.unit_numbers == unit)
            following = np.searchsorted(stops[:, 1], self.starts[here], side="right")
            is_hit = following < np.searchsorted(stops[:, 0], ends[here], side="left")
            for at, (down, up) in zip(here[is_hit].tolist(), stops[following[is_hit]], strict=True):
                problem = f"and meets the downtime of {self.machine(at)} "
                problem += f"from {self.time(down)} to {self.time(up)}"
                yield self.report("downtime", at, problem)

    def report(self, kind: str, operation: int, problem: str, *others: int) -> Violation:
        start = self.time(self.starts[operation])
        return Violation(
            kind,
            f"{describe(self.shop, operation)} starts at {start}, {problem}",
            tuple(self.shop._job_and_step(at) for at in (operation, *others)),
        )

    def time(self, ticks: int) -> str:
        return self.shop._moment_text(from_tick(ticks, self.shop.scale))

    def machine(self, operation: int) -> str:
        machine, workshop = self.shop.machine_indices[operation], self.shop._workshop
        unit = (
            f" (unit {self.units[operation]})"
            if workshop and workshop.capacity[machine] > 1
            else ""
        )
        return f"machine {shown(self.shop.machine_labels[machine])}{unit}"
