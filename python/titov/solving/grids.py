"""Shops of one shape as arrays, checked as far as their shapes and types go."""

from __future__ import annotations

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from titov.errors import InstanceError, shown
from titov.model.instance import Instance
from titov.model.routes import check_size, check_unmasked
from titov.timing.ticks import as_whole

# Floats hold every whole number up to here, and no time may be as long.
_LARGEST_FLOAT = 2.0**53


class Grids(NamedTuple):
    """Views of the user's arrays. Each has three axes, of which the first is by shop."""

    machines: NDArray[Any]
    durations: NDArray[Any]
    release: NDArray[Any]
    available: NDArray[Any] | None

    @classmethod
    def of(
        cls,
        machines: NDArray[Any],
        durations: NDArray[Any],
        release: ArrayLike | None,
        machine_available: ArrayLike | None,
    ) -> Self:
        if machines.ndim != 3 or machines.shape != durations.shape:
            raise InstanceError(
                "machines and durations must both have shape (batch, jobs, steps), "
                f"not {machines.shape} and {durations.shape}"
            )
        count, jobs, steps = machines.shape
        check_size(jobs * max(steps, 1), "operations in a shop")
        releases = _rows(np.zeros(jobs, np.int8) if release is None else release, "release", count)
        if releases.shape[2] != jobs:
            raise InstanceError(f"release has {releases.shape[2]} values for {jobs} jobs")
        available = None
        if machine_available is not None:
            available = _rows(machine_available, "machine_available", count)
            check_size(available.shape[2], "machines")
        return cls(machines, durations, releases, available)

    def chosen(self, key: Any) -> Grids:
        """The shops at a slice, a mask or an array of indices."""
        available = None if self.available is None else self.available[key]
        return Grids(self.machines[key], self.durations[key], self.release[key], available)

    def shop(self, index: int) -> Instance:
        available = None if self.available is None else self.available[index, 0]
        return Instance.from_arrays(
            self.machines[index],
            self.durations[index],
            release=self.release[index, 0],
            machine_available=available,
            machine_labels=None if available is None else range(len(available)),
        )


def integers(values: ArrayLike, name: str) -> NDArray[Any]:
    """The array itself, unless Rust could not read it in place."""
    check_unmasked(values, name)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InstanceError(f"{name} has rows of unequal length; pad them with -1") from None
    if not hasattr(values, "__array__"):
        for index, value in np.ndenumerate(np.asarray(values, object)):
            if as_whole(value) is None:
                raise _not_whole(name, index, value)
    if array.dtype.kind == "f":
        is_whole = (array == np.rint(array)) & (np.abs(array) <= np.float64(_LARGEST_FLOAT))
        if not is_whole.all():
            index = np.unravel_index(is_whole.argmin(), array.shape)
            raise _not_whole(name, index, array[index])
        return array.astype(np.int64)
    if array.dtype.kind not in "iu":
        raise InstanceError(f"{name} must hold integers, not {array.dtype}")
    is_readable = array.flags.aligned and all(step % array.itemsize == 0 for step in array.strides)
    return array.astype(array.dtype.newbyteorder("="), copy=not is_readable)


def _not_whole(name: str, index: tuple[Any, ...], value: object) -> InstanceError:
    hint = "; for decimal times use solve_many" if isinstance(value, float | np.floating) else ""
    return InstanceError(f"{name}{list(map(int, index))}: {shown(value)} is not an integer{hint}")


def _rows(values: ArrayLike, name: str, count: int) -> NDArray[Any]:
    """One row for each shop, shaped `(count, 1, length)`."""
    array = integers(values, name)
    if not (array.ndim == 1 or (array.ndim == 2 and len(array) == count)):
        raise InstanceError(f"{name} must have one row, or {count}, not shape {array.shape}")
    return np.broadcast_to(array, (count, array.shape[-1]))[:, np.newaxis]
