"""Scheduling one shop."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from titov.errors import Interrupted, shown
from titov.model.assignment import Placement
from titov.model.instance import Instance, checked_shop
from titov.native import search
from titov.native.search import Limits
from titov.schedule import Schedule, placement_of, trusted
from titov.solving.backends import BackendName, backend_for
from titov.solving.options import search_limits, thread_count, whole_number
from titov.solving.progress import search_display
from titov.stages import Candidates


def solve(
    shop: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    initial: Schedule | ArrayLike | None = None,
    callback: Callable[[Schedule], object] | None = None,
    progress: bool = False,
    candidates: Candidates = "conflict",
    backend: BackendName = "native",
) -> Schedule:
    """Schedule a shop with the staged heuristic, and improve on that if given a limit.

    The search ends at the first limit that it reaches, or when it meets the bound. The same shop,
    start, `seed` and `iterations` give the same schedule on any number of threads.

    Args:
        shop: The shop.
        time_limit: Seconds from the call. The first schedule is finished however long it takes.
        iterations: A budget for the search that does not depend on the machine.
        seed: Seeds the search.
        threads: How many threads search. By default, one for every core.
        initial: A schedule, or starts, to go on from in place of the heuristic's.
        callback: Gets the first schedule and each better one. If it returns `True`, that one is
            the result.
        progress: Whether to show a live line on standard error.
        candidates: Which jobs the heuristic tries at each stage: the conflict set, or all.
        backend: The Rust core, or the Python reference, which is for small shops and cannot search.

    Returns:
        The best schedule found.

    Raises:
        OptionError: If an option has a value that it cannot take.
        InfeasibleError: If `initial` is no schedule of this shop.
        Interrupted: On Ctrl-C during the search. It has the best schedule so far.

    Examples:
        >>> shop = titov.generate(6, 6)
        >>> titov.solve(shop, time_limit=0.1).makespan <= titov.solve(shop).makespan
        True
    """
    checked_shop(shop)
    heuristic = backend_for(backend, candidates)
    workers, seed = thread_count(threads), whole_number(seed, "seed", 0)
    if time_limit is None and iterations is None and initial is None and callback is None:
        return trusted(shop, heuristic.place(shop, candidates))

    began = time.perf_counter()
    limits = search_limits(time_limit, iterations, seed, backend, initial is not None)
    if not (callback is None or callable(callback)):
        raise TypeError(f"callback must be a function, not {shown(callback)}")
    if initial is None:
        first: Schedule = trusted(shop, heuristic.place(shop, candidates))
    else:
        first = Schedule(shop, initial)
    with search_display(limits, progress) as display:
        listeners = [listener for listener in (display, callback) if listener is not None]
        return _improve(first, limits, began, workers, listeners)


class _Accepted(Exception):
    """Carries the schedule at which a callback stopped the search."""

    def __init__(self, plan: Schedule) -> None:
        self.plan = plan


def _improve(
    first: Schedule,
    limits: Limits,
    began: float,
    threads: int,
    listeners: list[Callable[[Schedule], object]],
) -> Schedule:
    shop, initial, best = first.shop, placement_of(first), first

    def report(placement: Placement) -> None:
        plan: Schedule = trusted(shop, placement)
        for listener in listeners:
            if isinstance(answer := listener(plan), bool | np.bool_) and answer:
                raise _Accepted(plan)

    try:
        report(initial)
        left = limits._replace(seconds=limits.seconds - (time.perf_counter() - began))
        found, error = search.improve(shop, initial, left, threads, report if listeners else None)
        best = trusted(shop, found)
        if error:
            raise error
    except _Accepted as accepted:
        best = accepted.plan
    except KeyboardInterrupt:
        raise Interrupted(best) from None
    return best
