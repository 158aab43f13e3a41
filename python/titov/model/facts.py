"""What really happened to some operations. No rule of the shop holds for those."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple, Self, TypeAlias

import numpy as np

from titov.model.labels import Label
from titov.model.steps import Mask
from titov.timing.clock import When
from titov.timing.ticks import Ticks

Status: TypeAlias = Literal["open", "running", "done"]


@dataclass(frozen=True)
class Actual:
    """What happened to an operation: before a shop's start, or by the `now` of `replan`.

    Attributes:
        start: When it began: a time or, if the shop has a start, a date.
        end: When it ended.
        machine: The machine that it ran on, which need not be one of its step's.
        unit: The unit of that machine.
        remaining: The working time that it still needs.
        status: `"open"`, `"running"` or `"done"`, for when the times are not known.

    Examples:
        >>> plan = titov.solve(titov.Instance({"gear": [("saw", 3), ("mill", 2)]}))
        >>> titov.replan(plan, 2, actual={("gear", 0): titov.Actual(remaining=3)}).ends.tolist()
        [5, 7]
    """

    start: When | None = None
    end: When | None = None
    machine: Label | None = None
    unit: int | None = None
    remaining: float | None = None
    status: Status | None = None


class SetUp(NamedTuple):
    """The family that an operation which is no longer in the shop left its unit set up for."""

    machine: Label
    unit: int
    family: Label
    since: int
    """When that operation ended, in ticks."""


class Facts(NamedTuple):
    """What a plan knows of the past. The arrays are by operation."""

    is_fact: Mask
    is_running: Mask
    """Which facts were not over when the plan was made, so that their ends are only expected."""
    ends: Ticks
    """Actual end times; valid only where `is_fact`."""
    set_ups: tuple[SetUp, ...] = ()
    """What deleted operations left on their units, where nothing has begun since."""
    releases: tuple[tuple[int, int], ...] = ()
    """The operations that still wait after a deleted predecessor, and until when."""

    @classmethod
    def of_none(cls, count: int) -> Self:
        """Return the facts of so many operations, of which nothing is known."""
        return cls(np.zeros(count, bool), np.zeros(count, bool), np.zeros(count, np.int64))

    def refined(self, factor: int) -> Self:
        """Return the same facts in ticks that are `factor` times as fine."""
        return self._replace(
            ends=self.ends * factor,
            set_ups=tuple(it._replace(since=it.since * factor) for it in self.set_ups),
            releases=tuple((operation, time * factor) for operation, time in self.releases),
        )
