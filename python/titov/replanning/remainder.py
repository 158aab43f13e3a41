"""The work that has not begun, as a shop of its own."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from titov.model.editing import part_of, with_fields
from titov.model.horizon import check_horizon
from titov.model.instance import Instance
from titov.model.objective import Objective, job_finishes
from titov.model.step_options import fitting_choices
from titov.model.steps import Mask
from titov.native.heuristic import left_shifted
from titov.replanning.markers import with_markers
from titov.replanning.old_plan import OldPlan
from titov.replanning.result import Replanned, replanned
from titov.replanning.set_ups import changeovers_after
from titov.schedule import Schedule, exact_cost, trusted
from titov.timing.ticks import Ticks, from_ticks
from titov.validation import checked, has_queue, placing_order


class Remainder:
    """Its shop has the operations that are left, and after them any markers."""

    def __init__(self, old: OldPlan, is_begun: Mask, now: int) -> None:
        self._old, self._left = old, np.flatnonzero(~is_begun)
        self.shop = _shop_after(old, is_begun, now)
        self._last_begun_end = int(old.ends[is_begun].max(initial=0))

    def cost_of_whole(self, part: Schedule) -> int:
        """The exact cost of what has begun and a schedule of the rest together."""
        if self.shop.goal.is_makespan:
            return max(exact_cost(part), self._last_begun_end)
        return exact_cost(part)

    def in_the_old_order(self, fresh: Schedule) -> Schedule:
        """The old plan with the least change, and new operations where `fresh` has them."""
        old, left, steps = self._old, self._left, self.shop.steps
        starts, units = fresh.start_ticks.copy(), fresh.units.copy()
        machines = fresh.machine_indices.copy()
        known = np.flatnonzero(old.starts[left] >= 0)
        starts[known] = old.starts[left[known]]
        choices = steps.choice_of(known, old.machines[left[known]])
        # New shifts may be too short for a step that cannot pause.
        known = known[fitting_choices(steps, self.shop.resources.longest_stretches)[choices]]
        units[known[machines[known] != old.machines[left[known]]]] = 0
        machines[known] = old.machines[left[known]]
        known = known[old.has_its_unit[left[known]]]
        units[known] = old.units[left[known]]
        # An operation of no duration goes before one that starts with it.
        durations = steps.choice_durations[steps.choice_of(np.arange(steps.count), machines)]
        order = placing_order(self.shop, 2 * starts + (durations > 0), self._ties())
        return trusted(self.shop, left_shifted(self.shop, np.argsort(order), units, machines))

    def _ties(self) -> Ticks:
        """The old plan's, among the operations that are left."""
        if not self.shop.changeovers.is_used:
            return np.empty((0, 2), np.int64)
        ties = self._old.ties
        return np.searchsorted(self._left, ties[np.isin(ties, self._left).all(axis=1)])

    def whole(self, part: Schedule) -> Replanned:
        """What has begun and a schedule of the rest as one plan, validated."""
        old, left, shop = self._old, self._left, self._old.shop
        starts, machines, units = old.starts.copy(), old.machines.copy(), old.units.copy()
        starts[left], units[left] = part.start_ticks[: len(left)], part.units[: len(left)]
        machines[left] = part.machine_indices[: len(left)]
        labels = [shop.machine_labels[machine] for machine in machines.tolist()]
        timetable = checked(shop, from_ticks(starts, shop.scale), units, labels)
        placement = timetable.placement(part.iterations)
        return replanned(timetable.shop, placement, old.previous, old.numbers)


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
        goal=_goal_after(shop),
        steps=replace(rest.steps, release=release),
        resources=replace(rest.resources, available=np.maximum(free, now)),
        changeovers=changeovers_after(old, is_begun, free, now),
    )
    rest = with_markers(rest, ends[needs_marker], successors[needs_marker])
    check_horizon(rest)
    return rest


def _last_begun_predecessors(old: OldPlan, is_begun: Mask) -> tuple[Ticks, Ticks]:
    """Their ends, and the operations that they hold back, numbered among those that are left."""
    arcs = old.shop.precedence.arcs(old.shop.steps)
    ends, is_from_begun = np.full(len(is_begun), -1), is_begun[arcs.before]
    np.maximum.at(ends, arcs.after[is_from_begun], old.ends[arcs.before[is_from_begun]])
    successors = np.flatnonzero(ends[~is_begun] >= 0)
    return ends[~is_begun][successors], successors


def _goal_after(shop: Instance) -> Objective:
    """One that gives the same costs once the releases have moved."""
    if shop.goal.kind != "flow_time":
        return shop.goal
    # Flow time is the tardiness of jobs that are due at their release.
    has_due = np.ones(shop.job_count, bool)
    return replace(shop.goal, kind="tardiness", due=shop.release_ticks, has_due=has_due)
