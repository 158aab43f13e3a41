"""What really happened to some operations. No rule of the shop holds for those."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from titov.model.labels import Label
from titov.model.steps import Mask
from titov.timing.clock import When
from titov.timing.ticks import Ticks


@dataclass(frozen=True)
class Actual:
    """What happened to an operation, for `replan`. What is left out is taken from the plan.

    Attributes:
        start: When it began: a time or, if the shop has a start, a date.
        end: When it ended.
        machine: The machine that it ran on, which need not be one of its step's.
        unit: The unit of that machine.
        remaining: The working time that it still needs from `now`.

    Examples:
        >>> plan = titov.solve(titov.Instance({"gear": [("saw", 3), ("mill", 2)]}))
        >>> titov.replan(plan, 4, actual={("gear", 0): titov.Actual(remaining=1)}).ends.tolist()
        [5, 7]
    """

    start: When | None = None
    end: When | None = None
    machine: Label | None = None
    unit: int | None = None
    remaining: float | None = None


class Facts(NamedTuple):
    """By operation of a plan."""

    is_fact: Mask
    is_running: Mask
    """Which of those were not over when the plan was made, so that their ends are only expected."""
    ends: Ticks
    """Of no meaning for the others."""
