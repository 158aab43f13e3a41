"""Turns the user's times into whole ticks, and back."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from titov._native import TIME_LIMIT
from titov.errors import InstanceError, RoundingWarning, shown, warn

Ticks: TypeAlias = NDArray[np.int64]
Times: TypeAlias = NDArray[np.int64] | NDArray[np.float64]
Where: TypeAlias = Callable[[int], str]
"""Names the value at an index, as in `job 2, step 0: duration`."""

FINEST_SCALE = 10**6
NO_TIME = -(2**62)
"""Stands in an array of ticks where no time is given."""
PAST_THE_LIMIT = "is past the limit of 2^50 ticks"


class Given(NamedTuple):
    """Times as the user gave them, unchecked."""

    values: Sequence[Any] | NDArray[Any]
    where: Where
    is_signed: bool = False
    """Whether they may be negative."""

    def refuse(self, index: int, problem: str) -> InstanceError:
        return InstanceError(f"{self.where(index)} {shown(self.values[index])} {problem}")


def is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool | np.timedelta64)


def as_whole(value: object) -> int | None:
    """A whole number as an `int`, also if it comes as a float."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool | np.timedelta64):
        return int(value)
    return int(value) if isinstance(value, float | np.floating) and value.is_integer() else None


def is_missing(value: object) -> bool:
    """Whether it is `None`, or what NumPy and pandas put in its place."""
    if isinstance(value, Decimal):
        return value.is_nan()
    if isinstance(value, float | np.floating | np.datetime64):
        return bool(np.isnan(value))
    return value is None or type(value).__name__ in ("NaTType", "NAType")


def is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes | bytearray)


def to_ticks(*groups: Given, scale: int = 1, parts: int = 1) -> tuple[list[Ticks], int]:
    """The groups in ticks, and how many ticks make a unit: `scale` times the least power of ten
    that holds every time. A time that is a whole number of the unit's `parts` stays exact too."""
    arrays = [_numbers(group) for group in groups]
    if parts > 1:
        scale = math.lcm(scale, *(_scale_of_parts(array, parts) for array in arrays))
    while scale % FINEST_SCALE and any(_inexact(array, scale).size for array in arrays):
        scale *= 10
    for group, array in zip(groups, arrays, strict=True):
        if array.size and max(float(array.max()), -float(array.min())) * scale >= TIME_LIMIT:
            unit = f", at {scale:,} ticks to the unit" if scale > 1 else ""
            raise group.refuse(int(np.abs(array.astype(float)).argmax()), PAST_THE_LIMIT + unit)
    if scale % FINEST_SCALE == 0:
        _warn_of_rounding(groups, arrays, scale)
    return [_scaled(array, scale) for array in arrays], scale


def from_ticks(ticks: Ticks, scale: int) -> Times:
    """Read-only times in the user's unit."""
    times = ticks if scale == 1 else ticks / scale
    times.flags.writeable = False
    return times


def from_tick(ticks: int, scale: int) -> float:
    return int(ticks) if scale == 1 else int(ticks) / scale


def refined(ticks: Any, factor: int) -> Any:
    """Return the same times in ticks that are `factor` times as fine."""
    if not isinstance(ticks, np.ndarray):
        return ticks * factor
    return ticks * np.where(ticks == NO_TIME, 1, factor)


def comparable(ticks: Any, scale: int) -> Any:
    """Return times in a form that is the same at every scale."""
    if not isinstance(ticks, np.ndarray):
        return ticks / scale
    return np.where(ticks == NO_TIME, -np.inf, ticks / scale)


def optional_times(ticks: Ticks, scale: int) -> list[float | None]:
    """Return times in the user's unit, with `None` where there is none."""
    return [None if time == NO_TIME else from_tick(time, scale) for time in ticks.tolist()]


def time_text(time: float) -> str:
    """A time with all its decimals, no more, and no exponent."""
    return str(time) if isinstance(time, int) else f"{time:.6f}".rstrip("0").rstrip(".")


def _numbers(given: Given) -> NDArray[Any]:
    values = given.values
    # `np.ma.is_masked` would load that module for every shop.
    if (mask := getattr(values, "mask", None)) is not None and np.any(mask):
        raise InstanceError(f"{given.where(int(np.argmax(mask)))} is masked")
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        array = np.asarray(values)
    else:
        kinds = set(map(type, values))
        try:
            if not kinds <= {int, float}:
                raise TypeError
            array = np.array(values, dtype=np.float64 if float in kinds else np.int64)
        except (TypeError, OverflowError):
            array = np.array([_one_number(given, index) for index in range(len(values))])
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise given.refuse(int(np.isfinite(array).argmin()), "is not a finite number")
    if not given.is_signed and array.size and array.min() < 0:
        raise given.refuse(int((array < 0).argmax()), "is negative")
    return array


def _one_number(given: Given, index: int) -> float:
    value = given.values[index]
    if not is_number(value):
        raise given.refuse(index, "is not a number")
    try:
        # A short float stands for the decimal that it prints as.
        return float(str(value) if isinstance(value, np.float32 | np.float16) else value)
    except OverflowError:
        raise given.refuse(index, PAST_THE_LIMIT) from None
    except ValueError:
        raise given.refuse(index, "is not a finite number") from None


def _inexact(array: NDArray[Any], scale: int) -> NDArray[np.intp]:
    """The indices of the times that `scale` would change by more than floating-point noise."""
    if array.dtype.kind != "f":
        return np.empty(0, np.intp)
    exact = np.clip(array.astype(np.float64, copy=False), -TIME_LIMIT, TIME_LIMIT)
    with np.errstate(over="ignore"):
        nearest = (np.rint(exact * scale) / scale).astype(array.dtype, copy=False)
    changed = np.flatnonzero(nearest != array)
    noise = np.minimum(np.abs(exact[changed]) * 1e-12, 1e-7)
    return np.compress(np.abs(nearest[changed] - exact[changed]) > noise, changed)


def _scale_of_parts(array: NDArray[Any], parts: int) -> int:
    """The least scale for the times that no decimal holds, but that are so many `parts`."""
    endless = array[_inexact(array, FINEST_SCALE)]
    counts = np.rint(np.delete(endless, _inexact(endless, parts)).astype(np.float64) * parts)
    return parts // math.gcd(parts, *map(int, np.unique(counts)))


def _scaled(array: NDArray[Any], scale: int) -> Ticks:
    if array.dtype.kind != "f":
        ticks = array.astype(np.int64)
        ticks *= scale
        return ticks
    if array.itemsize < 8 and scale > 1:
        array = array.astype(str)
    scaled = np.multiply(array.astype(np.float64, copy=False), scale)
    return np.asarray(np.rint(scaled, out=scaled), np.int64)


def _warn_of_rounding(groups: Sequence[Given], arrays: Sequence[NDArray[Any]], scale: int) -> None:
    rounded = [_inexact(array, scale) for array in arrays]
    for group, indices in zip(groups, rounded, strict=True):
        if indices.size:
            others = sum(map(len, rounded)) - 1
            also = f", as were {others:,} more times" if others else ""
            problem = group.refuse(int(indices[0]), f"was rounded to six decimals{also}")
            return warn(str(problem), RoundingWarning)
    return None
