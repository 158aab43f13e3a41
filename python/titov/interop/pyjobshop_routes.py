"""Lays PyJobShop's tasks, which may precede one another in any way, out as routes."""

from __future__ import annotations

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from titov.errors import InstanceError
from titov.interop.libraries import PYJOBSHOP
from titov.interop.pyjobshop_fields import named


@dataclass
class Chain:
    """Tasks of one job, or of none, each of which must follow the one before."""

    job: int | None
    release: int
    tasks: list[int]


def predecessors_of(data: Any) -> list[dict[int, int]]:
    """For each task, the delay after each task that must end first."""
    delays: list[dict[int, int]] = [{} for _ in data.tasks]
    for arc in data.constraints.end_before_start:
        known = delays[arc.task2]
        known[arc.task1] = max(arc.delay, known.get(arc.task1, arc.delay))
    for task, known in enumerate(delays):
        if min(known.values(), default=0) < 0:
            raise PYJOBSHOP.cannot_take(f"negative delay before {named('task', data.tasks, task)}")
        if len(set(known.values())) > 1:
            raise PYJOBSHOP.cannot_take(
                f"different delays before {named('task', data.tasks, task)}: a step has one wait"
            )
    return delays


def chains_of(data: Any, predecessors: list[dict[int, int]]) -> list[Chain]:
    """The chains, job after job. A job's last task is in the last of its chains."""
    job_of = {task: index for index, job in enumerate(data.jobs) for task in job.tasks}
    by_last_task: dict[int, Chain] = {}
    for task in _in_order(data, predecessors):
        job = job_of.get(task)
        release = 0 if job is None else data.jobs[job].release_date
        release = max(release, data.tasks[task].earliest_start)
        ending = [by_last_task[last] for last in predecessors[task] if last in by_last_task]
        fitting = [chain for chain in ending if chain.job == job and chain.release >= release]
        if fitting:
            chain = by_last_task.pop(fitting[0].tasks[-1])
            chain.tasks.append(task)
        else:
            chain = Chain(job, release, [task])
        by_last_task[task] = chain
    return sorted(
        by_last_task.values(), key=lambda chain: len(data.jobs) if chain.job is None else chain.job
    )


def _in_order(data: Any, predecessors: list[dict[int, int]]) -> list[int]:
    try:
        return list(TopologicalSorter(dict(enumerate(predecessors))).static_order())
    except CycleError as error:
        cycle = " before ".join(named("task", data.tasks, task) for task in error.args[1])
        raise InstanceError(f"end_before_start has a cycle: {cycle}") from None
