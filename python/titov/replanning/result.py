"""A schedule that knows how it differs from the one before it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from titov.model.labels import Label
from titov.model.naming import step_name
from titov.replanning.matching import StepLabels, numbers_in
from titov.replanning.old_plan import OldPlan
from titov.replanning.request import Request
from titov.schedule import Operation, Schedule, from_timetable
from titov.timing.ticks import from_tick, from_ticks
from titov.validation import checked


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

    # The default serves a pickle from before steps had labels.
    _numbers: tuple[int | None, ...] | None = None
    _labels: StepLabels = None

    _fields = ("_previous", "_numbers", "_labels")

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


class Change(NamedTuple):
    """A line of a list of changes. An added operation has no `before`, a removed one no `after`."""

    job: Label
    step: Label
    """As people call it."""
    before: Operation | None
    after: Operation | None


def changes_of(plan: Replanned) -> list[Change]:
    """What moved, what was added and what was removed."""
    numbers = {it: at for at, it in enumerate(plan.operations)}
    pairs = [*plan.moved, *((None, it) for it in plan.added)]
    changes = [Change(new.job, step_name(plan.shop, numbers[new]), old, new) for old, new in pairs]
    labels = dict(zip(plan._previous, plan._labels or (), strict=False))  # noqa: SLF001
    for old in plan.removed:
        label = labels.get(old)
        changes.append(Change(old.job, old.step if label is None else label, old, None))
    return changes


def replanned(whole: OldPlan, request: Request, iterations: int, bound: int | None) -> Replanned:
    """Validate the new plan."""
    shop, previous = whole.shop, request.previous
    machines = [shop.machine_labels[machine] for machine in whole.machines.tolist()]
    starts = from_ticks(whole.starts, shop.scale)
    return from_timetable(
        checked(shop, starts, whole.units, machines, whole.facts),
        Replanned,
        iterations=iterations,
        now=from_tick(request.now, shop.scale),
        _bound=bound,
        _previous=tuple(previous.operations),
        _numbers=tuple(request.numbers),
        _labels=previous.labels,
    )
