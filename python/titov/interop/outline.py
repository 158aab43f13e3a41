"""A shop as the other libraries see one: without groups, in plain lists of ticks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from titov.errors import InstanceError
from titov.model.changeovers import NO_FAMILY, NO_TABLE
from titov.model.features import STAGED
from titov.model.instance import Instance
from titov.model.naming import describe
from titov.model.parts import unsupported
from titov.schedule import Schedule
from titov.timing.ticks import from_ticks

# What an outline holds. Each library refuses those of them that it cannot state.
_SUPPORTED = STAGED


class Unit(NamedTuple):
    machine: int
    place: int
    """Its number within the machine."""
    available: int
    downtime: list[tuple[int, int]]
    changeover: dict[tuple[int, int], int]
    """By the numbers of two families."""
    initial_family: int
    is_unlimited: bool

    def first_changeover(self, family: int) -> int:
        return self.changeover.get((self.initial_family, family), 0)


@dataclass(frozen=True)
class Outline:
    """Units are numbered over the whole shop. The other lists but `arcs` are by operation."""

    shop: Instance
    units: list[Unit]
    times: list[dict[int, int]]
    """The duration on each unit that can do it."""
    arcs: list[tuple[int, int]]
    waits: list[int]
    pausable: list[bool]
    families: list[int]
    """Empty if the shop has no families."""

    @classmethod
    def of(cls, shop: Instance, library: str) -> Self:
        if features := unsupported(shop, _SUPPORTED):
            raise InstanceError(f"{library} cannot be given this shop's {', '.join(features)}")
        steps, count = shop.steps, shop.operation_count
        times: list[dict[int, int]] = [{} for _ in range(count)]
        choices = (steps.choice_operations, steps.choice_machines, steps.choice_durations)
        for at, machine, duration in np.column_stack(choices).tolist():
            times[at] |= dict.fromkeys(shop.resources.units(machine), duration)
        arcs = shop.precedence.arcs(steps)
        return cls(
            shop,
            [unit for machine in range(shop.machine_count) for unit in _units(shop, machine)],
            times,
            list(zip(arcs.before.tolist(), arcs.after.tolist(), strict=True)),
            steps.waits.tolist(),
            steps.column("pausable").tolist(),
            shop.changeovers.families.tolist(),
        )

    @cached_property
    def units_with_first_changeover(self) -> set[int]:
        """Those on which some operation needs a changeover if it comes first."""
        return {
            number
            for times, family in zip(self.times, self.families, strict=False)
            for number in times
            if self.units[number].first_changeover(family)
        }

    def schedule(self, starts: Sequence[int], numbers: Sequence[int]) -> Schedule:
        """The validated schedule with these starts, on the units with these numbers."""
        shop = self.shop
        for at, number in enumerate(numbers):
            if number not in self.times[at]:
                raise InstanceError(f"{describe(shop, at)} cannot run on resource {number}")
        units = [self.units[number] for number in numbers]
        return Schedule(
            shop,
            from_ticks(np.array(starts), shop.scale),
            machines=[shop.machine_labels[unit.machine] for unit in units],
            units=[unit.place for unit in units],
        )


def _units(shop: Instance, machine: int) -> list[Unit]:
    resources, changeovers = shop.resources, shop.changeovers
    times: dict[tuple[int, int], int] = {}
    if changeovers.is_used and changeovers.table_of_machine[machine] != NO_TABLE:
        table = changeovers.tables[changeovers.table_of_machine[machine]]
        rows = np.column_stack((table.pairs, table.times)).tolist()
        times = {(before, after): time for before, after, time in rows}
    return [
        Unit(
            machine,
            place,
            int(resources.available[number]),
            list(map(tuple, resources.downtime_by_unit[number].tolist())),
            times,
            int(changeovers.initial_families[number]) if times else NO_FAMILY,
            resources.is_unlimited is not None and bool(resources.is_unlimited[machine]),
        )
        for place, number in enumerate(resources.units(machine))
    ]
