"""The work that is still to be planned, as a shop of its own.

What has begun is not in it. It shows only in when each job, step and unit is free, and in what
each unit is set up for. So no backend needs to know about the past.
"""

from __future__ import annotations

from dataclasses import replace
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from titov.model.assignment import Placement
from titov.model.changeovers import NO_FAMILY, Changeovers
from titov.model.instance import Instance
from titov.model.labels import compact
from titov.model.parts import check_horizon, part_of, with_fields
from titov.model.steps import Mask
from titov.model.underway import counted_ends, underway
from titov.timing.ticks import NO_TIME, Ticks


class FixedWork(NamedTuple):
    """The operations that stay as they are. The arrays are valid only where `is_fixed`."""

    is_fixed: Mask
    starts: Ticks
    ends: Ticks
    machines: Ticks
    units: Ticks


class Remainder:
    """Its shop has the operations that are not fixed, and only the jobs that have such."""

    def __init__(
        self,
        whole: Instance,
        fixed: FixedWork,
        now: int,
        changeovers: Changeovers,
        releases: tuple[tuple[int, int], ...] = (),
    ) -> None:
        """`changeovers` are the whole shop's, with each unit's family at `now` as its initial one.
        `releases` hold back single operations, on top of what the shop says."""
        self.whole, self.fixed = whole, fixed
        self.operations: Ticks = np.flatnonzero(~fixed.is_fixed)
        """The number in the whole shop of each operation that is left."""
        rest = part_of(with_fields(whole, changeovers=changeovers), ~fixed.is_fixed)
        offsets = rest.steps.job_offsets
        self.jobs: Ticks = np.flatnonzero(offsets[1:] > offsets[:-1])
        firsts = offsets[self.jobs]
        earliest = np.maximum(self._earliest_starts(releases), now)
        # A job's release is what the heuristic knows best, so a step has its own only if it must.
        job_offsets = np.append(firsts, len(earliest))
        is_held_back = earliest > np.repeat(earliest[firsts], np.diff(job_offsets))
        steps = replace(rest.steps, job_offsets=job_offsets, release=earliest[firsts])
        self.shop = with_fields(
            rest,
            job_labels=compact([whole.job_labels[job] for job in self.jobs.tolist()]),
            steps=steps.with_columns(release=earliest * is_held_back),
            resources=replace(whole.resources, available=np.maximum(free_times(whole, fixed), now)),
            goal=whole.goal.subset(self.jobs),
        )
        check_horizon(self.shop)

    def _earliest_starts(self, releases: tuple[tuple[int, int], ...]) -> Ticks:
        steps, is_fixed = self.whole.steps, self.fixed.is_fixed
        earliest = steps.earliest_starts.copy()
        for operation, time in releases:
            earliest[operation] = max(earliest[operation], time)
        before, after = self.whole.precedence.arcs(steps)
        is_crossing = is_fixed[before] & ~is_fixed[after]
        before, after = before[is_crossing], after[is_crossing]
        np.maximum.at(earliest, after, self.fixed.ends[before] + steps.waits[after])
        return earliest[self.operations]

    def merged(self, own: Ticks, of_the_rest: ArrayLike | None) -> Ticks:
        """Return an array of the fixed work, filled in for the operations that are left."""
        values = own.copy()
        values[self.operations] = 0 if of_the_rest is None else of_the_rest
        return values

    def whole_placement(self, part: Placement) -> Placement:
        """Put a plan of the remainder and the fixed work together."""
        fixed = self.fixed
        machines = self.shop.steps.machines if part.machines is None else part.machines
        return Placement(
            self.merged(fixed.starts, part.starts),
            max(part.makespan, self.last_fixed_end),
            part.iterations,
            self.merged(fixed.units, part.units),
            self.merged(fixed.machines, machines),
            bound=None if part.bound is None else self.whole_bound(part.bound),
        )

    @property
    def last_fixed_end(self) -> int:
        return int(self.fixed.ends.max(initial=0, where=self.fixed.is_fixed))

    def whole_bound(self, bound: int) -> int:
        """Turn a bound on the exact cost of the remainder into one on that of the whole shop."""
        whole, goal = self.whole, self.whole.goal
        if goal.is_makespan:
            return max(bound, self.last_fixed_end)
        finishes = whole.steps.finishes(counted_ends(whole, self.merged(self.fixed.ends, NO_TIME)))
        is_finished = np.ones(whole.job_count, bool)
        is_finished[self.jobs] = False
        finished = np.flatnonzero(is_finished)
        of_finished = goal.subset(finished)
        cost = of_finished.job_cost(whole.release_ticks[finished], finishes[finished])
        if goal.kind == "max_lateness":
            bounds = ((cost, of_finished), (bound, self.shop.goal))
            return max(value for value, its_goal in bounds if not its_goal.is_makespan)
        if goal.kind == "flow_time":
            # A job's flow time in the remainder counts only from when it can go on.
            delays = self.shop.release_ticks - whole.release_ticks[self.jobs]
            cost += sum(map(mul, self.shop.goal.weights.tolist(), delays.tolist()))
        return cost + bound


def free_times(shop: Instance, fixed: FixedWork) -> Ticks:
    """Return when each unit is available, and done with the fixed work."""
    resources, free = shop.resources, shop.resources.available.copy()
    holders = np.flatnonzero(fixed.is_fixed & resources.has_queue[fixed.machines])
    units = resources.unit_offsets[fixed.machines[holders]] + fixed.units[holders]
    np.maximum.at(free, units, fixed.ends[holders])
    return free


def overrules_initial_family(shop: Instance, units: Ticks, ends: Ticks) -> Mask:
    """Tell which begun operations decide what their units are set up for.

    An initial family says how a unit stands when it becomes available, whatever it did before.
    """
    has_none = shop.changeovers.initial_families[units] == NO_FAMILY
    return np.asarray(has_none | (ends > shop.resources.available[units]))


def remainder_of(shop: Instance) -> Remainder:
    """Return what a shop with progress has left to do at its start."""
    if "remainder" not in shop.cache:
        work, changeovers = underway(shop), shop.changeovers
        if changeovers.is_used:
            families, history = changeovers.initial_families.copy(), work.history
            units = shop.resources.unit_offsets[work.machines[history]] + work.units[history]
            counts = overrules_initial_family(shop, units, work.ends[history])
            for unit, at in zip(units[counts].tolist(), history[counts].tolist(), strict=True):
                families[unit] = changeovers.families[at]
            changeovers = replace(changeovers, initial_families=families)
        fixed = FixedWork(work.is_begun, work.starts, work.ends, work.machines, work.units)
        # A copy stands for the shop, whose cache would otherwise keep it alive in a cycle.
        shop.cache["remainder"] = Remainder(with_fields(shop), fixed, 0, changeovers)
    found: Remainder = shop.cache["remainder"]
    return found


def open_shop(shop: Instance) -> Instance:
    """Return the shop that the backends get: this one, less what has begun."""
    return remainder_of(shop).shop if shop.progress.is_used else shop
