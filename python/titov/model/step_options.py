"""Checks what the routes say of each step, and gives the routes back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.changeovers import Changeovers
from titov.model.labels import Indices, Label
from titov.model.resources import Resources
from titov.model.routes import Routes
from titov.model.step import Step
from titov.model.steps import Mask, Steps
from titov.timing.ticks import Given, Ticks, from_tick, from_ticks, time_text


class StepDraft:
    """Steps whose times are not in ticks yet, as the shop's scale is not known."""

    times: list[Given]

    def __init__(self, routes: Routes, machines: Indices, release: Given) -> None:
        self._routes, self._machines = routes, machines
        durations = Given(routes.durations, lambda at: f"{routes.locate_choice(at)}: duration")
        self.times = [durations, release]
        if routes.waits is not None:
            self.times.append(Given(routes.waits, lambda at: f"{routes.locate(at)}: wait"))

    def finish(self, ticks: Sequence[Ticks]) -> Steps:
        routes, (durations, release, *waits) = self._routes, ticks
        job_offsets = np.concatenate(([0], np.cumsum(routes.lengths)), dtype=np.int64)
        steps = Steps(job_offsets, release, self._machines, durations)
        if routes.choice_counts is not None:
            steps = self._with_choices(steps, routes.choice_counts)
        if waits and waits[0].any():
            steps = replace(steps, waits=waits[0])
        if routes.pausable is not None:
            steps = replace(steps, is_unbroken=self._checked_unbroken(routes.pausable))
        if routes.labels is not None:
            steps = replace(steps, labels=self._checked_labels(routes.labels, steps))
        if routes.details is not None and any(routes.details):
            steps = replace(steps, details=tuple(routes.details))
        return steps

    def _with_choices(self, steps: Steps, counts: Ticks) -> Steps:
        if not counts.all():
            where = self._routes.locate(int(counts.argmin()))
            raise InstanceError(f"{where}: there is no machine that can do it")
        operations = np.repeat(np.arange(len(counts)), counts)
        order = np.lexsort((steps.machines, operations))
        machines = steps.machines[order]
        if (is_repeated := (np.diff(operations) == 0) & (np.diff(machines) == 0)).any():
            choice = int(order[is_repeated.argmax()])
            where, machine = self._routes.locate_choice(choice), self._routes.machines[choice]
            raise InstanceError(f"{where}: machine {shown(machine)} is listed twice")
        return steps.with_choices(counts, machines, steps.durations[order])

    def _checked_unbroken(self, pausable: Sequence[Any]) -> Mask | None:
        for operation, value in enumerate(pausable):
            if not isinstance(value, bool | np.bool_):
                where = self._routes.locate(operation)
                raise InstanceError(f"{where}: pausable {shown(value)} is neither True nor False")
        return None if all(pausable) else ~np.array(pausable, bool)

    def _checked_labels(
        self, given: Sequence[Any], steps: Steps
    ) -> tuple[Label | None, ...] | None:
        labels = tuple(
            None if label is None else self._routes.checked_label(label, operation, "label")
            for operation, label in enumerate(given)
        )
        for first, end in pairwise(steps.job_offsets.tolist()):
            positions: dict[Label, int] = {}
            for step, label in enumerate(labels[first:end]):
                if label is not None and positions.setdefault(label, step) != step:
                    raise InstanceError(
                        f"{self._routes.locate(first + step)}: label {shown(label)} is that of "
                        f"step {positions[label]} too"
                    )
        return labels if any(label is not None for label in labels) else None


def fitting_choices(steps: Steps, longest_stretches: Ticks) -> Mask:
    """For each alternative, whether it may pause or fits its machine's longest stretch of hours."""
    if steps.is_unbroken is None:
        return np.ones(len(steps.choice_machines), bool)
    fits: Mask = steps.choice_durations <= longest_stretches[steps.choice_machines]
    return fits | ~steps.is_unbroken[steps.choice_operations]


def check_unbroken_steps(
    steps: Steps, resources: Resources, routes: Routes, machines: Sequence[Label]
) -> None:
    """Refuse a step that cannot pause, and is too long for the hours of all its machines."""
    if steps.is_unbroken is None or not resources.calendars:
        return
    longest = resources.longest_stretches
    fits = np.logical_or.reduceat(fitting_choices(steps, longest), steps.choice_offsets[:-1])
    if fits.all():
        return
    operation = int(fits.argmin())
    choices = np.arange(*steps.choice_offsets[operation : operation + 2])
    excess = steps.choice_durations[choices] - longest[steps.choice_machines[choices]]
    nearest = choices[excess.argmin()]
    machine = steps.choice_machines[nearest]
    duration, stretch = (
        time_text(from_tick(ticks, resources.scale))
        for ticks in (steps.choice_durations[nearest], longest[machine])
    )
    raise InstanceError(
        f"{routes.locate(operation)}: it cannot pause, and fits no shift: it takes {duration} on "
        f"machine {shown(machines[machine])}, which works at most {stretch} at a stretch"
    )


def routes_of(
    steps: Steps,
    changeovers: Changeovers,
    jobs: Sequence[Label],
    machines: Sequence[Label],
    scale: int,
) -> Routes:
    """The routes that would make these steps again."""
    numbers = changeovers.families.tolist()
    return Routes(
        jobs,
        np.diff(steps.job_offsets),
        [machines[machine] for machine in steps.choice_machines.tolist()],
        from_ticks(steps.choice_durations, scale).tolist(),
        choice_counts=np.diff(steps.choice_offsets) if steps.has_choices else None,
        labels=steps.labels,
        details=steps.details,
        families=[changeovers.family_labels[number] for number in numbers] or None,
        waits=None if steps.waits is None else from_ticks(steps.waits, scale).tolist(),
        pausable=None if steps.is_unbroken is None else (~steps.is_unbroken).tolist(),
    )


def stated_steps(routes: Routes, steps: Steps) -> list[Any]:
    """Each operation as a pair if that says all but its label, and else as a `Step`."""
    pairs = list(zip(routes.machines, routes.durations, strict=True))
    if steps.is_plain and routes.families is None:
        return pairs
    jobs = [routes.job_labels[job] for job in steps.jobs.tolist()]
    families = zip(routes.families or jobs, jobs, strict=True)
    rows = zip(
        pairwise(steps.choice_offsets.tolist()),
        routes.labels or [None] * steps.count,
        [None if family == job else family for family, job in families],
        [0] * steps.count if routes.waits is None else routes.waits,
        routes.pausable or [True] * steps.count,
        strict=True,
    )
    return [
        Step(dict(pairs[first:end]), label=label, family=family, wait=wait, pausable=pausable)
        if end - first > 1 or family is not None or wait or not pausable
        else pairs[first]
        for (first, end), label, family, wait, pausable in rows
    ]
