"""The base of the parts that a shop is made of.

A part declares its fields, and marks those that hold ticks. Rescaling, comparing, freezing and
pickling follow from that, so a new field cannot be left out of one of them. Give a new field a
default: an older pickle then loads with it, and a part in which it has another value is not plain.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from titov.timing.ticks import comparable, refined

IN_TICKS = {"is_time": True}
"""The metadata of a field that holds times."""


@dataclass(frozen=True, eq=False)
class Part:
    FEATURES: ClassVar[Mapping[str, str]] = {}
    """The feature that each field stands for, where it is not as in a plain job shop."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if type(value) is np.ndarray:
                value.setflags(write=False)

    def as_plain(self) -> Self:
        """Return a part that is made anew from only those fields that a plain job shop has."""
        raise NotImplementedError

    @cached_property
    def features(self) -> frozenset[str]:
        """What it has beyond the plain job shop. A field that names no feature is one itself."""
        plain, kind = self.as_plain(), type(self).__name__
        return frozenset(
            self.FEATURES.get(field.name) or f"{kind}.{field.name}"
            for field in fields(self)
            if _differ(getattr(self, field.name), getattr(plain, field.name))
        )

    @property
    def is_plain(self) -> bool:
        return not self.features

    def refined(self, factor: int) -> Self:
        """Return the same part in ticks that are `factor` times as fine."""
        times = {
            field.name: refined(value, factor)
            for field in fields(self)
            if field.metadata == IN_TICKS and (value := getattr(self, field.name)) is not None
        }
        return replace(self, **times)

    def key(self, scale: int) -> tuple[object, ...]:
        """Return what equal parts share, however fine their ticks are."""
        values = []
        for field in fields(self):
            value = getattr(self, field.name)
            if field.metadata == IN_TICKS and value is not None:
                value = comparable(value, scale)
            if field.compare:
                values.append(value.tobytes() if isinstance(value, np.ndarray) else value)
        return tuple(values)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


def _differ(one: Any, other: Any) -> bool:
    if one is other:
        return False
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return not np.array_equal(one, other)
    return bool(one != other)
