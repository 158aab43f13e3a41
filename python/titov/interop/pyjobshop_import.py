"""A shop from PyJobShop's model."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any, NamedTuple

from titov.interop.instants import swappable_instants
from titov.interop.libraries import PYJOBSHOP
from titov.interop.outline import Outline
from titov.interop.pyjobshop_fields import OBJECTIVES, check_fields, named
from titov.interop.pyjobshop_routes import Chain, chains_of, predecessors_of
from titov.model.instance import Instance
from titov.model.labels import Label
from titov.model.step import Step
from titov.timing.intervals import merged

_NO_RESOURCE = "no resource"


class Imported(NamedTuple):
    shop: Instance
    tasks: list[int]
    """Each operation's task."""
    machines: list[Label]
    """Each mode's machine."""


def imported(data: Any) -> Imported:
    check_fields(data)
    resources = _labels(data.resources)
    machines = [_machine_of(data, mode, resources) for mode in range(len(data.modes))]
    predecessors = predecessors_of(data)
    chains = chains_of(data, predecessors)
    routes = dict(zip(_chain_labels(data, chains), chains, strict=True))
    options = _resource_options(data, resources) | _goal_options(data, routes, predecessors)
    shop = Instance(
        {
            label: [_step(data, task, machines, predecessors[task]) for task in chain.tasks]
            for label, chain in routes.items()
        },
        release={label: chain.release for label, chain in routes.items()},
        after=_arcs_beside(routes, predecessors),
        **options,
    )
    tasks = [task for chain in chains for task in chain.tasks]
    if shop.changeovers.is_used and (pair := swappable_instants(Outline.of(shop, "PyJobShop"))):
        first, second = (named("task", data.tasks, tasks[at]) for at in pair)
        raise PYJOBSHOP.cannot_take(
            f"setup_times of {first} and {second}, which may swap places when they take no time"
        )
    return Imported(shop, tasks, machines)


def _labels(records: list[Any]) -> list[Label]:
    """Their names if these tell them apart, and else their numbers."""
    names: list[Label] = [record.name for record in records]
    if len(set(names) - {"", _NO_RESOURCE}) == len(names):
        return names
    return list(range(len(records)))


# Jobs


def _chain_labels(data: Any, chains: list[Chain]) -> list[Label]:
    """A job's last chain has the job's label, and any other is named for its first task."""
    jobs = _labels(data.jobs)
    last_chains = {chain.job: chain for chain in chains}
    labels = [
        jobs[chain.job]
        if chain.job is not None and chain is last_chains[chain.job]
        else f"task {chain.tasks[0]}"
        for chain in chains
    ]
    return labels if len(set(labels)) == len(labels) else list(range(len(chains)))


def _step(data: Any, task: int, machines: list[Label], delays: dict[int, int]) -> Step:
    modes = data.task2modes(task)
    times = {machines[mode]: data.modes[mode].duration for mode in modes}
    if len(times) < len(modes):
        raise PYJOBSHOP.cannot_take(
            f"several modes on one resource, in {named('task', data.tasks, task)}"
        )
    family = task if data.constraints.setup_times else None
    return Step(times, family=family, wait=max(delays.values(), default=0))


def _arcs_beside(routes: dict[Label, Chain], predecessors: list[dict[int, int]]) -> dict[Any, Any]:
    places = {
        task: (label, step)
        for label, chain in routes.items()
        for step, task in enumerate(chain.tasks)
    }
    after = {}
    for task, (label, step) in places.items():
        earlier = [places[it] for it in predecessors[task] if places[it] != (label, step - 1)]
        if earlier:
            after[label, step] = earlier
    return after


# The objective


def _goal_options(
    data: Any, routes: dict[Label, Chain], predecessors: list[dict[int, int]]
) -> dict[str, Any]:
    objective, factor = _objective(data.objective)
    if objective == "flow_time":
        _check_flow_time(data, list(routes.values()))
    job_of = {task: chain.job for chain in routes.values() for task in chain.tasks}
    followed = {it for task in job_of for it in predecessors[task] if job_of[it] == job_of[task]}
    endings = {
        label: chain.job
        for label, chain in routes.items()
        if chain.job is not None and chain.tasks[-1] not in followed
    }
    for index, count in Counter(endings.values()).items():
        if count > 1 and objective != "makespan":
            raise PYJOBSHOP.cannot_take(
                f"tardiness of {named('job', data.jobs, index)}, which has no one last task"
            )
    never = PYJOBSHOP.load().MAX_VALUE
    # A job of no weight costs nothing, like one that is never due.
    jobs = {label: data.jobs[index] for label, index in endings.items() if data.jobs[index].weight}
    return {
        "objective": objective,
        "weight": {label: job.weight * factor for label, job in jobs.items()},
        "due": {label: job.due_date for label, job in jobs.items() if job.due_date != never},
    }


def _objective(objective: Any) -> tuple[str, int]:
    """Its name here, and the factor on it."""
    terms = {name: weight for name in OBJECTIVES if (weight := getattr(objective, name))}
    if len(terms) != 1:
        raise PYJOBSHOP.cannot_take(f"objective of {' and '.join(terms) or 'no terms'}")
    name, factor = terms.popitem()
    if name == "weight_makespan" and factor != 1:
        raise PYJOBSHOP.cannot_take(f"weight_makespan of {factor}")
    return OBJECTIVES[name], factor


def _check_flow_time(data: Any, chains: list[Chain]) -> None:
    """Every route counts in titov's flow time, so each must be a whole job with a weight."""
    counts = Counter(chain.job for chain in chains)
    for chain in chains:
        if chain.job is None:
            task = named("task", data.tasks, chain.tasks[0])
            raise PYJOBSHOP.cannot_take(f"flow time beside {task}, which has no job")
        job, what = data.jobs[chain.job], f"flow time of {named('job', data.jobs, chain.job)}"
        if any(data.tasks[task].earliest_start > job.release_date for task in job.tasks):
            raise PYJOBSHOP.cannot_take(f"{what}, which has a task with an earliest_start")
        if counts[chain.job] > 1:
            raise PYJOBSHOP.cannot_take(f"{what}, whose tasks are not one chain")
        if not job.weight:
            raise PYJOBSHOP.cannot_take(f"{what}, whose weight is 0")


# Resources


def _machine_of(data: Any, mode: int, resources: list[Label]) -> Label:
    needed = data.modes[mode].resources
    if len(needed) > 1:
        raise PYJOBSHOP.cannot_take(
            f"several resources at once, in {named('mode', data.modes, mode)}"
        )
    return resources[needed[0]] if needed else _NO_RESOURCE


def _resource_options(data: Any, labels: list[Label]) -> dict[str, Any]:
    setups = _setups(data)
    capacity = {label: _capacity(data, index) for index, label in enumerate(labels)}
    available, downtime = {}, {}
    for index, label in enumerate(labels):
        breaks = merged(data.resources[index].breaks).tolist()
        if breaks and breaks[0][0] == 0:
            _, available[label] = breaks.pop(0)
        if breaks:
            _check_downtime(data, index, has_setups=index in setups)
            downtime[label] = [tuple(span) for span in breaks]
    if any(not mode.resources for mode in data.modes):
        capacity[_NO_RESOURCE] = math.inf
    return {
        "machines": list(capacity),
        "capacity": capacity,
        "machine_available": available,
        "downtime": downtime,
        "changeover": {labels[index]: times for index, times in setups.items()},
    }


def _capacity(data: Any, index: int) -> float:
    """A renewable resource is a group if all its tasks take the same share of it."""
    resource, where = data.resources[index], named("resource", data.resources, index)
    modes = [data.modes[mode] for mode in data.resource2modes(index)]
    demands = {mode.demands[0] for mode in modes}
    if index in data.machine_idcs:
        if any(demands):
            raise PYJOBSHOP.cannot_take(f"demands on a machine, in {where}")
        return 1
    if sum(mode.demands[0] for mode in modes) <= resource.capacity:
        return math.inf
    if len(demands) > 1 or max(demands) > resource.capacity:
        raise PYJOBSHOP.cannot_take(f"unequal or excessive demands on {where}")
    if not all(mode.duration for mode in modes):
        raise PYJOBSHOP.cannot_take(f"mode of no duration on {where}: here it needs a free unit")
    return int(resource.capacity // max(demands))


def _check_downtime(data: Any, index: int, *, has_setups: bool) -> None:
    where = named("resource", data.resources, index)
    if has_setups:
        raise PYJOBSHOP.cannot_take(f"setup_times, which may run during the breaks of {where}")
    for mode in data.resource2modes(index):
        task = data.modes[mode].task
        if data.tasks[task].allow_breaks:
            raise PYJOBSHOP.cannot_take(
                f"allow_breaks, in {named('task', data.tasks, task)}: "
                f"the breaks of {where} are no weekly shifts"
            )


def _setups(data: Any) -> dict[int, dict[tuple[int, int], int]]:
    """By machine, the times between tasks that can follow one another on it."""
    # As in PyJobShop, the last time given for a pair holds.
    given = {(it.machine, it.task1, it.task2): it.duration for it in data.constraints.setup_times}
    setups: dict[int, dict[tuple[int, int], int]] = {}
    for (machine, before, after), time in given.items():
        can_meet = all(machine in data.task2resources(task) for task in (before, after))
        if time and before != after and can_meet:
            setups.setdefault(machine, {})[before, after] = time
    return setups
