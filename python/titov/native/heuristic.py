"""The staged heuristic of the Rust core, in indices and ticks of real time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from titov.model.assignment import Placement
from titov.model.instance import Instance
from titov.model.labels import Indices
from titov.model.steps import Mask
from titov.native.translation import Translation, planned, without_shifts
from titov.stages import Candidates, Stage, Trial, UnitStage
from titov.timing.ticks import Ticks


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
        return planned(shop, lambda each: each.from_native(each.compiled.solve(*method)))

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


def repaired(shop: Instance, old: Placement, is_new: Mask, may_displace: bool) -> Placement:
    """The old plan with the least change. `repair` in the Rust core says what it takes."""

    def plan_on(translation: Translation) -> Placement:
        given = translation.to_native(old)
        if old.bound is not None:
            given = given._replace(bound=int(translation.on_clock(old.bound)))
        return translation.from_native(
            translation.compiled.repair(given, is_new.tolist(), may_displace)
        )

    return planned(shop, plan_on)


def left_shifted(
    shop: Instance, ranks: Ticks, units: Ticks, machines: Indices | None = None
) -> Placement:
    """Each operation as early as it can be on its unit, when they are placed in this order.

    The machines are needed if the shop has choices.
    """

    def plan_on(translation: Translation) -> Placement:
        order = translation.to_native(Placement(np.zeros_like(ranks), 0, 0, units, machines))
        return translation.from_native(
            translation.compiled.left_shift(order._replace(starts=ranks))
        )

    return planned(shop, plan_on)
