"""The two implementations of the heuristic behind one face. Both speak in indices and ticks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np

from titov.errors import SlowReferenceWarning, shown, warn
from titov.model.instance import Instance
from titov.native.translation import RawPlan, Translation, planned, translations
from titov.reference import on_clock as reference_workshop
from titov.reference import plain as reference
from titov.schedule import Schedule
from titov.stages import Candidates, Stage, Trial, UnitStage

BackendName: TypeAlias = Literal["native", "reference"]

# Measured roughly: the reference looks at about this many unplaced operations in a second.
_REFERENCE_PACE = 3e6


class Backend:
    """Stages and raw plans are on the shop's clock."""

    def solve(self, shop: Instance, candidates: Candidates) -> Schedule:
        plan = planned(shop, lambda translation: self.plan(shop, translation, candidates))
        return Schedule._trusted(shop, *plan)

    def plan(self, shop: Instance, translation: Translation, candidates: Candidates) -> RawPlan:
        return plan_of(shop, self.stages(shop, translation, candidates))

    def stages(
        self, shop: Instance, translation: Translation, candidates: Candidates
    ) -> Iterable[Stage]:
        raise NotImplementedError


@dataclass(frozen=True)
class Native(Backend):
    """The Rust core. The fields force its slower paths, for tests and benchmarks."""

    portable: bool = False
    sparse: bool = False

    def solve(self, shop: Instance, candidates: Candidates) -> Schedule:
        if shop._workshop:
            return super().solve(shop, candidates)
        # A small shop takes microseconds, so the general way would show.
        compiled = (shop._cache.get(0) or next(translations(shop))).compiled
        starts, makespan, _, _ = compiled.solve(candidates == "all", self.portable, self.sparse)
        return Schedule._trusted(shop, starts, makespan)

    def plan(self, shop: Instance, translation: Translation, candidates: Candidates) -> RawPlan:
        return translation.compiled.solve(candidates == "all", self.portable, self.sparse)

    def stages(
        self, shop: Instance, translation: Translation, candidates: Candidates
    ) -> Iterator[Stage]:
        machines = shop.machine_indices.tolist()
        stages = translation.compiled.trace(candidates == "all", self.portable, self.sparse)
        for job, operation, unit, start, end, rule, target, overrun, tried in stages:
            trials = tuple(Trial(*trial) for trial in tried)
            yield UnitStage(
                job, machines[operation], start, end, rule, target, overrun, trials, unit
            )


class Reference(Backend):
    """The pure-Python twin."""

    def stages(
        self, shop: Instance, translation: Translation, candidates: Candidates
    ) -> Iterator[Stage]:
        _warn_if_slow(shop, candidates)
        steps = list(
            map(reference.Step, shop.machine_indices.tolist(), shop.duration_ticks.tolist())
        )
        routes = [steps[first:end] for first, end in pairwise(shop.job_offsets.tolist())]
        release = translation.release.tolist()
        if translation.equipment:
            return reference_workshop.stages(routes, release, *translation.equipment, candidates)
        return reference.stages(routes, release, translation.available.tolist(), candidates)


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


def plan_of(shop: Instance, stages: Iterable[Stage]) -> RawPlan:
    starts = np.zeros(shop.operation_count, np.int64)
    units = np.zeros(shop.operation_count, np.uint32)
    next_operation, makespan = shop.job_offsets.tolist(), 0
    for stage in stages:
        at = next_operation[int(stage.job)]
        starts[at], units[at], next_operation[int(stage.job)] = stage.start, stage.unit, at + 1
        makespan = max(makespan, int(stage.end))
    return starts, makespan, 0, units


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
