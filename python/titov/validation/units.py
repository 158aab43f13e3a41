"""The units of a schedule: checked if they are given, and else looked for."""

from __future__ import annotations

from typing import Any

import numpy as np

from titov.errors import InfeasibleError, Violation, shown
from titov.model.assignment import Assignment
from titov.model.instance import Instance
from titov.model.naming import describe, job_and_step
from titov.model.resource_options import MOST_UNITS
from titov.timing.intervals import FOREVER
from titov.timing.ticks import Ticks, is_number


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

    If the units of a machine have the same downtime, this fails only where every choice would.
    """
    units, resources = np.zeros(shop.operation_count, np.int64), shop.resources
    if not resources.has_groups:
        return units
    free = resources.available.tolist()
    stops = [spans.tolist() for spans in resources.downtime_by_unit]

    def rank(unit: int, start: int, end: int) -> tuple[bool, bool, int]:
        next_stop = next((down for down, up in stops[unit] if up > start), FOREVER)
        return free[unit] > start, next_stop < max(end, start + 1), next_stop

    for at in np.lexsort((ends, starts)).tolist():
        start, end = int(starts[at]), int(ends[at])
        choices = resources.units(assignment.machines[at])
        _, unit = min((rank(unit, start, end), unit) for unit in choices)
        free[unit], units[at] = max(free[unit], end), unit - choices.start
    return units
