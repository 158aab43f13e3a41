"""Scheduling shops of any shapes, on threads or on an executor."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from titov import _native
from titov.errors import InfeasibleError, Interrupted, shown
from titov.model.instance import Instance
from titov.native.translation import RawPlan, covering
from titov.schedule import Schedule
from titov.solving.backends import BACKENDS, BackendName, check_choices
from titov.solving.options import Limits, search_limits, thread_count, whole_number
from titov.solving.progress import shop_counter
from titov.stages import Candidates

_Result: TypeAlias = RawPlan | None
"""In real time, and without the shop, which need not travel back."""
_Report: TypeAlias = Callable[[int], None]

# A chunk is about this much work, unless that would leave too few chunks to share out.
_CHUNK_OPERATIONS = 200_000
_FEWEST_CHUNKS = 64


def solve_many(
    shops: Iterable[Instance],
    *,
    executor: Executor | None = None,
    threads: int | None = None,
    chunk_size: int | None = None,
    progress: bool = False,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    initial: Iterable[Schedule | ArrayLike] | None = None,
    candidates: Candidates = "conflict",
    backend: BackendName = "native",
) -> list[Schedule]:
    """Schedule each shop as `solve` would, and return the schedules in order.

    The work goes to native threads, or to `executor` in chunks of `chunk_size` shops. The limits
    hold for each shop, and `initial` has a schedule for each.
    """
    check_choices(backend, candidates)
    limits = search_limits(time_limit, iterations, seed, backend, initial is not None)
    if executor is not None and threads is not None:
        raise ValueError("an executor replaces threads: give one or the other")
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {shown(executor)}")
    if chunk_size is not None:
        whole_number(chunk_size, "chunk_size", 1)
    workers = 1 if executor else thread_count(threads)
    task = _Task(_entries(list(shops), initial), candidates, backend, limits, workers)
    results: list[_Result] = [None] * len(task.entries)

    def schedules() -> list[Any]:
        pairs = zip(task.entries, results, strict=True)
        return [result and Schedule._trusted(shop, *result) for (shop, _), result in pairs]

    try:
        with shop_counter(len(results), progress) as report:
            if executor is None:
                task.fill(results, report)
            else:
                _farm_out(task, executor, chunk_size or task.usual_chunk_size(), results, report)
    except KeyboardInterrupt:
        if not (limits.iterations and any(results)):
            raise
        plans = schedules()
        raise Interrupted([*filter(None, plans)][-1], plans) from None
    return schedules()


_Entry: TypeAlias = tuple[Instance, Schedule | None]
"""A shop, and the schedule from which its search begins."""


def _entries(shops: list[Instance], initial: Iterable[Schedule | ArrayLike] | None) -> list[_Entry]:
    for index, shop in enumerate(shops):
        if not isinstance(shop, Instance):
            raise TypeError(f"shop {index} must be a titov.Instance, not {shown(shop)}")
    if initial is None:
        return [(shop, None) for shop in shops]
    if len(given := list(initial)) != len(shops):
        raise ValueError(f"initial has {len(given)} schedules for {len(shops)} shops")
    entries: list[_Entry] = []
    for index, (shop, starts) in enumerate(zip(shops, given, strict=True)):
        try:
            plan = Schedule(shop, starts)
        except (InfeasibleError, TypeError) as error:
            error.add_note(f"This is the initial schedule of shop {index}.")
            raise
        entries.append((plan.shop, plan))
    return entries


@dataclass(frozen=True)
class _Task:
    entries: list[_Entry]
    candidates: Candidates
    backend: BackendName
    limits: Limits
    threads: int

    def fill(self, results: list[_Result], report: _Report) -> None:
        """Whatever is raised, `results` keeps what was done until then."""
        if self.backend == "native":
            self._fill_natively(results, report)
            return
        for index, (shop, _) in enumerate(self.entries):
            plan = BACKENDS[self.backend].solve(shop, self.candidates)
            results[index] = (plan.start_ticks, plan.makespan_ticks, 0, plan._units)
            report(index + 1)

    def _fill_natively(self, results: list[_Result], report: _Report) -> None:
        clocks, inputs = [], []
        for shop, first in self.entries:
            # How far calendars must be laid out is known only from a first schedule.
            if first is None and shop._workshop and shop._workshop.calendars:
                first = BACKENDS["native"].solve(shop, self.candidates)
            clocks.append(clock := covering(shop, first.makespan_ticks if first else 0))
            inputs.append((clock.compiled, first._raw(clock) if first else None))
        method = (self.candidates == "all", self.limits, self.threads)
        plans, error = _native.solve_many(inputs, method, report)
        results[:] = [
            plan and clock.outward(plan) for clock, plan in zip(clocks, plans, strict=True)
        ]
        if error:
            raise error

    def run(self) -> list[_Result]:
        results: list[_Result] = [None] * len(self.entries)
        self.fill(results, lambda done: None)
        return results

    def usual_chunk_size(self) -> int:
        if self.limits.iterations:
            return 1
        operations = sum(shop.operation_count for shop, _ in self.entries)
        return max(1, len(self.entries) // max(_FEWEST_CHUNKS, operations // _CHUNK_OPERATIONS))


def _farm_out(
    task: _Task, executor: Executor, chunk_size: int, results: list[_Result], report: _Report
) -> None:
    spans, done = {}, 0
    try:
        for first in range(0, len(results), chunk_size):
            span = slice(first, first + chunk_size)
            spans[executor.submit(replace(task, entries=task.entries[span]).run)] = span
        for future in as_completed(spans):
            results[spans[future]] = future.result()
            done += len(future.result())
            report(done)
    finally:
        for future in spans:
            future.cancel()
