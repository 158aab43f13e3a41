"""A shop from job-shop-lib's instance, and a plan from its schedule."""

from __future__ import annotations

from typing import Any

from titov.errors import InstanceError, OptionError, shown
from titov.interop.job_shop_lib_export import to_job_shop_lib
from titov.interop.libraries import JOB_SHOP_LIB
from titov.interop.outline import Outline
from titov.model.instance import Instance, checked_shop
from titov.schedule import Schedule

_READ = {"machines", "duration", "release_date", "due_date"}
_POSITIONS = {"job_id", "position_in_job", "operation_id"}
# Where older versions of job-shop-lib kept these rules
_RULES_IN_METADATA = ("release_dates_matrix", "deadlines_matrix", "due_dates_matrix")
_DEFAULT_NAME = "JobShopInstance"


def from_job_shop_lib(source: Any, *, shop: Instance | None = None) -> Any:
    """Make a shop from job-shop-lib's instance, or a schedule from its schedule.

    Args:
        source: A `JobShopInstance`, or a complete `Schedule` of one.
        shop: For a schedule, the shop that `to_job_shop_lib` made its instance from. The result
            then has that shop's labels, groups and unit of time.

    Returns:
        An `Instance` whose objective is the makespan, or a validated `Schedule`.

    Raises:
        InstanceError: If titov cannot state the instance exactly. The message names the reason.
        InfeasibleError: If the schedule breaks a rule of the shop.
        ImportError: If job-shop-lib is not installed.

    Examples:
        >>> from job_shop_lib import JobShopInstance
        >>> titov.from_job_shop_lib(JobShopInstance.from_matrices([[2, 3]], [[1, 0]])).routes
        {0: [(1, 2), (0, 3)]}
    """
    library = JOB_SHOP_LIB.load()
    if isinstance(source, library.Schedule):
        if shop is None:
            return _schedule(source, _shop(source.instance))
        if _shop(to_job_shop_lib(checked_shop(shop))) != _shop(source.instance):
            raise InstanceError("the schedule's instance was not made from this shop")
        return _schedule(source, shop)
    if not isinstance(source, library.JobShopInstance):
        raise TypeError(f"expected job-shop-lib's JobShopInstance or Schedule, not {shown(source)}")
    if shop is not None:
        raise OptionError("shop is for a schedule, not for an instance")
    return _shop(source)


def _shop(instance: Any) -> Instance:
    for key in _RULES_IN_METADATA:
        if key in instance.metadata:
            raise JOB_SHOP_LIB.cannot_take(f"{key} in the metadata: give it to the operations")
    for index, job in enumerate(instance.jobs):
        _check_job(index, job)
    return Instance(
        [[dict.fromkeys(step.machines, step.duration) for step in job] for job in instance.jobs],
        machines=range(instance.num_machines),
        release=[job[0].release_date if job else 0 for job in instance.jobs],
        due=[job[-1].due_date if job else None for job in instance.jobs],
        objective="makespan",
        name=None if instance.name == _DEFAULT_NAME else instance.name,
    )


def _check_job(index: int, job: list[Any]) -> None:
    """A release or a due date within the route is refused, unless the job's own implies it."""
    earliest = job[0].release_date if job else 0
    for step, operation in enumerate(job):
        where = f"in job {index}, step {step}"
        for name in sorted(_attributes(operation) - _READ - _POSITIONS):
            if getattr(operation, name, None) is not None:
                raise JOB_SHOP_LIB.cannot_take(f"{name}, {where}")
        if operation.release_date > earliest:
            raise JOB_SHOP_LIB.cannot_take(f"release_date after a job's first step, {where}")
        if operation.due_date not in (None, job[-1].due_date):
            raise JOB_SHOP_LIB.cannot_take(f"due_date before a job's last step, {where}")
        earliest += operation.duration


def _attributes(operation: object) -> set[str]:
    """Those of a subclass too, which is how job-shop-lib's users add rules of their own."""
    slots = {name for cls in type(operation).__mro__ for name in vars(cls).get("__slots__", ())}
    return (slots - {"__dict__", "__weakref__"}) | set(getattr(operation, "__dict__", ()))


def _schedule(schedule: Any, shop: Instance) -> Schedule:
    entries = [entry for machine in schedule.schedule for entry in machine]
    placed = {(entry.job_id, entry.position_in_job): entry for entry in entries}
    if len(placed) < len(entries):
        raise InstanceError("the schedule has an operation twice")
    in_order = []
    for index, job in enumerate(schedule.instance.jobs):
        for step in range(len(job)):
            if (index, step) not in placed:
                raise InstanceError(f"the schedule lacks job {index}, step {step}")
            in_order.append(placed[index, step])
    starts = [entry.start_time for entry in in_order]
    return Outline.of(shop, "job-shop-lib").schedule(
        starts, [entry.machine_id for entry in in_order]
    )
