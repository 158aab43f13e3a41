"""Lays a plan over a changed shop, and finds what has begun and whether that still holds."""

from __future__ import annotations

import math
import shlex
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from titov.errors import InfeasibleError, InstanceError, Violation, shown
from titov.model.assignment import Assignment
from titov.model.editing import part_of
from titov.model.instance import Instance
from titov.model.labels import Label, printable
from titov.model.naming import Key, describe, job_and_step, moment_text
from titov.model.steps import Mask
from titov.replanning.matching import StepLabels, numbers_in
from titov.schedule import Operation
from titov.timing.ticks import Ticks, from_tick, from_ticks
from titov.validation import NOWHERE, Timetable, checked, has_queue, is_allowed

SAME_CLOCK = "the changed shop must keep the start, time unit and time zone of the plan"


class _Match(NamedTuple):
    """An operation of the old plan, with its times in ticks."""

    operation: Operation
    start: int
    end: int
    number: int | None
    """In the changed shop, if that still has it."""


class OldPlan:
    """The old plan's figures by operation of the changed shop, and -1 for a new operation."""

    def __init__(
        self, shop: Instance, previous: Sequence[Operation], spans: Ticks, labels: StepLabels
    ) -> None:
        self.shop, self.previous = shop, previous
        self.numbers = numbers_in(shop, previous, labels)
        """Those of `previous` in the changed shop."""
        figures = np.full((4, shop.operation_count), -1, np.int64)
        self.starts, self.ends, self.machines, self.units = figures
        machines = {label: index for index, label in enumerate(shop.machine_labels)}
        self._matches: dict[Key, _Match] = {}
        for operation, (start, end), at in zip(previous, spans.tolist(), self.numbers, strict=True):
            self._matches[operation.job, operation.step] = _Match(operation, start, end, at)
            if at is not None:
                figures[:, at] = start, end, machines.get(operation.machine, -1), operation.unit
        self.units[~has_queue(shop, self.machines)] = 0
        figures[:, ~is_allowed(shop, np.arange(shop.operation_count), self.machines)] = -1

    @cached_property
    def has_its_unit(self) -> Mask:
        """Which operations could still run where they were planned."""
        return (self.units >= 0) & (self.units < self.shop.resources.capacity[self.machines])

    def unit_numbers(self, operations: Ticks | Mask) -> Ticks:
        """Their units, counted over the whole shop."""
        return self.shop.resources.unit_offsets[self.machines[operations]] + self.units[operations]

    @cached_property
    def sequence(self) -> Ticks:
        """The operations that have their unit and queue for it, unit after unit."""
        return np.flatnonzero(self.has_its_unit)[self._timetable.sequences.order]

    @property
    def ties(self) -> Ticks:
        """Pairs that start together on a unit, in the order that suits its changeovers."""
        return np.flatnonzero(self.has_its_unit)[self._timetable.sequences.ties]

    def begun_in_sequence(self, is_begun: Mask, now: int) -> Ticks:
        """The same for those that have begun, in an order that has room for their changeovers."""
        # Of those that take no time and start together, the last should suit what was to follow.
        is_redone = self.has_its_unit & ~is_begun & (self.starts < now)
        if not is_redone.any() and NOWHERE not in self._timetable.sequences.changes.starts:
            return self.sequence[is_begun[self.sequence]]
        return np.flatnonzero(is_begun)[self._part(is_begun).sequences.order]

    @cached_property
    def _timetable(self) -> Timetable:
        return self._part(self.has_its_unit)

    def _part(self, is_kept: Mask) -> Timetable:
        shop = part_of(self.shop, is_kept)
        assignment = Assignment.of(shop, self.units[is_kept], self.machines[is_kept])
        return Timetable(shop, assignment, self.starts[is_kept], self.ends[is_kept])

    def begun(self, now: int, redo: Iterable[Key]) -> Mask:
        """Which operations stay as they are."""
        afresh = self._first_steps_afresh(redo)
        is_begun, problems = np.zeros(self.shop.operation_count, bool), {}
        for (job, step), (operation, start, _, at) in self._matches.items():
            if start >= now or step >= afresh.get(job, math.inf):
                continue
            if at is None:
                problems[job, step] = "it is not in the shop any more"
            elif self.starts[at] < 0:
                problems[job, step] = f"it is no longer on machine {shown(operation.machine)}"
            else:
                is_begun[at] = True
        if problems := problems or self._by_old_key(self._contradictions(is_begun)):
            raise InfeasibleError(self._violation(*item, now) for item in problems.items())
        return is_begun

    def _first_steps_afresh(self, redo: Iterable[Key]) -> dict[Label, int]:
        first_steps: dict[Label, int] = {}
        for key in redo:
            is_key = isinstance(key, tuple | list) and all(isinstance(it, Hashable) for it in key)
            if not is_key or tuple(key) not in self._matches:
                raise InstanceError(f"redo: the plan has no (job, step) {shown(key)}")
            job, step = key
            first_steps[job] = min(step, first_steps.get(job, step))
        return first_steps

    def _by_old_key(self, problems: Iterable[tuple[Key, str]]) -> dict[Key, str]:
        """A step with a label may have had another position in the plan."""
        if not (by_new_key := dict(problems)):
            return {}
        old_keys = {
            job_and_step(self.shop, match.number): key
            for key, match in self._matches.items()
            if match.number is not None
        }
        return {old_keys[key]: problem for key, problem in by_new_key.items()}

    def _contradictions(self, is_begun: Mask) -> Iterator[tuple[Key, str]]:
        shop, arcs = self.shop, self.shop.precedence.arcs(self.shop.steps)
        too_soon = np.column_stack(arcs)[is_begun[arcs.after] & ~is_begun[arcs.before]]
        for before, after in too_soon.tolist():
            is_by_route = before + 1 == after and job_and_step(shop, after)[1] > 0
            other = "the step before it" if is_by_route else f"{describe(shop, before)} before it"
            yield job_and_step(shop, after), f"{other} has not begun"
        if len(too_soon):
            return
        kept = self._part(is_begun)
        past, starts = kept.shop, kept.starts
        ends = kept.assignment.ends(past, starts)
        changed = np.flatnonzero(ends != self.ends[is_begun]).tolist()
        for at in changed:
            end = moment_text(past, from_tick(ends[at], past.scale))
            yield job_and_step(past, at), f"it would now end at another time, {end}"
        if changed:
            return
        try:
            machines = [past.machine_labels[it] for it in kept.assignment.machines.tolist()]
            checked(past, from_ticks(starts, past.scale), kept.assignment.units, machines)
        except InfeasibleError as error:
            for violation in error.violations:
                job, step = violation.operations[0]
                subject = f"job {shown(job)}, step {step}"
                yield (job, step), violation.message.replace(subject, "it", 1)

    def _violation(self, key: Key, problem: str, now: int) -> Violation:
        (job, step), match = key, self._matches[key]
        purpose = "drop it" if match.number is None else "plan it afresh"
        message = (
            f"job {shown(job)}, step {step} has begun, but {problem}. To {purpose}, give "
            f"redo=[({shown(job)}, {step})] or --redo {shlex.quote(printable(f'{job}:{step}'))}"
        )
        if match.number is not None and match.end <= now:
            message += ". If it is done, take it out of the shop too, or it will be planned again"
        return Violation("begun", message, (key,))
