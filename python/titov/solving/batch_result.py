"""The schedules of a batch, as arrays."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from titov._native import bound_batch
from titov.errors import OptionError, shown
from titov.model.assignment import Placement
from titov.model.routes import PADDING
from titov.schedule import Schedule, unchecked_schedule
from titov.solving.grids import Grids
from titov.timing.ticks import Ticks

NOT_REACHED = -1


class Outputs(NamedTuple):
    """What the Rust core fills in, by shop."""

    makespans: Ticks
    iterations: NDArray[np.uint64]
    bounds: Ticks
    """Those that a search reached, or 0."""
    fingerprints: NDArray[np.uint64]
    starts: Ticks
    """Flat, or empty if they are not wanted."""

    @classmethod
    def blank(cls, count: int, cells: int = 0) -> Self:
        return cls(
            np.full(count, NOT_REACHED, np.int64),
            np.zeros(count, np.uint64),
            np.zeros(count, np.int64),
            np.zeros(count, np.uint64),
            np.empty(cells, np.int64),
        )


class _Origin(NamedTuple):
    """The shops of a batch. They are not copied, so their fingerprints must show a later change."""

    grids: Grids
    fingerprints: NDArray[np.uint64]
    bounds: Ticks

    def chosen(self, key: Any) -> _Origin:
        return _Origin(self.grids.chosen(key), self.fingerprints[key], self.bounds[key])

    def lower_bounds(self, is_reached: NDArray[np.bool_]) -> Ticks:
        found = Outputs.blank(len(self.bounds))._replace(bounds=self.bounds.copy())
        bound_batch(self.grids, found, 0 if len(self.bounds) > 1 else 1)
        if (found.fingerprints != self.fingerprints)[is_reached].any():
            raise OptionError(
                "the arrays of this batch's shops have been changed since: "
                "ask for bounds and schedules first, or give the batch copies"
            )
        return found.bounds


@dataclass(frozen=True, eq=False)
class Batch:
    """The schedules that `solve_batch` or `evaluate_batch` made, as arrays.

    `batch[3]` is one shop's `Schedule`. A slice, a mask or an array of indices gives a `Batch`.

    Attributes:
        makespans: Each shop's makespan.
        starts: Each operation's start, shaped like the input, with -1 at its padding. `None` if
            they were not asked for.
        iterations: For each shop, the search's iterations, which replay its schedule.

    Examples:
        >>> batch = titov.solve_batch([[[0, 1], [1, 0]]], [[[3, 2], [4, 1]]])
        >>> len(batch), batch.starts.tolist(), batch.is_optimal.tolist()
        (1, [[[0, 4], [0, 4]]], [True])
        >>> batch[0]
        <Schedule: makespan 6, 4 operations>
    """

    makespans: NDArray[np.int64]
    starts: NDArray[np.int64] | None
    iterations: NDArray[np.uint64]

    @cached_property
    def lower_bounds(self) -> NDArray[np.int64]:
        """For each shop, a makespan that no schedule beats."""
        bounds = self._shops().lower_bounds(self.makespans != NOT_REACHED)
        bounds.flags.writeable = False
        return bounds

    @property
    def is_optimal(self) -> NDArray[np.bool_]:
        """For each shop, whether its makespan meets its bound."""
        return np.equal(self.makespans, self.lower_bounds)

    @property
    def orders(self) -> NDArray[np.int64]:
        """Each schedule's `order`, padded with -1: what `evaluate_batch` takes."""
        starts, durations = self._starts(), self._shops().grids.durations
        count, jobs, steps = starts.shape
        last = np.iinfo(np.int64).max
        moments = np.where(starts == PADDING, last, 2 * starts + (durations > 0))
        moments = moments.reshape(count, jobs * steps)
        cells = np.argsort(moments, axis=1, kind="stable")
        is_padding = np.take_along_axis(moments, cells, axis=1) == last
        return np.where(is_padding, PADDING, cells // max(steps, 1))

    def __len__(self) -> int:
        return len(self.makespans)

    @overload
    def __getitem__(self, key: slice | list[Any] | NDArray[Any]) -> Batch: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: SupportsIndex) -> Schedule: ...
    def __getitem__(self, key: Any) -> Schedule | Batch:
        if isinstance(key, slice) or np.ndim(key) == 1:
            starts = None if self.starts is None else self.starts[key]
            part = Batch(self.makespans[key], starts, self.iterations[key])
            return _with_origin(part, self._shops().chosen(key))
        if not hasattr(key, "__index__") or np.ndim(key):
            raise TypeError(f"a batch takes an index, a slice or a mask, not {shown(key)}")
        if not -len(self) <= key < len(self):
            raise IndexError(f"there is no shop {key} in a batch of {len(self):,}")
        return self._schedule(int(key))

    def _schedule(self, index: int) -> Schedule:
        if self.makespans[index] == NOT_REACHED:
            raise OptionError(f"shop {index} was not reached, and has no schedule")
        origin = self._shops().chosen([index])
        bound = int(origin.lower_bounds(np.ones(1, bool))[0])
        starts = self._starts()[index][origin.grids.machines[0] != PADDING]
        # The arrays can be written to, so the plan is checked.
        plan = Schedule(origin.grids.shop(0), starts)
        figures = (plan.makespan_ticks, int(self.iterations[index]))
        return unchecked_schedule(plan.shop, Placement(plan.start_ticks, *figures, bound=bound))

    def _starts(self) -> Ticks:
        if self.starts is None:
            raise OptionError("this batch has no schedules, as it was made with starts=False")
        return self.starts

    def _shops(self) -> _Origin:
        if "_origin" not in vars(self):
            raise OptionError(
                "this batch does not hold its shops: give it to solve_batch as initial"
            )
        origin: _Origin = vars(self)["_origin"]
        return origin

    def __repr__(self) -> str:
        return f"<Batch: {len(self)} shops>"


def batch_of(grids: Grids, outputs: Outputs, has_starts: bool) -> Batch:
    starts = None
    if has_starts:
        starts = outputs.starts.reshape(grids.machines.shape)
        starts[outputs.makespans == NOT_REACHED] = PADDING
    batch = Batch(outputs.makespans, starts, outputs.iterations)
    return _with_origin(batch, _Origin(grids, outputs.fingerprints, outputs.bounds))


def bounds_for(batch: Batch, grids: Grids) -> Ticks | int:
    """A batch's bounds if it is of these very shops, and else 0."""
    origin = vars(batch).get("_origin")
    if origin and all(map(np.array_equal, origin.grids, grids)):  # type: ignore[arg-type]
        # Its arrays may have been written to since.
        with suppress(OptionError):
            return np.where(batch.makespans == NOT_REACHED, 0, batch.lower_bounds)
    return 0


def _with_origin(batch: Batch, origin: _Origin) -> Batch:
    # It is no field, so that `dataclasses.asdict` gives arrays alone.
    vars(batch)["_origin"] = origin
    return batch
