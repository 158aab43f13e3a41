"""The rows of a chart by machine."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from titov.schedule import Schedule
from titov.timing.ticks import Ticks


class UnitRows(NamedTuple):
    """A row for each unit that has work. It has more where its operations overlap.

    They do so on an unlimited machine, and may in what is reported to have happened.
    """

    units: Ticks
    """Each row's unit, counted over the whole shop, in ascending order."""
    machines: Ticks
    """Each row's machine."""
    of_operations: Ticks
    """Each operation's row."""

    @classmethod
    def of(cls, plan: Schedule) -> UnitRows:
        shop, machines = plan.shop, plan.machine_indices
        units, starts, ends = plan.assignment.unit_numbers(shop), plan.start_ticks, plan.end_ticks
        order = np.lexsort((ends, starts, units))
        earlier, later = order[:-1], order[1:]
        overlaps = (units[earlier] == units[later]) & (starts[later] < ends[earlier])
        lanes = np.zeros(shop.operation_count, np.int64)
        for unit in np.unique(units[later[overlaps]]):
            is_on_it = units == unit
            lanes[is_on_it] = _lanes(starts[is_on_it], ends[is_on_it])
        keys = units * (lanes.max(initial=0) + 1) + lanes
        _, firsts, rows = np.unique(keys, return_index=True, return_inverse=True)
        return cls(units[firsts], machines[firsts].astype(np.int64), rows)


def _lanes(starts: Ticks, ends: Ticks) -> Ticks:
    """Put each span in the first lane that is free, which takes the fewest lanes."""
    lanes = np.zeros(len(starts), np.int64)
    busy: list[tuple[int, int]] = []
    free: list[int] = []
    for at in np.lexsort((ends, starts)).tolist():
        while busy and busy[0][0] <= starts[at]:
            heappush(free, heappop(busy)[1])
        lanes[at] = lane = heappop(free) if free else len(busy)
        heappush(busy, (int(ends[at]), lane))
    return lanes
