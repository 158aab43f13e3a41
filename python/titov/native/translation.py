"""A shop as the Rust core takes it: on the shop's clock, which stops while every machine is off.

Calendars have no end, so a translation is true only up to a horizon. Work that passes it is done
again with a longer one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from titov._native import Shop as NativeShop
from titov.model.assignment import Placement
from titov.model.features import STAGED, Feature
from titov.model.instance import Instance
from titov.model.parts import check_supported, features_of
from titov.model.steps import Mask
from titov.native.constraints import constraints_of, usable_steps
from titov.timing.intervals import FOREVER, MOST_DAYS, Hours, horizons, merged
from titov.timing.ticks import Ticks

Spans: TypeAlias = list[list[int]]

# A first plan seldom takes longer than this many times its busiest machine's work.
_LIKELY_STRETCH = 1.5
# The search takes no plan that passes the horizon, and a lower cost may need a longer plan.
_SEARCH_STRETCH = 3
# Due dates further off than this are read as if the shop never closed on the way to them.
_MOST_DAYS_TO_A_DUE_DATE = 20 * 365

# What the core is told of. Progress never reaches it, as it gets a shop's remainder.
_SUPPORTED = STAGED | {Feature.STEP_RELEASES}


class Unit(NamedTuple):
    available: int
    downtime: Spans


class Group(NamedTuple):
    calendar: int | None
    units: list[Unit]


class Equipment(NamedTuple):
    calendars: list[Spans]
    """The last shift of each has no end."""
    machines: list[Group]


class JobTerms(NamedTuple):
    """An objective other than the makespan. The arrays are by job, in real time."""

    kind: str
    release: Ticks
    due: Ticks
    has_due: Mask
    weights: Ticks


class ShopClock(NamedTuple):
    spans: Spans | None
    """When it runs, unless it always does."""
    horizon: int


class NativePlan(NamedTuple):
    starts: Ticks
    makespan: int
    iterations: int
    units: Any
    machines: Any
    order: Any
    bound: int | None


class Translation:
    def __init__(self, shop: Instance, days: int) -> None:
        if features := features_of(shop):
            check_supported(shop, _SUPPORTED, "the Rust core")
        # Not the shop itself, which holds this: a cycle would keep large arrays alive for longer.
        self._steps, self._resources, self._goal = usable_steps(shop), shop.resources, shop.goal
        self._names_machines = shop.steps.has_choices
        self.days = days
        self._hours = shop.resources.hours(days)
        self._clock: Hours | None = None
        self._horizon = FOREVER
        if self._hours:
            if all(shop.resources.shifts):
                spans = np.vstack([hours.spans for hours in self._hours.values()])
                self._clock = Hours(merged(spans))
            self._horizon = int(self.on_clock(days * shop.resources.day))
        self._constraints = constraints_of(shop, self._steps, self.on_clock) if features else None
        self.release: Ticks = self.on_clock(shop.release_ticks)
        self.available: Ticks = self.on_clock(shop.available_ticks)

    def reaches_real_time(self, time: int) -> bool:
        """Tell whether the calendars are true up to this real time."""
        return int(self.on_clock(time)) < self._horizon

    def reaches_clock_time(self, time: int) -> bool:
        """Tell whether the calendars are true up to this time on the shop's clock."""
        return time < self._horizon

    def on_clock(self, times: Any) -> Any:
        """Return real times on the shop's clock."""
        return self._clock.worked_by(times) if self._clock else times

    def real_start(self, times: Any) -> Any:
        """Return the real times at which work starts. The shop's clock shows one time all night."""
        return self._clock.resumption(times) if self._clock else times

    def real_end(self, time: int) -> int:
        """Return the real time at which work ends."""
        return int(self._clock.completion(time)) if self._clock else time

    def to_native(self, plan: Placement) -> NativePlan:
        units = machines = None
        if self._equipment:
            units = np.zeros(len(plan.starts), np.uint32)
            units[:] = 0 if plan.units is None else plan.units
        if self._steps.has_choices:
            machines = np.asarray(plan.machines, np.uint32)
        starts, makespan = self.on_clock(plan.starts), int(self.on_clock(plan.makespan))
        order = None if plan.order is None else np.asarray(plan.order, np.uint32)
        return NativePlan(starts, makespan, 0, units, machines, order, plan.bound)

    def from_native(self, fields: tuple[Any, ...]) -> Placement:
        plan, steps = Placement(*fields), self._steps
        if self._names_machines and not steps.has_choices:
            plan = plan._replace(machines=steps.machines)
        if self._hours:
            # It is on the shop's clock, and no better than the one that a plan can work out.
            plan = plan._replace(bound=None)
        if not self._clock:
            return plan
        starts = self.real_start(plan.starts)
        chosen: Any = slice(None)
        if steps.has_choices:
            chosen = steps.choice_of(np.arange(steps.count), plan.machines)
        machines, durations = steps.choice_machines[chosen], steps.choice_durations[chosen]
        ends = self._resources.ends(machines, starts, durations)
        return plan._replace(starts=starts, makespan=int(ends.max(initial=0)))

    @cached_property
    def compiled(self) -> NativeShop:
        offsets = self._steps.job_offsets
        routes = (offsets[1:] - offsets[:-1], self._steps.machines, self._steps.durations)
        goal, terms, clock = self._goal, None, None
        if not goal.is_makespan:
            terms = JobTerms(goal.kind, self._steps.release, goal.due, goal.has_due, goal.weights)
        if self._hours:
            clock = ShopClock(self._clock.spans.tolist() if self._clock else None, self._horizon)
        return NativeShop(
            *routes, self.release, self.available, self._equipment, terms, clock, self._constraints
        )

    @cached_property
    def _equipment(self) -> Equipment | None:
        """`None` if, on the shop's clock, the machines are single and never stop."""
        resources, places = self._resources, {}
        calendars: list[Spans] = []
        for shifts, hours in self._hours.items():
            spans = self.on_clock(hours.spans)
            # Two shifts may touch on the clock, with a night between that unbroken work must know.
            if "pausable" not in self._steps.columns:
                spans = merged(spans)
            if len(spans) > 1 or spans[0, 0] > 0:
                places[shifts] = len(calendars)
                calendars.append(spans.tolist())
        if not calendars and resources.features <= {Feature.SHIFTS, Feature.UNLIMITED}:
            return None
        available = self.on_clock(resources.available).tolist()
        units = [
            Unit(time, merged(self.on_clock(stops)).tolist() if len(stops) else [])
            for time, stops in zip(available, resources.downtime_by_unit, strict=True)
        ]
        machines = [
            Group(places.get(shifts) if shifts else None, [units[u] for u in resources.units(at)])
            for at, shifts in enumerate(resources.shifts)
        ]
        return Equipment(calendars, machines)


def translations(shop: Instance) -> Iterator[Translation]:
    """Yield the shop's translations, each covering more days."""
    for days in horizons(_likely_days(shop)) if shop.resources.calendars else [0]:
        if days not in shop.cache:
            shop.cache[days] = Translation(shop, days)
        yield shop.cache[days]


def without_shifts(shop: Instance) -> Translation | None:
    """Return the one translation of a shop, if its machines are always open."""
    # A small shop is solved in microseconds, so the general way to it would show.
    if found := shop.cache.get(0):
        return found  # type: ignore[no-any-return]
    return None if shop.resources.calendars else next(translations(shop))


def covering(shop: Instance, time: int) -> Translation:
    return next(each for each in translations(shop) if each.reaches_real_time(time))


def for_search(shop: Instance, makespan: int) -> Translation:
    """Return a translation with room for what a search may find from a plan of this makespan."""
    stretch = 1 if shop.goal.is_makespan else _SEARCH_STRETCH
    return next(
        each
        for each in translations(shop)
        if each.reaches_real_time(makespan if each.days == MOST_DAYS else stretch * makespan)
    )


def plan_within_horizon(shop: Instance, plan_on: Callable[[Translation], Placement]) -> Placement:
    """Plan on ever longer translations, and return the first plan that ends within its own."""
    plans = ((each, plan_on(each)) for each in translations(shop))
    return next(plan for each, plan in plans if each.reaches_real_time(plan.makespan))


def _likely_days(shop: Instance) -> float:
    resources, steps = shop.resources, shop.steps
    shares = steps.choice_durations / np.diff(steps.choice_offsets)[steps.choice_operations]
    loads = np.bincount(steps.choice_machines, shares, shop.machine_count)
    if resources.is_unlimited is not None:
        loads[resources.is_unlimited] = 0
    open_shares = {
        shifts: sum(closes - opens for _, opens, closes in shifts.week) / (7 * 86400)
        for shifts in resources.calendars
    }
    pace = resources.capacity * [open_shares[each] if each else 1 for each in resources.shifts]
    ticks = _LIKELY_STRETCH * (loads / pace).max() + shop.release_ticks.max(initial=0)
    days = float(ticks) / resources.day
    if shop.goal.kind in ("tardiness", "max_lateness"):
        # The heuristic reads due dates on the shop's clock.
        last_due = int(shop.goal.due.max(initial=0)) / resources.day
        days = max(days, min(last_due, _MOST_DAYS_TO_A_DUE_DATE))
    return days
