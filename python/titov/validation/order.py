"""One order for all operations, in which they can be placed one by one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush

import numpy as np

from titov.model.instance import Instance
from titov.timing.ticks import Ticks


def placing_order(shop: Instance, moments: Ticks, ties: Ticks) -> Ticks:
    """The operations by their moments, with none before its predecessor.

    `ties` has rows of `(before, after)`, which hold too unless they close a cycle.
    """
    arcs = np.column_stack(shop.precedence.arcs(shop.steps))
    order = earliest_first(moments.tolist(), np.vstack((arcs, ties)).tolist())
    if len(order) < len(moments):
        order = earliest_first(moments.tolist(), arcs.tolist())
    return np.array(order, np.int64)


def earliest_first(moments: list[int], arcs: Iterable[Sequence[int]]) -> list[int]:
    """Those in or behind a cycle are left out."""
    blockers, successors = [0] * len(moments), defaultdict(list)
    for before, after in arcs:
        blockers[after] += 1
        successors[before].append(after)
    ready, order = [(moment, at) for at, moment in enumerate(moments) if not blockers[at]], []
    heapify(ready)
    while ready:
        _, at = heappop(ready)
        order.append(at)
        for after in successors.get(at, ()):
            blockers[after] -= 1
            if not blockers[after]:
                heappush(ready, (moments[after], after))
    return order
