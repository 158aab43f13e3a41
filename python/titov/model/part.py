"""The base of the parts that a shop is made of.

A part declares its fields, and marks those that hold ticks. Rescaling, comparing, freezing and
pickling follow from that, so a new field cannot be left out of one of them. Give a new field a
default: an older pickle then loads with it, and a part in which it has another value is not plain.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

IN_TICKS = {"is_time": True}
"""The metadata of a field that holds times."""


@dataclass(frozen=True, eq=False)
class Part:
    def __post_init__(self) -> None:
        for value in vars(self).values():
            if type(value) is np.ndarray:
                value.setflags(write=False)

    def as_plain(self) -> Self:
        """A part made anew from only those fields that a plain job shop has."""
        raise NotImplementedError

    @cached_property
    def extras(self) -> frozenset[str]:
        """The names of the fields in which it goes beyond the plain job shop."""
        plain, names = self.as_plain(), (field.name for field in fields(self))
        return frozenset(it for it in names if _differ(getattr(self, it), getattr(plain, it)))

    @property
    def is_plain(self) -> bool:
        return not self.extras

    def check_passed_on(self, names: Container[str], receiver: str) -> None:
        """Refuse to go on if it uses a field that is not among those that the receiver gets."""
        for name in self.__dataclass_fields__:
            if name not in names and name in self.extras:
                raise NotImplementedError(f"{receiver} does not get {type(self).__name__}.{name}")

    def refined(self, factor: int) -> Self:
        """The same, in ticks that are `factor` times as fine."""
        times = {
            field.name: value * factor
            for field in fields(self)
            if field.metadata == IN_TICKS and (value := getattr(self, field.name)) is not None
        }
        return replace(self, **times)

    def key(self, scale: int) -> tuple[object, ...]:
        """What equal parts share, whatever their ticks."""
        values = []
        for field in fields(self):
            value = getattr(self, field.name)
            if field.metadata == IN_TICKS and value is not None:
                value = value / scale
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
