"""The staged heuristic of the Rust core, in indices and ticks of real time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from titov.model.assignment import Placement
from titov.model.instance import Instance
from titov.native.translation import Translation, plan_within_horizon, without_shifts
from titov.stages import Candidates, Stage, Trial, UnitStage


@dataclass(frozen=True)
class Native:
    """The fields force its slower paths, for tests and benchmarks."""

    portable: bool = False
    sparse: bool = False

    def place(self, shop: Instance, candidates: Candidates) -> Placement:
        if translation := without_shifts(shop):
            fields = translation.compiled.solve(candidates == "all", self.portable, self.sparse)
            # Faster than `Placement(*fields)`, which shows on a small shop.
            return tuple.__new__(Placement, fields)
        return self._place_on_calendars(shop, candidates)

    def _place_on_calendars(self, shop: Instance, candidates: Candidates) -> Placement:
        method = (candidates == "all", self.portable, self.sparse)
        return plan_within_horizon(
            shop, lambda each: each.from_native(each.compiled.solve(*method))
        )

    def stages(
        self, shop: Instance, translation: Translation, candidates: Candidates
    ) -> Iterator[Stage]:
        stages = translation.compiled.trace(candidates == "all", self.portable, self.sparse)
        for job, machine, unit, start, end, rule, target, overrun, trials in stages:
            real_start = int(translation.real_start(start))
            yield UnitStage(
                job=job,
                machine=machine,
                start=real_start,
                end=max(real_start, translation.real_end(end)),
                rule=rule,
                target=translation.real_end(target) if shop.goal.is_makespan else target,
                overrun=overrun,
                trials=tuple(Trial(*trial) for trial in trials),
                unit=unit,
            )
