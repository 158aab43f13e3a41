"""The units of a schedule: checked if they are given, and else looked for."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from titov.errors import InfeasibleError, Violation, shown
from titov.model.assignment import Assignment
from titov.model.instance import Instance
from titov.model.naming import describe, job_and_step
from titov.model.remainder import remainder_of
from titov.model.resources import MOST_UNITS
from titov.timing.intervals import FOREVER
from titov.timing.ticks import Ticks, is_number
from titov.validation.backtracking import Backtracking
from titov.validation.gaps import Room, UnitState
from titov.validation.instants import in_order_of_time


def given_units(shop: Instance, assignment: Assignment, values: Any) -> Ticks:
    """The user's values, one for each operation, as units that exist."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iu":
        units = values.astype(np.int64)
    else:
        whole = (unit if is_number(unit) and unit in range(MOST_UNITS) else -1 for unit in values)
        units = np.array(list(whole), np.int64)
    counts = assignment.unit_counts(shop)
    violations = [
        Violation(
            "unit",
            f"{describe(shop, at)} is on unit {shown(values[at])}, "
            f"but its machine has units 0 to {counts[at] - 1}",
            (job_and_step(shop, at),),
        )
        for at in np.flatnonzero((units < 0) | (units >= counts)).tolist()
    ]
    if violations:
        raise InfeasibleError(violations)
    return units


def free_units(shop: Instance, assignment: Assignment, starts: Ticks, ends: Ticks) -> Ticks:
    """A free unit for each operation in turn: the one whose next downtime comes soonest.

    Without changeovers, and if the units of a machine have the same downtime, this fails only
    where every choice would. With changeovers it goes back on its choices, within a limit.
    """
    units, resources = np.zeros(shop.operation_count, np.int64), shop.resources
    if not resources.has_groups:
        return units
    if shop.progress.is_used:
        rest = remainder_of(shop)
        left = rest.operations
        of_the_rest = Assignment._make(column[left] for column in assignment)
        return rest.merged(
            rest.fixed.units, free_units(rest.shop, of_the_rest, starts[left], ends[left])
        )
    order, search = in_order_of_time(shop, starts, ends), Backtracking()
    for machine in np.flatnonzero(resources.capacity > 1).tolist():
        operations = order[assignment.machines[order] == machine]
        group = _Group(shop, machine, operations, starts, ends)
        found = group.with_room(search) if has_changeovers(shop, machine) else None
        units[operations] = found or group.first_free()
    return units


def has_changeovers(shop: Instance, machine: int) -> bool:
    return shop.changeovers.is_used and bool(shop.changeovers.table_of_machine[machine] >= 0)


class _Rank(NamedTuple):
    """How well a unit suits an operation. Less is better."""

    is_busy: bool
    is_down: bool
    next_stop: int
    unit: int


class _Booked(NamedTuple):
    """A group's units, after so many of its operations."""

    operation_count: int
    last_unit: int
    states: tuple[UnitState, ...]


class _Group:
    """A machine of several units, and its operations in order of time."""

    def __init__(
        self, shop: Instance, machine: int, operations: Ticks, starts: Ticks, ends: Ticks
    ) -> None:
        self._shop, self._machine, self._operations = shop, machine, operations
        self._numbers = shop.resources.units(machine)
        self._stops = [shop.resources.downtime_by_unit[unit].tolist() for unit in self._numbers]
        self._spans = np.column_stack((starts[operations], ends[operations])).tolist()

    def first_free(self) -> list[int]:
        free, units = self._shop.resources.available[self._numbers].tolist(), []
        for start, end in self._spans:
            unit = min(self._rank(unit, since, start, end) for unit, since in enumerate(free)).unit
            free[unit] = max(free[unit], end)
            units.append(unit)
        return units

    def with_room(self, search: Backtracking) -> list[int] | None:
        """Units that leave room for every changeover."""
        room, machine = Room(self._shop), self._machine
        families = self._shop.changeovers.families[self._operations].tolist()

        def moves(booked: _Booked) -> Iterator[_Booked | None]:
            count, _, states = booked
            (start, end), family = self._spans[count], families[count]
            ranks = (self._rank(unit, it.free, start, end) for unit, it in enumerate(states))
            usable = [it.unit for it in sorted(ranks) if not (it.is_busy or it.is_down)]
            # The unit that is free last goes first, which leaves the most room on the others.
            for unit in sorted(usable, key=lambda unit: -states[unit].free):
                if room.allows(machine, self._numbers[unit], states[unit], family, start):
                    after = (*states[:unit], UnitState(end, family), *states[unit + 1 :])
                    yield _Booked(count + 1, unit, after)
                else:
                    yield None

        first = _Booked(0, 0, tuple(map(room.first_state, self._numbers)))
        chain = search.chain(first, len(self._spans), moves)
        return None if chain is None else [booked.last_unit for booked in chain]

    def _rank(self, unit: int, free: int, start: int, end: int) -> _Rank:
        next_stop = next((down for down, up in self._stops[unit] if up > start), FOREVER)
        return _Rank(free > start, next_stop < max(end, start + 1), next_stop, unit)
