"""The unfinished jobs and machines, as they stand before a stage."""

from __future__ import annotations

from dataclasses import dataclass

from titov.reference import plain
from titov.reference.slots import MachineTimeline
from titov.reference.work import Progress, machine_work


@dataclass(frozen=True)
class Survey:
    """What a stage goes by. Jobs are in the order of their indices."""

    jobs: list[plain.Job]
    queueing: list[plain.Job]  # those that are not blocked
    machines: dict[int, plain.Machine]  # those of finite capacity
    timelines: list[MachineTimeline]
    tails: dict[int, int]  # d[m]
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


def take_survey(
    progress: list[Progress],
    timelines: list[MachineTimeline],
    machine_tails: dict[int, int],
    weights: list[float],
) -> Survey:
    """Work everything out anew, from what is placed and which machine the rest is on."""
    jobs = [survey_job(job, timelines) for job in progress if job.unplaced]
    queueing = [job for job in jobs if progress[job.index].queues]
    tails = {job.index: progress[job.index].tail for job in jobs}
    machines = {}
    for index, work in machine_work(progress).items():
        if not timelines[index].is_infinite:
            free, visitors = timelines[index].free, [job for job in jobs if index in job.visits]
            start = max(free, min(job.visits[index].arrival for job in visitors))
            machines[index] = plain.Machine(
                index, free, start, work, machine_tails[index], visitors
            )
    return Survey(jobs, queueing, machines, timelines, tails, weights)


def survey_job(job: Progress, timelines: list[MachineTimeline]) -> plain.Job:
    """tau[m], B[m], and r[m, n] for the machines that its operations are on."""
    machine = job.next.machine
    assert machine is not None
    start = max(job.ready, timelines[machine].free) if job.queues else job.ready
    visits = {machine: plain.Visit(0, arrival=start)}
    end = start + job.next.duration
    for position, operation in enumerate(job.unplaced[1:], 1):
        assert operation.machine is not None
        visits.setdefault(operation.machine, plain.Visit(position, end + operation.step.wait))
        end += operation.work
    return plain.Job(job.index, machine, job.next.duration, start, job.work_left, visits)
