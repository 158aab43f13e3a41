"""Which operations must end before which others start."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from titov.model.part import Part
from titov.model.steps import Mask, Steps
from titov.timing.ticks import Ticks


class Arcs(NamedTuple):
    """Pairs of operations. They are in order of `after`."""

    before: Ticks
    after: Ticks

    def predecessors(self, operation: int) -> list[int]:
        first, end = np.searchsorted(self.after, [operation, operation + 1])
        return list(self.before[first:end].tolist())


@dataclass(frozen=True, eq=False)
class Precedence(Part):
    """The arcs that a shop has beside its routes."""

    pairs: Ticks
    """Rows of `(before, after)`, sorted and distinct."""

    def as_plain(self) -> Self:
        return type(self)(self.pairs[:0])

    def arcs(self, steps: Steps) -> Arcs:
        """Every arc, the routes' too. Nothing else may assume what precedes an operation."""
        in_route = np.flatnonzero(steps.jobs[1:] == steps.jobs[:-1])
        before = np.concatenate((in_route, self.pairs[:, 0]))
        after = np.concatenate((in_route + 1, self.pairs[:, 1]))
        order = np.argsort(after, kind="stable")
        return Arcs(before[order], after[order])

    def subset(self, is_kept: Mask) -> Self:
        """The arcs between the kept operations, as they are then numbered."""
        numbers = np.cumsum(is_kept, dtype=np.int64) - 1
        return replace(self, pairs=numbers[self.pairs[is_kept[self.pairs].all(axis=1)]])


ROUTES_ONLY = Precedence(np.empty((0, 2), np.int64))
