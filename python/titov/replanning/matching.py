"""Finds a plan's operations again in a shop that has changed."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TypeAlias

from titov.model.instance import Instance
from titov.model.labels import Label
from titov.schedule import Operation, Schedule

StepLabels: TypeAlias = Sequence[Label | None] | None
"""The label of each operation's step, if any has one."""


def relabelled(plan: Schedule, shop: Instance) -> Sequence[Operation]:
    """The plan's operations, under the labels that the shop has for their jobs and machines."""
    jobs = _renamed(plan.shop.job_labels, shop.job_labels)
    machines = _renamed(plan.shop.machine_labels, shop.machine_labels)
    return [it._replace(job=jobs[it.job], machine=machines[it.machine]) for it in plan.operations]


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
