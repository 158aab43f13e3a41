"""What makes one schedule better than another."""

from __future__ import annotations

from dataclasses import dataclass, field
from operator import mul
from typing import Literal, Self, TypeAlias

import numpy as np

from titov.model.part import IN_TICKS, Part
from titov.model.steps import Mask, Steps
from titov.timing.ticks import Ticks, from_tick

ObjectiveName: TypeAlias = Literal["makespan", "tardiness", "max_lateness", "flow_time"]


@dataclass(frozen=True, eq=False)
class Objective(Part):
    """The arrays are by job, or all empty for the makespan with no due dates and no weights."""

    kind: ObjectiveName = "makespan"
    due: Ticks = field(default_factory=lambda: np.empty(0, np.int64), metadata=IN_TICKS)
    """In real time, and maybe negative. It is 0 for a job that has none."""
    has_due: Mask = field(default_factory=lambda: np.empty(0, bool))
    weights: Ticks = field(default_factory=lambda: np.empty(0, np.int64))
    weight_scale: int = 1
    """How much of `weights` makes a weight of 1."""
    is_chosen: bool = field(default=False, compare=False)
    """Whether the user named the kind. Otherwise it follows the due dates."""

    def as_plain(self) -> Self:
        # Under the makespan, due dates and weights are only reported on.
        return type(self)(
            "makespan", self.due, self.has_due, self.weights, self.weight_scale, self.is_chosen
        )

    @property
    def is_makespan(self) -> bool:
        return self.kind == "makespan"

    @property
    def is_sum(self) -> bool:
        return self.kind in ("tardiness", "flow_time")

    def cost(self, steps: Steps, ends: Ticks) -> int:
        """The exact cost of these ends: in ticks, and for a sum times `weight_scale`."""
        if self.is_makespan:
            return int(ends.max(initial=0))
        finishes = job_finishes(steps, ends)
        if self.kind == "flow_time":
            return self._weighted_sum(finishes - steps.release)
        lateness = finishes - self.due
        if self.kind == "max_lateness":
            return int(lateness[self.has_due].max())
        return self._weighted_sum(np.maximum(lateness, 0) * self.has_due)

    def in_units(self, cost: int, scale: int) -> float:
        """An exact cost in the user's unit."""
        return from_tick(cost, scale * self.weight_scale if self.is_sum else scale)

    def _weighted_sum(self, times: Ticks) -> int:
        # Python's integers, as one product alone may pass 64 bits.
        return sum(map(mul, self.weights.tolist(), times.tolist()))


MAKESPAN = Objective()


def job_finishes(steps: Steps, ends: Ticks) -> Ticks:
    """The end of each job's last operation, or its release if it has none."""
    finishes = steps.release.copy()
    has_work = np.diff(steps.job_offsets) > 0
    # Not simply the last: rework may come after a step that is done already.
    finishes[has_work] = np.maximum.reduceat(ends, steps.job_offsets[:-1][has_work])
    return finishes
