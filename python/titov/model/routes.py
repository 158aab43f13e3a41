"""Flattens the forms in which routes are given, checking their shape."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from operator import attrgetter, is_
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from titov._native import MAX_OPERATIONS
from titov.errors import InstanceError, shown
from titov.model.labels import Label, as_label
from titov.model.step import STEP_FIELDS, Step
from titov.timing.ticks import Where, is_list

PADDING = -1
_BARE_STEP = Step({})


@dataclass(frozen=True)
class Routes:
    """Every job's steps, job after job. What they say is still unchecked."""

    job_labels: Sequence[Label]
    lengths: NDArray[np.int64]
    machines: Sequence[Any] | NDArray[Any]
    durations: Sequence[Any] | NDArray[Any]
    place_in_file: Callable[[int, int], str] | None = None
    """Tells where the file has a job's operation, from their indices."""
    choice_counts: NDArray[np.int64] | None = None
    """How many of `machines` and `durations` belong to each operation, unless it is always one."""
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """Each operation's value of a field of `Step`, for the fields that any step gives."""
    labels: Sequence[Any] | None = None
    details: Sequence[Any] | None = None

    def locate_choice(self, choice: int) -> str:
        """Name the operation to which an entry of `machines` and `durations` belongs."""
        if self.choice_counts is None:
            return self.locate(choice)
        return self.locate(int(np.searchsorted(np.cumsum(self.choice_counts), choice, "right")))

    def with_columns(self, **columns: Sequence[Any] | None) -> Routes:
        """Return these routes with more fields of their steps. `None` adds nothing."""
        given = {name: values for name, values in columns.items() if values is not None}
        return replace(self, columns={**self.columns, **given})

    def place_of(self, name: str) -> Where:
        """Return a function that names this field of an operation, for an error."""
        return lambda operation: f"{self.locate(operation)}: {name}"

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
    if set(map(type, steps)) <= {tuple, list} and set(map(len, steps)) <= {2}:
        return Routes(labels, lengths, [step[0] for step in steps], [step[1] for step in steps])
    return _with_steps(Routes(labels, lengths, (), ()), steps)


def _with_steps(routes: Routes, steps: Sequence[Any]) -> Routes:
    """Flatten steps that may be in any of their forms."""
    machines: list[Any] = []
    durations: list[Any] = []
    counts: list[int] = []
    for operation, step in enumerate(steps):
        choices = step.machines if isinstance(step, Step) else step
        if type(choices) is dict or isinstance(choices, Mapping):
            machines.extend(choices)
            durations.extend(choices.values())
            counts.append(len(choices))
        elif isinstance(step, Step):
            raise InstanceError(
                f"{routes.locate(operation)}: a Step takes a mapping from machines to times, "
                f"not {shown(choices)}"
            )
        elif is_list(step) and len(step) == 2:
            machines.append(step[0])
            durations.append(step[1])
            counts.append(1)
        else:
            raise InstanceError(
                f"{routes.locate(operation)}: {shown(step)} is not a (machine, duration) pair, "
                "a mapping from machines to times, or a Step"
            )

    full = [step if isinstance(step, Step) else _BARE_STEP for step in steps]

    def column(name: str) -> list[Any] | None:
        values, default = list(map(attrgetter(name), full)), getattr(Step, name)
        return None if all(map(is_, values, repeat(default))) else values

    return replace(
        routes,
        machines=machines,
        durations=durations,
        choice_counts=None if counts.count(1) == len(counts) else np.array(counts, np.int64),
        labels=column("label"),
    ).with_columns(**{name: column(name) for name in STEP_FIELDS})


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
