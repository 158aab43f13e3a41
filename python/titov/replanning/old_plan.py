"""A plan laid over a shop that may have changed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from titov.model.assignment import Assignment
from titov.model.facts import Facts, SetUp
from titov.model.instance import Instance
from titov.model.parts import part_of
from titov.model.remainder import FixedWork
from titov.model.steps import Mask
from titov.model.underway import underway
from titov.timing.ticks import NO_TIME, Ticks
from titov.validation import NOWHERE, Timetable, is_allowed

_ARRAYS = ("is_known", "starts", "ends", "machines", "units", "is_fact", "is_running")


@dataclass(frozen=True)
class OldPlan:
    """The arrays are by operation of the shop, and valid only where `is_known`."""

    shop: Instance
    is_known: Mask
    starts: Ticks
    ends: Ticks
    machines: Ticks
    """-1 for one that the shop does not have."""
    units: Ticks
    is_fact: Mask
    is_running: Mask
    set_ups: tuple[SetUp, ...] = ()
    """What deleted operations have left behind, like the next. `Facts` describes both."""
    releases: tuple[tuple[int, int], ...] = ()

    def copy(self) -> Self:
        """Return a plan with arrays of its own, to be written to before anything is asked of it."""
        return replace(self, **{name: getattr(self, name).copy() for name in _ARRAYS})

    def with_part_of(self, other: OldPlan, is_taken: Mask) -> Self:
        arrays = {it: np.where(is_taken, getattr(other, it), getattr(self, it)) for it in _ARRAYS}
        return replace(self, **arrays)

    def fixed(self, is_fixed: Mask) -> FixedWork:
        return FixedWork(is_fixed, self.starts, self.ends, self.machines, self.units)

    @property
    def facts(self) -> Facts | None:
        if not (self.is_fact.any() or self.set_ups or self.releases):
            return None
        is_running = self.is_running & self.is_fact
        return Facts(self.is_fact, is_running, self.ends, self.set_ups, self.releases)

    @cached_property
    def has_its_unit(self) -> Mask:
        """Which operations could still run where they were planned, or did run there."""
        shop, is_sound = self.shop, self.is_fact | (self.machines == self.shop.steps.machines)
        others = np.flatnonzero(~is_sound)
        is_sound[others] = is_allowed(shop, others, self.machines[others])
        has_unit: Mask = self.units < shop.resources.capacity[self.machines]
        return np.asarray(self.is_known & is_sound & has_unit)

    def unit_numbers(self, operations: Ticks | Mask) -> Ticks:
        """Return their units, counted over the whole shop."""
        return self.shop.resources.unit_offsets[self.machines[operations]] + self.units[operations]

    @cached_property
    def moments(self) -> Ticks:
        """Keys that put each unit's operations in order, but for those of no duration that tie."""
        moments: Ticks = 2 * self.starts + (self.ends > self.starts)
        if self.shop.progress.is_used:
            history = underway(self.shop).history
            moments[history] = NO_TIME + np.arange(len(history))
        return moments

    @cached_property
    def has_ties(self) -> bool:
        """Whether a changeover may depend on the order of operations that start together."""
        if not self.shop.changeovers.is_used:
            return False
        instants = np.flatnonzero(self.has_its_unit & (self.starts == self.ends))
        places = set(zip(self.unit_numbers(instants), self.moments[instants], strict=True))
        return len(places) < len(instants)

    def in_sequence(self, is_kept: Mask) -> Ticks:
        """Return those of these operations that queue for a unit, unit after unit and in order."""
        kept = np.flatnonzero(
            is_kept & self.has_its_unit & self.shop.resources.has_queue[self.machines]
        )
        if not self.has_ties:
            return kept[np.lexsort((self.ends[kept], self.moments[kept], self.unit_numbers(kept)))]
        sequence = np.flatnonzero(self.has_its_unit)[self._timetable.sequences.order]
        return sequence[is_kept[sequence]]

    @property
    def ties(self) -> Ticks:
        """Pairs that start together on a unit, in the order that suits its changeovers."""
        return np.flatnonzero(self.has_its_unit)[self._timetable.sequences.ties]

    def last_on_each_unit(self, is_begun: Mask, now: int) -> Ticks:
        """Return the last begun operation of each unit that has one."""
        if not self.has_ties:
            # Only the latest on each unit are sorted, as a long past may lie before them.
            latest = np.full(len(self.shop.resources.available), NO_TIME)
            begun = np.flatnonzero(is_begun)
            units, moments = self.unit_numbers(begun), self.moments[begun]
            np.maximum.at(latest, units, moments)
            is_latest = np.zeros_like(is_begun)
            is_latest[begun[moments == latest[units]]] = True
            sequence = self.in_sequence(is_latest)
        elif self._still_suits_what_follows(is_begun, now):
            sequence = self.in_sequence(is_begun)
        else:
            sequence = np.flatnonzero(is_begun)[self.part(is_begun).sequences.order]
        return np.asarray(sequence[np.diff(self.unit_numbers(sequence), append=-1) != 0])

    def _still_suits_what_follows(self, is_begun: Mask, now: int) -> bool:
        """Tell whether the order of tied operations may be the one that suits the whole plan."""
        is_redone = self.has_its_unit & ~is_begun & (self.starts < now)
        return not is_redone.any() and NOWHERE not in self._timetable.sequences.changes.starts

    @cached_property
    def _timetable(self) -> Timetable:
        return self.part(self.has_its_unit)

    def part(self, is_kept: Mask) -> Timetable:
        """Return some of the operations, the shop's begun ones among them, as a plan to check."""
        shop = part_of(self.shop, is_kept)
        assignment = Assignment.of(
            shop, self.units[is_kept], self.machines[is_kept], may_stray=True
        )
        ends, history = self.ends[is_kept], None
        if self.shop.progress.is_used:
            history = np.searchsorted(np.flatnonzero(is_kept), underway(self.shop).history)
        facts = Facts(self.is_fact[is_kept], self.is_running[is_kept], ends, self.set_ups)
        return Timetable(shop, assignment, self.starts[is_kept], ends, facts=facts, history=history)
