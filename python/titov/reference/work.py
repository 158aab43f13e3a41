"""The work of a shop: its operations, what precedes and follows each, and how far each job is."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import pairwise

from titov.reference.calendar import ShopClock
from titov.reference.shop import Machine, Shop, Step


@dataclass(eq=False)
class Operation:
    """A step, and what the method has settled about it."""

    step: Step
    durations: dict[int, int]  # on each of its machines
    duration: int  # as it counts in its job: the shortest, until it has chosen
    machine: int | None  # provisional until its job queues
    predecessors: list[Operation] = field(default_factory=list, repr=False)
    successors: list[Operation] = field(default_factory=list, repr=False)
    tail: int = 0  # L[k]
    real_end: int | None = None  # once it is placed

    @property
    def has_choice(self) -> bool:
        """Whether it has several machines."""
        return len(self.durations) > 1

    @property
    def work(self) -> int:
        """What it adds to its job's work while it is not the job's next."""
        return self.step.wait + self.duration


@dataclass
class Progress:
    """How far a job is."""

    index: int
    release: int  # in real time
    unplaced: list[Operation]
    ready: int  # ready[m] if it queues, and otherwise its last end or its release
    queues: bool = False

    @property
    def next(self) -> Operation:
        """Its first unplaced operation."""
        return self.unplaced[0]

    @property
    def work_after_next(self) -> int:
        """The durations and waits of the rest."""
        return sum(operation.work for operation in self.unplaced[1:])

    @property
    def work_left(self) -> int:
        """B[m], in which the wait of the next operation has no part."""
        return self.next.duration + self.work_after_next if self.unplaced else 0

    @property
    def tail(self) -> int:
        """d[m]: what must follow the next operation, beyond the job's own work."""
        return self.next.tail - self.work_after_next

    @property
    def is_blocked(self) -> bool:
        """Whether its next operation has an unplaced predecessor."""
        return any(operation.real_end is None for operation in self.next.predecessors)

    def place_next(self, end: int, real_end: int) -> None:
        """Go on to the following operation, for which it has yet to queue."""
        self.unplaced.pop(0).real_end = real_end
        self.ready, self.queues = end, False


# Work


def jobs_at_the_start(shop: Shop, clock: ShopClock) -> list[Progress]:
    """Every job, with all its operations unplaced and linked to their predecessors."""
    routes = [[operation_of(step, shop.machines) for step in job.route] for job in shop.jobs]
    for route in routes:
        arcs = list(pairwise(route))
        arcs += [(routes[job][step], later) for later in route for job, step in later.step.after]
        for earlier, later in arcs:
            earlier.successors.append(later)
            later.predecessors.append(earlier)
    return [
        Progress(index, job.release, routes[index], ready=clock.reading(job.release))
        for index, job in enumerate(shop.jobs)
    ]


def operation_of(step: Step, machines: Sequence[Machine]) -> Operation:
    """With those machines on which the step fits, and already on its machine if it has but one."""

    def fits(duration: int, machine: Machine) -> bool:
        stretch = machine.longest_stretch
        return step.pausable or stretch is None or duration <= stretch

    durations = {n: a for n, a in step.durations.items() if fits(a, machines[n])}
    only_machine = next(iter(durations)) if len(durations) == 1 else None
    return Operation(step, durations, min(durations.values()), only_machine)


def unplaced(jobs: list[Progress]) -> Iterator[Operation]:
    """The unplaced operations, by job and step."""
    return (operation for job in jobs for operation in job.unplaced)


def machine_work(jobs: list[Progress]) -> Counter[int]:
    """A[n]: the unplaced work that is on each machine, at its duration there."""
    work: Counter[int] = Counter()
    for operation in unplaced(jobs):
        if operation.machine is not None:
            work[operation.machine] += operation.durations[operation.machine]
    return work


def longest_duration(jobs: list[Progress]) -> int:
    """The longest of any operation, on any of its machines."""
    return max((max(operation.durations.values()) for operation in unplaced(jobs)), default=0)


# Tails


def set_tails(jobs: list[Progress], job_tails: list[int]) -> None:
    """L[k]: the time that must follow each operation, given what follows the last of each job."""
    after_last = {job.unplaced[-1]: job_tails[job.index] for job in jobs if job.unplaced}
    successors_first = TopologicalSorter({it: it.successors for it in unplaced(jobs)})
    for operation in successors_first.static_order():
        following = [successor.work + successor.tail for successor in operation.successors]
        if operation in after_last:
            following.append(after_last[operation])
        operation.tail = max(following)


def machine_tails(jobs: list[Progress]) -> dict[int, int]:
    """q[n]: for each machine, the least tail of the operations that can run on it."""
    least: dict[int, int] = {}
    for operation in unplaced(jobs):
        for machine in operation.durations:
            least[machine] = min(least.get(machine, operation.tail), operation.tail)
    return least
