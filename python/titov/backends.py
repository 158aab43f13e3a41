"""The two implementations of the heuristic behind one face. Both speak in indices and ticks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, Protocol, TypeAlias

import numpy as np

from titov import reference
from titov.errors import SlowReferenceWarning, shown, warn
from titov.instance import Instance
from titov.schedule import Schedule
from titov.stages import Candidates, Stage, Trial

BackendName: TypeAlias = Literal["native", "reference"]

# Measured roughly: the reference looks at about this many unplaced operations in a second.
_REFERENCE_PACE = 3e6


class Backend(Protocol):
    def solve(self, shop: Instance, candidates: Candidates) -> Schedule: ...

    def stages(self, shop: Instance, candidates: Candidates) -> Iterable[Stage]: ...


@dataclass(frozen=True)
class Native:
    """The Rust core. The fields force its slower paths, for tests and benchmarks."""

    portable: bool = False
    sparse: bool = False

    def solve(self, shop: Instance, candidates: Candidates) -> Schedule:
        starts, makespan = shop._compiled.solve(candidates == "all", self.portable, self.sparse)
        return Schedule._trusted(shop, starts, makespan)

    def stages(self, shop: Instance, candidates: Candidates) -> Iterator[Stage]:
        machines = shop.machine_indices.tolist()
        stages = shop._compiled.trace(candidates == "all", self.portable, self.sparse)
        for job, operation, start, end, rule, target, overrun, tried in stages:
            trials = tuple(Trial(*trial) for trial in tried)
            yield Stage(job, machines[operation], start, end, rule, target, overrun, trials)


class Reference:
    """The pure-Python twin."""

    def solve(self, shop: Instance, candidates: Candidates) -> Schedule:
        return schedule_of(shop, self.stages(shop, candidates))

    def stages(self, shop: Instance, candidates: Candidates) -> Iterator[Stage]:
        _warn_if_slow(shop, candidates)
        steps = list(
            map(reference.Step, shop.machine_indices.tolist(), shop.duration_ticks.tolist())
        )
        routes = [steps[first:end] for first, end in pairwise(shop.job_offsets.tolist())]
        release, available = shop.release_ticks.tolist(), shop.available_ticks.tolist()
        return reference.stages(routes, release, available, candidates)


BACKENDS: dict[str, Backend] = {"native": Native(), "reference": Reference()}


def backend_for(shop: Instance, name: str, candidates: str) -> Backend:
    """The backend of that name, once the arguments common to all calls are checked."""
    if not isinstance(shop, Instance):
        raise TypeError(f"expected a titov.Instance, not {shown(shop)}")
    check_choices(name, candidates)
    return BACKENDS[name]


def check_choices(backend: str, candidates: str) -> None:
    if candidates not in ("conflict", "all"):
        raise ValueError(f"candidates must be 'conflict' or 'all', not {shown(candidates)}")
    if backend not in ("native", "reference"):
        raise ValueError(f"backend must be 'native' or 'reference', not {shown(backend)}")


def schedule_of(shop: Instance, stages: Iterable[Stage]) -> Schedule:
    starts = np.zeros(shop.operation_count, np.int64)
    next_operation, makespan = shop.job_offsets.tolist(), 0
    for stage in stages:
        starts[next_operation[int(stage.job)]] = stage.start
        next_operation[int(stage.job)] += 1
        makespan = max(makespan, int(stage.end))
    return Schedule._trusted(shop, starts, makespan)


def _warn_if_slow(shop: Instance, candidates: Candidates) -> None:
    queue = min(reference.CONFLICT_SET_LIMIT, shop.job_count / max(shop.machine_count, 1))
    passes = 3 + (shop.job_count if candidates == "all" else queue)
    minutes = shop.operation_count**2 / 2 * passes / _REFERENCE_PACE / 60
    if minutes > 3:
        estimate = f"{minutes / 60:,.0f} hours" if minutes > 120 else f"{minutes:.0f} minutes"
        warn(
            f"the reference backend is for small shops: {shop.operation_count:,} operations "
            f"may take it about {estimate}",
            SlowReferenceWarning,
        )
