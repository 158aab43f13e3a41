"""The reference for groups, downtime and shifts: the last section of `docs/method.md`.

Times are whole ticks on the shop's clock.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from titov.reference import plain as reference
from titov.reference.plain import Job, Machine, State, Step, ratio
from titov.stages import Candidates, Stage, Trial, UnitStage

Spans = Sequence[Sequence[int]]
ALWAYS = [(0, 2**62)]


@dataclass
class Unit:
    hours: Spans
    downtime: Spans
    available: int
    free: int

    def slot(self, ready: int, duration: int) -> tuple[int, int]:
        """The earliest start and end of an operation here."""
        earliest = max(ready, self.free)
        start = next(max(opens, earliest) for opens, closes in self.hours if closes > earliest)
        end, left = start, duration
        for opens, closes in self.hours:
            if left and closes > start:
                worked = min(left, closes - max(opens, start))
                end, left = max(opens, start) + worked, left - worked
        for down, up in self.downtime:
            if start < up and down < max(end, start + 1):
                return self.slot(up, duration)
        return start, end

    def supply(self, since: int, until: int) -> int:
        def hours_within(first: int, last: int) -> int:
            first, last = max(first, since, self.available), min(last, until)
            return sum(
                max(0, min(last, closes) - max(first, opens)) for opens, closes in self.hours
            )

        return hours_within(since, until) - sum(hours_within(*stop) for stop in self.downtime)


@dataclass(frozen=True)
class Booking(Job):
    """A candidate with its slot."""

    unit: int
    real_start: int  # s
    real_end: int  # e
    others_free: tuple[int, ...]

    @property
    def reopens(self) -> int:  # o
        return min((self.real_end, *self.others_free))


Groups = list[list[Unit]]


def stages(
    routes: Sequence[Sequence[Step]],
    release: Sequence[int],
    calendars: Sequence[Spans],
    equipment: Sequence[tuple[int | None, Sequence[tuple[int, Spans]]]],
    candidates: Candidates,
) -> Iterator[Stage]:
    """`equipment` has each machine's calendar, and its units' availability and downtime."""
    groups = [
        [Unit(ALWAYS if hours is None else calendars[hours], stops, at, at) for at, stops in units]
        for hours, units in equipment
    ]
    free = [min(unit.free for unit in units) for units in groups]
    state = State([list(route) for route in routes], list(release), free, reference.tails(routes))
    margin = reference.tie_margin(routes)

    while jobs := reference.survey_jobs(state):
        machines = reference.survey_machines(state, jobs)
        state.target = max(
            state.target,
            *(job.start + job.work_left for job in jobs),
            *(finish(groups, each, each.start) + each.tail for each in machines.values()),
        )
        tried = jobs if candidates == "all" else reference.conflict_set(jobs)
        bookings = [book(job, groups[job.machine]) for job in tried]
        weigh = partial(try_booking, machines=machines, groups=groups, target=state.target)
        winner, rule, trials = reference.choose(bookings, machines, weigh, margin)
        overrun = next(int(trial.overrun) for trial in trials if trial.job == winner.index)
        placed = (winner.index, winner.machine, winner.real_start, winner.real_end)
        yield UnitStage(*placed, rule, state.target, overrun, trials, winner.unit)

        state.target = max(state.target + overrun, winner.real_end)
        state.ready[winner.index] = groups[winner.machine][winner.unit].free = winner.real_end
        state.free[winner.machine] = winner.reopens
        del state.unplaced[winner.index][0]


def book(job: Job, units: list[Unit]) -> Booking:
    slots = [unit.slot(job.start, job.duration) for unit in units]
    chosen = min(range(len(units)), key=lambda unit: (slots[unit][1], -units[unit].free, unit))
    others_free = tuple(unit.free for unit in units if unit is not units[chosen])
    start, end = slots[chosen]
    return Booking(
        **vars(job), unit=chosen, real_start=start, real_end=end, others_free=others_free
    )


def supply(groups: Groups, machine: Machine, since: int, until: int) -> int:  # S[n](x, y)
    return sum(unit.supply(since, until) for unit in groups[machine.index])


def finish(groups: Groups, machine: Machine, since: int) -> int:  # F[n](x)
    def is_enough(time: int) -> bool:
        return supply(groups, machine, since, since + time) >= machine.work_left

    too_short, enough = -1, 0
    while not is_enough(enough):
        too_short, enough = enough, 2 * enough + 1
    while enough - too_short > 1:
        middle = (too_short + enough) // 2
        too_short, enough = (too_short, middle) if is_enough(middle) else (middle, enough)
    return since + enough


def try_booking(
    booking: Booking, machines: dict[int, Machine], groups: Groups, target: int
) -> Trial:
    own = machines[booking.machine]
    delay = reference.delays(booking, own)
    own_wait = booking.real_end - booking.duration - booking.start  # l[i]
    waiting_jobs = [(job, delay.get(job.index, own_wait)) for job in own.visitors]
    own_idle = max(0, min(booking.real_start, booking.reopens) - own.start)  # h[j]
    idle_machines = [
        (other, own_idle if other is own else reference.forced_idle(booking, other, delay))
        for other in machines.values()
    ]

    finishes = [job.start + wait + job.work_left for job, wait in waiting_jobs]
    finishes += [
        finish(groups, it, it.start + idle) + it.tail for it, idle in idle_machines if idle
    ]
    if max(finishes) > target:
        return Trial(booking.index, max(finishes) - target, None)

    def job_rating(job: Job, wait: int) -> float:  # P(m, x)
        return ratio(job.work_left, target - job.start - wait)

    def supply_left(machine: Machine, idle: int) -> int:
        return supply(groups, machine, machine.start + idle, target - machine.tail)

    def machine_rating(machine: Machine, idle: int) -> float:  # C(n, x)
        return ratio(machine.work_left, supply_left(machine, idle))

    work_done = booking.duration * (
        job_rating(booking, 0)
        + ratio(booking.work_left - booking.duration, target - booking.real_end)
        + machine_rating(own, 0)
        + ratio(own.work_left - booking.duration, supply_left(own, own_idle) - booking.duration)
    )
    waiting = sum(wait * (job_rating(job, 0) + job_rating(job, wait)) for job, wait in waiting_jobs)
    idling = sum(
        supply(groups, other, other.start, other.start + idle)
        * (machine_rating(other, 0) + machine_rating(other, idle))
        for other, idle in idle_machines
    )
    return Trial(booking.index, 0, work_done - waiting - idling)
