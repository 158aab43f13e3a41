"""The method for the general shop: the last two sections of `docs/method.md`.

The shop comes in real time and the stages go out in it. In between, times are on the shop's clock.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from titov.reference import objective, plain
from titov.reference.calendar import NEVER, ShopClock
from titov.reference.plain import ratio
from titov.reference.shop import Job, Machine, Shop, Span, Step, Unit
from titov.reference.slots import MachineTimeline, Slot
from titov.stages import Candidates, Trial, UnitStage

__all__ = ["Job", "Machine", "Shop", "Span", "Step", "Unit", "stages"]


@dataclass(frozen=True)
class Candidate:
    """A job's next operation, in the slot that it would take."""

    job: plain.Job
    slot: Slot


@dataclass(frozen=True)
class Survey:
    """The unfinished jobs and machines, as they stand before a stage."""

    jobs: list[plain.Job]
    machines: dict[int, plain.Machine]
    timelines: list[MachineTimeline]
    tails: list[int]  # d[m]
    weights: list[float]  # w[m]

    def job_finish(self, job: plain.Job, wait: int) -> int:
        """tau[m] + x + B[m] + d[m]: when its work and its tail could be done, after a wait."""
        return job.start + wait + job.work_left + self.tails[job.index]

    def most_pressing_first(self, job: plain.Job) -> tuple[int, int]:
        """A sort key: the largest B[m] + d[m], and then the lowest index."""
        return -(job.work_left + self.tails[job.index]), job.index

    def supply(self, machine: plain.Machine, since: int, until: int) -> int:
        """S[n](x, y): the machine's working time between two moments."""
        return self.timelines[machine.index].supply(since, until)

    def machine_finish(self, machine: plain.Machine, idle: int) -> int:
        """F[n](t[n] + x) + q[n]: when its work and what follows could be done, after idle time."""
        timeline = self.timelines[machine.index]
        return timeline.finish(machine.start + idle, machine.work_left) + machine.tail


def stages(shop: Shop, candidates: Candidates) -> Iterator[UnitStage]:
    """Place one operation after another, and tell how each was chosen.

    Starts and ends are in real time, and so is a target for the makespan. Overruns and other
    targets are on the shop's clock.
    """
    clock = ShopClock(shop.machines)
    timelines = [MachineTimeline(machine, clock) for machine in shop.machines]
    routes = [[plain.Step(step.machine, step.duration) for step in job.route] for job in shop.jobs]
    margin = plain.tie_margin(routes)
    tails, weights = objective.job_tails(shop, clock), objective.job_weights(shop)
    state = plain.State(
        unplaced=routes,
        ready=[clock.reading(job.release) for job in shop.jobs],
        free=[timeline.free for timeline in timelines],
        tail=objective.machine_tails(shop, tails),
        target=-NEVER,
    )

    while jobs := plain.survey_jobs(state):
        survey = Survey(jobs, plain.survey_machines(state, jobs), timelines, tails, weights)
        state.target = max(state.target, least_target(survey))
        tried = jobs if candidates == "all" else conflict_set(survey)
        slots = {job.index: timelines[job.machine].slot(job.start, job.duration) for job in tried}
        placed = [Candidate(job, slots[job.index]) for job in tried]
        winner, rule, trials = choose(placed, survey, state.target, margin)
        slot = slots[winner.index]
        overrun = plain.overrun_of(winner, trials)

        real_start = clock.real_start(slot.start)
        yield UnitStage(
            job=winner.index,
            machine=winner.machine,
            unit=slot.unit,
            start=real_start,
            end=clock.real_end(slot.end) if winner.duration else real_start,
            rule=rule,
            target=clock.real_end(state.target) if shop.objective == "makespan" else state.target,
            overrun=overrun,
            trials=trials,
        )

        # A winner under rule 1 had no trial, and may end after the target.
        state.target = max(state.target + overrun, slot.end + tails[winner.index])
        timelines[winner.machine].book(slot)
        state.ready[winner.index] = slot.end
        state.free[winner.machine] = slot.reopens
        del state.unplaced[winner.index][0]


def least_target(survey: Survey) -> int:
    """The least target that each job and each machine, taken alone, could meet."""
    return max(
        *(survey.job_finish(job, wait=0) for job in survey.jobs),
        *(survey.machine_finish(machine, idle=0) for machine in survey.machines.values()),
    )


# Candidates


def conflict_set(survey: Survey) -> list[plain.Job]:
    """The job that can end first, and those that would be in its way."""
    first = min(survey.jobs, key=first_to_end)
    rivals = [
        job
        for job in survey.jobs
        if job is first or (job.machine == first.machine and job.start < first.end)
    ]
    if len(rivals) <= plain.CONFLICT_SET_LIMIT:
        return rivals
    half = plain.CONFLICT_SET_LIMIT // 2
    by_pressure = sorted(rivals, key=survey.most_pressing_first)
    by_end = sorted(by_pressure[half:], key=first_to_end)
    return sorted(by_pressure[:half] + by_end[:half], key=lambda job: job.index)


def first_to_end(job: plain.Job) -> tuple[int, int]:
    """A sort key: the least tau[m] + a, and then the lowest index."""
    return job.end, job.index


# A trial


def delays(candidate: Candidate, machine: plain.Machine) -> dict[int, int]:
    """l[m]: how long each other job that visits the candidate's machine would wait for a unit."""
    return {
        job.index: max(0, candidate.slot.reopens - job.visits[machine.index].arrival)
        for job in machine.visitors
        if job.index != candidate.job.index
    }


def forced_idle(candidate: Candidate, machine: plain.Machine, delay: dict[int, int]) -> int:
    """h[n]: how much later `machine` could start if the candidate ran."""
    if machine.index == candidate.job.machine:
        return max(0, min(candidate.slot.start, candidate.slot.reopens) - machine.start)
    return plain.forced_idle(candidate.job, machine, delay)


def try_candidate(candidate: Candidate, survey: Survey, target: int) -> Trial:
    """The candidate's overrun or, if it has none, its utility."""
    tried, slot = candidate.job, candidate.slot
    own = survey.machines[tried.machine]
    delay = delays(candidate, own)
    idle = {n: forced_idle(candidate, machine, delay) for n, machine in survey.machines.items()}
    own_wait = slot.end - tried.duration - tried.start  # l[i]
    wait = delay | {tried.index: own_wait}
    idle_machines = [machine for machine in survey.machines.values() if idle[machine.index]]

    # The target already covers every job and machine that is not held up.
    finishes = [survey.job_finish(job, wait[job.index]) for job in own.visitors]
    finishes += [survey.machine_finish(machine, idle[machine.index]) for machine in idle_machines]
    if max(finishes) > target:
        return Trial(tried.index, overrun=max(finishes) - target, utility=None)

    def urgency(job: plain.Job, work: int, since: int) -> float:
        return survey.weights[job.index] * ratio(work, target - survey.tails[job.index] - since)

    def job_rating(job: plain.Job, after: int) -> float:  # P(m, x)
        return urgency(job, job.work_left, job.start + after)

    def supply_left(machine: plain.Machine, after: int) -> int:
        return survey.supply(machine, machine.start + after, target - machine.tail)

    def machine_rating(machine: plain.Machine, after: int) -> float:  # C(n, x)
        return ratio(machine.work_left, supply_left(machine, after))

    work_done = tried.duration * (
        job_rating(tried, 0)
        + urgency(tried, tried.work_left - tried.duration, slot.end)
        + machine_rating(own, 0)
        + ratio(own.work_left - tried.duration, supply_left(own, idle[own.index]) - tried.duration)
    )
    waiting = sum(
        wait[job.index] * (job_rating(job, 0) + job_rating(job, wait[job.index]))
        for job in own.visitors
    )
    idling = sum(
        survey.supply(machine, machine.start, machine.start + idle[machine.index])
        * (machine_rating(machine, 0) + machine_rating(machine, idle[machine.index]))
        for machine in idle_machines
    )
    return Trial(tried.index, overrun=0, utility=work_done - waiting - idling)


# The rules


def choose(candidates: list[Candidate], survey: Survey, target: int, margin: float) -> plain.Choice:
    """Rule 1 if it applies, and otherwise the best of all trials."""
    for candidate in candidates:
        if not any(delays(candidate, survey.machines[candidate.job.machine]).values()):
            return plain.unopposed(candidate.job)
    trials = tuple(try_candidate(candidate, survey, target) for candidate in candidates)
    rule, tied = best_of(trials, margin)
    winner = min((job for job in survey.jobs if job.index in tied), key=survey.most_pressing_first)
    return plain.Choice(winner, rule, trials)


def best_of(trials: tuple[Trial, ...], margin: float) -> tuple[int, list[str | int]]:
    """Rule 3 and the jobs of the largest utility, or else rule 2 and those of the least overrun."""
    utilities = {trial.job: trial.utility for trial in trials if trial.utility is not None}
    if utilities:
        largest = max(utilities.values())
        return 3, [job for job, utility in utilities.items() if utility >= largest - margin]
    least = min(trial.overrun for trial in trials)
    return 2, [trial.job for trial in trials if trial.overrun == least]
