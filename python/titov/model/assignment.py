"""Which unit of its machine each operation is on."""

from __future__ import annotations

from typing import Any

import numpy as np

from titov.model.instance import Instance
from titov.model.labels import Label
from titov.timing.intervals import FOREVER
from titov.timing.ticks import Ticks


def unit_numbers(shop: Instance, units: Ticks) -> Any:
    """Each operation's unit, counted over the whole shop."""
    if shop._workshop is None:
        return shop.machine_indices
    return shop._workshop.unit_offsets[shop.machine_indices] + units


def unit_counts(shop: Instance) -> Ticks:
    """For each operation, how many units its machine has."""
    if shop._workshop is None:
        return np.ones(shop.operation_count, np.int64)
    return shop._workshop.capacity[shop.machine_indices]


def unit_name(machine: Label, unit: int, count: int) -> str:
    return f"{machine} #{unit}" if count > 1 else str(machine)


def free_units(shop: Instance, starts: Ticks, ends: Ticks) -> Ticks:
    """A free unit for each operation in turn: the one whose next downtime comes soonest.

    If the units of a machine have the same downtime, this fails only where every choice would.
    """
    units, workshop = np.zeros(shop.operation_count, np.int64), shop._workshop
    if not (workshop and workshop.has_groups):
        return units
    free, stops = workshop.available.tolist(), [each.tolist() for each in workshop.downtime_by_unit]
    for at in np.lexsort((ends, starts)).tolist():
        start, end, choices = (
            int(starts[at]),
            int(ends[at]),
            workshop.units(shop.machine_indices[at]),
        )
        ranks = []
        for unit in choices:
            down = next((down for down, up in stops[unit] if up > start), FOREVER)
            ranks.append((free[unit] > start, down < max(end, start + 1), down, unit))
        unit = min(ranks)[-1]
        free[unit], units[at] = max(free[unit], end), unit - choices.start
    return units
