"""Which machine an operation is on: provisionally at first, and by its choice once it queues."""

from __future__ import annotations

from titov.reference.calendar import ShopClock
from titov.reference.slots import MachineTimeline
from titov.reference.work import Operation, Progress, machine_work, unplaced

PASSES = 3


# Provisional machines


def assign_provisional_machines(jobs: list[Progress], timelines: list[MachineTimeline]) -> None:
    """Spread the operations that have a choice over their machines."""
    for _ in range(PASSES):
        for operation in unplaced(jobs):
            if operation.has_choice:
                operation.machine = None
                operation.machine = provisional_machine(operation, jobs, timelines)


def provisional_machine(
    operation: Operation, jobs: list[Progress], timelines: list[MachineTimeline]
) -> int:
    """The best machine for an operation that is on none, by the loads alone."""
    work_left = machine_work(jobs)

    def cost(machine: int) -> int:
        timeline, duration = timelines[machine], operation.durations[machine]
        return duration * (2 * timeline.free + timeline.per_unit(2 * work_left[machine] + duration))

    return min(sorted(operation.durations), key=cost)


# Choosing


def queue_up(jobs: list[Progress], timelines: list[MachineTimeline], clock: ShopClock) -> None:
    """Let each job that can do so queue for a machine of its next operation."""
    arriving = [job for job in jobs if job.unplaced and not job.queues and not job.is_blocked]
    for job in arriving:
        job.ready = clock.reading(real_ready(job))
    for job in sorted(arriving, key=lambda job: (job.ready, job.index)):
        operation = job.next
        if operation.has_choice:
            operation.machine = None
            operation.machine = chosen_machine(job, jobs, timelines)
            operation.duration = operation.durations[operation.machine]
        job.queues = True


def real_ready(job: Progress) -> int:
    """ready[m], in real time, for a job that is not blocked."""
    ends = [it.real_end for it in job.next.predecessors if it.real_end is not None]
    return max([job.release, *(end + job.next.step.wait for end in ends)])


def chosen_machine(job: Progress, jobs: list[Progress], timelines: list[MachineTimeline]) -> int:
    """The best machine for a job's next operation, which is on none, by slots, queues and loads."""
    operation, work_left = job.next, machine_work(jobs)

    def work_ahead(machine: int) -> int:  # Q[n]
        free = timelines[machine].free
        queue = (other for other in jobs if other.queues and other.next.machine == machine)
        return sum(it.next.duration for it in queue if max(it.ready, free) <= max(job.ready, free))

    def cost(machine: int) -> int:
        timeline, duration = timelines[machine], operation.durations[machine]
        end_in_slot = timeline.slot(operation.step, duration, job.ready).end  # e
        end_in_queue = timeline.free + timeline.per_unit(work_ahead(machine)) + duration
        end_of_all_work = timeline.free + timeline.per_unit(work_left[machine] + duration)
        return max(end_in_slot, end_in_queue) + duration + end_of_all_work // 2

    return min(sorted(operation.durations), key=cost)
