"""The old plan's open work, fitted into what the past has left with the least change."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from titov._native import TIME_LIMIT
from titov.model.assignment import Placement
from titov.model.instance import Instance
from titov.model.remainder import Remainder
from titov.model.steps import Mask, fitting_choices
from titov.model.underway import counted_ends
from titov.native import bounds
from titov.native.placing import Mending, repaired
from titov.replanning.old_plan import OldPlan
from titov.replanning.set_ups import changeovers_after
from titov.schedule import Schedule
from titov.timing.ticks import Ticks
from titov.validation import placing_order


class OpenWork:
    """The remainder of an old plan. A *part* is a schedule of its shop."""

    def __init__(self, old: OldPlan, is_fixed: Mask, now: int) -> None:
        self._old, now = old, max(now, 0)
        changeovers = changeovers_after(old, is_fixed, now)
        self._rest = Remainder(old.shop, old.fixed(is_fixed), now, changeovers, old.releases)
        self.shop = self._rest.shop

    def cost_of_whole(self, part: Schedule) -> int:
        """Return the exact cost of the fixed work and a part together."""
        shop, ends = self._old.shop, self._rest.merged(self._old.ends, part.end_ticks)
        return shop.goal.cost(shop.steps, counted_ends(shop, ends))

    def bound_of_whole(self) -> int:
        return self._rest.whole_bound(bounds.cost_bound(self.shop))

    def mended(
        self, solve: Callable[[Instance], Schedule], most_placed: int = 0, deadline: float = np.inf
    ) -> Placement:
        """Return the old plan with the least change. `Mending` explains the two limits.

        New work is fitted in in the order that it has in a fresh plan, which `solve` makes.
        """
        old, left, steps = self._old, self._rest.operations, self.shop.steps
        is_kept = old.has_its_unit[left]
        if "pausable" in steps.columns:
            # New shifts may be too short for a step that cannot pause.
            choices = steps.choice_of(np.arange(steps.count), np.maximum(old.machines[left], 0))
            is_kept &= fitting_choices(steps, self.shop.resources.longest_stretches)[choices]
        machines, units, moments = old.machines[left], old.units[left], old.moments[left]
        if not is_kept.all():
            fresh = solve(self.shop)
            machines = np.where(is_kept, machines, fresh.machine_indices)
            units = np.where(is_kept, units, fresh.units)
            moments = np.where(is_kept, moments, fresh.start_ticks - 4 * TIME_LIMIT)
        floors = np.maximum(old.starts[left], 0) * old.is_known[left]
        bound = self._rest.last_fixed_end if old.shop.goal.is_makespan else None
        mending = Mending(self._priorities(moments), ~is_kept, most_placed, deadline)
        return repaired(self.shop, Placement(floors, 0, 0, units, machines, None, bound), mending)

    def _priorities(self, moments: Ticks) -> Ticks:
        """Keep operations that start together on a unit in the order that suits its changeovers."""
        if not self._old.has_ties:
            return moments
        left, ties = self._rest.operations, self._old.ties
        ties = np.searchsorted(left, ties[np.isin(ties, left).all(axis=1)])
        return np.argsort(placing_order(self.shop, moments, ties))

    def whole(self, part: Schedule) -> OldPlan:
        """Put the fixed work and a part together."""
        plan, left = self._old.copy(), self._rest.operations
        plan.starts[left], plan.ends[left] = part.start_ticks, part.end_ticks
        plan.machines[left], plan.units[left] = part.machine_indices, part.units
        plan.is_known[:] = True
        return plan
