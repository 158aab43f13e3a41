"""Where an operation fits on a machine, and how much work a machine can supply.

All times are on the shop's clock.
"""

from __future__ import annotations

from dataclasses import dataclass

from titov.reference.calendar import ShopClock
from titov.reference.shop import Machine, Span, Step, Unit


@dataclass(frozen=True)
class Slot:
    """Where and when an operation would run."""

    unit: int
    start: int  # s
    end: int  # e
    reopens: int  # o


class UnitTimeline:
    """A unit's working time, how far it is booked, and what it is set up for."""

    def __init__(self, unit: Unit, machine: Machine, clock: ShopClock) -> None:
        self.hours = clock.hours(machine)
        self.stretches = clock.stretches(machine)
        self.changeovers = machine.changeovers
        self.downtime = [clock.span(stop) for stop in unit.downtime]
        self.available = clock.reading(unit.available)
        self.free = self.available
        self.family = unit.family

    def next_run(self, step: Step, duration: int, ready: int) -> Span:
        """The start and end of a step that is this unit's next, after its changeover."""
        changed_over = self.free
        if changeover := self.changeovers.get((self.family, step.family), 0):
            changed_over = self._earliest_run(self.free, changeover, pausable=True).until
        return self._earliest_run(max(ready, changed_over), duration, step.pausable)

    def _earliest_run(self, earliest: int, duration: int, pausable: bool) -> Span:
        """The first start and end that meet no downtime."""
        run_from = self._run_with_pauses if pausable else self._run_in_one_stretch
        run = run_from(earliest, duration)
        for stop in self.downtime:
            starts_within = stop.since <= run.since < stop.until
            runs_into = run.since < stop.since < run.until
            if starts_within or runs_into:
                run = run_from(stop.until, duration)
        return run

    def _run_with_pauses(self, earliest: int, duration: int) -> Span:
        start = self.hours.next_working_moment(earliest)
        return Span(start, self.hours.end_of(start, duration))

    def _run_in_one_stretch(self, earliest: int, duration: int) -> Span:
        to_come = (Span(max(earliest, opens), closes) for opens, closes in self.stretches)
        start = next(
            since for since, closes in to_come if since < closes and since + duration <= closes
        )
        return Span(start, start + duration)

    def supply(self, since: int, until: int) -> int:
        """Its working time between two moments, once it is available and less its downtime."""
        since = max(since, self.available)
        lost = sum(
            self.hours.between(max(since, stop.since), min(until, stop.until))
            for stop in self.downtime
        )
        return self.hours.between(since, until) - lost


class MachineTimeline:
    """The timelines of a machine's units."""

    def __init__(self, machine: Machine, clock: ShopClock) -> None:
        self.units = [UnitTimeline(unit, machine, clock) for unit in machine.units]
        self.is_infinite = machine.is_infinite

    @property
    def free(self) -> int:
        """free[n]: when the first of its units is free."""
        return min(unit.free for unit in self.units)

    def per_unit(self, work: int) -> int:
        """Work divided by u[n]."""
        return 0 if self.is_infinite else work // len(self.units)

    def slot(self, step: Step, duration: int, ready: int) -> Slot:
        """The slot that ends first; then on the unit free for less time, then on the lower."""
        runs = [unit.next_run(step, duration, ready) for unit in self.units]
        chosen = min(range(len(runs)), key=lambda at: (runs[at].until, -self.units[at].free, at))
        start, end = runs[chosen]
        free_afterwards = [unit.free for unit in self.units]
        if not self.is_infinite:
            free_afterwards[chosen] = end
        return Slot(chosen, start, end, reopens=min(free_afterwards))

    def book(self, step: Step, slot: Slot) -> None:
        """Give the slot to the step. A machine of infinite capacity stays as it is."""
        if not self.is_infinite:
            unit = self.units[slot.unit]
            unit.free, unit.family = slot.end, step.family

    def supply(self, since: int, until: int) -> int:
        """S[n](x, y): the working time of all its units between two moments."""
        return sum(unit.supply(since, until) for unit in self.units)

    def finish(self, since: int, work: int) -> int:
        """F[n](x): the first moment by which it has supplied this much, found by bisection."""
        too_short, enough = -1, 0
        while self.supply(since, since + enough) < work:
            too_short, enough = enough, 2 * enough + 1
        while enough - too_short > 1:
            middle = (too_short + enough) // 2
            if self.supply(since, since + middle) < work:
                too_short = middle
            else:
                enough = middle
        return since + enough
