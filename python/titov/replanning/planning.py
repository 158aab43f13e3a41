"""`replan`: splits a plan at a moment, and schedules the rest again."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Sequence

from titov.errors import InstanceError, Interrupted, shown
from titov.model.editing import at_scale
from titov.model.instance import Instance, checked_shop
from titov.model.naming import Key
from titov.replanning.matching import StepLabels, relabelled
from titov.replanning.old_plan import SAME_CLOCK, OldPlan
from titov.replanning.remainder import Remainder
from titov.replanning.result import Replanned
from titov.schedule import Operation, Schedule, placement_of, trusted
from titov.solving.backends import BackendName
from titov.solving.options import SolveOptions, seconds_allowed
from titov.solving.single import solve
from titov.stages import Candidates
from titov.timing.clock import When
from titov.timing.moments import DateResolver
from titov.timing.ticks import Given, to_ticks


def replan(
    plan: Schedule,
    now: When,
    *,
    shop: Instance | None = None,
    redo: Iterable[Key] = (),
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    callback: Callable[[Schedule], object] | None = None,
    progress: bool = False,
    candidates: Candidates = "conflict",
    backend: BackendName = "native",
) -> Replanned:
    """Keep the operations that began before `now`, and plan the rest from then on.

    The rest keeps its old order, unless the heuristic or the search finds a lower cost.

    Args:
        plan: The plan that is being followed.
        now: A time or, if the shop has a start, a date.
        shop: The shop as it is now, by default the plan's. Operations are matched by job and
            step: by its label if the job has labels in both shops, and else by its position.
        redo: The `(job, step)` in `plan` of begun operations to plan afresh, with the steps after
            them.
        time_limit: Seconds from the call, for a search.
        iterations: A budget for a search that does not depend on the machine.
        seed: Seeds the search.
        threads: How many threads search. By default, one for every core.
        callback: Gets the first new plan and each better one, as in `solve`.
        progress: Whether to show a live line on standard error.
        candidates: Which jobs the heuristic tries at each stage.
        backend: The Rust core, or the Python reference.

    Returns:
        The whole new plan, which lists what moved.

    Raises:
        InfeasibleError: If the shop contradicts an operation that has begun.
        InstanceError: If the shop has another start, unit or zone, or `redo` names no operation.
        Interrupted: On Ctrl-C during the search. It has the best plan so far.

    Examples:
        >>> shop = titov.Instance({"gear": [("saw", 3), ("mill", 2)]})
        >>> broken = shop.replace(downtime={"mill": [(2, 10)]})
        >>> titov.replan(titov.solve(shop), 2, shop=broken).starts.tolist()
        [0, 10]
    """
    began = time.perf_counter()
    if not isinstance(plan, Schedule):
        raise TypeError(f"expected a titov.Schedule, not {shown(plan)}")
    shop = checked_shop(plan.shop if shop is None else shop)
    if shop.resources.clock != plan.shop.resources.clock:
        raise InstanceError(SAME_CLOCK)
    options = SolveOptions(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        callback=callback,
        progress=progress,
        candidates=candidates,
        backend=backend,
    )
    shop = at_scale(shop, math.lcm(shop.scale, plan.scale))
    previous, labels = relabelled(plan, shop), plan.shop.steps.labels
    return replan_operations(previous, now, shop, redo, options, began, labels)


def replan_operations(
    previous: Sequence[Operation],
    now: When,
    shop: Instance,
    redo: Iterable[Key],
    options: SolveOptions,
    began: float,
    labels: StepLabels = None,
) -> Replanned:
    """`replan` for a plan without its shop. A time limit counts from `began`."""
    dates = DateResolver(shop.resources.clock, shop.scale)
    moment = dates.resolve(Given([now], lambda _: "now"))
    edges = Given([edge for it in previous for edge in (it.start, it.end)], lambda _: "the time")
    ((present,), spans), scale = to_ticks(moment, edges, scale=dates.scale)
    old = OldPlan(at_scale(shop, scale), previous, spans.reshape(-1, 2), labels)
    rest = Remainder(old, old.begun(int(present), redo), int(present))

    heuristic_only = options | SolveOptions(time_limit=None, iterations=None, callback=None)
    fresh = solve(rest.shop, **heuristic_only)
    first = min(rest.in_the_old_order(fresh), fresh, key=rest.cost_of_whole)
    callback, time_limit = options.get("callback"), options.get("time_limit")
    if time_limit is None and options.get("iterations") is None:
        plan = rest.whole(first)
        if callback:
            callback(plan)
        return plan
    searching = options.copy()
    if callback:
        searching["callback"] = _for_each_gain(rest, callback)
    if time_limit is not None:
        searching["time_limit"] = max(seconds_allowed(time_limit) + began - time.perf_counter(), 0)
    try:
        return _outcome(rest, first, solve(rest.shop, initial=first, **searching))
    except Interrupted as interrupted:
        raise Interrupted(_outcome(rest, first, interrupted.schedule)) from None


def _outcome(rest: Remainder, first: Schedule, found: Schedule) -> Replanned:
    """Work is not moved for nothing: the first plan stays unless the search lowered the cost."""
    if rest.cost_of_whole(found) < rest.cost_of_whole(first):
        return rest.whole(found)
    unmoved = placement_of(first)._replace(iterations=found.iterations)
    return rest.whole(trusted(rest.shop, unmoved))


def _for_each_gain(
    rest: Remainder, callback: Callable[[Schedule], object]
) -> Callable[[Schedule], object]:
    """A shorter rest is no gain while something that has begun ends later still."""
    least_cost = math.inf

    def pass_on(part: Schedule) -> object:
        nonlocal least_cost
        if (cost := rest.cost_of_whole(part)) >= least_cost:
            return None
        least_cost = cost
        return callback(rest.whole(part))

    return pass_on
