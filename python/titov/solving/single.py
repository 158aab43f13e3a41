"""Scheduling one shop."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from titov.errors import Interrupted
from titov.model.assignment import Placement
from titov.model.instance import Instance, checked_shop
from titov.model.remainder import open_shop
from titov.native import search
from titov.native.search import Limits
from titov.schedule import Schedule, exact_cost, placement_of, schedule_of, starting_point
from titov.solving.backends import BackendName, backend_for
from titov.solving.options import (
    check_callback,
    refuse_proof,
    search_limits,
    thread_count,
    whole_number,
)
from titov.solving.progress import search_display
from titov.stages import Candidates


def solve(
    shop: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    prove: bool = False,
    seed: int = 0,
    threads: int | None = None,
    initial: Schedule | ArrayLike | None = None,
    callback: Callable[[Schedule], object] | None = None,
    progress: bool = False,
    candidates: Candidates = "conflict",
    backend: BackendName = "native",
) -> Schedule:
    """Schedule a shop with the staged heuristic, and improve on that if given a limit.

    The search ends at the first limit that it reaches, or once it is proved optimal. The same shop,
    start, `seed` and `iterations` give the same schedule on any number of threads. With a limit
    the result is tight: no operation could start earlier on its unit, with all else left in place.

    Args:
        shop: The shop.
        time_limit: Seconds from the call. The first schedule is finished however long it takes.
        iterations: A budget for the search that does not depend on the machine.
        prove: Whether to search and prove until the schedule `is_optimal`, or a limit is reached.
            Where proofs are not supported, it warns and only searches.
        seed: Seeds the search.
        threads: How many threads search. By default, one for every core.
        initial: A schedule, or starts, to go on from in place of the heuristic's. With
            `iterations=0` it comes back unchanged.
        callback: Gets the first schedule and each better one. If it returns `True`, that one is
            the result.
        progress: Whether to show a live line on standard error.
        candidates: Which jobs the heuristic tries at each stage: the conflict set, or all.
        backend: The Rust core, or the Python reference, which is for small shops and cannot search.

    Returns:
        The schedule of the least cost that was found.

    Raises:
        OptionError: If an option has a value that it cannot take, or a shop cannot be proved and
            there is no limit.
        InfeasibleError: If `initial` is no schedule of this shop.
        Interrupted: On Ctrl-C during the search. It has the best schedule so far.

    Examples:
        >>> shop = titov.generate(6, 6)
        >>> titov.solve(shop, time_limit=0.1).makespan <= titov.solve(shop).makespan
        True
        >>> titov.solve(shop, prove=True).is_optimal
        True
    """
    checked_shop(shop)
    heuristic = backend_for(backend, candidates)
    workers, seed = thread_count(threads), whole_number(seed, "seed", 0)
    is_unlimited = time_limit is None and iterations is None
    if is_unlimited and prove is False and initial is None and callback is None:
        return schedule_of(shop, heuristic.place(open_shop(shop), candidates))

    began = time.perf_counter()
    limits = search_limits(time_limit, iterations, seed, backend, initial is not None, prove)
    if prove and (obstacle := search.proof_obstacle(shop)):
        refuse_proof("this shop", obstacle, limits)
    check_callback(callback)
    if initial is None:
        first = heuristic.place(open_shop(shop), candidates)
    else:
        shop, first = starting_point(shop, initial)
    with search_display(limits, progress) as display:
        return improved(shop, first, limits, began, workers, display, callback)


class _Accepted(Exception):
    """Carries the schedule at which a callback stopped the search."""

    def __init__(self, plan: Schedule) -> None:
        self.plan = plan


class _Reporter:
    """Gives a callback schedules of ever lower cost, and remembers the last of them."""

    def __init__(self, first: Schedule, callback: Callable[[Schedule], object] | None) -> None:
        self.best, self._callback = first, callback

    def tell(self) -> None:
        answer = self._callback(self.best) if self._callback else None
        if isinstance(answer, bool | np.bool_) and answer:
            raise _Accepted(self.best)

    def offer(self, placement: Placement) -> None:
        plan = schedule_of(self.best.shop, placement)
        if exact_cost(plan) < exact_cost(self.best):
            self.best = plan
            self.tell()

    def close(self, placement: Placement, is_told: bool) -> None:
        """Take the search's result, unless an earlier plan gained more from being made tight."""
        plan = schedule_of(self.best.shop, placement)
        gain = exact_cost(self.best) - exact_cost(plan) if self._callback else 0
        if gain < 0:
            plan = schedule_of(plan.shop, placement_of(self.best)._replace(bound=placement.bound))
        self.best = plan
        if gain > 0 and is_told:
            self.tell()


def improved(
    shop: Instance,
    initial: Placement,
    limits: Limits,
    began: float,
    threads: int,
    display: Callable[[Schedule], None] | None,
    callback: Callable[[Schedule], object] | None,
) -> Schedule:
    """Search on from a plan of the shop's open work. The time limit counts from `began`."""
    reporter = _Reporter(schedule_of(shop, initial), callback)
    show = (lambda placement: display(schedule_of(shop, placement))) if display else None
    report = reporter.offer if callback else None
    try:
        if show:
            show(initial)
        reporter.tell()
        left = limits._replace(seconds=limits.seconds - (time.perf_counter() - began))
        found, error = search.improve(shop, initial, left, threads, show, report)
        reporter.close(found, is_told=error is None)
        if error:
            raise error
        if display:
            display(reporter.best)
    except _Accepted as accepted:
        return accepted.plan
    except KeyboardInterrupt:
        raise Interrupted(reporter.best) from None
    return reporter.best
