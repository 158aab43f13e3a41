"""A would-be schedule in ticks, and how its faults are worded."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from titov.errors import Violation, shown
from titov.model.assignment import Assignment, Placement
from titov.model.facts import Facts
from titov.model.instance import Instance
from titov.model.naming import describe, job_and_step, tick_text
from titov.model.steps import Mask
from titov.model.underway import underway
from titov.timing.ticks import Ticks
from titov.validation.sequences import Sequences
from titov.validation.units import has_changeovers


@dataclass(frozen=True)
class Timetable:
    shop: Instance
    """Counted in the same ticks as the rest."""
    assignment: Assignment
    starts: Ticks
    ends: Ticks
    has_guessed_units: bool = False
    facts: Facts | None = None
    history: Ticks | None = None
    """The operations that had begun at the shop's start, in order. By default the shop tells."""

    @cached_property
    def unit_numbers(self) -> Ticks:
        return self.assignment.unit_numbers(self.shop)

    @cached_property
    def sequences(self) -> Sequences:
        history = self.history
        if history is None:
            history = underway(self.shop).history if self.shop.progress.is_used else self.starts[:0]
        return Sequences(self.shop, self.assignment, self.starts, self.ends, history, self.facts)

    @cached_property
    def is_held(self) -> Mask:
        """Which operations are held to the rules. What really happened is not."""
        return ~self.facts.is_fact if self.facts else np.ones(len(self.starts), bool)

    def breaking(self, is_broken: Mask) -> list[int]:
        """Return the operations for which a rule is broken, of those that are held to it."""
        return list(np.flatnonzero(is_broken & self.is_held).tolist())

    def placement(self, iterations: int = 0) -> Placement:
        makespan = int(self.ends.max(initial=0))
        machines = self.assignment.machines if self.shop.steps.has_choices or self.facts else None
        return Placement(self.starts, makespan, iterations, self.assignment.units, machines)

    def violation(self, kind: str, operation: int, problem: str, *others: int) -> Violation:
        start = self.time_text(self.starts[operation])
        return Violation(
            kind,
            f"{describe(self.shop, operation)} starts at {start}, {problem}",
            tuple(job_and_step(self.shop, at) for at in (operation, *others)),
        )

    def doubt_about_units(self, operation: int) -> str:
        """Return an ending for a message, if other units than those that were found might do."""
        machine = self.assignment.machines[operation]
        is_group = self.shop.resources.capacity[machine] > 1
        if self.has_guessed_units and is_group and has_changeovers(self.shop, machine):
            return "; no units were found that leave room for the changeovers, so give units="
        return ""

    def time_text(self, ticks: int) -> str:
        return tick_text(self.shop, ticks)

    def machine_text(self, operation: int) -> str:
        machine = self.assignment.machines[operation]
        text = f"machine {shown(self.shop.machine_labels[machine])}"
        if self.shop.resources.capacity[machine] > 1:
            return f"{text} (unit {self.assignment.units[operation]})"
        return text
