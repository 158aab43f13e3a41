"""What `replan` is given, matched to the changed shop and counted in its ticks."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from titov.errors import InstanceError, shown
from titov.model.facts import Actual, Status
from titov.model.instance import Instance
from titov.model.labels import listing
from titov.model.naming import Key, describe, job_and_step, tick_text
from titov.model.parts import at_scale
from titov.model.progress import TIME_FIELDS, contradiction
from titov.model.underway import underway
from titov.replanning.old_plan import OldPlan
from titov.replanning.previous import GONE, UNKNOWN, Previous, indices_among, numbers_in
from titov.timing.clock import When, is_date
from titov.timing.moments import DateResolver
from titov.timing.ticks import Given, Ticks, as_whole


class Report(NamedTuple):
    """An `Actual` in ticks and indices."""

    start: int | None
    end: int | None
    remaining: int | None
    machine: int | None = None
    unit: int | None = None
    status: Status | None = None

    @property
    def tells_the_end(self) -> bool:
        return (self.end, self.remaining, self.status) != (None, None, None)


class Request:
    """An *operation* is one of the changed shop, and a *place* one of the previous plan."""

    def __init__(
        self,
        previous: Previous,
        shop: Instance,
        now: When,
        freeze: When | None,
        redo: Iterable[Key],
        actual: Mapping[Key, Actual] | None,
    ) -> None:
        self.is_same_shop = shop is previous.shop
        told = _checked(actual)
        given = {**previous.reported, **told}
        scale, (self.now, self.freeze), times = _in_ticks(previous, shop, now, freeze, given)
        self.shop, self.previous = at_scale(shop, scale), previous.at_scale(scale)
        self.numbers: Ticks = np.arange(shop.operation_count)
        """By place, the operation, or `GONE`."""
        if not self.is_same_shop:
            jobs = indices_among(previous.job_labels, shop.job_labels)[previous.jobs]
            self.numbers = numbers_in(shop, jobs, previous.steps, previous.labels)
        self.machines = indices_among(previous.machine_labels, shop.machine_labels)[
            previous.machines
        ]
        """By place, the machine in the changed shop, or `GONE`."""
        self.places = np.full(shop.operation_count + 1, GONE)
        """By operation, the place, or `GONE` if it is new."""
        self.places[self.numbers] = np.arange(len(self.numbers))
        self.places = self.places[:-1]
        self.durations = self._by_operation(self.previous.durations, UNKNOWN)
        """Those in the old plan."""
        self.old = self._laid_over()
        self.is_redone = self._redone_places(redo)
        """By place."""
        self.reports: dict[int, Report] = {}
        self.reports_of_the_gone: dict[int, Report] = {}
        """By place."""
        for (key, fact), its_times in zip(given.items(), times, strict=True):
            if fact != Actual():
                self._take(key, fact, Report(*its_times, status=fact.status), key in told)

    def _by_operation(self, by_place: NDArray[Any], default: object) -> NDArray[Any]:
        if self.is_same_shop:
            return by_place.copy()
        return np.take(np.append(by_place, np.array([default], by_place.dtype)), self.places)

    def _laid_over(self) -> OldPlan:
        previous, facts = self.previous, self.previous.facts
        figures = (previous.starts, facts.ends, self.machines, previous.units)
        starts, ends, machines, units = (self._by_operation(it, 0) for it in figures)
        units[~self.shop.resources.has_queue[machines]] = 0
        is_fact, is_running = (self._by_operation(it, False) for it in facts[:2])
        is_known = self.places != GONE
        return OldPlan(self.shop, is_known, starts, ends, machines, units, is_fact, is_running)

    def _redone_places(self, redo: Iterable[Key]) -> NDArray[Any]:
        previous, is_redone = self.previous, np.zeros(len(self.numbers), bool)
        for key in redo:
            place = previous.place_of(key) if _is_key(key) else None
            if place is None:
                raise InstanceError(f"redo: the plan has no (job, step) {shown(key)}")
            is_redone[place:] |= previous.jobs[place:] == previous.jobs[place]
        if self.shop.progress.is_used:
            redone = self.numbers[is_redone & (self.numbers != GONE)]
            for at in redone[underway(self.shop).is_begun[redone]].tolist():
                raise InstanceError(
                    f"redo: the shop reports that {describe(self.shop, at)} has begun: "
                    "take that out of its actual, to plan it afresh"
                )
        return is_redone

    def _take(self, key: Key, fact: Actual, times: Report, is_argument: bool) -> None:
        """Note a report, which is an argument of `replan` or else was typed into the plan."""
        place = self.previous.place_of(key) if _is_key(key) else None
        at = self._new_operation(key) if place is None else int(self.numbers[place])
        if at == GONE:
            assert place is not None
            self.reports_of_the_gone[place] = times
            return
        if place is not None and self.is_redone[place]:
            return
        if problem := contradiction(fact):
            raise InstanceError(f"actual: {describe(self.shop, at)} {problem}")
        if self.shop.progress.is_reported and self._is_told_by_the_shop(at, times, is_argument):
            return
        self.reports[at] = self._report(at, fact, times)

    def _is_told_by_the_shop(self, at: int, times: Report, is_argument: bool) -> bool:
        """Tell whether a report is about the time before the start, of which the shop knows all."""
        work = underway(self.shop)
        is_done = work.is_begun[at] and not work.is_running[at]
        if is_argument and (is_done or (work.is_begun[at] and times.status == "open")):
            raise InstanceError(
                f"actual: the shop reports {describe(self.shop, at)} itself: change it there"
            )
        moments = [times.end] if work.is_running[at] else [times.start, times.end]
        is_early = any(time is not None and time < 0 for time in moments)
        return bool(is_done or (is_early and not is_argument))

    def _new_operation(self, key: Key) -> int:
        for at in np.flatnonzero(~self.old.is_known).tolist():
            if job_and_step(self.shop, at) == key:
                return int(at)
        raise InstanceError(f"actual: the plan has no (job, step) {shown(key)}; steps count from 0")

    def _report(self, at: int, fact: Actual, times: Report) -> Report:
        shop, start, end = self.shop, times.start, times.end
        subject = f"actual: {describe(shop, at)}"
        for verb, time in (("starts", start), ("ends", end)):
            if time is not None and time > self.now:
                texts = tick_text(shop, time), tick_text(shop, self.now)
                raise InstanceError(f"{subject} {verb} at {texts[0]}, after now, {texts[1]}")
        if start is not None and end is not None and end < start:
            texts = tick_text(shop, end), tick_text(shop, start)
            raise InstanceError(f"{subject} ends at {texts[0]}, before its start at {texts[1]}")
        if fact.machine is not None and fact.machine not in shop.machine_labels:
            known = listing(shop.machine_labels)
            raise InstanceError(
                f"{subject}: there is no machine {shown(fact.machine)} among {known}"
            )
        machine = None if fact.machine is None else shop.machine_labels.index(fact.machine)
        count = shop.resources.capacity[self.old.machines[at] if machine is None else machine]
        if fact.unit is not None and as_whole(fact.unit) not in range(count):
            raise InstanceError(f"{subject}: its machine has no unit {shown(fact.unit)}")
        return times._replace(machine=machine, unit=as_whole(fact.unit))


def _is_key(key: object) -> bool:
    is_pair = isinstance(key, tuple | list) and len(key) == 2
    return is_pair and all(isinstance(part, Hashable) for part in key)  # type: ignore[attr-defined]


def _checked(actual: Mapping[Key, Actual] | None) -> Mapping[Key, Actual]:
    if actual is None:
        return {}
    if not isinstance(actual, Mapping) or not all(isinstance(it, Actual) for it in actual.values()):
        raise TypeError(f"actual must map (job, step) to titov.Actual, not {shown(actual)}")
    return actual


def _in_ticks(
    previous: Previous, shop: Instance, now: When, freeze: When | None, given: Mapping[Key, Actual]
) -> tuple[int, list[int], list[tuple[int | None, int | None, int | None]]]:
    """Return a scale that holds every time, and in it the two moments and the facts' times."""
    dates = DateResolver(shop.resources.clock, math.lcm(shop.scale, previous.scale))
    # The shop's start may have rolled on past now.
    moments = [dates.resolve(_single(now, "now", is_date(now)))]
    if freeze is not None:
        moments.append(dates.resolve(_single(freeze, "freeze", is_date(freeze))))
    for key, fact in given.items():
        for name in TIME_FIELDS:
            if (value := getattr(fact, name)) is not None:
                single = _single(value, f"actual: {shown(key)}: {name}", name != "remaining")
                moments.append(single if name == "remaining" else dates.resolve(single))
    singles, scale = dates.ticks(*moments)
    ticks = (int(single[0]) for single in singles)
    present = next(ticks)

    def taken(value: object) -> int | None:
        return None if value is None else next(ticks)

    frozen_until = present if freeze is None else next(ticks)
    times = [(taken(it.start), taken(it.end), taken(it.remaining)) for it in given.values()]
    return scale, [present, frozen_until], times


def _single(time: object, name: str, is_signed: bool) -> Given:
    return Given([time], lambda _: name, is_signed)
