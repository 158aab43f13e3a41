"""The staged heuristic in plain Python, to be read beside `docs/method.md`.

Nothing is carried between stages but what has been placed, and nothing is shared with the native
code. Jobs and machines are indices here, and times are whole ticks.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

from titov.stages import Candidates, Stage, Trial

CONFLICT_SET_LIMIT = 16
TIE_MARGIN = 1e-9


class Step(NamedTuple):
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

    @property
    def reopens(self) -> int:
        """When others could use its machine, if it ran."""
        return self.end


AnyJob = TypeVar("AnyJob", bound=Job)


@dataclass(frozen=True)
class Machine:
    """A machine with unplaced operations, as it stands before a stage."""

    index: int
    free: int
    start: int  # t[n]
    work_left: int  # A[n]
    tail: int  # q[n]
    visitors: list[Job]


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
        state.target = max(
            state.target,
            *(job.start + job.work_left for job in jobs),
            *(machine.start + machine.work_left + machine.tail for machine in machines.values()),
        )
        tried = jobs if candidates == "all" else conflict_set(jobs)
        weigh = partial(try_candidate, machines=machines, target=state.target)
        winner, rule, trials = choose(tried, machines, weigh, margin)
        overrun = next(int(trial.overrun) for trial in trials if trial.job == winner.index)
        yield Stage(
            winner.index,
            winner.machine,
            winner.start,
            winner.end,
            rule,
            state.target,
            overrun,
            trials,
        )
        state.target += overrun
        state.ready[winner.index] = state.free[winner.machine] = winner.end
        del state.unplaced[winner.index][0]


def tie_margin(routes: Sequence[Sequence[Step]]) -> float:
    return TIE_MARGIN * max((step.duration for route in routes for step in route), default=0)


def tails(routes: Sequence[Sequence[Step]]) -> dict[int, int]:
    """For each machine, the least work that any job has after an operation on it."""
    least: dict[int, int] = {}
    for route in routes:
        work_after = 0
        for machine, duration in reversed(route):
            least[machine] = min(least.get(machine, work_after), work_after)
            work_after += duration
    return least


def survey_jobs(state: State) -> list[Job]:
    jobs = []
    for index, route in enumerate(state.unplaced):
        if route:
            start = max(state.ready[index], state.free[route[0].machine])
            visits: dict[int, Visit] = {}
            work = 0
            for position, (machine, duration) in enumerate(route):
                visits.setdefault(machine, Visit(position, start + work))
                work += duration
            jobs.append(Job(index, route[0].machine, route[0].duration, start, work, visits))
    return jobs


def survey_machines(state: State, jobs: list[Job]) -> dict[int, Machine]:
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
    return -job.work_left, job.index


def choose(
    candidates: list[AnyJob],
    machines: dict[int, Machine],
    weigh: Callable[[AnyJob], Trial],
    margin: float,
) -> tuple[AnyJob, int, tuple[Trial, ...]]:
    """The winner, the rule that it won by, and the trials."""
    for job in candidates:
        if not any(delays(job, machines[job.machine]).values()):
            return job, 1, (Trial(job.index, 0, None),)

    trials = tuple(map(weigh, candidates))
    utilities = [trial.utility for trial in trials if trial.utility is not None]
    if utilities:
        rule, good_enough = 3, max(utilities) - margin
        tied = {t.job for t in trials if t.utility is not None and t.utility >= good_enough}
    else:
        rule, least = 2, min(trial.overrun for trial in trials)
        tied = {trial.job for trial in trials if trial.overrun == least}
    return min((job for job in candidates if job.index in tied), key=most_work_first), rule, trials


def delays(candidate: Job, machine: Machine) -> dict[int, int]:
    """l[m]: how long each other job that visits the candidate's machine would be held up."""
    return {
        job.index: max(0, candidate.reopens - job.visits[machine.index].arrival)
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

    return max(machine.free, min(map(delayed_arrival, machine.visitors))) - machine.start


def try_candidate(candidate: Job, machines: dict[int, Machine], target: int) -> Trial:
    own = machines[candidate.machine]
    delay = delays(candidate, own)
    waiting_jobs = [(job, delay[job.index]) for job in own.visitors if job is not candidate]
    idle_machines = [(other, forced_idle(candidate, other, delay)) for other in machines.values()]

    # The target already covers every job that is not held up.
    finishes = [job.start + wait + job.work_left for job, wait in waiting_jobs]
    finishes += [other.start + idle + other.work_left + other.tail for other, idle in idle_machines]
    if max(finishes) > target:
        return Trial(candidate.index, max(finishes) - target, None)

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
    return Trial(candidate.index, 0, work_done - waiting - idling)


def ratio(work: int, time_left: int) -> float:
    return work / time_left if work else 0.0
