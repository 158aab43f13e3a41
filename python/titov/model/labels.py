"""The user's names and numbers for jobs and machines."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from titov.errors import InstanceError, shown
from titov.timing.ticks import Where, as_whole, is_list

Label: TypeAlias = str | int
Indices: TypeAlias = NDArray[np.int32]

_SHORTEST_MISSPELT = 3
# With one wrong letter in four, two words are still this much alike.
_LEAST_LIKENESS = 0.75


def as_label(value: object, where: str) -> Label:
    if isinstance(value, str):
        return str.__str__(value)
    number = as_whole(value)
    if number is None:
        raise InstanceError(f"{where} {shown(value)} is neither a name nor a whole number")
    if not 0 <= number < 2**63:
        raise InstanceError(
            f"{where} {shown(value)} is {'negative' if number < 0 else 'too large'}"
        )
    return number


def compact(labels: Sequence[Label]) -> Sequence[Label]:
    """Return the labels in their one form: a range if they are 0, 1, 2 and so on, or a tuple."""
    positions = range(len(labels))
    return positions if labels == positions or tuple(labels) == tuple(positions) else tuple(labels)


def index_machines(
    machines: Sequence[Any] | NDArray[Any], where: Where, declared: Sequence[Label] | None = None
) -> tuple[Sequence[Label], Indices]:
    """Return the machines' labels, and each operation's index among them.

    Numbered machines come in order and named ones as first met, unless `declared` lists them.
    """
    labels: Sequence[Label]
    if isinstance(machines, np.ndarray) and machines.dtype.kind in "iu":
        labels, indices = _index_numbers(machines, where)
    else:
        if not set(map(type, machines)) <= {int, str}:
            machines = as_labels(machines, where)
        labels = list(dict.fromkeys(machines))
        numbers = sorted(label for label in labels if isinstance(label, int))
        if numbers:
            for extreme in (numbers[0], numbers[-1]):
                as_label(extreme, where(list(machines).index(extreme)))
        labels = numbers if len(numbers) == len(labels) else labels
        index_of = {label: index for index, label in enumerate(labels)}
        indices = np.fromiter(map(index_of.__getitem__, machines), np.int32, len(machines))
    if declared is None or declared == compact(labels):
        return compact(labels), indices
    index_of = {label: index for index, label in enumerate(declared)}
    indices = np.array([index_of.get(label, -1) for label in labels], np.int32)[indices]
    if indices.size and indices.min() < 0:
        at = int(indices.argmin())
        raise InstanceError(
            f"{where(at)} {shown(machines[at])} is not among the machines {listing(declared)}"
        )
    return compact(declared), indices


def as_labels(values: Sequence[Any] | NDArray[Any], where: Where, may_be_none: bool = False) -> Any:
    """Check many labels at once, and return them as a list."""
    if set(map(type, values)) <= ({str, type(None)} if may_be_none else {str}):
        return list(values)
    labels: list[Label | None] = []
    try:
        for value in values:
            labels.append(None if value is None and may_be_none else as_label(value, ""))
    except InstanceError as error:
        # Finding a place takes time, so it is done only now.
        raise InstanceError(f"{where(len(labels))}{error}") from None
    return labels


def _index_numbers(numbers: NDArray[Any], where: Where) -> tuple[Sequence[Label], Indices]:
    if not numbers.size:
        return (), np.empty(0, np.int32)
    for at in (int(numbers.argmin()), int(numbers.argmax())):
        highest = int(as_label(numbers[at], where(at)))
    if highest > 4 * numbers.size:
        used, indices = np.unique(numbers, return_inverse=True)
        return used.tolist(), indices.astype(np.int32)
    is_used = np.zeros(highest + 1, bool)
    is_used[numbers] = True
    if is_used.all():
        return range(highest + 1), numbers.astype(np.int32)
    return np.flatnonzero(is_used).tolist(), (np.cumsum(is_used, dtype=np.int32) - 1)[numbers]


class _NumberedSeries(list[Any]):
    """The values of a Series whose index is 0, 1, 2 and so on, which may be labels or positions."""


def per_label(
    values: object, labels: Sequence[Label], option: str, noun: str, default: object = 0
) -> Any:
    """Return a value for each label, from a list in their order or a mapping that may lack some."""
    if values is None:
        return np.zeros(len(labels), np.int64)
    if isinstance(values, Mapping):
        known = set(labels)
        for label in values:
            if isinstance(label, bool) or label not in known:
                raise InstanceError(
                    f"{option}: there is no {noun} {shown(label)} among {listing(labels)}"
                )
        return [values.get(label, default) for label in labels]
    if isinstance(values, _NumberedSeries) and set(labels) == set(range(len(values))):
        return [values[int(label)] for label in labels]
    if not is_list(values):
        raise InstanceError(f"{option} must be a mapping by {noun} or a list, not {shown(values)}")
    if len(values) != len(labels):  # type: ignore[arg-type]
        count = len(values)  # type: ignore[arg-type]
        raise InstanceError(f"{option} has {count} values for {len(labels)} {noun}s")
    return values


def from_series(values: Any, option: str) -> Any:
    """Turn a pandas or Polars Series into a list, or a mapping if it has an index of its own."""
    if isinstance(values, np.ndarray) or not hasattr(values, "to_list"):
        return values
    items = values.to_list()
    keys = list(values.index) if hasattr(values, "index") else None
    if keys is None:
        return items
    if keys == list(range(len(items))):
        return _NumberedSeries(items)
    if len(set(keys)) < len(keys):
        raise InstanceError(f"{option}: the index of the series has a label twice")
    return dict(zip(keys, items, strict=True))


def listing(labels: Sequence[object], most: int = 12) -> str:
    more = f" and {len(labels) - most:,} more" if len(labels) > most else ""
    return (", ".join(map(shown, labels[:most])) or "none") + more


def printable(text: object) -> str:
    """Return text for a terminal or a chart, with control characters spelled out."""
    spelled = str(text)
    if spelled.isprintable():
        return spelled
    return "".join(
        char if char.isprintable() or unicodedata.category(char) == "Zs" else ascii(char)[1:-1]
        for char in spelled
    )


def resembles(one: Label, other: Label) -> bool:
    """Tell whether one label could be a slip for the other. `RAL 9010` and `RAL 9016` are two."""
    texts = ["".join(filter(str.isalnum, str(label).casefold())) for label in (one, other)]
    digits = ["".join(filter(str.isdigit, text)) for text in texts]
    if texts[0] == texts[1]:
        return True
    if digits[0] != digits[1] or min(map(len, texts)) < _SHORTEST_MISSPELT:
        return False
    # Names that differ in a code at their end, as `grade A` and `grade B` do, are two as well.
    endings = [str(label).casefold().replace("-", " ").split()[-1] for label in (one, other)]
    if endings[0] != endings[1] and max(map(len, endings)) < _SHORTEST_MISSPELT:
        return False
    return SequenceMatcher(None, texts[0], texts[1]).ratio() >= _LEAST_LIKENESS
