"""Scheduling great numbers of shops from arrays, with no Python object for each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from titov._native import solve_batch as native_solve_batch
from titov.errors import InstanceError, shown
from titov.model.routes import check_size, check_unmasked
from titov.native.search import Method
from titov.solving.backends import backend_for
from titov.solving.options import search_limits, thread_count
from titov.stages import Candidates


@dataclass(frozen=True, eq=False)
class Batch:
    """The schedules that `solve_batch` found, as arrays.

    Attributes:
        makespans: Each shop's makespan.
        starts: Each operation's start, shaped like the input, with -1 at its padding. `None` if
            they were not asked for.
        iterations: For each shop, the search's iterations, which replay its schedule.

    Examples:
        >>> batch = titov.solve_batch([[[0, 1], [1, 0]]], [[[3, 2], [4, 1]]])
        >>> len(batch), batch.starts.tolist()
        (1, [[[0, 4], [0, 4]]])
    """

    makespans: NDArray[np.int64]
    starts: NDArray[np.int64] | None
    iterations: NDArray[np.uint64]

    def __len__(self) -> int:
        return len(self.makespans)

    def __repr__(self) -> str:
        return f"<Batch: {len(self)} shops>"


def solve_batch(
    machines: ArrayLike,
    durations: ArrayLike,
    *,
    machine_available: ArrayLike | None = None,
    release: ArrayLike | None = None,
    starts: bool = True,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    candidates: Candidates = "conflict",
    threads: int | None = None,
) -> Batch:
    """Schedule many shops of one shape, with no Python object for each.

    Args:
        machines: Each step's machine, in a `(batch, jobs, steps)` array of any integer type. -1
            pads the end of a short route.
        durations: Each step's duration, likewise.
        machine_available: A time for each machine number: one row for all shops, or one for each.
        release: A time for each job, likewise.
        starts: Whether to keep the starts, or only the makespans.
        time_limit: Seconds of search for each shop.
        iterations: Iterations of search for each shop.
        seed: Seeds each shop's search.
        candidates: Which jobs the heuristic tries at each stage.
        threads: How many threads work. By default, one for every core.

    Returns:
        The schedules, in the order of the shops.

    Raises:
        InstanceError: For the first bad shop. The message has its index.
        OptionError: If an option has a value that it cannot take.

    Examples:
        >>> machines = [[[0, 1], [1, 0]], [[0, 1], [0, 1]]]
        >>> durations = [[[3, 2], [4, 1]], [[3, 2], [4, 1]]]
        >>> titov.solve_batch(machines, durations).makespans.tolist()
        [6, 8]
    """
    backend_for("native", candidates)
    limits = search_limits(time_limit, iterations, seed, "native")
    method = Method(candidates == "all", limits, thread_count(threads))
    routes, times = _integers(machines, "machines"), _integers(durations, "durations")
    if routes.ndim != 3 or routes.shape != times.shape:
        raise InstanceError(
            "machines and durations must both have shape (batch, jobs, steps), "
            f"not {routes.shape} and {times.shape}"
        )
    count, jobs, steps = routes.shape
    check_size(jobs * max(steps, 1), "operations in a shop")
    releases = _rows(np.zeros(jobs, np.int8) if release is None else release, "release", count)
    if releases.shape[2] != jobs:
        raise InstanceError(f"release has {releases.shape[2]} values for {jobs} jobs")
    available = None
    if machine_available is not None:
        available = _rows(machine_available, "machine_available", count)
        check_size(available.shape[2], "machines")
    makespans, spent = np.empty(count, np.int64), np.empty(count, np.uint64)
    cells = np.empty(routes.size if starts else 0, np.int64)
    native_solve_batch((routes, times, releases), available, makespans, spent, cells, method)
    return Batch(makespans, cells.reshape(routes.shape) if starts else None, spent)


def _integers(values: ArrayLike, name: str) -> NDArray[Any]:
    """The array itself, unless Rust could not read it in place."""
    check_unmasked(values, name)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InstanceError(f"{name} has rows of unequal length; pad with machine -1") from None
    if not hasattr(values, "__array__"):
        for index, value in np.ndenumerate(np.asarray(values, object)):
            if isinstance(value, bool | np.bool_) or not isinstance(value, int | np.integer):
                raise InstanceError(f"{name}{list(index)}: {shown(value)} is not an integer")
        array = array if array.size else array.astype(np.int64)
    if array.dtype.kind not in "iu":
        raise InstanceError(
            f"{name} must hold integers, not {array.dtype}; for decimal times use solve_many"
        )
    is_readable = array.flags.aligned and all(step % array.itemsize == 0 for step in array.strides)
    return array.astype(array.dtype.newbyteorder("="), copy=not is_readable)


def _rows(values: ArrayLike, name: str, count: int) -> NDArray[Any]:
    """One row for each shop, shaped `(count, 1, length)`."""
    array = _integers(values, name)
    if not (array.ndim == 1 or (array.ndim == 2 and len(array) == count)):
        raise InstanceError(f"{name} must have one row, or {count}, not shape {array.shape}")
    return np.broadcast_to(array, (count, array.shape[-1]))[:, np.newaxis]
