"""Holds back operations in the middle of a route, which a job's release cannot do.

A **marker** stands for the end of an operation that has begun. It is a job of one operation, which
takes no time, is released at that end and costs nothing. The shop's own arcs and waits do the rest.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any

import numpy as np

from titov.model.changeovers import NO_FAMILY, NO_TABLE, Changeovers
from titov.model.editing import with_fields
from titov.model.instance import Instance
from titov.model.labels import Label
from titov.model.objective import Objective
from titov.model.resources import Resources
from titov.model.steps import Steps
from titov.timing.ticks import Ticks


def with_markers(shop: Instance, ends: Ticks, successors: Ticks) -> Instance:
    """The shop with a marker for each end, before its successor. They come after all else."""
    if not len(ends):
        return shop
    arcs = np.column_stack((shop.operation_count + np.arange(len(ends)), successors))
    return with_fields(
        shop,
        job_labels=_with_more(shop.job_labels, len(ends)),
        machine_labels=_with_more(shop.machine_labels, 1),
        steps=_steps(shop.steps, shop.machine_count, ends),
        resources=_resources(shop.resources),
        precedence=replace(shop.precedence, pairs=np.vstack((shop.precedence.pairs, arcs))),
        goal=_goal(shop.goal, len(ends)),
        changeovers=_changeovers(shop.changeovers, len(ends)),
    )


def _with_more(labels: Sequence[Label], more: int) -> tuple[Label, ...]:
    taken, names = set(labels), (f"marker {number}" for number in count())
    return (*labels, *islice((name for name in names if name not in taken), more))


def _padded(values: Any, more: int, value: int) -> Any:
    return None if values is None else np.append(values, np.full(more, value, values.dtype))


def _steps(steps: Steps, machine: int, ends: Ticks) -> Steps:
    more = len(ends)
    return replace(
        steps,
        job_offsets=np.append(steps.job_offsets, steps.count + 1 + np.arange(more)),
        release=np.append(steps.release, ends),
        waits=_padded(steps.waits, more, 0),
        is_unbroken=_padded(steps.is_unbroken, more, False),
        labels=None,
        details=None,
    ).with_choices(
        _padded(np.diff(steps.choice_offsets), more, 1),
        _padded(steps.choice_machines, more, machine),
        _padded(steps.choice_durations, more, 0),
    )


def _resources(resources: Resources) -> Resources:
    """With one more machine, which is always open and has no queue."""
    is_unlimited = resources.is_unlimited
    if is_unlimited is None:
        is_unlimited = np.zeros(len(resources.shifts), bool)
    return replace(
        resources,
        unit_offsets=_padded(resources.unit_offsets, 1, len(resources.available) + 1),
        available=_padded(resources.available, 1, 0),
        shifts=(*resources.shifts, None),
        is_unlimited=_padded(is_unlimited, 1, True),
    )


def _goal(goal: Objective, more: int) -> Objective:
    if not goal.due.size:
        return goal
    return replace(
        goal,
        due=_padded(goal.due, more, 0),
        has_due=_padded(goal.has_due, more, False),
        weights=_padded(goal.weights, more, goal.weight_scale),
    )


def _changeovers(changeovers: Changeovers, more: int) -> Changeovers:
    if not changeovers.families.size:
        return changeovers
    return replace(
        changeovers,
        # Any family will do, on a machine without changeovers.
        families=_padded(changeovers.families, more, changeovers.families[0]),
        initial_families=_padded(changeovers.initial_families, 1, NO_FAMILY),
        table_of_machine=_padded(changeovers.table_of_machine, 1, NO_TABLE),
    )
