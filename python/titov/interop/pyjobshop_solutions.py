"""The way back from PyJobShop, for a model or for its solution."""

from __future__ import annotations

from typing import Any, overload

from titov.errors import InstanceError, shown
from titov.interop.libraries import PYJOBSHOP
from titov.interop.outline import Outline
from titov.interop.pyjobshop_import import imported
from titov.model.instance import Instance
from titov.model.naming import describe
from titov.schedule import Schedule


@overload
def from_pyjobshop(problem: Any, solution: None = None) -> Instance: ...
@overload
def from_pyjobshop(problem: Any, solution: object) -> Schedule: ...
def from_pyjobshop(problem: Any, solution: Any = None) -> Instance | Schedule:
    """Make a shop from PyJobShop's model, or a schedule from its solution.

    Args:
        problem: A `Model` or `ProblemData`. With a solution, it may instead be the shop that
            `to_pyjobshop` made the model from.
        solution: The model's `Result` or `Solution`.

    Returns:
        The shop or, given a solution, its validated schedule.

    Raises:
        InstanceError: If titov cannot state the model exactly. The message names the reason.
        InfeasibleError: If the solution breaks a rule of the shop.
        ImportError: If PyJobShop is not installed.

    Examples:
        >>> shop = titov.Instance({"gear": [("saw", 2), {"lathe": 3, "mill": 4}]})
        >>> model = titov.to_pyjobshop(shop)
        >>> titov.from_pyjobshop(model) == shop
        True
        >>> titov.from_pyjobshop(shop, model.solve(display=False)).makespan
        5
    """
    pyjobshop = PYJOBSHOP.load()
    if isinstance(problem, Instance) and solution is not None:
        return _schedule_of_shop(problem, _scheduled_tasks(solution))
    data = problem.data() if isinstance(problem, pyjobshop.Model) else problem
    if not isinstance(data, pyjobshop.ProblemData):
        raise TypeError(f"expected PyJobShop's Model or ProblemData, not {shown(problem)}")
    if solution is None:
        return imported(data).shop
    return _schedule_of_data(data, _scheduled_tasks(solution))


def _scheduled_tasks(solution: Any) -> list[Any]:
    pyjobshop = PYJOBSHOP.load()
    best = solution.best if isinstance(solution, pyjobshop.Result) else solution
    if not isinstance(best, pyjobshop.Solution):
        raise TypeError(f"expected PyJobShop's Result or Solution, not {shown(solution)}")
    return list(best.tasks)


def _schedule_of_shop(shop: Instance, tasks: list[Any]) -> Schedule:
    outline = Outline.of(shop, "PyJobShop")
    # Tasks after the operations stand for the first changeovers.
    _check_count(tasks, shop.operation_count + len(outline.units_with_first_changeover))
    tasks = tasks[: shop.operation_count]
    if any(len(task.resources) != 1 for task in tasks):
        raise InstanceError("the solution is another shop's: each task must have one resource")
    plan = outline.schedule([task.start for task in tasks], [task.resources[0] for task in tasks])
    return _with_the_same_ends(plan, tasks)


def _schedule_of_data(data: Any, tasks: list[Any]) -> Schedule:
    _check_count(tasks, len(data.tasks))
    shop, order, machines = imported(data)
    for index, task in enumerate(tasks):
        if task.mode not in data.task2modes(index):
            raise InstanceError(f"the solution gives task {index} mode {task.mode}, not its own")
    tasks = [tasks[index] for index in order]
    chosen = [machines[task.mode] for task in tasks]
    plan = Schedule(shop, [task.start for task in tasks], machines=chosen)
    return _with_the_same_ends(plan, tasks)


def _check_count(tasks: list[Any], expected: int) -> None:
    if expected and not tasks:
        raise InstanceError("the solution is empty: PyJobShop found no schedule")
    if len(tasks) != expected:
        raise InstanceError(f"the solution has {len(tasks)} tasks, but the model has {expected}")


def _with_the_same_ends(plan: Schedule, tasks: list[Any]) -> Schedule:
    for at, (end, task) in enumerate(zip(plan.end_ticks.tolist(), tasks, strict=True)):
        if end != task.end:
            raise InstanceError(
                f"the solution is another shop's: it ends {describe(plan.shop, at)} "
                f"at tick {task.end}, and not at {end}"
            )
    return plan
