"""Lays a plan over a changed shop, and finds what has begun and whether that still holds."""

from __future__ import annotations

import math
import shlex
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from titov.errors import InfeasibleError, InstanceError, Violation, shown
from titov.model.instance import Instance
from titov.model.labels import Label, printable
from titov.schedule import Operation
from titov.timing.ticks import Ticks, from_tick, from_ticks
from titov.validation.checking import checked, ends_of

Key: TypeAlias = tuple[Label, int]
"""A job and a step."""

SAME_CLOCK = "the changed shop must keep the start, time unit and time zone of the plan"


class OldPlan:
    """The old plan's figures by operation of the changed shop, and -1 for a new operation."""

    def __init__(self, shop: Instance, previous: Sequence[Operation], spans: Ticks) -> None:
        self.shop, self.previous, self.spans = shop, previous, spans
        self.starts, self.ends, self.units = np.full((3, shop.operation_count), -1, np.int64)
        offsets = shop.job_offsets.tolist()
        routes = {job: range(offsets[j], offsets[j + 1]) for j, job in enumerate(shop.job_labels)}
        self.places: list[int | None] = []
        for operation, span in zip(previous, spans, strict=True):
            route = routes.get(operation.job, ())
            at = route[operation.step] if operation.step < len(route) else None
            if (
                at is not None
                and shop.machine_labels[shop.machine_indices[at]] == operation.machine
            ):
                (self.starts[at], self.ends[at]), self.units[at] = span, operation.unit
            self.places.append(at)

    def begun(self, now: int, redo: Iterable[Key]) -> NDArray[np.bool_]:
        """Which operations stay as they are."""
        known = {operation[:2] for operation in self.previous}
        afresh: dict[Label, int] = {}
        for key in redo:
            is_key = isinstance(key, tuple | list) and all(isinstance(it, Hashable) for it in key)
            if not is_key or tuple(key) not in known:
                raise InstanceError(f"redo: the plan has no (job, step) {shown(key)}")
            afresh[key[0]] = min(key[1], afresh.get(key[0], key[1]))
        is_begun, problems = np.zeros(self.shop.operation_count, bool), {}
        for operation, at, (start, _) in zip(self.previous, self.places, self.spans, strict=True):
            if start >= now or operation.step >= afresh.get(operation.job, math.inf):
                continue
            if at is None:
                problems[operation[:2]] = "it is not in the shop any more"
            elif self.starts[at] < 0:
                problems[operation[:2]] = f"it is no longer on machine {shown(operation.machine)}"
            else:
                is_begun[at] = True
        if not problems:
            problems = dict(self._contradictions(is_begun))
        if problems:
            ends = zip(self.previous, self.places, self.spans[:, 1], strict=True)
            over = {it[:2] for it, at, end in ends if at is not None and end <= now}
            gone = {it[:2] for it, at in zip(self.previous, self.places, strict=True) if at is None}
            raise InfeasibleError(
                self._violation(key, problem, key in over, key in gone)
                for key, problem in problems.items()
            )
        return is_begun

    def _contradictions(self, is_begun: NDArray[np.bool_]) -> Iterator[tuple[Any, str]]:
        jobs = self.shop.job_indices
        for at in np.flatnonzero(is_begun[1:] & ~is_begun[:-1] & (jobs[1:] == jobs[:-1])).tolist():
            yield self.shop._job_and_step(at + 1), "the step before it has not begun"
            return
        past, starts = part_of(self.shop, is_begun), self.starts[is_begun]
        ends = ends_of(past, starts)
        for at in np.flatnonzero(changed := ends != self.ends[is_begun]).tolist():
            end = past._moment_text(from_tick(ends[at], past.scale))
            yield past._job_and_step(at), f"it would now end at another time, {end}"
        try:
            if not changed.any():
                checked(past, from_ticks(starts, past.scale), self.units[is_begun])
        except InfeasibleError as error:
            for violation in error.violations:
                job, step = violation.operations[0]
                yield (
                    (job, step),
                    violation.message.replace(f"job {shown(job)}, step {step}", "it", 1),
                )

    @staticmethod
    def _violation(key: Any, problem: str, is_over: bool, is_gone: bool) -> Violation:
        job, step = key
        message = (
            f"job {shown(job)}, step {step} has begun, but {problem}. "
            f"To {'drop it' if is_gone else 'plan it afresh'}, give "
            f"redo=[({shown(job)}, {step})] or --redo {shlex.quote(printable(f'{job}:{step}'))}"
        )
        if is_over:
            message += ". If it is done, take it out of the shop too, or it will be planned again"
        return Violation("begun", message, (key,))


def part_of(shop: Instance, is_kept: NDArray[np.bool_], **fields: Any) -> Instance:
    return shop._with(
        job_offsets=np.append(0, np.cumsum(is_kept, dtype=np.int64))[shop.job_offsets],
        machine_indices=shop.machine_indices[is_kept],
        duration_ticks=shop.duration_ticks[is_kept],
        **fields,
    )
