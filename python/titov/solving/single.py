"""Scheduling one shop."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from titov import _native
from titov.errors import Interrupted, shown
from titov.model.instance import Instance
from titov.native.translation import covering
from titov.schedule import Schedule
from titov.solving.backends import BackendName, backend_for
from titov.solving.options import Limits, search_limits, thread_count, whole_number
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

    The search ends after `time_limit` seconds or `iterations`, or at the lower bound. It starts
    from `initial`, if given. `callback` gets the first schedule and each better one, and may return
    `True` to make that one the result. Ctrl-C raises `Interrupted`, with the best schedule so far.
    """
    heuristic = backend_for(shop, backend, candidates)
    workers, seed = thread_count(threads), whole_number(seed, "seed", 0)
    if time_limit is None and iterations is None and initial is None and callback is None:
        return heuristic.solve(shop, candidates)

    began = time.perf_counter()
    limits = search_limits(time_limit, iterations, seed, backend, initial is not None)
    if not (callback is None or callable(callback)):
        raise TypeError(f"callback must be a function, not {shown(callback)}")
    first = heuristic.solve(shop, candidates) if initial is None else Schedule(shop, initial)
    with search_display(limits, progress) as display:
        listeners = [listener for listener in (display, callback) if listener is not None]
        return _improve(first, limits, began, workers, listeners)


class _Accepted(Exception):
    """Carries the schedule at which a callback stopped the search."""


def _improve(
    first: Schedule,
    limits: Limits,
    began: float,
    threads: int,
    listeners: list[Callable[[Schedule], object]],
) -> Schedule:
    shop, best = first.shop, first
    translation = covering(shop, first.makespan_ticks)

    def report(*raw: Any) -> None:
        plan = Schedule._trusted(shop, *translation.outward(raw))
        for listener in listeners:
            if isinstance(answer := listener(plan), bool | np.bool_) and answer:
                raise _Accepted(plan)

    try:
        initial = first._raw(translation)
        if listeners:
            report(*initial)
        found, error = _native.improve(
            translation.compiled,
            initial,
            limits._replace(seconds=limits.seconds - (time.perf_counter() - began)),
            threads,
            report if listeners else None,
        )
        best = Schedule._trusted(shop, *translation.outward(found))
        if error:
            raise error
    except _Accepted as accepted:
        (best,) = accepted.args
    except KeyboardInterrupt:
        raise Interrupted(best) from None
    return best
