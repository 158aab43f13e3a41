"""The method for the general shop: `docs/method.md`, from "Groups, downtime and shifts" on.

This file has the stages: candidates, trials and rules. The others have what a stage stands on.

    shop        the input
    calendar    working hours and the shop's clock
    slots       where an operation fits, after its changeover, and a machine's supply
    work        operations, their predecessors and their tails, and how far each job is
    objective   due dates and weights
    choosing    provisional machines, and the choice that a job makes when it queues
    survey      the jobs and machines before a stage

The shop comes in real time and the stages go out in it. In between, times are on the shop's clock.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from titov.reference import choosing, objective, plain, work
from titov.reference.calendar import NEVER, ShopClock
from titov.reference.plain import ratio
from titov.reference.shop import Job, Machine, Shop, Span, Step, Unit
from titov.reference.slots import MachineTimeline, Slot
from titov.reference.survey import Survey, take_survey
from titov.stages import Candidates, Trial, UnitStage

__all__ = ["Job", "Machine", "Shop", "Span", "Step", "Unit", "stages"]


@dataclass(frozen=True)
class Candidate:
    """A job's next operation, in the slot that it would take."""

    job: plain.Job
    slot: Slot


def stages(shop: Shop, candidates: Candidates) -> Iterator[UnitStage]:
    """Place one operation after another, and tell how each was chosen.

    Starts and ends are in real time, and so is a target for the makespan. Overruns and other
    targets are on the shop's clock.
    """
    clock = ShopClock(shop.machines)
    timelines = [MachineTimeline(machine, clock) for machine in shop.machines]
    jobs = work.jobs_at_the_start(shop, clock)
    choosing.assign_provisional_machines(jobs, timelines)
    work.set_tails(jobs, objective.job_tails(shop, jobs, clock))
    machine_tails, weights = work.machine_tails(jobs), objective.job_weights(shop)
    margin = plain.TIE_MARGIN * work.longest_duration(jobs)
    target = -NEVER

    def candidate(job: plain.Job) -> Candidate:
        step = jobs[job.index].next.step
        return Candidate(job, timelines[job.machine].slot(step, job.duration, job.start))

    while any(job.unplaced for job in jobs):
        choosing.queue_up(jobs, timelines, clock)
        survey = take_survey(jobs, timelines, machine_tails, weights)
        target = max(target, least_target(survey))
        tried = survey.queueing if candidates == "all" else conflict_set(survey)
        winner, rule, trials = choose([candidate(job) for job in tried], survey, target, margin)
        slot = candidate(winner).slot
        overrun = plain.overrun_of(winner, trials)

        real_start = clock.real_start(slot.start)
        real_end = clock.real_end(slot.end) if winner.duration else real_start
        yield UnitStage(
            job=winner.index,
            machine=winner.machine,
            unit=slot.unit,
            start=real_start,
            end=real_end,
            rule=rule,
            target=clock.real_end(target) if shop.objective == "makespan" else target,
            overrun=overrun,
            trials=trials,
        )

        # A winner under rule 1 had no trial, and may end after the target.
        target = max(target + overrun, slot.end + survey.tails[winner.index])
        timelines[winner.machine].book(jobs[winner.index].next.step, slot)
        jobs[winner.index].place_next(slot.end, real_end)

        # The runner-up leaves its queue, and so chooses again.
        losers = [job for job in tried if job is not winner and job.machine == winner.machine]
        if movable := [job for job in losers if jobs[job.index].next.has_choice]:
            jobs[min(movable, key=survey.most_pressing_first).index].queues = False


def least_target(survey: Survey) -> int:
    """The least target that each job and each machine, taken alone, could meet."""
    finishes = [survey.job_finish(job, wait=0) for job in survey.jobs]
    finishes += [survey.machine_finish(machine, idle=0) for machine in survey.machines.values()]
    return max(finishes)


# Candidates


def conflict_set(survey: Survey) -> list[plain.Job]:
    """The job that can end first, and those that would be in its way."""
    first = min(survey.queueing, key=first_to_end)
    rivals = [
        job
        for job in survey.queueing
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


def delays(candidate: Candidate, survey: Survey) -> dict[int, int]:
    """l[m]: how long each other job that visits the candidate's machine would wait for a unit.

    A blocked job is never delayed, and nor is anybody at a machine of infinite capacity.
    """
    machine = candidate.job.machine
    if survey.timelines[machine].is_infinite:
        return {}
    return {
        job.index: max(0, candidate.slot.reopens - job.visits[machine].arrival)
        for job in survey.queueing
        if machine in job.visits and job is not candidate.job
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
    delay = delays(candidate, survey)
    idle = {n: forced_idle(candidate, machine, delay) for n, machine in survey.machines.items()}
    own_wait = slot.end - tried.duration - tried.start  # l[i]
    wait = delay | {tried.index: own_wait}
    waiting_jobs = [job for job in own.visitors if job.index in wait]
    idle_machines = [machine for machine in survey.machines.values() if idle[machine.index]]

    # The target already covers every job and machine that is not held up.
    finishes = [survey.job_finish(job, wait[job.index]) for job in waiting_jobs]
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
        for job in waiting_jobs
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
        if not any(delays(candidate, survey).values()):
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
