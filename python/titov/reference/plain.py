"""The paper's method in plain Python, in the order of `docs/method.md`.

Nothing is carried between stages but what has been placed, and nothing is shared with the native
code. Jobs and machines are indices here, and times are whole ticks.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from titov.stages import Candidates, Stage, Trial

# Bounds the cost of a stage, however long the queue at a machine is.
CONFLICT_SET_LIMIT = 16
# Utilities this close, in units of the longest duration, are tied. It dwarfs rounding error.
TIE_MARGIN = 1e-9


class Step(NamedTuple):
    """An operation of a route."""

    machine: int
    duration: int


class Visit(NamedTuple):
    """A job's first unplaced operation on a machine."""

    position: int  # in what is left of the route
    arrival: int  # r[m, n]


@dataclass
class State:
    """What has been placed so far."""

    unplaced: list[list[Step]]
    ready: list[int]
    free: list[int]
    tail: dict[int, int]  # q[n]
    target: int = 0  # T


@dataclass(frozen=True)
class Job:
    """An unfinished job, as it stands before a stage."""

    index: int
    machine: int  # of its next operation
    duration: int  # a
    start: int  # tau[m]
    work_left: int  # B[m]
    visits: dict[int, Visit]

    @property
    def end(self) -> int:  # e
        return self.start + self.duration


@dataclass(frozen=True)
class Machine:
    """A machine with unplaced operations, as it stands before a stage."""

    index: int
    free: int
    start: int  # t[n]
    work_left: int  # A[n]
    tail: int  # q[n]
    visitors: list[Job]


class Choice(NamedTuple):
    """The winner of a stage, the rule that it won by, and the trials behind that."""

    winner: Job
    rule: int
    trials: tuple[Trial, ...]


def stages(
    routes: Sequence[Sequence[Step]],
    release: Sequence[int],
    available: Sequence[int],
    candidates: Candidates,
) -> Iterator[Stage]:
    """Place one operation after another, and tell how each was chosen."""
    state = State([list(route) for route in routes], list(release), list(available), tails(routes))
    margin = tie_margin(routes)

    while jobs := survey_jobs(state):
        machines = survey_machines(state, jobs)
        state.target = max(state.target, least_target(jobs, machines))
        tried = jobs if candidates == "all" else conflict_set(jobs)
        winner, rule, trials = choose(tried, machines, state.target, margin)
        overrun = overrun_of(winner, trials)
        yield Stage(
            job=winner.index,
            machine=winner.machine,
            start=winner.start,
            end=winner.end,
            rule=rule,
            target=state.target,
            overrun=overrun,
            trials=trials,
        )
        state.target += overrun
        state.ready[winner.index] = state.free[winner.machine] = winner.end
        del state.unplaced[winner.index][0]


# Before each stage


def tails(routes: Sequence[Sequence[Step]]) -> dict[int, int]:
    """q[n]: for each machine, the least work that any job has after an operation on it."""
    least: dict[int, int] = {}
    for route in routes:
        work_after = 0
        for machine, duration in reversed(route):
            least[machine] = min(least.get(machine, work_after), work_after)
            work_after += duration
    return least


def survey_jobs(state: State) -> list[Job]:
    """The unfinished jobs, by index."""
    jobs = []
    for index, route in enumerate(state.unplaced):
        if not route:
            continue
        upcoming = route[0]
        start = max(state.ready[index], state.free[upcoming.machine])
        visits: dict[int, Visit] = {}
        work = 0
        for position, (machine, duration) in enumerate(route):
            visits.setdefault(machine, Visit(position, arrival=start + work))
            work += duration
        jobs.append(Job(index, upcoming.machine, upcoming.duration, start, work, visits))
    return jobs


def survey_machines(state: State, jobs: list[Job]) -> dict[int, Machine]:
    """The machines that have unplaced operations."""
    work_left: dict[int, int] = {}
    visitors: dict[int, list[Job]] = {}
    for job in jobs:
        for machine, duration in state.unplaced[job.index]:
            work_left[machine] = work_left.get(machine, 0) + duration
        for machine in job.visits:
            visitors.setdefault(machine, []).append(job)

    machines = {}
    for index, work in work_left.items():
        free = state.free[index]
        start = max(free, min(job.visits[index].arrival for job in visitors[index]))
        machines[index] = Machine(index, free, start, work, state.tail[index], visitors[index])
    return machines


def least_target(jobs: list[Job], machines: dict[int, Machine]) -> int:
    """The earliest time by which each job and each machine, taken alone, could be done."""
    return max(
        *(job.start + job.work_left for job in jobs),
        *(machine.start + machine.work_left + machine.tail for machine in machines.values()),
    )


# Candidates


def conflict_set(jobs: list[Job]) -> list[Job]:
    """The job that can end first, and those that would be in its way."""
    first = min(jobs, key=lambda job: (job.end, job.index))
    rivals = [
        job
        for job in jobs
        if job is first or (job.machine == first.machine and job.start < first.end)
    ]
    if len(rivals) <= CONFLICT_SET_LIMIT:
        return rivals
    half = CONFLICT_SET_LIMIT // 2
    by_work = sorted(rivals, key=most_work_first)
    by_end = sorted(by_work[half:], key=lambda job: (job.end, job.index))
    return sorted(by_work[:half] + by_end[:half], key=lambda job: job.index)


def most_work_first(job: Job) -> tuple[int, int]:
    """A sort key: the most work left, and then the lowest index."""
    return -job.work_left, job.index


# A trial


def delays(candidate: Job, machine: Machine) -> dict[int, int]:
    """l[m]: how long each other job that visits the candidate's machine would be held up."""
    return {
        job.index: max(0, candidate.end - job.visits[machine.index].arrival)
        for job in machine.visitors
        if job.index != candidate.index
    }


def forced_idle(candidate: Job, machine: Machine, delay: dict[int, int]) -> int:
    """h[n]: how much later `machine` could start if the candidate ran."""
    if machine.index == candidate.machine:
        return candidate.start - machine.start

    def delayed_arrival(job: Job) -> int:  # r'[m, n]
        visit = job.visits[machine.index]
        if job.index in delay and visit.position > job.visits[candidate.machine].position:
            return visit.arrival + delay[job.index]
        return visit.arrival

    first_arrival = min(delayed_arrival(job) for job in machine.visitors)
    return max(machine.free, first_arrival) - machine.start


def try_candidate(candidate: Job, machines: dict[int, Machine], target: int) -> Trial:
    """The candidate's overrun or, if it has none, its utility."""
    own = machines[candidate.machine]
    delay = delays(candidate, own)
    waiting_jobs = [(job, delay[job.index]) for job in own.visitors if job is not candidate]
    idle_machines = [(other, forced_idle(candidate, other, delay)) for other in machines.values()]

    # The target already covers every job that is not held up.
    finishes = [job.start + wait + job.work_left for job, wait in waiting_jobs]
    finishes += [other.start + idle + other.work_left + other.tail for other, idle in idle_machines]
    if max(finishes) > target:
        return Trial(candidate.index, overrun=max(finishes) - target, utility=None)

    def job_rating(job: Job, wait: int) -> float:  # P(m, x)
        return ratio(job.work_left, target - job.start - wait)

    def machine_rating(machine: Machine, idle: int) -> float:  # C(n, x)
        return ratio(machine.work_left, target - machine.start - machine.tail - idle)

    work_done = candidate.duration * (
        job_rating(candidate, 0)
        + ratio(candidate.work_left - candidate.duration, target - candidate.end)
        + machine_rating(own, 0)
        + ratio(own.work_left - candidate.duration, target - candidate.end - own.tail)
    )
    waiting = sum(wait * (job_rating(job, 0) + job_rating(job, wait)) for job, wait in waiting_jobs)
    idling = sum(
        idle * (machine_rating(other, 0) + machine_rating(other, idle))
        for other, idle in idle_machines
    )
    return Trial(candidate.index, overrun=0, utility=work_done - waiting - idling)


def ratio(work: int, time_left: int) -> float:
    """Work over time, which is 0 if there is no work."""
    return work / time_left if work else 0.0


# The rules


def choose(
    candidates: list[Job], machines: dict[int, Machine], target: int, margin: float
) -> Choice:
    """Rule 1 if it applies, and otherwise the best of all trials."""
    for job in candidates:
        if not any(delays(job, machines[job.machine]).values()):
            return unopposed(job)
    trials = tuple(try_candidate(job, machines, target) for job in candidates)
    return best_of(candidates, trials, margin)


def unopposed(job: Job) -> Choice:
    """Rule 1: a candidate that delays nobody wins without a trial."""
    return Choice(job, rule=1, trials=(Trial(job.index, overrun=0, utility=None),))


def best_of(candidates: list[Job], trials: tuple[Trial, ...], margin: float) -> Choice:
    """Rule 3, the largest utility; or if every candidate overruns, rule 2, the least overrun."""
    utilities = {trial.job: trial.utility for trial in trials if trial.utility is not None}
    if utilities:
        rule = 3
        largest = max(utilities.values())
        tied = {job for job, utility in utilities.items() if utility >= largest - margin}
    else:
        rule = 2
        least = min(trial.overrun for trial in trials)
        tied = {trial.job for trial in trials if trial.overrun == least}
    winner = min((job for job in candidates if job.index in tied), key=most_work_first)
    return Choice(winner, rule, trials)


def tie_margin(routes: Sequence[Sequence[Step]]) -> float:
    """How far apart two utilities may be and still count as tied."""
    return TIE_MARGIN * max((step.duration for route in routes for step in route), default=0)


def overrun_of(winner: Job, trials: tuple[Trial, ...]) -> int:
    """By how much the target grows, which is 0 except under rule 2."""
    return next(int(trial.overrun) for trial in trials if trial.job == winner.index)
