"""The rows of a chart by machine."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from titov.schedule import Schedule
from titov.timing.ticks import Ticks
from titov.validation import has_queue


class UnitRows(NamedTuple):
    """A row for each unit that has work. An unlimited machine has as many as it needs."""

    units: Ticks
    """Each row's unit, counted over the whole shop, in ascending order."""
    machines: Ticks
    """Each row's machine."""
    of_operations: Ticks
    """Each operation's row."""

    @classmethod
    def of(cls, plan: Schedule) -> UnitRows:
        shop, machines = plan.shop, plan.machine_indices
        lanes = np.zeros(shop.operation_count, np.int64)
        for machine in np.unique(machines[~has_queue(shop, machines)]):
            is_on_it = machines == machine
            lanes[is_on_it] = _lanes(plan.start_ticks[is_on_it], plan.end_ticks[is_on_it])
        units = plan.assignment.unit_numbers(shop)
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
