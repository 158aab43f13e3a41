"""The work that has not begun, as a shop of its own."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from titov.model.assignment import Assignment
from titov.model.editing import part_of, with_fields
from titov.model.horizon import check_horizon
from titov.model.instance import Instance
from titov.model.objective import Objective, job_finishes
from titov.model.steps import Mask
from titov.native.heuristic import left_shifted
from titov.replanning.old_plan import OldPlan
from titov.replanning.result import Replanned, replanned
from titov.schedule import Schedule, exact_cost, trusted
from titov.timing.ticks import from_ticks
from titov.validation import checked


class Remainder:
    def __init__(self, old: OldPlan, is_begun: Mask, now: int) -> None:
        self._old, self._is_left = old, ~is_begun
        self.shop = _shop_after(old, is_begun, now)
        self._last_begun_end = int(old.ends[is_begun].max(initial=0))

    def cost_of_whole(self, part: Schedule) -> int:
        """The exact cost of what has begun and a schedule of the rest together."""
        if self.shop.goal.is_makespan:
            return max(exact_cost(part), self._last_begun_end)
        return exact_cost(part)

    def in_the_old_order(self, fresh: Schedule) -> Schedule:
        """The old plan with the least change, and new operations where `fresh` has them."""
        starts, units = self._old.starts[self._is_left], self._old.units[self._is_left]
        has_its_unit = (units >= 0) & (units < fresh.assignment.unit_counts(self.shop))
        units = np.where(has_its_unit, units, fresh.units)
        # An operation of no duration goes before one that starts with it.
        moments = 2 * np.where(starts >= 0, starts, fresh.start_ticks) + (fresh.duration_ticks > 0)
        for first, end in pairwise(self.shop.job_offsets.tolist()):
            np.maximum.accumulate(moments[first:end], out=moments[first:end])
        ranks = np.argsort(np.argsort(moments, kind="stable"))
        return trusted(self.shop, left_shifted(self.shop, ranks, units))

    def whole(self, part: Schedule) -> Replanned:
        """What has begun and a schedule of the rest as one plan, validated."""
        old = self._old
        starts, units = old.starts.copy(), old.units.copy()
        starts[self._is_left], units[self._is_left] = part.start_ticks, part.units
        timetable = checked(old.shop, from_ticks(starts, old.shop.scale), units)
        return replanned(timetable.shop, timetable.placement(part.iterations), old.previous)


def _shop_after(old: OldPlan, is_begun: Mask, now: int) -> Instance:
    """Each job and unit is free from when it really is."""
    shop, ends = old.shop, old.ends[is_begun]
    release = np.maximum(shop.release_ticks, now)
    np.maximum.at(release, shop.job_indices[is_begun], ends)
    available = np.maximum(shop.resources.available, now)
    np.maximum.at(available, Assignment.of(shop, old.units).unit_numbers(shop)[is_begun], ends)
    rest = part_of(shop, ~is_begun)
    if not shop.goal.is_makespan:
        # A job with no operations finishes at its release, so that must be its true finish.
        is_done = np.diff(rest.job_offsets) == 0
        release[is_done] = job_finishes(shop.steps, old.ends)[is_done]
    rest = with_fields(
        rest,
        goal=_goal_after(shop),
        steps=replace(rest.steps, release=release),
        resources=replace(rest.resources, available=available),
    )
    check_horizon(rest)
    return rest


def _goal_after(shop: Instance) -> Objective:
    """One that gives the same costs once the releases have moved."""
    if shop.goal.kind != "flow_time":
        return shop.goal
    # Flow time is the tardiness of jobs that are due at their release.
    has_due = np.ones(shop.job_count, bool)
    return replace(shop.goal, kind="tardiness", due=shop.release_ticks, has_due=has_due)
