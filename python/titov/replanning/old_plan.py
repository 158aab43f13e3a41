"""A plan laid over a shop that may have changed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from titov.model.assignment import Assignment
from titov.model.editing import part_of
from titov.model.facts import Facts
from titov.model.instance import Instance
from titov.model.steps import Mask
from titov.timing.ticks import Ticks
from titov.validation import NOWHERE, Timetable, is_allowed


@dataclass(frozen=True)
class OldPlan:
    """Its figures by operation of the shop. Those of one that is not known have no meaning."""

    shop: Instance
    is_known: Mask
    starts: Ticks
    ends: Ticks
    machines: Ticks
    """-1 for one that the shop does not have."""
    units: Ticks
    is_fact: Mask
    is_running: Mask

    def copy(self) -> Self:
        """With arrays of its own, to be written to before anything is asked of it."""
        arrays = {name: it.copy() for name, it in vars(self).items() if name in _ARRAYS}
        return replace(self, **arrays)

    def with_part_of(self, other: OldPlan, is_taken: Mask) -> Self:
        arrays = {it: np.where(is_taken, getattr(other, it), getattr(self, it)) for it in _ARRAYS}
        return replace(self, **arrays)

    @property
    def facts(self) -> Facts | None:
        return (
            Facts(self.is_fact, self.is_running & self.is_fact, self.ends)
            if self.is_fact.any()
            else None
        )

    @cached_property
    def has_its_unit(self) -> Mask:
        """Which operations could still run where they were planned, or did run there."""
        shop = self.shop
        is_sound = is_allowed(shop, np.arange(shop.operation_count), self.machines) | self.is_fact
        has_unit: Mask = (
            self.is_known & is_sound & (self.units < shop.resources.capacity[self.machines])
        )
        return has_unit

    def unit_numbers(self, operations: Ticks | Mask) -> Ticks:
        """Their units, counted over the whole shop."""
        return self.shop.resources.unit_offsets[self.machines[operations]] + self.units[operations]

    @cached_property
    def sequence(self) -> Ticks:
        """The operations that have their unit and queue for it, unit after unit."""
        return np.flatnonzero(self.has_its_unit)[self._timetable.sequences.order]

    @property
    def ties(self) -> Ticks:
        """Pairs that start together on a unit, in the order that suits its changeovers."""
        return np.flatnonzero(self.has_its_unit)[self._timetable.sequences.ties]

    def begun_in_sequence(self, is_begun: Mask, now: int) -> Ticks:
        """The same for those that have begun, in an order that has room for their changeovers."""
        # Of those that take no time and start together, the last should suit what was to follow.
        is_redone = self.has_its_unit & ~is_begun & (self.starts < now)
        if not is_redone.any() and NOWHERE not in self._timetable.sequences.changes.starts:
            return self.sequence[is_begun[self.sequence]]
        return np.flatnonzero(is_begun)[self.part(is_begun).sequences.order]

    @cached_property
    def _timetable(self) -> Timetable:
        return self.part(self.has_its_unit)

    def part(self, is_kept: Mask) -> Timetable:
        shop = part_of(self.shop, is_kept)
        assignment = Assignment.of(
            shop, self.units[is_kept], self.machines[is_kept], may_stray=True
        )
        facts = Facts(self.is_fact[is_kept], self.is_running[is_kept], self.ends[is_kept])
        return Timetable(shop, assignment, self.starts[is_kept], self.ends[is_kept], facts=facts)


_ARRAYS = ("is_known", "starts", "ends", "machines", "units", "is_fact", "is_running")
