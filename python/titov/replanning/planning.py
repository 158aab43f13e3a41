"""Planning again midway: what has begun stays, and the rest starts from now."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from titov.errors import InstanceError, Interrupted, shown
from titov.model.assignment import unit_counts, unit_numbers
from titov.model.instance import Instance
from titov.model.labels import Label
from titov.model.resource_options import Dates
from titov.native.translation import RawPlan, Translation, planned
from titov.replanning.old_plan import SAME_CLOCK, Key, OldPlan, part_of
from titov.schedule import Operation, Schedule
from titov.solving.options import seconds_allowed
from titov.solving.single import solve
from titov.timing.clock import When
from titov.timing.ticks import Given, from_ticks, to_ticks
from titov.validation.checking import checked

_OF_THE_SEARCH = ("time_limit", "iterations", "callback")


class Move(NamedTuple):
    before: Operation
    after: Operation


class Replanned(Schedule):
    """A schedule that knows how it differs from the one before it."""

    _previous: tuple[Operation, ...]

    _fields = (*Schedule._fields, "_previous")

    @cached_property
    def moved(self) -> tuple[Move, ...]:
        """The operations whose time, machine or unit changed, in their new order of time."""
        before = {operation[:2]: operation for operation in self._previous}
        moves = (Move(before.get(after[:2], after), after) for after in self.operations)
        return tuple(sorted((m for m in moves if m.before != m.after), key=lambda m: m.after.start))

    @cached_property
    def added(self) -> tuple[Operation, ...]:
        return _missing(self.operations, self._previous)

    @cached_property
    def removed(self) -> tuple[Operation, ...]:
        return _missing(self._previous, self.operations)


def _missing(these: Iterable[Operation], others: Iterable[Operation]) -> tuple[Operation, ...]:
    keys = {operation[:2] for operation in others}
    return tuple(operation for operation in these if operation[:2] not in keys)


def replan(
    plan: Schedule,
    now: When,
    *,
    shop: Instance | None = None,
    redo: Iterable[Key] = (),
    **options: Any,
) -> Replanned:
    """Keep the operations that began before `now`, and plan the rest of `shop` from then on.

    `shop` is the plan's own unless given. If it contradicts a begun operation, `InfeasibleError`
    names that; list its `(job, step)` in `redo` to plan it, and the steps after it, afresh. Takes
    the options of `solve`, but for `initial`.
    """
    began = time.perf_counter()
    if not isinstance(plan, Schedule):
        raise TypeError(f"expected a titov.Schedule, not {shown(plan)}")
    if not isinstance(shop := plan.shop if shop is None else shop, Instance):
        raise TypeError(f"expected a titov.Instance, not {shown(shop)}")
    if shop._clock != plan.shop._clock:
        raise InstanceError(SAME_CLOCK)
    jobs = _renamed(plan.shop.job_labels, shop.job_labels)
    machines = _renamed(plan.shop.machine_labels, shop.machine_labels)
    previous = plan.operations
    if any(old != new for labels in (jobs, machines) for old, new in labels.items()):
        previous = tuple(
            op._replace(job=jobs[op.job], machine=machines[op.machine]) for op in previous
        )
    shop = shop._at_scale(math.lcm(shop.scale, plan.scale))
    return replan_operations(previous, now, shop, redo, options, began)


def _renamed(old: Sequence[Label], new: Sequence[Label]) -> dict[Label, Label]:
    """One name among a table's numbers turns them all into text, so 7 may have become "7"."""
    kept, before = set(new), set(old)
    by_text = {str(label): label for label in new if label not in before}
    return {label: label if label in kept else by_text.get(str(label), label) for label in old}


def replan_operations(
    previous: Sequence[Operation],
    now: When,
    shop: Instance,
    redo: Iterable[Key],
    options: dict[str, Any],
    began: float,
) -> Replanned:
    """A time limit counts from `began`, on the performance counter."""
    if "initial" in options:
        raise ValueError("replan starts from its plan, and takes no initial")
    dates = Dates(shop._clock, shop.scale)
    moment = dates.resolve(Given([now], lambda _: "now"))
    times = Given([edge for it in previous for edge in (it.start, it.end)], lambda _: "the time")
    ((present,), spans), scale = to_ticks(moment, times, scale=dates.scale)
    old = OldPlan(shop._at_scale(scale), previous, spans.reshape(-1, 2))
    is_begun = old.begun(int(present), redo)
    rest = _rest(old, is_begun, int(present))

    def whole(part: Schedule) -> Replanned:
        starts, units = old.starts.copy(), old.units.copy()
        starts[~is_begun], units[~is_begun] = part.start_ticks, part.units
        found = checked(old.shop, from_ticks(starts, scale), units)
        makespan = int(found.ends.max(initial=0))
        plan = Replanned._trusted(found.shop, found.starts, makespan, part.iterations, found.units)
        plan.__dict__["_previous"] = tuple(previous)
        return plan

    is_searched = options.get("time_limit") is not None or options.get("iterations") is not None
    first = solve(
        rest, **{key: value for key, value in options.items() if key not in _OF_THE_SEARCH}
    )
    kept = _in_the_old_order(old, ~is_begun, first)
    first = kept if kept.makespan_ticks <= first.makespan_ticks else first
    callback: Callable[[Schedule], object] | None = options.get("callback")
    if not is_searched:
        plan = whole(first)
        if callback:
            callback(plan)
        return plan
    options = options | {"callback": callback and (lambda part: callback(whole(part)))}
    if options.get("time_limit") is not None:
        allowed = seconds_allowed(options["time_limit"])
        options["time_limit"] = max(allowed - (time.perf_counter() - began), 0)
    try:
        return whole(solve(rest, initial=first, **options))
    except Interrupted as interrupted:
        raise Interrupted(whole(interrupted.schedule)) from None


def _rest(old: OldPlan, is_begun: NDArray[np.bool_], now: int) -> Instance:
    """The work that has not begun, with each job and unit free from when it really is."""
    shop, workshop, ends = old.shop, old.shop._workshop, old.ends[is_begun]
    release = np.maximum(shop.release_ticks, now)
    np.maximum.at(release, shop.job_indices[is_begun], ends)
    available = np.maximum(workshop.available if workshop else shop.available_ticks, now)
    np.maximum.at(available, unit_numbers(shop, old.units)[is_begun], ends)
    if workshop:
        workshop = replace(workshop, available=available)
        available = np.minimum.reduceat(available, workshop.unit_offsets[:-1])
    rest = part_of(
        shop, ~is_begun, release_ticks=release, available_ticks=available, _workshop=workshop
    )
    rest._check_horizon()
    return rest


def _in_the_old_order(old: OldPlan, is_left: NDArray[np.bool_], fresh: Schedule) -> Schedule:
    """The old plan with the least change, and new operations where `fresh` has them."""
    rest, starts, units = fresh.shop, old.starts[is_left], old.units[is_left]
    units = np.where((units >= 0) & (units < unit_counts(rest)), units, fresh.units)
    moments = 2 * np.where(starts >= 0, starts, fresh.start_ticks) + (rest.duration_ticks > 0)
    for first, end in pairwise(rest.job_offsets.tolist()):
        np.maximum.accumulate(moments[first:end], out=moments[first:end])
    ranks = np.argsort(np.argsort(moments, kind="stable"))

    def settle(translation: Translation) -> RawPlan:
        chosen = units.astype(np.uint32) if translation.equipment else None
        return translation.compiled.left_shift((ranks, 0, 0, chosen))

    return Schedule._trusted(rest, *planned(rest, settle))
