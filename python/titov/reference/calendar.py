"""Working hours, and the shop's clock, which stands still while every machine is off shift."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate

from titov.reference.shop import Machine, Span

# Later than any time that a shop can state.
NEVER = 2**63


class Hours:
    """When work goes on. The last span never ends, so all work ends somewhere."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self.spans: list[Span] = []
        for since, until in sorted(spans):
            if self.spans and since <= self.spans[-1].until:
                joined = self.spans.pop()
                self.spans.append(Span(joined.since, max(joined.until, until)))
            else:
                self.spans.append(Span(since, until))

    @classmethod
    def of(cls, machine: Machine) -> Hours:
        """A machine's hours in real time."""
        if machine.hours is None:
            return cls([Span(0, NEVER)])
        *earlier, (since, _) = machine.hours
        return cls([*earlier, Span(since, NEVER)])

    def between(self, since: int, until: int) -> int:
        """The working time from one moment to another."""
        return sum(max(0, min(until, closes) - max(since, opens)) for opens, closes in self.spans)

    def next_working_moment(self, time: int) -> int:
        """`time` itself if work goes on then, and otherwise the start of the next span."""
        return next(max(opens, time) for opens, closes in self.spans if closes > time)

    def end_of(self, start: int, work: int) -> int:
        """The first moment by which this much is worked from `start`."""
        time = start
        for opens, closes in self.spans:
            if work > 0 and closes > time:
                time = max(time, opens)
                worked = min(work, closes - time)
                time += worked
                work -= worked
        return time


class ShopClock:
    """Counts the time in which at least one machine is on shift."""

    def __init__(self, machines: Sequence[Machine]) -> None:
        self.running = Hours(span for machine in machines for span in Hours.of(machine).spans)
        lengths = (closes - opens for opens, closes in self.running.spans)
        self._readings_at_opening = list(accumulate(lengths, initial=0))

    def reading(self, real_time: int) -> int:
        """What the clock shows at a real time. Before the start it keeps real time."""
        if real_time < 0:
            return real_time
        latest = bisect_right(self.running.spans, real_time, key=lambda span: span.since) - 1
        if latest < 0:
            return 0
        opens, closes = self.running.spans[latest]
        return self._readings_at_opening[latest] + min(real_time, closes) - opens

    def span(self, real_span: Span) -> Span:
        """A span on the clock. One that lies within a night has no length there."""
        since, until = real_span
        return Span(self.reading(since), self.reading(until))

    def stretches(self, machine: Machine) -> list[Span]:
        """A machine's stretches of work on the clock, where two may touch that a night parts."""
        return [self.span(span) for span in Hours.of(machine).spans]

    def hours(self, machine: Machine) -> Hours:
        """A machine's hours on the clock."""
        return Hours(self.stretches(machine))

    def real_end(self, reading: int) -> int:
        """The first real time with this reading: work that is done by a night ends before it."""
        return self.running.end_of(0, reading)

    def real_start(self, reading: int) -> int:
        """The last real time with this reading: work that is ready by a night starts after it."""
        return self.running.next_working_moment(self.real_end(reading))
