"""Lays a plan over a changed shop, and finds what has begun and whether that still holds."""

from __future__ import annotations

import math
import shlex
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from titov.errors import InfeasibleError, InstanceError, Violation, shown
from titov.model.assignment import Assignment
from titov.model.editing import part_of
from titov.model.instance import Instance
from titov.model.labels import Label, printable
from titov.model.naming import Key, job_and_step, moment_text
from titov.model.steps import Mask
from titov.schedule import Operation
from titov.timing.ticks import Ticks, from_tick, from_ticks
from titov.validation import checked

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

    def __init__(self, shop: Instance, previous: Sequence[Operation], spans: Ticks) -> None:
        self.shop, self.previous = shop, previous
        self.starts, self.ends, self.units = np.full((3, shop.operation_count), -1, np.int64)
        offsets = shop.job_offsets.tolist()
        routes = {job: range(offsets[j], offsets[j + 1]) for j, job in enumerate(shop.job_labels)}
        self._matches: dict[Key, _Match] = {}
        for operation, (start, end) in zip(previous, spans.tolist(), strict=True):
            route = routes.get(operation.job, ())
            at = route[operation.step] if operation.step < len(route) else None
            self._matches[operation.job, operation.step] = _Match(operation, start, end, at)
            if at is not None and shop.machine_labels[shop.steps.machines[at]] == operation.machine:
                self.starts[at], self.ends[at], self.units[at] = start, end, operation.unit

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
        if problems := problems or dict(self._contradictions(is_begun)):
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

    def _contradictions(self, is_begun: Mask) -> Iterator[tuple[Key, str]]:
        arcs = self.shop.precedence.arcs(self.shop.steps)
        too_soon = arcs.after[is_begun[arcs.after] & ~is_begun[arcs.before]]
        if len(too_soon):
            yield job_and_step(self.shop, too_soon[0]), "the step before it has not begun"
            return
        past, starts = part_of(self.shop, is_begun), self.starts[is_begun]
        ends = Assignment.of(past).ends(past, starts)
        changed = np.flatnonzero(ends != self.ends[is_begun]).tolist()
        for at in changed:
            end = moment_text(past, from_tick(ends[at], past.scale))
            yield job_and_step(past, at), f"it would now end at another time, {end}"
        if changed:
            return
        try:
            checked(past, from_ticks(starts, past.scale), self.units[is_begun])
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
