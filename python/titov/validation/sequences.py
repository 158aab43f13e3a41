"""What follows what on each unit, and the changeovers between."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from titov.model.assignment import Assignment
from titov.model.changeovers import NO_FAMILY
from titov.model.facts import Facts
from titov.model.instance import Instance
from titov.model.labels import Indices
from titov.model.naming import unit_number
from titov.model.steps import Mask
from titov.timing.ticks import NO_TIME, Ticks
from titov.validation.gaps import NOWHERE, Gaps, UnitState, earliest_runs
from titov.validation.instants import Reordering, in_order_of_time

NOBODY = -1


class Changes(NamedTuple):
    """The changeovers that take time, unit after unit, each as early as it can be."""

    operations: Ticks
    """The one that follows each."""
    families_before: Ticks
    durations: Ticks
    starts: Ticks
    """`NOWHERE`, like the end, if it has no room."""
    ends: Ticks


class Sequences:
    """Operations on unlimited machines are in no sequence."""

    def __init__(
        self,
        shop: Instance,
        assignment: Assignment,
        starts: Ticks,
        ends: Ticks,
        history: Ticks,
        facts: Facts | None,
    ) -> None:
        self._shop, self._starts, self._ends = shop, starts, ends
        self._machines, self._units = assignment.machines, assignment.unit_numbers(shop)
        self._is_history = np.zeros(shop.operation_count, bool)
        self._is_history[history] = True
        self._note_set_ups(facts)
        order = in_order_of_time(shop, starts, ends)
        order = np.append(history, order[~self._is_history[order]])
        order = order[has_queue(shop, self._machines[order])]
        self.order: Ticks = order[np.argsort(self._units[order], kind="stable")]
        """The operations, unit after unit."""
        self.has_given_up = False
        """Whether an order that works may have been missed."""
        self._link()
        if (self.changes.starts == NOWHERE).any():
            self._reorder_instants()
            self._link()

    @property
    def ties(self) -> Ticks:
        """Rows of `(before, after)`: operations that follow each other and start together."""
        pairs = np.column_stack((self.previous, np.arange(len(self.previous))))
        ties: Ticks = pairs[
            (self.previous != NOBODY) & (self._starts[self.previous] == self._starts)
        ]
        return ties

    def _note_set_ups(self, facts: Facts | None) -> None:
        """Note the units that are known to be set up for a family from some moment on."""
        shop, changeovers = self._shop, self._shop.changeovers
        self._set_up_for = changeovers.initial_families.copy()
        self._set_up_since = np.full(len(shop.resources.available), NO_TIME)
        if changeovers.is_used:
            is_named = self._set_up_for != NO_FAMILY
            self._set_up_since[is_named] = shop.resources.available[is_named]
            for machine, place, family, since in facts.set_ups if facts else ():
                if (unit := unit_number(shop, machine, place)) is not None:
                    changeovers, self._set_up_for[unit] = changeovers.with_family(family)
                    self._set_up_since[unit] = since
        self.family_labels = changeovers.family_labels
        """The shop's, and those of deleted operations."""

    def _link(self) -> None:
        earlier, later = self.order[:-1], self.order[1:]
        follows = self._units[earlier] == self._units[later]
        self.previous: Ticks = np.full(self._shop.operation_count, NOBODY)
        """By operation, the one before it on its unit."""
        self.previous[later[follows]] = earlier[follows]
        available = self._shop.resources.available[self._units]
        is_first, since = self.previous == NOBODY, self._set_up_since[self._units]
        ended_before = ((self._starts < since) | self._is_history) & (self._ends <= since)
        self._is_set_up = (since != NO_TIME) & (self._starts >= since)
        self._is_set_up &= is_first | ended_before[self.previous]
        free = np.where(is_first, available, np.maximum(self._ends[self.previous], available))
        self.free: Ticks = np.where(self._is_set_up, np.maximum(free, since), free)
        """By operation, when its unit is done with what came before."""
        self.changes = self._changes()

    def _families_before(self, operations: Ticks) -> Ticks:
        changeovers, previous = self._shop.changeovers, self.previous[operations]
        initial = changeovers.initial_families[self._units[operations]]
        families = np.where(previous == NOBODY, initial, changeovers.families[previous])
        set_up_for = self._set_up_for[self._units[operations]]
        return np.where(self._is_set_up[operations], set_up_for, families)

    def _changes(self) -> Changes:
        changeovers, order = self._shop.changeovers, self.order[~self._is_history[self.order]]
        if not changeovers.is_used:
            return Changes(*np.empty((len(Changes._fields), 0), np.int64))
        before = self._families_before(order)
        durations = changeovers.times(self._machines[order], before, changeovers.families[order])
        operations, before, durations = (it[durations > 0] for it in (order, before, durations))
        gaps = Gaps(self._units[operations], self.free[operations], self._starts[operations])
        runs = earliest_runs(self._shop.resources, gaps, durations)
        return Changes(operations, before, durations, *runs)

    def _reorder_instants(self) -> None:
        """Try other orders in each stretch that has a choice, and a changeover with no room."""
        order, units, starts = self.order, self._units[self.order], self._starts[self.order]
        is_tied = np.zeros(len(order), bool)
        is_instant = (starts == self._ends[order]) & ~self._is_history[order]
        ties_next = (
            is_instant[:-1] & is_instant[1:] & (np.diff(starts) == 0) & (np.diff(units) == 0)
        )
        is_tied[:-1] = ties_next
        is_tied[1:] |= ties_next
        # A stretch takes in the operation after its ties, whose changeover depends on their order.
        begins = np.append(True, ~is_tied[:-1] | (np.diff(units) != 0))
        stretches, edges = np.cumsum(begins) - 1, np.append(np.flatnonzero(begins), len(order))
        is_stuck = np.isin(order, self.changes.operations[self.changes.starts == NOWHERE])
        reordering = Reordering(self._shop, self._starts, self._ends)
        for stretch in np.intersect1d(stretches[is_stuck], stretches[is_tied]).tolist():
            operations = order[edges[stretch] : edges[stretch + 1]]
            first = operations[0]
            state = UnitState(int(self.free[first]), int(self._families_before(operations)[0]))
            machine, unit = int(self._machines[first]), int(self._units[first])
            if found := reordering.order(machine, unit, state, operations):
                operations[:] = found
        self.has_given_up = reordering.search.has_given_up


def has_queue(shop: Instance, machines: Indices | Ticks) -> Mask:
    """Tell which of these machines are not unlimited."""
    return shop.resources.has_queue[machines]
