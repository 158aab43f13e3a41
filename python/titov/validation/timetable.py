"""A would-be schedule in ticks, and how its faults are worded."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from titov.errors import Violation, shown
from titov.model.assignment import Assignment, Placement
from titov.model.instance import Instance
from titov.model.naming import describe, job_and_step, moment_text
from titov.timing.ticks import Ticks, from_tick


@dataclass(frozen=True)
class Timetable:
    shop: Instance
    """Counted in the same ticks as the rest."""
    assignment: Assignment
    starts: Ticks
    ends: Ticks

    @cached_property
    def unit_numbers(self) -> Ticks:
        return self.assignment.unit_numbers(self.shop)

    def placement(self, iterations: int = 0) -> Placement:
        makespan = int(self.ends.max(initial=0))
        return Placement(self.starts, makespan, iterations, self.assignment.units)

    def violation(self, kind: str, operation: int, problem: str, *others: int) -> Violation:
        start = self.time_text(self.starts[operation])
        return Violation(
            kind,
            f"{describe(self.shop, operation)} starts at {start}, {problem}",
            tuple(job_and_step(self.shop, at) for at in (operation, *others)),
        )

    def time_text(self, ticks: int) -> str:
        return moment_text(self.shop, from_tick(ticks, self.shop.scale))

    def machine_text(self, operation: int) -> str:
        machine = self.assignment.machines[operation]
        text = f"machine {shown(self.shop.machine_labels[machine])}"
        if self.shop.resources.capacity[machine] > 1:
            return f"{text} (unit {self.assignment.units[operation]})"
        return text
