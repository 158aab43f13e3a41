"""Scheduling great numbers of shops from arrays, with no Python object for each."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from titov._native import check_batch
from titov._native import evaluate_batch as native_evaluate_batch
from titov._native import solve_batch as native_solve_batch
from titov.errors import InstanceError, Interrupted, OptionError
from titov.native.search import Limits, Method
from titov.schedule import Schedule
from titov.solving.backends import backend_for
from titov.solving.batch_result import NOT_REACHED, Batch, Outputs, batch_of, bounds_for
from titov.solving.grids import Grids, integers
from titov.solving.options import blaming_initial, refuse_proof, search_limits, thread_count
from titov.solving.progress import shop_counter
from titov.stages import Candidates


def solve_batch(
    machines: ArrayLike,
    durations: ArrayLike,
    *,
    machine_available: ArrayLike | None = None,
    release: ArrayLike | None = None,
    starts: bool = True,
    time_limit: float | None = None,
    iterations: int | None = None,
    prove: bool = False,
    seed: int = 0,
    initial: Batch | ArrayLike | None = None,
    progress: bool = False,
    candidates: Candidates = "conflict",
    threads: int | None = None,
) -> Batch:
    """Schedule many shops of one shape, with no Python object for each.

    Args:
        machines: Each step's machine, in a `(batch, jobs, steps)` array of whole numbers. -1
            pads the end of a short route.
        durations: Each step's duration, likewise.
        machine_available: A time for each machine number: one row for all shops, or one for each.
        release: A time for each job, likewise.
        starts: Whether to keep the starts, or only the makespans.
        time_limit: Seconds of search for each shop.
        iterations: Iterations of search for each shop.
        prove: Whether to go on with each shop until it is proved optimal, or a limit is reached.
        seed: Seeds each shop's search.
        initial: A batch, or starts shaped like `machines`, to go on from. A shop whose starts
            are all -1 has none, so an interrupted batch will do.
        progress: Whether to show a bar on standard error.
        candidates: Which jobs the heuristic tries at each stage.
        threads: How many threads work. By default, one for every core.

    Returns:
        The schedules, in the order of the shops.

    Raises:
        InstanceError: For the first bad shop. The message has its index.
        OptionError: If an option has a value that it cannot take, or a shop is too large to prove
            and there is no limit.
        InfeasibleError: If one of `initial` is no schedule of its shop. The message says which.
        Interrupted: On Ctrl-C. Its `batch` has the shops that were done, and the best so far of
            those under way.

    Examples:
        >>> machines = [[[0, 1], [1, 0]], [[0, 1], [0, 1]]]
        >>> durations = [[[3, 2], [4, 1]], [[3, 2], [4, 1]]]
        >>> titov.solve_batch(machines, durations).makespans.tolist()
        [6, 8]
    """
    backend_for("native", candidates)
    limits = search_limits(time_limit, iterations, seed, "native", initial is not None, prove)
    method = Method(candidates == "all", limits, thread_count(threads))
    routes, times = integers(machines, "machines"), integers(durations, "durations")
    grids = Grids.of(routes, times, release, machine_available)
    first = None if initial is None else _initial_starts(initial, routes.shape)
    if limits.iterations or first is not None:
        _check(grids, first, limits)
    outputs = Outputs.blank(len(routes), routes.size if starts else 0)
    if isinstance(initial, Batch):
        outputs.bounds[:] = bounds_for(initial, grids)
    try:
        with shop_counter(len(routes), progress) as report:
            listener = report if progress else None
            if error := native_solve_batch(grids, first, outputs, method, listener):
                raise error
    except KeyboardInterrupt:
        if (outputs.makespans == NOT_REACHED).all():
            raise
        raise Interrupted(None, batch=batch_of(grids, outputs, starts)) from None
    return batch_of(grids, outputs, starts)


def evaluate_batch(
    machines: ArrayLike,
    durations: ArrayLike,
    orders: ArrayLike,
    *,
    machine_available: ArrayLike | None = None,
    release: ArrayLike | None = None,
    starts: bool = True,
    threads: int | None = None,
) -> Batch:
    """Make the schedules of many orders, as `Schedule.from_order` would.

    Args:
        machines: Each step's machine, as for `solve_batch`. One `(jobs, steps)` shop may stand for
            all.
        durations: Each step's duration, likewise.
        orders: A `(batch, operations)` array. A row has each job's index once for each of its
            operations, and -1 pads the end of a short one.
        machine_available: A time for each machine number: one row for all shops, or one for each.
        release: A time for each job, likewise.
        starts: Whether to keep the starts, or only the makespans.
        threads: How many threads work. By default, one for every core.

    Returns:
        The schedules, one for each order.

    Raises:
        InstanceError: For the first bad shop. The message has its index.
        InfeasibleError: For the first bad order, likewise.
        OptionError: If an option has a value that it cannot take.

    Examples:
        >>> machines, durations = [[0, 1], [1, 0]], [[3, 2], [4, 1]]
        >>> orders = [[0, 1, 0, 1], [0, 0, 1, 1]]
        >>> titov.evaluate_batch(machines, durations, orders).makespans.tolist()
        [6, 10]
    """
    workers, jobs = thread_count(threads), integers(orders, "orders")
    if jobs.ndim != 2:
        raise InstanceError(f"orders must have shape (batch, operations), not {jobs.shape}")
    routes = _for_each_order(integers(machines, "machines"), "machines", len(jobs))
    times = _for_each_order(integers(durations, "durations"), "durations", len(jobs))
    grids = Grids.of(routes, times, release, machine_available)
    outputs = Outputs.blank(len(jobs), routes.size if starts else 0)
    native_evaluate_batch(grids, jobs[:, np.newaxis], outputs, workers)
    return batch_of(grids, outputs, starts)


def _for_each_order(shops: NDArray[Any], name: str, count: int) -> NDArray[Any]:
    if not (shops.ndim == 2 or (shops.ndim == 3 and len(shops) in (1, count))):
        raise InstanceError(
            f"{name} must have shape (jobs, steps), or ({count}, jobs, steps) with a shop for each "
            f"order, not {shops.shape}"
        )
    return np.broadcast_to(shops, (count, *shops.shape[-2:]))


def _initial_starts(initial: Batch | ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    given = initial.starts if isinstance(initial, Batch) else initial
    if given is None:
        raise OptionError("initial has no schedules, as it was made with starts=False")
    starts = integers(given, "initial")
    if starts.shape != shape:
        raise OptionError(f"initial must have the shape of machines, {shape}, not {starts.shape}")
    return starts


def _check(grids: Grids, initial: NDArray[Any] | None, limits: Limits) -> None:
    """What is wrong is better found before a long search than after it."""
    infeasible, obstacle = check_batch(grids, initial)
    if initial is not None and infeasible is not None:
        with blaming_initial(infeasible):
            # The validator knows how to say why.
            Schedule(grids.shop(infeasible), initial[infeasible])
    if limits.prove and obstacle:
        refuse_proof(f"shop {obstacle[0]}", obstacle[1], limits)
