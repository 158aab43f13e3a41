"""A shop as the backends take it: on the shop's clock, which stops while every machine is off.

Calendars have no end, so a translation is true only up to a horizon. Work that passes it is done
again with a longer one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from titov import _native
from titov.model.instance import Instance
from titov.model.resources import Workshop
from titov.timing.intervals import FOREVER, Hours, horizons, merged
from titov.timing.ticks import Ticks

Spans: TypeAlias = list[list[int]]
RawPlan: TypeAlias = tuple[Ticks, int, int, NDArray[np.uint32] | None]
"""Starts, makespan, iterations and units."""


class Equipment(NamedTuple):
    calendars: list[Spans]
    """The last shift of each has no end."""
    machines: list[tuple[int | None, list[tuple[int, Spans]]]]
    """Each one's calendar, and its units' availability and downtime."""


def translations(shop: Instance) -> Iterator[Translation]:
    """With ever longer horizons."""
    has_shifts = shop._workshop and shop._workshop.calendars
    for days in (
        horizons(_likely_days(shop, shop._workshop)) if has_shifts and shop._workshop else [0]
    ):
        if days not in shop._cache:
            shop._cache[days] = Translation(shop, days)
        yield shop._cache[days]


def planned(shop: Instance, plan_on: Callable[[Translation], RawPlan]) -> RawPlan:
    """In real time, the first plan that ends within its translation's horizon."""
    plans = ((each, plan_on(each)) for each in translations(shop))
    return next(each.outward(plan) for each, plan in plans if each.holds(plan[1]))


def covering(shop: Instance, time: int) -> Translation:
    return next(each for each in translations(shop) if each.holds(int(each.inward(time))))


def lower_bound(shop: Instance) -> int:
    if "bound" not in shop._cache:
        bounds = ((each, each.compiled.lower_bound()) for each in translations(shop))
        shop._cache["bound"] = next(
            each.ended(bound) for each, bound in bounds if each.holds(bound)
        )
    return int(shop._cache["bound"])


def _likely_days(shop: Instance, workshop: Workshop) -> float:
    loads = np.bincount(shop.machine_indices, shop.duration_ticks, shop.machine_count)
    shares = {
        shifts: sum(closes - opens for _, opens, closes in shifts.week) / (7 * 86400)
        for shifts in workshop.calendars
    }
    pace = workshop.capacity * [shares[shifts] if shifts else 1 for shifts in workshop.shifts]
    return float(1.5 * (loads / pace).max() + shop.release_ticks.max(initial=0)) / workshop.day


class Translation:
    def __init__(self, shop: Instance, days: int) -> None:
        # Not the shop itself, which holds this: a cycle would keep large arrays alive for longer.
        self._routes = (shop.job_offsets, shop.machine_indices, shop.duration_ticks)
        self._workshop = workshop = shop._workshop
        self._hours = workshop.hours(days) if workshop else {}
        self._clock: Hours | None = None
        self._horizon = FOREVER
        if workshop and self._hours:
            if all(workshop.shifts):
                spans = np.vstack([hours.spans for hours in self._hours.values()])
                self._clock = Hours(merged(spans))
            self._horizon = int(self.inward(days * workshop.day))
        self.release: Ticks = self.inward(shop.release_ticks)
        self.available: Ticks = self.inward(shop.available_ticks)

    def holds(self, time: int) -> bool:
        """Whether the calendars are true up to this time on the shop's clock."""
        return time < self._horizon

    def inward(self, times: Any) -> Any:
        return self._clock.worked_by(times) if self._clock else times

    def started(self, times: Any) -> Any:
        """The real times at which work starts. The shop's clock shows one time all night."""
        return self._clock.resumption(times) if self._clock else times

    def ended(self, time: int) -> int:
        return int(self._clock.completion(time)) if self._clock else time

    def outward(self, plan: RawPlan) -> RawPlan:
        if not (self._clock and self._workshop):
            return plan
        (_, machines, durations), (starts, _, iterations, units) = self._routes, plan
        ends = self._workshop.ends(machines, starts := self.started(starts), durations)
        return starts, int(ends.max(initial=0)), iterations, units

    @cached_property
    def equipment(self) -> Equipment | None:
        """`None` if, on the shop's clock, this is a plain shop."""
        if not (workshop := self._workshop):
            return None
        calendars: list[Spans] = []
        places = {}
        for shifts, hours in self._hours.items():
            spans = merged(self.inward(hours.spans))
            if len(spans) > 1 or spans[0, 0] > 0:
                places[shifts] = len(calendars)
                calendars.append(spans.tolist())
        if not (calendars or workshop.has_groups or len(workshop.downtime)):
            return None
        available = self.inward(workshop.available).tolist()
        stops: list[Spans] = [
            merged(self.inward(it)).tolist() if len(it) else [] for it in workshop.downtime_by_unit
        ]
        machines = [
            (
                places.get(shifts) if shifts else None,
                [(available[u], stops[u]) for u in workshop.units(machine)],
            )
            for machine, shifts in enumerate(workshop.shifts)
        ]
        return Equipment(calendars, machines)

    @cached_property
    def compiled(self) -> _native.Shop:
        offsets, machines, durations = self._routes
        routes = (offsets[1:] - offsets[:-1], machines, durations)
        return _native.Shop(*routes, self.release, self.available, self.equipment)
