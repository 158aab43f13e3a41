"""`replan`: splits a plan at a moment, and schedules the rest again."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Mapping

from titov.errors import Interrupted, shown
from titov.model.facts import Actual
from titov.model.instance import Instance, checked_shop
from titov.model.naming import Key
from titov.replanning.freezing import frozen
from titov.replanning.matching import carried_over
from titov.replanning.past import settled
from titov.replanning.remainder import Remainder
from titov.replanning.request import Request
from titov.replanning.result import Replanned, replanned
from titov.schedule import Schedule
from titov.solving.backends import BackendName
from titov.solving.options import SolveOptions, seconds_allowed
from titov.solving.single import solve
from titov.stages import Candidates
from titov.timing.clock import When


def replan(
    plan: Schedule,
    now: When,
    *,
    shop: Instance | None = None,
    actual: Mapping[Key, Actual] | None = None,
    redo: Iterable[Key] = (),
    freeze: When | None = None,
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

    With no limit, old work keeps its order and starts no earlier, and new work displaces it only
    for a lower cost. With a limit, a search may move more, but only for a lower cost.

    Args:
        plan: The plan that is being followed.
        now: A time or, if the shop has a start, a date.
        shop: The shop as it is now, by default the plan's. Operations are matched by job and
            step: by its label if the job has labels in both shops, and else by its position.
        actual: What really happened, by `(job, step)` in `plan`. These facts are held to no rule,
            and the new plan keeps them, with those that `plan` has.
        redo: The `(job, step)` in `plan` of begun operations to plan afresh, with the steps after
            them.
        freeze: A moment. What was to start before it moves only if it must.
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
        InfeasibleError: If the shop has no place for an operation that is running.
        InstanceError: If the shop has another unit or zone, `actual` or `redo` names no
            operation, or a fact lies after `now` or ends before it starts.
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
    request = Request(carried_over(plan, shop), shop, now, freeze, redo, actual)
    return fulfil(request, options, began)


def fulfil(request: Request, options: SolveOptions, began: float) -> Replanned:
    """`replan`, also for a plan without its shop. A time limit counts from `began`."""
    heuristic_only = options | SolveOptions(time_limit=None, iterations=None, callback=None)
    old, is_begun = settled(request)
    rest = Remainder(old, is_begun, request.now)
    # Facts may beat the shop's own bound.
    bound = rest.bound_of_whole() if old.facts else None
    fresh = solve(rest.shop, **heuristic_only)
    if request.freeze > request.now:
        mended = rest.whole(rest.repaired(fresh, may_displace=False))
        is_fixed = frozen(old, mended, is_begun, request.freeze)
        rest = Remainder(old.with_part_of(mended, is_fixed), is_fixed, request.now)
        fresh = solve(rest.shop, **heuristic_only)
    first = rest.repaired(fresh, may_displace=True)

    def whole(part: Schedule) -> Replanned:
        """Work is not moved for nothing: the first plan stays unless the cost is lower."""
        best = min(first, part, key=rest.cost_of_whole)
        return replanned(rest.whole(best), request, part.iterations, bound)

    callback, time_limit = options.get("callback"), options.get("time_limit")
    if time_limit is None and options.get("iterations") is None:
        plan = whole(first)
        if callback:
            callback(plan)
        return plan
    searching = options.copy()
    if callback:
        searching["callback"] = _for_each_gain(rest, lambda part: callback(whole(part)))
    if time_limit is not None:
        searching["time_limit"] = max(seconds_allowed(time_limit) + began - time.perf_counter(), 0)
    try:
        return whole(solve(rest.shop, initial=first, **searching))
    except Interrupted as interrupted:
        raise Interrupted(whole(interrupted.schedule)) from None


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
        return callback(part)

    return pass_on
