"""The two implementations of the heuristic behind one face: indices, and ticks of real time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, Protocol, TypeAlias

import numpy as np

from titov.errors import OptionError, SlowReferenceWarning, shown, warn
from titov.model.assignment import Placement
from titov.model.instance import Instance
from titov.native.heuristic import Native
from titov.native.translation import Translation, planned
from titov.reference import plain
from titov.solving.reference_input import reference_stages
from titov.stages import Candidates, Stage

BackendName: TypeAlias = Literal["native", "reference"]

# Measured roughly: the reference looks at about this many unplaced operations in a second.
_REFERENCE_PACE = 3e6
_MINUTES_WORTH_A_WARNING = 3


class Backend(Protocol):
    def place(self, shop: Instance, candidates: Candidates) -> Placement: ...

    def stages(
        self, shop: Instance, translation: Translation, candidates: Candidates
    ) -> Iterable[Stage]:
        """With calendars laid out as far as they are in the translation."""


class Reference:
    """The pure-Python twin. Of a translation it takes nothing but the number of days."""

    def place(self, shop: Instance, candidates: Candidates) -> Placement:
        return planned(shop, lambda each: placement_from(shop, self.stages(shop, each, candidates)))

    def stages(
        self, shop: Instance, translation: Translation, candidates: Candidates
    ) -> Iterator[Stage]:
        _warn_if_slow(shop, candidates)
        return reference_stages(shop, translation.days, candidates)


BACKENDS: dict[str, Backend] = {"native": Native(), "reference": Reference()}


def backend_for(name: str, candidates: str) -> Backend:
    if candidates not in ("conflict", "all"):
        raise OptionError(f"candidates must be 'conflict' or 'all', not {shown(candidates)}")
    if name not in ("native", "reference"):
        raise OptionError(f"backend must be 'native' or 'reference', not {shown(name)}")
    return BACKENDS[name]


def placement_from(shop: Instance, stages: Iterable[Stage]) -> Placement:
    starts, units, machines = np.zeros((3, shop.operation_count), np.int64)
    next_operation, makespan = shop.job_offsets.tolist(), 0
    for stage in stages:
        at = next_operation[int(stage.job)]
        next_operation[int(stage.job)] += 1
        starts[at], units[at], machines[at] = stage.start, stage.unit, stage.machine
        makespan = max(makespan, int(stage.end))
    return Placement(starts, makespan, 0, units, machines if shop.steps.has_choices else None)


def _warn_if_slow(shop: Instance, candidates: Candidates) -> None:
    queue = min(plain.CONFLICT_SET_LIMIT, shop.job_count / max(shop.machine_count, 1))
    passes = 3 + (shop.job_count if candidates == "all" else queue)
    minutes = shop.operation_count**2 / 2 * passes / _REFERENCE_PACE / 60
    if minutes > _MINUTES_WORTH_A_WARNING:
        estimate = f"{minutes / 60:,.0f} hours" if minutes > 120 else f"{minutes:.0f} minutes"
        warn(
            f"the reference backend is for small shops: {shop.operation_count:,} operations "
            f"may take it about {estimate}",
            SlowReferenceWarning,
        )
