"""job-shop-lib's instance of a shop, and its schedule of a plan."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from titov.errors import shown
from titov.interop.libraries import JOB_SHOP_LIB
from titov.interop.outline import Outline
from titov.model.instance import Instance, checked_shop
from titov.model.naming import describe
from titov.schedule import Schedule


def to_job_shop_lib(source: Instance | Schedule) -> Any:
    """State a shop or a schedule in job-shop-lib's classes, in ticks.

    Args:
        source: A shop or a schedule. Its jobs and its units are numbered in order.

    Returns:
        A `job_shop_lib.JobShopInstance`, or a `job_shop_lib.Schedule`.

    Raises:
        InstanceError: If job-shop-lib cannot state the shop exactly. The message names the reason.
        ImportError: If job-shop-lib is not installed.

    Examples:
        >>> shop = titov.Instance({"gear": [("saw", 2), ("mill", 3)]})
        >>> titov.to_job_shop_lib(shop).duration_matrix
        [[2, 3]]
        >>> titov.to_job_shop_lib(titov.solve(shop)).makespan()
        5
    """
    library = JOB_SHOP_LIB.load()
    if not isinstance(source, Schedule):
        return _instance(library, checked_shop(source))
    instance = _instance(library, source.shop)
    operations = [operation for job in instance.jobs for operation in job]
    starts = source.start_ticks.tolist()
    machines = source.assignment.unit_numbers(source.shop).tolist()
    schedule = library.Schedule(instance)
    for at in np.lexsort((source.end_ticks, source.start_ticks)).tolist():
        schedule.add(library.ScheduledOperation(operations[at], starts[at], machines[at]))
    return schedule


def _instance(library: Any, shop: Instance) -> Any:
    outline = Outline.of(shop, "job-shop-lib")
    _check_shop(outline)
    _check_operations(outline)
    operations = [library.Operation(list(times), max(times.values())) for times in outline.times]
    jobs = [operations[first:end] for first, end in pairwise(shop.job_offsets.tolist())]
    for index, job in enumerate(jobs):
        if not job:
            label = shown(shop.job_labels[index])
            raise JOB_SHOP_LIB.cannot_state(f"job {label}, which has no operations")
        job[0].release_date = int(shop.release_ticks[index])
        if shop.goal.has_due.size and shop.goal.has_due[index]:
            job[-1].due_date = int(shop.goal.due[index])
    return library.JobShopInstance(jobs, **({"name": shop.name} if shop.name else {}))


def _check_shop(outline: Outline) -> None:
    shop = outline.shop
    if shop.objective != "makespan":
        raise JOB_SHOP_LIB.cannot_state(f"the objective {shop.objective}")
    if (shop.weight != 1).any():
        label = shop.job_labels[int(np.argmax(shop.weight != 1))]
        raise JOB_SHOP_LIB.cannot_state(f"the weight of job {shown(label)}")
    for unit in outline.units:
        features = {
            "availability": unit.available,
            "downtime": unit.downtime,
            "shifts": shop.resources.shifts[unit.machine],
            "changeovers": unit.changeover,
            "unlimited capacity": unit.is_unlimited,
        }
        if used := [name for name, value in features.items() if value]:
            machine = shown(shop.machine_labels[unit.machine])
            raise JOB_SHOP_LIB.cannot_state(f"the {' and '.join(used)} of machine {machine}")


def _check_operations(outline: Outline) -> None:
    shop = outline.shop
    for at, times in enumerate(outline.times):
        if len(set(times.values())) > 1:
            raise JOB_SHOP_LIB.cannot_state(
                f"times that differ by machine, in {describe(shop, at)}"
            )
    for before, after in outline.arcs:
        if shop.job_indices[before] != shop.job_indices[after]:
            raise JOB_SHOP_LIB.cannot_state(
                f"that {describe(shop, after)} comes after {describe(shop, before)}"
            )
        if outline.waits[after]:
            raise JOB_SHOP_LIB.cannot_state(f"the wait before {describe(shop, after)}")
