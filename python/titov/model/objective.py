"""What makes one schedule better than another."""

from __future__ import annotations

from dataclasses import dataclass

from titov.model.part import Part
from titov.model.steps import Steps
from titov.timing.ticks import Ticks


@dataclass(frozen=True, eq=False)
class Objective(Part):
    kind: str = "makespan"

    def cost(self, steps: Steps, ends: Ticks) -> int:
        """The cost, in ticks, of a schedule whose operations end at these times."""
        return int(ends.max(initial=0))


MAKESPAN = Objective()
