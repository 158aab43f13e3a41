"""A schedule that knows how it differs from the one before it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from titov.model.assignment import Placement
from titov.model.instance import Instance
from titov.schedule import Operation, Schedule, trusted


class Move(NamedTuple):
    """An operation that `replan` gave another time, machine or unit.

    Attributes:
        before: The operation in the old plan.
        after: The same in the new one.

    Examples:
        >>> plan = titov.solve(titov.Instance({"gear": [("saw", 3)]}))
        >>> (move,) = titov.replan(plan, 0, shop=plan.shop.replace(release=[2])).moved
        >>> move.before.start, move.after.start
        (0, 2)
    """

    before: Operation
    after: Operation


class Replanned(Schedule):
    """What `replan` returns: a `Schedule` that knows how it differs from the one before it.

    Examples:
        >>> plan = titov.solve(titov.Instance({"gear": [("saw", 3)]}))
        >>> changed = plan.shop.replace(jobs=plan.shop.routes | {"pin": [("saw", 1)]})
        >>> titov.replan(plan, 1, shop=changed).added
        (Operation(job='pin', step=0, machine='saw', start=3, end=4, unit=0),)
    """

    _previous: tuple[Operation, ...]

    _fields = ("_previous",)

    @cached_property
    def moved(self) -> tuple[Move, ...]:
        """The operations whose time, machine or unit changed, in their new order of time."""
        old = {(it.job, it.step): it for it in self._previous}
        pairs = (Move(old.get((it.job, it.step), it), it) for it in self.operations)
        moves = (move for move in pairs if move.before != move.after)
        return tuple(sorted(moves, key=lambda move: move.after.start))

    @cached_property
    def added(self) -> tuple[Operation, ...]:
        """The operations that the old plan did not have."""
        return _missing(self.operations, self._previous)

    @cached_property
    def removed(self) -> tuple[Operation, ...]:
        """The old plan's operations that are gone."""
        return _missing(self._previous, self.operations)


def replanned(shop: Instance, placement: Placement, previous: Iterable[Operation]) -> Replanned:
    plan = trusted(shop, placement, Replanned)
    vars(plan)["_previous"] = tuple(previous)
    return plan


def _missing(these: Iterable[Operation], others: Iterable[Operation]) -> tuple[Operation, ...]:
    keys = {(it.job, it.step) for it in others}
    return tuple(it for it in these if (it.job, it.step) not in keys)
