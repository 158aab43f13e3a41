"""The work that has not begun and is not frozen, as a shop of its own."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from titov._native import TIME_LIMIT
from titov.model.assignment import Placement
from titov.model.editing import part_of, with_fields
from titov.model.horizon import check_horizon
from titov.model.instance import Instance
from titov.model.objective import Objective, job_finishes
from titov.model.step_options import fitting_choices
from titov.model.steps import Mask
from titov.native import bounds
from titov.native.heuristic import repaired
from titov.replanning.markers import with_markers
from titov.replanning.old_plan import OldPlan
from titov.replanning.set_ups import changeovers_after
from titov.schedule import Schedule, exact_cost, trusted
from titov.timing.ticks import Ticks
from titov.validation import has_queue, placing_order


class Remainder:
    """Its shop has the operations that are left, and after them any markers."""

    def __init__(self, old: OldPlan, is_fixed: Mask, now: int) -> None:
        self._old, self._left = old, np.flatnonzero(~is_fixed)
        self.shop = _shop_after(old, is_fixed, max(now, 0))
        self._last_fixed_end = int(old.ends[is_fixed].max(initial=0))

    def cost_of_whole(self, part: Schedule) -> int:
        """The exact cost of what is fixed and a schedule of the rest together."""
        return self._with_fixed_work(exact_cost(part))

    def bound_of_whole(self) -> int:
        return self._with_fixed_work(bounds.cost_bound(self.shop))

    def _with_fixed_work(self, cost: int) -> int:
        return max(cost, self._last_fixed_end) if self.shop.goal.is_makespan else cost

    def repaired(self, fresh: Schedule, may_displace: bool) -> Schedule:
        """The old plan with the least change. New work is fitted in as it comes in `fresh`."""
        old, left, steps = self._old, self._left, self.shop.steps
        known = np.flatnonzero(old.is_known[left])
        floors = np.zeros(steps.count, np.int64)
        floors[known] = np.maximum(old.starts[left[known]], 0)
        kept = np.flatnonzero(old.has_its_unit[left])
        choices = steps.choice_of(kept, old.machines[left[kept]])
        # New shifts may be too short for a step that cannot pause.
        kept = kept[fitting_choices(steps, self.shop.resources.longest_stretches)[choices]]
        machines, units = fresh.machine_indices.copy(), fresh.units.copy()
        machines[kept], units[kept] = old.machines[left[kept]], old.units[left[kept]]
        # An operation of no duration goes before one that starts with it.
        durations = steps.choice_durations[steps.choice_of(np.arange(steps.count), machines)]
        moments = fresh.start_ticks - TIME_LIMIT * 4
        moments[kept] = 2 * old.starts[left[kept]] + (durations[kept] > 0)
        order = placing_order(self.shop, moments, self._ties())
        bound = self._last_fixed_end if self.shop.goal.is_makespan else None
        given = Placement(floors, 0, 0, units, machines, order, bound)
        is_new = ~np.isin(np.arange(steps.count), kept)
        return trusted(self.shop, repaired(self.shop, given, is_new, may_displace))

    def _ties(self) -> Ticks:
        """The old plan's, among the operations that are left."""
        if not self.shop.changeovers.is_used:
            return np.empty((0, 2), np.int64)
        ties = self._old.ties
        return np.searchsorted(self._left, ties[np.isin(ties, self._left).all(axis=1)])

    def whole(self, part: Schedule) -> OldPlan:
        """What is fixed and a schedule of the rest as one plan."""
        plan, left = self._old.copy(), self._left
        plan.starts[left], plan.ends[left] = (
            part.start_ticks[: len(left)],
            part.end_ticks[: len(left)],
        )
        plan.machines[left], plan.units[left] = (
            part.machine_indices[: len(left)],
            part.units[: len(left)],
        )
        plan.is_known[:] = True
        return plan


def _shop_after(old: OldPlan, is_begun: Mask, now: int) -> Instance:
    """Each job and unit is free from when it really is."""
    shop, rest = old.shop, part_of(old.shop, ~is_begun)
    free, holds_its_unit = shop.resources.available.copy(), is_begun & has_queue(shop, old.machines)
    np.maximum.at(free, old.unit_numbers(holds_its_unit), old.ends[holds_its_unit])

    ends, successors = _last_begun_predecessors(old, is_begun)
    ready = ends if rest.steps.waits is None else ends + rest.steps.waits[successors]
    jobs, release = rest.job_indices[successors], np.maximum(shop.release_ticks, now)
    is_next = successors == rest.job_offsets[jobs]
    np.maximum.at(release, jobs[is_next], ready[is_next])
    needs_marker = ready > release[jobs]
    if not shop.goal.is_makespan:
        # A job with no operations finishes at its release, so that must be its true finish.
        is_done = np.diff(rest.job_offsets) == 0
        release[is_done] = job_finishes(shop.steps, old.ends)[is_done]
    rest = with_fields(
        rest,
        goal=_goal_after(shop, np.minimum(release, 0)),
        steps=replace(rest.steps, release=np.maximum(release, 0)),
        resources=replace(rest.resources, available=np.maximum(free, now)),
        changeovers=changeovers_after(old, is_begun, free, now),
    )
    rest = with_markers(rest, np.maximum(ends[needs_marker], 0), successors[needs_marker])
    check_horizon(rest)
    return rest


def _last_begun_predecessors(old: OldPlan, is_begun: Mask) -> tuple[Ticks, Ticks]:
    """Their ends, and the operations that they hold back, numbered among those that are left."""
    arcs = old.shop.precedence.arcs(old.shop.steps)
    ends, is_from_begun = np.full(len(is_begun), -TIME_LIMIT), is_begun[arcs.before]
    np.maximum.at(ends, arcs.after[is_from_begun], old.ends[arcs.before[is_from_begun]])
    successors = np.flatnonzero(ends[~is_begun] > -TIME_LIMIT)
    return ends[~is_begun][successors], successors


def _goal_after(shop: Instance, early_finishes: Ticks) -> Objective:
    """One that gives the same costs once the releases have moved.

    No release lies before the start, so a job that finished then is due later by as much.
    """
    goal = shop.goal
    if goal.is_makespan:
        return goal
    if goal.kind == "flow_time":
        # Flow time is the tardiness of jobs that are due at their release.
        has_due = np.ones(shop.job_count, bool)
        goal = replace(goal, kind="tardiness", due=shop.release_ticks, has_due=has_due)
    return replace(goal, due=goal.due - early_finishes)
