"""A schedule that knows how it differs from the one before it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from titov.model.assignment import Placement
from titov.model.labels import Label
from titov.model.naming import step_name
from titov.replanning.assumptions import Assumption
from titov.replanning.old_plan import OldPlan
from titov.replanning.previous import GONE, Previous, StepLabels, numbers_of_keys
from titov.replanning.request import Request
from titov.schedule import Operation, Schedule, unchecked_schedule
from titov.timing.ticks import Ticks, from_tick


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
        assumed: Where the past was taken to differ from the old plan without a report, and why.

    Examples:
        >>> plan = titov.solve(titov.Instance({"gear": [("saw", 3)]}))
        >>> changed = plan.shop.replace(jobs=plan.shop.routes | {"pin": [("saw", 1)]})
        >>> titov.replan(plan, 1, shop=changed).added
        (Operation(job='pin', step=0, machine='saw', start=3, end=4, unit=0),)
    """

    assumed: tuple[Assumption, ...] = ()
    _labels: StepLabels = None
    # These two are worked out from `_origin` when they are asked for. A pickle holds them instead.
    _fields = ("assumed", "_previous", "_numbers", "_labels")
    _origin: tuple[Previous, Ticks] | None = None

    @cached_property
    def _previous(self) -> tuple[Operation, ...]:
        assert self._origin
        return self._origin[0].operations

    @cached_property
    def _numbers(self) -> tuple[int | None, ...] | None:
        """Where each old operation is among the new. A pickle of the first release has none."""
        if self._origin is None:
            return None
        return tuple(None if at == GONE else at for at in self._origin[1].tolist())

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
        if self._numbers is None:
            numbers = numbers_of_keys(self.shop, [(it.job, it.step) for it in self._previous])
            return [None if at == GONE else at for at in numbers.tolist()]
        return self._numbers


class Change(NamedTuple):
    """A line of a list of changes. An added operation has no `before`, a removed one no `after`."""

    job: Label
    step: Label
    """As people call it."""
    before: Operation | None
    after: Operation | None


def changes_of(plan: Replanned) -> list[Change]:
    """List what moved, what was added and what was removed."""
    numbers = {it: at for at, it in enumerate(plan.operations)}
    pairs = [*plan.moved, *((None, it) for it in plan.added)]
    changes = [Change(new.job, step_name(plan.shop, numbers[new]), old, new) for old, new in pairs]
    labels = dict(zip(plan._previous, plan._labels or (), strict=False))  # noqa: SLF001
    for old in plan.removed:
        label = labels.get(old)
        changes.append(Change(old.job, old.step if label is None else label, old, None))
    return changes


def replanned(
    whole: OldPlan,
    request: Request,
    assumed: tuple[Assumption, ...],
    iterations: int,
    bound: int | None,
) -> Replanned:
    makespan = int(whole.ends.max(initial=0))
    placement = Placement(
        whole.starts, makespan, iterations, whole.units, whole.machines, None, bound
    )
    plan = unchecked_schedule(whole.shop, placement, Replanned)
    whole.ends.flags.writeable = False
    vars(plan).update(
        end_ticks=whole.ends,
        facts=whole.facts,
        now=from_tick(request.now, whole.shop.scale),
        assumed=assumed,
        _origin=(request.previous, request.numbers),
        _labels=request.previous.labels,
    )
    return plan
