"""The order of operations of no duration that start together, which their times leave open.

They follow their arcs. On a unit with changeovers, any such order that works will do.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from titov.model.instance import Instance
from titov.timing.ticks import Ticks
from titov.validation.backtracking import Backtracking
from titov.validation.gaps import Room, UnitState


def in_order_of_time(shop: Instance, starts: Ticks, ends: Ticks) -> Ticks:
    """The operations by start and then by end, with none before its predecessor."""
    ranks = np.zeros(shop.operation_count, np.int64)
    if len(shop.precedence.pairs):
        predecessors = _instant_predecessors(shop, starts, ends)
        for at in TopologicalSorter(predecessors).static_order():
            ranks[at] = max((ranks[other] + 1 for other in predecessors.get(at, ())), default=0)
    return np.lexsort((ranks, ends, starts))


def _instant_predecessors(shop: Instance, starts: Ticks, ends: Ticks) -> dict[int, list[int]]:
    arcs, predecessors = shop.precedence.arcs(shop.steps), defaultdict(list)
    is_instant = starts[arcs.before] == ends[arcs.after]
    for before, after in np.column_stack(arcs)[is_instant].tolist():
        predecessors[after].append(before)
    return dict(predecessors)


class _Progress(NamedTuple):
    """An order under way."""

    moment: int
    """The place, among the moments, of the one that is being ordered."""
    left: int
    """A bit for each operation of that moment which is not yet placed."""
    unit: UnitState


class _Moment(NamedTuple):
    """The operations that start together on a unit. A set of them is a bit for each."""

    start: int
    operations: list[int]
    families: list[int]
    ancestors: list[int]
    with_successors: int

    @property
    def everything(self) -> int:
        return (1 << len(self.operations)) - 1


class Reordering:
    """Looks for orders in which every changeover has room."""

    def __init__(self, shop: Instance, starts: Ticks, ends: Ticks) -> None:
        self._families, self._starts, self._ends = shop.changeovers.families, starts, ends
        self._predecessors = _instant_predecessors(shop, starts, ends)
        self._room = Room(shop)
        self.search = Backtracking()

    def order(
        self, machine: int, unit: int, state: UnitState, operations: Ticks
    ) -> list[int] | None:
        """Reorder a unit's consecutive operations. Only the last may have a duration."""
        moments = [self._moment(group) for group in self._groups(operations)]

        def moves(progress: _Progress) -> Iterator[_Progress | None]:
            place = progress.moment + (not progress.left)
            moment = moments[place]
            left = progress.left or moment.everything
            for at in _worth_trying(moment, left):
                if at is None or not self._room.allows(
                    machine, unit, progress.unit, moment.families[at], moment.start
                ):
                    yield None
                else:
                    after = UnitState(moment.start, moment.families[at])
                    yield _Progress(place, left ^ (1 << at), after)

        chain = self.search.chain(_Progress(-1, 0, state), len(operations), moves)
        if chain is None:
            return None
        order, left = [], 0
        for progress in chain:
            moment = moments[progress.moment]
            placed = (left or moment.everything) ^ progress.left
            order.append(moment.operations[placed.bit_length() - 1])
            left = progress.left
        return order

    def _groups(self, operations: Ticks) -> list[Ticks]:
        times = np.column_stack((self._starts[operations], self._ends[operations]))
        return np.split(operations, np.flatnonzero(np.diff(times, axis=0).any(axis=1)) + 1)

    def _moment(self, operations: Ticks) -> _Moment:
        bits = {at: 1 << place for place, at in enumerate(operations.tolist())}
        ancestors, with_successors = [], 0
        for at in bits:
            ancestors.append(self._nearest_ancestors(at, bits))
            with_successors |= ancestors[-1]
        start, families = int(self._starts[operations[0]]), self._families[operations].tolist()
        return _Moment(start, list(bits), families, ancestors, with_successors)

    def _nearest_ancestors(self, operation: int, bits: dict[int, int]) -> int:
        """Those among `bits` that precede it, directly or by way of other units."""
        found, seen, unexplored = 0, set(), [operation]
        while unexplored:
            for at in self._predecessors.get(unexplored.pop(), ()):
                if at in bits:
                    found |= bits[at]
                elif at not in seen:
                    seen.add(at)
                    unexplored.append(at)
        return found


def _worth_trying(moment: _Moment, left: int) -> Iterator[int | None]:
    """Each place that is left, or `None` if it must wait or is just like an earlier one."""
    families_tried, untried = set(), left
    while untried:
        bit = untried & -untried
        untried ^= bit
        at = bit.bit_length() - 1
        if moment.ancestors[at] & left:
            yield None
        elif moment.with_successors & bit:
            yield at
        elif moment.families[at] in families_tried:
            yield None
        else:
            families_tried.add(moment.families[at])
            yield at
