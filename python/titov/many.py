"""Scheduling shops of any shapes, on threads or on an executor."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from titov import _native
from titov.backends import BACKENDS, BackendName, check_choices
from titov.errors import shown
from titov.instance import Instance
from titov.options import thread_count, whole_number
from titov.progress import shop_counter
from titov.schedule import Schedule
from titov.stages import Candidates

_Result: TypeAlias = tuple[Any, ...]
"""The arguments of `Schedule._trusted` after the shop, which need not travel back."""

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
    candidates: Candidates = "conflict",
    backend: BackendName = "native",
) -> list[Schedule]:
    """Schedule each shop as `solve` would, and return the schedules in order.

    The work goes to native threads, or to `executor` in chunks of `chunk_size` shops.
    """
    check_choices(backend, candidates)
    if executor is not None and threads is not None:
        raise ValueError("an executor replaces threads: give one or the other")
    if chunk_size is not None:
        whole_number(chunk_size, "chunk_size", 1)
    task = _Task(list(shops), candidates, backend, 1 if executor else thread_count(threads))
    for index, shop in enumerate(task.shops):
        if not isinstance(shop, Instance):
            raise TypeError(f"shop {index} must be a titov.Instance, not {shown(shop)}")
    with shop_counter(len(task.shops), progress) as report:
        results = (
            task.run(report) if executor is None else _farm_out(task, executor, chunk_size, report)
        )
    return [
        Schedule._trusted(shop, *result) for shop, result in zip(task.shops, results, strict=True)
    ]


@dataclass(frozen=True)
class _Task:
    shops: list[Instance]
    candidates: Candidates
    backend: BackendName
    threads: int

    def run(self, report: Callable[[int], None] = lambda done: None) -> list[_Result]:
        if self.backend == "native":
            compiled = [shop._compiled for shop in self.shops]
            return list(
                _native.solve_many(compiled, self.candidates == "all", self.threads, report)
            )
        results: list[_Result] = []
        for shop in self.shops:
            plan = BACKENDS[self.backend].solve(shop, self.candidates)
            results.append((plan.start_ticks, plan.makespan_ticks))
            report(len(results))
        return results


def _farm_out(
    task: _Task, executor: Executor, chunk_size: int | None, report: Callable[[int], None]
) -> list[_Result]:
    count = len(task.shops)
    if chunk_size is None:
        operations = sum(shop.operation_count for shop in task.shops)
        chunk_size = max(1, count // max(_FEWEST_CHUNKS, operations // _CHUNK_OPERATIONS))
    futures = []
    try:
        for first in range(0, count, chunk_size):
            chunk = replace(task, shops=task.shops[first : first + chunk_size])
            futures.append(executor.submit(chunk.run))
        done = 0
        for future in as_completed(futures):
            done += len(future.result())
            report(done)
    finally:
        for future in futures:
            future.cancel()
    return [result for future in futures for result in future.result()]
