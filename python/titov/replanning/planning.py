"""`replan`: splits a plan at a moment, and schedules the rest again."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from titov.errors import Interrupted, shown
from titov.model.facts import Actual
from titov.model.instance import Instance, checked_shop
from titov.model.naming import Key
from titov.replanning.assumptions import warn_of_repeated_work
from titov.replanning.freezing import frozen
from titov.replanning.mending import OpenWork
from titov.replanning.past import reconstruct_past
from titov.replanning.previous import carried_over
from titov.replanning.request import Request
from titov.replanning.result import Replanned, replanned
from titov.schedule import Schedule, unchecked_schedule
from titov.solving.backends import BackendName, backend_for
from titov.solving.options import SolveOptions, check_callback, search_limits, thread_count
from titov.solving.progress import search_display
from titov.solving.single import improved, solve
from titov.stages import Candidates
from titov.timing.clock import When

# Trials of new work that goes first may place so many operations in all. A search finds the same
# gains sooner, so few are allowed before one. A count, unlike a time, keeps the result repeatable.
_MOST_PLACED, _MOST_PLACED_BEFORE_A_SEARCH = 20_000_000, 300_000


def replan(
    plan: Schedule,
    now: When,
    *,
    shop: Instance | None = None,
    actual: Mapping[Any, Actual] | None = None,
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
            step: by its label if the job has labels in both shops, and else by its position. If
            it has an `actual`, that is the whole truth at its start.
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
        The whole new plan, which lists what moved and what was assumed.

    Raises:
        InfeasibleError: If the shop has no place for an operation that is running.
        InstanceError: If the shop has another unit or zone, `actual` or `redo` names no
            operation, or a fact lies after `now` or contradicts itself.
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
    return run_replan(request, options, began)


def run_replan(request: Request, options: SolveOptions, began: float) -> Replanned:
    """Do the work of `replan`, also for a plan without its shop. A limit counts from `began`."""
    backend_for(options["backend"], options["candidates"])
    check_callback(callback := options.get("callback"))
    time_limit, iterations = options["time_limit"], options["iterations"]
    is_searched = time_limit is not None or iterations is not None
    limits = search_limits(time_limit, iterations, options["seed"], options["backend"], is_searched)
    threads = thread_count(options["threads"])
    fresh = partial(solve, candidates=options["candidates"], backend=options["backend"])
    old, is_begun, assumed = reconstruct_past(request)
    warn_of_repeated_work(assumed)
    rest = OpenWork(old, is_begun, request.now)
    # Facts may beat the shop's own bound.
    bound = rest.bound_of_whole() if old.facts else None
    if request.freeze > request.now:
        mended = rest.whole(unchecked_schedule(rest.shop, rest.mended(fresh)))
        is_fixed = frozen(old, mended, is_begun, request.freeze)
        rest = OpenWork(old.with_part_of(mended, is_fixed), is_fixed, request.now)
    most_placed = _MOST_PLACED_BEFORE_A_SEARCH if is_searched else _MOST_PLACED
    placement = rest.mended(fresh, most_placed, began + limits.seconds)
    first: Schedule = unchecked_schedule(rest.shop, placement)

    def whole(part: Schedule) -> Replanned:
        """Work is not moved for nothing: the first plan stays unless the cost is lower."""
        best = first if part is first else min(first, part, key=rest.cost_of_whole)
        return replanned(rest.whole(best), request, assumed, part.iterations, bound)

    if not is_searched:
        plan = whole(first)
        if callback:
            callback(plan)
        return plan
    tell = callback and _for_each_gain(rest, lambda part: callback(whole(part)))
    try:
        with search_display(limits, options["progress"]) as display:
            show = display and (lambda part: display(whole(part)))
            return whole(improved(rest.shop, placement, limits, began, threads, show, tell))
    except Interrupted as interrupted:
        raise Interrupted(whole(interrupted.schedule)) from None


def _for_each_gain(
    rest: OpenWork, callback: Callable[[Schedule], object]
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
