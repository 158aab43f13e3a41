"""Scheduling shops of any shapes, on threads or on an executor."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from numpy.typing import ArrayLike

from titov.errors import Interrupted, OptionError, shown
from titov.model.assignment import Placement
from titov.model.instance import Instance
from titov.model.remainder import open_shop
from titov.native.search import Entry, Limits, Method, proof_obstacle, solve_each
from titov.schedule import Schedule, schedule_of, starting_point
from titov.solving.backends import BACKENDS, BackendName, backend_for
from titov.solving.options import (
    blaming_initial,
    refuse_proof,
    search_limits,
    thread_count,
    whole_number,
)
from titov.solving.progress import shop_counter
from titov.stages import Candidates

_Results: TypeAlias = list[Placement | None]
"""Without the shops, which need not travel back."""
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
    prove: bool = False,
    seed: int = 0,
    initial: Iterable[Schedule | ArrayLike] | None = None,
    candidates: Candidates = "conflict",
    backend: BackendName = "native",
) -> list[Schedule]:
    """Schedule each of many shops as `solve` would.

    Args:
        shops: The shops, of any shapes.
        executor: Does the work in place of native threads: a process pool, or a Dask cluster's.
        threads: How many native threads work. By default, one for every core.
        chunk_size: How many shops the executor gets at a time.
        progress: Whether to show a bar on standard error.
        time_limit: Seconds of search for each shop.
        iterations: Iterations of search for each shop.
        prove: Whether to go on with each shop until it is proved optimal, or a limit is reached.
        seed: Seeds each shop's search.
        initial: A schedule, or starts, for each shop to go on from.
        candidates: Which jobs the heuristic tries at each stage.
        backend: The Rust core, or the Python reference.

    Returns:
        The schedules, in the order of the shops.

    Raises:
        OptionError: If an option has a value that it cannot take, or a shop cannot be proved and
            there is no limit.
        InfeasibleError: If one of `initial` is no schedule of its shop. The message says which.
        Interrupted: On Ctrl-C during a search. Its `schedules` has each shop's best so far.

    Examples:
        >>> shops = [titov.generate(jobs, 5) for jobs in (5, 10, 20)]
        >>> titov.solve_many(shops) == [titov.solve(shop) for shop in shops]
        True
    """
    backend_for(backend, candidates)
    limits = search_limits(time_limit, iterations, seed, backend, initial is not None, prove)
    if executor is not None and threads is not None:
        raise OptionError("an executor replaces threads: give one or the other")
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {shown(executor)}")
    if chunk_size is not None:
        chunk_size = whole_number(chunk_size, "chunk_size", 1)
    workers = 1 if executor else thread_count(threads)
    task = _Task(_entries(list(shops), initial), candidates, backend, limits, workers)
    if prove:
        _check_provable(task.entries, limits)
    results: _Results = [None] * len(task.entries)

    def schedules() -> list[Schedule | None]:
        pairs = zip(task.entries, results, strict=True)
        return [schedule_of(entry.shop, result) if result else None for entry, result in pairs]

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
        raise Interrupted([plan for plan in plans if plan][-1], plans) from None
    return [plan for plan in schedules() if plan]


def _entries(shops: list[Instance], initial: Iterable[Schedule | ArrayLike] | None) -> list[Entry]:
    for index, shop in enumerate(shops):
        if not isinstance(shop, Instance):
            raise TypeError(f"shop {index} must be a titov.Instance, not {shown(shop)}")
    if initial is None:
        return [Entry(shop, None) for shop in shops]
    if len(given := list(initial)) != len(shops):
        raise OptionError(f"initial has {len(given)} schedules for {len(shops)} shops")
    entries = []
    for index, (shop, starts) in enumerate(zip(shops, given, strict=True)):
        with blaming_initial(index):
            entries.append(Entry(*starting_point(shop, starts)))
    return entries


def _check_provable(entries: list[Entry], limits: Limits) -> None:
    """Tell of the first shop that has each obstacle."""
    first_shops: dict[str, int] = {}
    for index, entry in enumerate(entries):
        if obstacle := proof_obstacle(entry.shop):
            first_shops.setdefault(obstacle, index)
    for obstacle, index in first_shops.items():
        refuse_proof(f"shop {index}", obstacle, limits)


@dataclass(frozen=True)
class _Task:
    entries: list[Entry]
    candidates: Candidates
    backend: BackendName
    limits: Limits
    threads: int
    identity: str = field(default_factory=lambda: uuid.uuid4().hex, init=False)
    """Dask takes equal tasks for one, so that cancelling one would cancel a later call's too."""

    def fill(self, results: _Results, report: _Report) -> None:
        """Whatever is raised, `results` keeps what was done until then."""
        if self.backend == "native":
            method = Method(self.candidates == "all", self.limits, self.threads)
            results[:], error = solve_each(self.entries, method, report)
            if error:
                raise error
            return
        for index, entry in enumerate(self.entries):
            results[index] = BACKENDS[self.backend].place(open_shop(entry.shop), self.candidates)
            report(index + 1)

    def run(self) -> _Results:
        results: _Results = [None] * len(self.entries)
        self.fill(results, lambda done: None)
        return results

    def usual_chunk_size(self) -> int:
        if self.limits.iterations:
            return 1
        operations = sum(entry.shop.operation_count for entry in self.entries)
        return max(1, len(self.entries) // max(_FEWEST_CHUNKS, operations // _CHUNK_OPERATIONS))


def _farm_out(
    task: _Task, executor: Executor, chunk_size: int, results: _Results, report: _Report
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
