"""Finds a plan's operations again in a shop that has changed."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from titov.errors import InstanceError
from titov.model.facts import Actual
from titov.model.instance import Instance
from titov.model.labels import Label
from titov.model.naming import Key
from titov.schedule import Operation, Schedule, reported_facts
from titov.timing.ticks import is_number

StepLabels: TypeAlias = Sequence[Label | None] | None
"""The label of each operation's step, if any has one."""


class Previous(NamedTuple):
    """The plan that is being followed, in the labels and on the clock of the changed shop."""

    operations: Sequence[Operation]
    labels: StepLabels
    durations: Sequence[float | None]
    """`None` where a saved plan does not tell."""
    is_fact: Sequence[bool]
    reported: Mapping[Key, Actual]
    """What was typed into it."""
    shop: Instance | None = None
    """The one that it was made for, if that is known."""
    delay: float = 0
    """How much later than that shop the changed one starts."""


def carried_over(plan: Schedule, shop: Instance) -> Previous:
    jobs = _renamed(plan.shop.job_labels, shop.job_labels)
    machines = _renamed(plan.shop.machine_labels, shop.machine_labels)
    delay = _delay(plan.shop, shop)

    def moved(time: Any) -> Any:
        return time - delay if delay and is_number(time) else time

    operations = [
        Operation(jobs[job], step, machines[machine], moved(start), moved(end), unit)
        for job, step, machine, start, end, unit in plan.operations
    ]
    reported = {
        (jobs[job], step): replace(actual, start=moved(actual.start), end=moved(actual.end))
        for (job, step), actual in reported_facts(plan).items()
    }
    is_fact = plan.facts.is_fact.tolist() if plan.facts else [False] * len(operations)
    labels, durations = plan.shop.steps.labels, plan.durations.tolist()
    return Previous(operations, labels, durations, is_fact, reported, plan.shop, delay)


def _delay(old: Instance, new: Instance) -> float:
    before, after = old.resources.clock, new.resources.clock
    if before == after:
        return 0
    if not (before and after) or (before.unit, before.zone_name, bool(before.zone)) != (
        after.unit,
        after.zone_name,
        bool(after.zone),
    ):
        raise InstanceError(
            "the changed shop must keep the plan's time unit and time zone, or its lack of dates"
        )
    delay = before.time_at(after.start, "the start", old.scale)
    return int(delay) if delay.denominator == 1 else float(delay)


def _renamed(old: Sequence[Label], new: Sequence[Label]) -> dict[Label, Label]:
    """One name among a table's numbers turns them all into text, so 7 may have become "7"."""
    kept, before = set(new), set(old)
    by_text = {str(label): label for label in new if label not in before}
    return {label: label if label in kept else by_text.get(str(label), label) for label in old}


def numbers_in(
    shop: Instance, previous: Sequence[Operation], labels: StepLabels
) -> list[int | None]:
    """Each operation's number in the shop, if that still has it.

    A job's steps are matched by label if it has labels on both sides, and else by position.
    """
    spans = pairwise(shop.job_offsets.tolist())
    routes = {job: range(*span) for job, span in zip(shop.job_labels, spans, strict=True)}
    numbers: list[int | None] = []
    for operation in previous:
        route = routes.get(operation.job, ())
        numbers.append(route[operation.step] if operation.step < len(route) else None)
    if labels is None or shop.steps.labels is None:
        return numbers
    old_routes = defaultdict(list)
    for place in sorted(range(len(previous)), key=lambda place: previous[place].step):
        old_routes[previous[place].job].append(place)
    for job, places in old_routes.items():
        route = routes.get(job, ())
        old, new = [labels[it] for it in places], [shop.steps.labels[at] for at in route]
        if set(old) - {None} and set(new) - {None}:
            by_name = dict(zip(_names(new), route, strict=True))
            for place, name in zip(places, _names(old), strict=True):
                numbers[place] = by_name.get(name)
    return numbers


def _names(labels: Iterable[Label | None]) -> list[tuple[str | None, int]]:
    """Labels as text, each with how often it came before. So steps without one match in turn."""
    seen: Counter[str | None] = Counter()
    names = []
    for label in labels:
        text = None if label is None else str(label)
        names.append((text, seen[text]))
        seen[text] += 1
    return names
