"""Checks a schedule against its shop, from the rules alone: no solver code is involved."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from titov.errors import InfeasibleError, InstanceError, Violation, shown
from titov.instance import Instance
from titov.labels import is_list
from titov.ticks import Given, Ticks, from_tick, time_text, to_ticks

if TYPE_CHECKING:
    from titov.schedule import Schedule


def validate(shop: Instance, starts: Schedule | ArrayLike) -> None:
    """Raise `InfeasibleError` unless `starts` is a schedule that `shop` can carry out.

    `starts` is a `Schedule`, or each operation's start: flat, job after job, or a row per job.
    """
    checked_ticks(shop, starts)


def checked_ticks(shop: Instance, starts: Schedule | ArrayLike) -> tuple[Instance, Ticks]:
    """Feasible starts in ticks, and the shop counted in the same ticks."""
    if not isinstance(shop, Instance):
        raise TypeError(f"expected a titov.Instance, not {shown(shop)}")
    values = _flat(shop, getattr(starts, "starts", starts))
    if len(values) != shop.operation_count:
        message = f"there are {len(values):,} starts for {shop.operation_count:,} operations"
        raise InfeasibleError([Violation("count", message)])
    try:
        given = Given(values, lambda at: f"{describe(shop, at)}: start")
        (ticks,), scale = to_ticks(given, scale=shop.scale, signed=True)
    except InstanceError as error:
        raise InfeasibleError([Violation("value", str(error))]) from None
    shop = shop._at_scale(scale)
    if violations := list(_Check(shop, ticks).violations()):
        raise InfeasibleError(violations)
    return shop, ticks


def describe(shop: Instance, operation: int) -> str:
    job, step = shop._job_and_step(operation)
    return f"job {shown(job)}, step {step}"


def _flat(shop: Instance, values: Any) -> Any:
    """One value per operation. A row per job may be padded at its end, as a batch's rows are."""
    values = np.asarray(values) if hasattr(values, "__array__") else values
    if not is_list(values):
        raise TypeError(f"expected a Schedule or a list of starts, not {shown(values)}")
    if len(values) != shop.job_count or not all(map(is_list, values)):
        return values
    lengths, flat = np.diff(shop.job_offsets).tolist(), []
    for label, row, length in zip(shop.job_labels, values, lengths, strict=True):
        if len(row) < length or any(value != -1 for value in row[length:]):
            message = f"job {shown(label)} has {length} steps, but {len(row)} starts"
            raise InfeasibleError([Violation("count", message)])
        flat.extend(row[:length])
    return flat


class _Check:
    def __init__(self, shop: Instance, starts: Ticks) -> None:
        self.shop, self.starts, self.ends = shop, starts, starts + shop.duration_ticks

    def violations(self) -> Iterator[Violation]:
        yield from self.early_starts()
        yield from self.route_order()
        yield from self.overlaps()

    def early_starts(self) -> Iterator[Violation]:
        release = self.shop.release_ticks[self.shop.job_indices]
        for at in np.flatnonzero(self.starts < release).tolist():
            yield self.report(
                "release", at, f"before its job's release at {self.time(release[at])}"
            )
        available = self.shop.available_ticks[self.shop.machine_indices]
        for at in np.flatnonzero((self.starts < available) & (available > 0)).tolist():
            problem = f"before {self.machine(at)} is available at {self.time(available[at])}"
            yield self.report("availability", at, problem)

    def route_order(self) -> Iterator[Violation]:
        jobs = self.shop.job_indices
        is_early = (jobs[1:] == jobs[:-1]) & (self.starts[1:] < self.ends[:-1])
        for at in np.flatnonzero(is_early).tolist():
            problem = f"before the step before it ends at {self.time(self.ends[at])}"
            yield self.report("precedence", at + 1, problem, at)

    def overlaps(self) -> Iterator[Violation]:
        # An operation of no duration sorts before one that starts with it, and so may touch it.
        machines = self.shop.machine_indices
        order = np.lexsort((self.ends, self.starts, machines))
        earlier, later = order[:-1], order[1:]
        clashes = (machines[earlier] == machines[later]) & (self.starts[later] < self.ends[earlier])
        if not clashes.any():
            return
        holder = order[0]
        for at in later:
            if machines[at] == machines[holder] and self.starts[at] < self.ends[holder]:
                problem = (
                    f"while {self.machine(at)} is busy with {describe(self.shop, holder)} "
                    f"until {self.time(self.ends[holder])}"
                )
                yield self.report("overlap", at, problem, holder)
            if machines[at] != machines[holder] or self.ends[at] > self.ends[holder]:
                holder = at

    def report(self, kind: str, operation: int, problem: str, *others: int) -> Violation:
        start = self.time(self.starts[operation])
        return Violation(
            kind,
            f"{describe(self.shop, operation)} starts at {start}, {problem}",
            tuple(self.shop._job_and_step(at) for at in (operation, *others)),
        )

    def time(self, ticks: int) -> str:
        return time_text(from_tick(ticks, self.shop.scale))

    def machine(self, operation: int) -> str:
        return f"machine {shown(self.shop.machine_labels[self.shop.machine_indices[operation]])}"
