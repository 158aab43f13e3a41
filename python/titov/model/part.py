"""The base of the parts that a shop is made of.

A part declares its fields, and marks those that hold ticks. Rescaling, comparing, freezing and
pickling follow from that, so a new field cannot be left out of one of them. Give a new field a
default: an older pickle then loads with it.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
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
