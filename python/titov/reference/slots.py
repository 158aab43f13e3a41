"""Where an operation fits on a machine, and how much work a machine can supply.

All times are on the shop's clock.
"""

from __future__ import annotations

from dataclasses import dataclass

from titov.reference.calendar import Hours, ShopClock
from titov.reference.shop import Machine, Span, Unit


@dataclass(frozen=True)
class Slot:
    """Where and when an operation would run."""

    unit: int
    start: int  # s
    end: int  # e
    reopens: int  # o


class UnitTimeline:
    """A unit's working time, and how far it is booked."""

    def __init__(self, unit: Unit, hours: Hours, clock: ShopClock) -> None:
        self.hours = hours
        self.downtime = [clock.span(stop) for stop in unit.downtime]
        self.available = clock.reading(unit.available)
        self.free = self.available

    def earliest_run(self, ready: int, duration: int) -> Span:
        """The first start and end that meet no downtime."""
        run = self._run_from(max(ready, self.free), duration)
        for stop in self.downtime:
            starts_within = stop.since <= run.since < stop.until
            runs_into = run.since < stop.since < run.until
            if starts_within or runs_into:
                run = self._run_from(stop.until, duration)
        return run

    def _run_from(self, earliest: int, duration: int) -> Span:
        start = self.hours.next_working_moment(earliest)
        return Span(start, self.hours.end_of(start, duration))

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
        hours = clock.hours(machine)
        self.units = [UnitTimeline(unit, hours, clock) for unit in machine.units]

    @property
    def free(self) -> int:
        """free[n]: when the first of its units is free."""
        return min(unit.free for unit in self.units)

    def slot(self, ready: int, duration: int) -> Slot:
        """The slot that ends first; then on the unit free for less time, then on the lower."""
        runs = [unit.earliest_run(ready, duration) for unit in self.units]
        chosen = min(range(len(runs)), key=lambda at: (runs[at].until, -self.units[at].free, at))
        start, end = runs[chosen]
        free_afterwards = [unit.free for unit in self.units]
        free_afterwards[chosen] = end
        return Slot(chosen, start, end, reopens=min(free_afterwards))

    def book(self, slot: Slot) -> None:
        """Take the slot."""
        self.units[slot.unit].free = slot.end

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
