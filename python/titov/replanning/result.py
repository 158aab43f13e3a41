"""A schedule that knows how it differs from the one before it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from titov.model.assignment import Placement
from titov.model.instance import Instance
from titov.replanning.matching import numbers_in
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

    Attributes:
        now: The time from which it was planned again.

    Examples:
        >>> plan = titov.solve(titov.Instance({"gear": [("saw", 3)]}))
        >>> changed = plan.shop.replace(jobs=plan.shop.routes | {"pin": [("saw", 1)]})
        >>> titov.replan(plan, 1, shop=changed).added
        (Operation(job='pin', step=0, machine='saw', start=3, end=4, unit=0),)
    """

    _previous: tuple[Operation, ...]

    # The default serves a pickle from before steps had labels.
    _numbers: tuple[int | None, ...] | None = None

    now: float | None = None

    _fields = ("_previous", "_numbers", "now")

    @cached_property
    def moved(self) -> tuple[Move, ...]:
        """The operations whose time, machine or unit changed, in their new order of time."""
        old = dict(zip(self._new_numbers, self._previous, strict=True))
        pairs = (Move(old.get(at, it), it) for at, it in enumerate(self.operations))
        moves = (it for it in pairs if it.before._replace(step=it.after.step) != it.after)
        return tuple(sorted(moves, key=lambda move: move.after.start))

    @cached_property
    def added(self) -> tuple[Operation, ...]:
        """The operations that the old plan did not have."""
        kept = set(self._new_numbers)
        return tuple(it for at, it in enumerate(self.operations) if at not in kept)

    @cached_property
    def removed(self) -> tuple[Operation, ...]:
        """The old plan's operations that are gone."""
        pairs = zip(self._previous, self._new_numbers, strict=True)
        return tuple(it for it, at in pairs if at is None)

    @property
    def _new_numbers(self) -> Sequence[int | None]:
        """Where each of the old operations is among the new."""
        if self._numbers is None:
            return numbers_in(self.shop, self._previous, None)
        return self._numbers


def replanned(
    shop: Instance,
    placement: Placement,
    previous: Iterable[Operation],
    numbers: Iterable[int | None],
) -> Replanned:
    plan = trusted(shop, placement, Replanned)
    vars(plan).update(_previous=tuple(previous), _numbers=tuple(numbers))
    return plan
