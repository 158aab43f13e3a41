"""Flattens the forms in which routes are given, checking their shape."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from titov._native import MAX_OPERATIONS
from titov.errors import InstanceError, shown
from titov.model.labels import Label, as_label
from titov.timing.ticks import is_list

PADDING = -1


@dataclass(frozen=True)
class Routes:
    """Every job's steps, job after job. Machines and durations are still unchecked."""

    job_labels: Sequence[Label]
    lengths: NDArray[np.int64]
    machines: Sequence[Any] | NDArray[Any]
    durations: Sequence[Any] | NDArray[Any]
    place_in_file: Callable[[int, int], str] | None = None
    """Tells where the file has a job's operation, from their indices."""

    def locate(self, operation: int) -> str:
        ends = np.cumsum(self.lengths)
        job = int(np.searchsorted(ends, operation, side="right"))
        step = operation - int(ends[job] - self.lengths[job])
        place = f"{self.place_in_file(job, operation)}: " if self.place_in_file else ""
        return f"{place}job {shown(self.job_labels[job])}, step {step}"


def check_size(count: int, things: str) -> None:
    if count > MAX_OPERATIONS:
        raise InstanceError(f"{count:,} {things} are past the limit of {MAX_OPERATIONS:,}")


def from_lists(jobs: object) -> Routes:
    labels: Sequence[Label]
    if isinstance(jobs, Mapping):
        labels, given = [as_label(label, "job") for label in jobs], list(jobs.values())
    else:
        given = _as_list(jobs, "jobs must be a list or a mapping of routes")
        labels = range(len(given))
    check_size(len(labels), "jobs")
    routes = [
        route
        if type(route) is list
        else _as_list(route, f"job {shown(label)}: a route is a list of (machine, duration) pairs")
        for label, route in zip(labels, given, strict=True)
    ]
    lengths = np.fromiter(map(len, routes), np.int64, len(routes))
    check_size(int(lengths.sum()), "operations")
    steps = [step for route in routes for step in route]
    if not (set(map(type, steps)) <= {tuple, list} and set(map(len, steps)) <= {2}):
        for operation, step in enumerate(steps):
            if not is_list(step) or len(step) != 2:
                where = Routes(labels, lengths, (), ()).locate(operation)
                raise InstanceError(f"{where}: {shown(step)} is not a (machine, duration) pair")
    return Routes(labels, lengths, [step[0] for step in steps], [step[1] for step in steps])


def _as_list(value: object, expectation: str) -> list[Any]:
    # A set or a mapping would lose the order of a route, or its repeat visits.
    unfit = (str, bytes, Mapping, set, frozenset)
    if not isinstance(value, Iterable) or isinstance(value, unfit):
        raise InstanceError(f"{expectation}, not {shown(value)}")
    try:
        return list(value)
    except TypeError:
        raise InstanceError(f"{expectation}, not {shown(value)}") from None


def from_arrays(machines: ArrayLike, durations: ArrayLike) -> Routes:
    machine_grid, duration_grid = _grid(machines, "machines"), _grid(durations, "durations")
    if machine_grid.shape != duration_grid.shape:
        raise InstanceError(
            f"machines has shape {machine_grid.shape}, but durations has {duration_grid.shape}"
        )
    jobs, steps = machine_grid.shape
    check_size(jobs, "jobs")
    is_step = machine_grid != PADDING
    check_size(count := int(np.count_nonzero(is_step)), "operations")
    if count == is_step.size:
        lengths = np.full(jobs, steps, np.int64)
        return Routes(range(jobs), lengths, machine_grid.ravel(), duration_grid.ravel())
    if len(gaps := np.argwhere(is_step[:, 1:] > is_step[:, :-1])):
        job, step = gaps[0]
        raise InstanceError(f"job {job}, step {step}: machine -1 may pad only the end of a route")
    lengths = is_step.sum(axis=1, dtype=np.int64)
    return Routes(range(jobs), lengths, machine_grid[is_step], duration_grid[is_step])


def check_unmasked(values: ArrayLike, name: str) -> None:
    if np.ma.is_masked(values):
        raise InstanceError(f"{name} has masked values; pad a short route with machine -1")


def _grid(values: ArrayLike, name: str) -> NDArray[Any]:
    check_unmasked(values, name)
    try:
        # As objects, a boolean or a text among numbers stays what it is, and is then refused.
        grid = np.asarray(values, dtype=None if hasattr(values, "__array__") else object)
    except ValueError:
        grid = np.empty(0)
    if grid.ndim != 2:
        raise InstanceError(f"{name} must have shape (jobs, steps), not {grid.shape}")
    return grid
