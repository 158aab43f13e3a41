"""The placer, which books operations in a given order, each at its earliest.

It follows `docs/placer.md` section by section. All times are real ones.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from titov.reference.calendar import Hours
from titov.reference.shop import Machine, Shop, Span, Step, Unit


@dataclass(frozen=True)
class Run:
    """When and where an operation runs. Its unit counts within its machine."""

    start: int
    end: int
    machine: int
    unit: int


def place(
    shop: Shop,
    order: Sequence[int],
    machines: Sequence[int] | None,
    units: Sequence[int] | None,
    fills_gaps: bool,
) -> list[Run]:
    """Book the operations in this order, and return their runs.

    Operations are numbered job after job, and `machines`, `units` and the result go by those
    numbers. Without `machines` or `units`, the placer chooses them.
    """
    operations = operations_of(shop)
    placer = Placer(shop, fills_gaps)
    runs: dict[int, Run] = {}
    for number in order:
        operation = operations[number]
        runs[number] = placer.book(
            operation.step,
            operation.ready(runs),
            given_machine=None if machines is None else machines[number],
            given_unit=None if units is None else units[number],
        )
    return [runs[number] for number in range(len(operations))]


# When an operation is ready


@dataclass(frozen=True)
class Operation:
    """A step, with its job's release and the numbers of all its predecessors."""

    step: Step
    job_release: int
    predecessors: Sequence[int]

    def ready(self, runs: dict[int, Run]) -> int:
        """Return when it is ready, given the runs so far, which include its predecessors'."""
        waited = [runs[predecessor].end + self.step.wait for predecessor in self.predecessors]
        return max(self.job_release, self.step.release, *waited)


def operations_of(shop: Shop) -> list[Operation]:
    """Return the shop's operations, job after job."""
    steps = [(job, at) for job, record in enumerate(shop.jobs) for at in range(len(record.route))]
    number_of = {step: number for number, step in enumerate(steps)}
    operations = []
    for job, at in steps:
        step = shop.jobs[job].route[at]
        before_in_route = [(job, at - 1)] if at > 0 else []
        predecessors = [number_of[earlier] for earlier in (*before_in_route, *step.after)]
        operations.append(Operation(step, shop.jobs[job].release, predecessors))
    return operations


# A run


class UnitCalendar:
    """When a unit can work: in its machine's hours, and outside its own downtime."""

    def __init__(self, machine: Machine, unit: Unit) -> None:
        self.hours = Hours.of(machine)
        self.downtime = unit.downtime

    def run(self, moment: int, duration: int, pausable: bool) -> Span:
        """Return the earliest start and end of some work, from a moment on."""
        run = self._run_in_hours(moment, duration, pausable)
        for downtime in self.downtime:
            if meets(run, downtime):
                # A later start never ends sooner, so any before this downtime's end meets it too.
                run = self._run_in_hours(downtime.until, duration, pausable)
        return run

    def _run_in_hours(self, moment: int, duration: int, pausable: bool) -> Span:
        """Return the run that the work would have if there were no downtime."""
        if pausable:
            start = self.hours.next_working_moment(moment)
            return Span(start, self.hours.end_of(start, duration))
        for stretch in self.hours.spans:
            start = max(moment, stretch.since)
            if start < stretch.until and start + duration <= stretch.until:
                return Span(start, start + duration)
        raise AssertionError("the last stretch never ends, so it holds any work")


def meets(run: Span, downtime: Span) -> bool:
    """Return whether a run, with its pauses, meets a downtime."""
    if run.since == run.until:
        return downtime.since <= run.since < downtime.until
    return max(run.since, downtime.since) < min(run.until, downtime.until)


# Places on a unit


class Booking(NamedTuple):
    """An operation's time on a unit, and the family that it needs the unit set up for."""

    start: int
    end: int
    family: int


class Place(NamedTuple):
    """A place in a row, counted by the bookings before it, and what would be booked there."""

    position: int
    booking: Booking


class Row:
    """A unit's bookings, in order of time."""

    def __init__(self, machine: Machine, unit: Unit) -> None:
        self.machine = machine
        self.unit = unit
        self.calendar = UnitCalendar(machine, unit)
        self.bookings: list[Booking] = []

    def place_for(self, step: Step, duration: int, ready: int, fills_gaps: bool) -> Place:
        """Return the place that an operation would take, without booking it."""
        last = len(self.bookings)
        positions = range(last + 1) if fills_gaps else [last]
        places = (Place(at, self._booking_at(at, step, duration, ready)) for at in positions)
        return next(place for place in places if self._fits(place))

    def book(self, place: Place) -> None:
        """Take a place. A machine of unlimited capacity keeps no bookings."""
        if not self.machine.is_infinite:
            self.bookings.insert(place.position, place.booking)

    def _booking_at(self, position: int, step: Step, duration: int, ready: int) -> Booking:
        """Run the changeover into an operation in this place, and then the operation."""
        if position == 0:
            free, family = self.unit.available, self.unit.family
        else:
            before = self.bookings[position - 1]
            free, family = before.end, before.family
        changed_over = self._end_of_changeover(free, family, step.family)
        start, end = self.calendar.run(max(changed_over, ready), duration, step.pausable)
        return Booking(start, end, step.family)

    def _fits(self, place: Place) -> bool:
        """Return whether the next booking, if there is one, can stay as it is."""
        if place.position == len(self.bookings):
            return True
        booking, following = place.booking, self.bookings[place.position]
        if booking.start == booking.end == following.start == following.end:
            # Both have no duration, and the one that was booked first may be a predecessor.
            return False
        changed_over = self._end_of_changeover(booking.end, booking.family, following.family)
        return changed_over <= following.start

    def _end_of_changeover(self, moment: int, before: int | None, after: int) -> int:
        """Return when a changeover between two families ends, if it is run from a moment on."""
        length = self.machine.changeovers.get((before, after), 0)
        if length == 0:
            return moment
        return self.calendar.run(moment, length, pausable=True).until


# Choosing a unit


class Placer:
    """The rows of all units, by machine and unit."""

    def __init__(self, shop: Shop, fills_gaps: bool) -> None:
        self.machines = shop.machines
        self.fills_gaps = fills_gaps
        self.rows = [[Row(machine, unit) for unit in machine.units] for machine in shop.machines]

    def book(
        self, step: Step, ready: int, given_machine: int | None, given_unit: int | None
    ) -> Run:
        """Book an operation where it ends first. Ties go to the lowest machine, and then unit."""
        places = {
            (machine, unit): self.rows[machine][unit].place_for(
                step, step.durations[machine], ready, self.fills_gaps
            )
            for machine, unit in self._choices(step, given_machine, given_unit)
        }
        machine, unit = min(places, key=lambda choice: (places[choice].booking.end, choice))
        chosen = places[machine, unit]
        self.rows[machine][unit].book(chosen)
        return Run(chosen.booking.start, chosen.booking.end, machine, unit)

    def _choices(
        self, step: Step, given_machine: int | None, given_unit: int | None
    ) -> Iterator[tuple[int, int]]:
        """Yield each machine and unit that an operation may take."""
        machines = self._machines_of(step) if given_machine is None else [given_machine]
        for machine in machines:
            units = range(len(self.rows[machine])) if given_unit is None else [given_unit]
            for unit in units:
                yield machine, unit

    def _machines_of(self, step: Step) -> Iterator[int]:
        """Yield a step's machines, but for those whose ordinary stretches are too short for it."""
        for machine, duration in step.durations.items():
            longest_stretch = self.machines[machine].longest_stretch
            if step.pausable or longest_stretch is None or duration <= longest_stretch:
                yield machine
