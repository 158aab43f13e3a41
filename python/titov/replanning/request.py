"""What `replan` is given, matched to the changed shop and counted in its ticks."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.editing import at_scale
from titov.model.facts import Actual
from titov.model.instance import Instance
from titov.model.labels import Label, listing
from titov.model.naming import Key, describe, job_and_step, moment_text
from titov.replanning.matching import Previous, numbers_in
from titov.replanning.old_plan import OldPlan
from titov.timing.clock import When, is_date
from titov.timing.moments import DateResolver
from titov.timing.ticks import Given, as_whole, from_tick
from titov.validation import has_queue

_TIMES = ("start", "end", "remaining")


class Report(NamedTuple):
    """An `Actual` in ticks and indices."""

    start: int | None
    end: int | None
    remaining: int | None
    machine: int | None
    unit: int | None


class Request:
    """The arrays are by operation of the changed shop."""

    def __init__(
        self,
        previous: Previous,
        shop: Instance,
        now: When,
        freeze: When | None,
        redo: Iterable[Key],
        actual: Mapping[Key, Actual] | None,
    ) -> None:
        self.previous = previous
        self.numbers = numbers_in(shop, previous.operations, previous.labels)
        """Those of the previous operations in the changed shop."""
        self._places = {(it.job, it.step): place for place, it in enumerate(previous.operations)}
        given = {**previous.reported, **_checked(actual)}
        self.shop, times, moments, figures = _in_ticks(previous, shop, now, freeze, given)
        self.now, self.freeze = moments
        self.spans = figures[:, :2]
        self.old = self._laid_over()
        self.durations = np.full(shop.operation_count, -1)
        """In the old plan, or -1 where they are not known."""
        for at, duration, ticks in zip(
            self.numbers, previous.durations, figures[:, 2], strict=True
        ):
            if at is not None and duration is not None:
                self.durations[at] = ticks
        self.afresh = self._places_afresh(redo)
        """Places among the previous operations, like the next."""
        self.ended = {self._places.get(key) for key, it in given.items() if it.end is not None}
        self.reports: dict[int, Report] = {}
        for (key, fact), its_times in zip(given.items(), times, strict=True):
            at = self._number_of(key)
            if at is not None and self._places.get(key) not in self.afresh and fact != Actual():
                self.reports[at] = self._report(at, fact, its_times)

    def _laid_over(self) -> OldPlan:
        shop, previous = self.shop, self.previous
        indices = {label: index for index, label in enumerate(shop.machine_labels)}
        figures, flags = (
            np.zeros((4, shop.operation_count), np.int64),
            np.zeros((2, shop.operation_count), bool),
        )
        rows = zip(
            self.numbers, previous.operations, self.spans.tolist(), previous.is_fact, strict=True
        )
        for at, operation, span, is_fact in rows:
            if at is not None:
                figures[:, at] = *span, indices.get(operation.machine, -1), operation.unit
                flags[:, at] = True, is_fact
        starts, ends, machines, units = figures
        units[~has_queue(shop, machines)] = 0
        return OldPlan(shop, flags[0], starts, ends, machines, units, flags[1], ends > self.now)

    def _places_afresh(self, redo: Iterable[Key]) -> set[int]:
        first_steps: dict[Label, int] = {}
        for key in redo:
            if not _is_key(key) or tuple(key) not in self._places:
                raise InstanceError(f"redo: the plan has no (job, step) {shown(key)}")
            job, step = key
            first_steps[job] = min(step, first_steps.get(job, step))
        places = self._places.items()
        return {place for (job, step), place in places if step >= first_steps.get(job, math.inf)}

    def _number_of(self, key: Key) -> int | None:
        """A key is one of the old plan, or else that of an operation that is new."""
        if key in self._places:
            return self.numbers[self._places[key]]
        for at in np.flatnonzero(~self.old.is_known).tolist():
            if job_and_step(self.shop, at) == key:
                return int(at)
        raise InstanceError(f"actual: the plan has no (job, step) {shown(key)}; steps count from 0")

    def _report(self, at: int, fact: Actual, times: list[int | None]) -> Report:
        shop, (start, end, remaining) = self.shop, times
        subject = f"actual: {describe(shop, at)}"

        def text(time: int) -> str:
            return moment_text(shop, from_tick(time, shop.scale))

        for verb, time in (("starts", start), ("ends", end)):
            if time is not None and time > self.now:
                raise InstanceError(
                    f"{subject} {verb} at {text(time)}, after now, {text(self.now)}"
                )
        if start is not None and end is not None and end < start:
            raise InstanceError(f"{subject} ends at {text(end)}, before its start at {text(start)}")
        if fact.machine is not None and fact.machine not in shop.machine_labels:
            known = listing(shop.machine_labels)
            raise InstanceError(
                f"{subject}: there is no machine {shown(fact.machine)} among {known}"
            )
        machine = None if fact.machine is None else shop.machine_labels.index(fact.machine)
        count = shop.resources.capacity[self.old.machines[at] if machine is None else machine]
        if fact.unit is not None and as_whole(fact.unit) not in range(count):
            raise InstanceError(f"{subject}: its machine has no unit {shown(fact.unit)}")
        return Report(start, end, remaining, machine, as_whole(fact.unit))


def _is_key(key: object) -> bool:
    return isinstance(key, tuple | list) and all(isinstance(part, Hashable) for part in key)


def _checked(actual: Mapping[Key, Actual] | None) -> Mapping[Key, Actual]:
    if actual is None:
        return {}
    if not isinstance(actual, Mapping) or not all(isinstance(it, Actual) for it in actual.values()):
        raise TypeError(f"actual must map (job, step) to titov.Actual, not {shown(actual)}")
    return actual


def _in_ticks(
    previous: Previous, shop: Instance, now: When, freeze: When | None, given: Mapping[Key, Actual]
) -> tuple[Instance, list[list[int | None]], list[int], Any]:
    """The shop in ticks that hold every time; those of the facts, the moments and the old plan."""
    dates = DateResolver(shop.resources.clock, math.lcm(shop.scale, (previous.shop or shop).scale))
    # The shop's start may have rolled on past now.
    moments = [
        dates.resolve(_single(it, name, is_date(it)))
        for name, it in (("now", now), ("freeze", now if freeze is None else freeze))
    ]
    for key, fact in given.items():
        for name in _TIMES:
            if (value := getattr(fact, name)) is not None:
                single = _single(value, f"actual: {shown(key)}: {name}", name != "remaining")
                moments.append(single if name == "remaining" else dates.resolve(single))
    pairs = zip(previous.operations, previous.durations, strict=True)
    figures = [time for it, duration in pairs for time in (it.start, it.end, duration or 0)]
    (*singles, old), scale = dates.ticks(*moments, Given(figures, lambda _: "the time", True))
    ticks = (int(single[0]) for single in singles)
    present = [next(ticks), next(ticks)]
    times = [
        [None if getattr(it, name) is None else next(ticks) for name in _TIMES]
        for it in given.values()
    ]
    return at_scale(shop, scale), times, present, old.reshape(-1, 3)


def _single(time: object, name: str, is_signed: bool) -> Given:
    return Given([time], lambda _: name, is_signed)
