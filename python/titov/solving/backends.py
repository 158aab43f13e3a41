"""The two implementations of the heuristic behind one face: indices, and ticks of real time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, Protocol, TypeAlias

import numpy as np

from titov.errors import OptionError, SlowReferenceWarning, shown, warn
from titov.model.assignment import Placement, PlacingOrder
from titov.model.features import STAGED
from titov.model.instance import Instance
from titov.model.parts import unsupported
from titov.native.heuristic import Native
from titov.native.translation import Translation, plan_within_horizon
from titov.reference import placer, plain
from titov.solving.reference_input import general_shop, reference_stages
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
        """Return the stages, with calendars laid out as far as they are in the translation."""


class Reference:
    """The pure-Python twin. Of a translation it takes nothing but the number of days."""

    def place(self, shop: Instance, candidates: Candidates) -> Placement:
        def plan_on(translation: Translation) -> Placement:
            staged = placement_from(shop, self.stages(shop, translation, candidates))
            if not unsupported(shop, STAGED):
                return staged._replace(order=None)
            assert staged.order is not None
            machines = shop.steps.machines if staged.machines is None else staged.machines
            return self.placed(shop, translation, PlacingOrder(np.asarray(staged.order), machines))

        return plan_within_horizon(shop, plan_on)

    def placed(self, shop: Instance, translation: Translation, order: PlacingOrder) -> Placement:
        machines, units = (None if it is None else it.tolist() for it in order[1:3])
        records = general_shop(shop, translation.days)
        runs = placer.place(records, order.operations.tolist(), machines, units, order.fills_gaps)
        columns = np.array([(it.start, it.end, it.unit, it.machine) for it in runs], np.int64)
        starts, ends, chosen_units, chosen_machines = columns.reshape(-1, 4).T.copy()
        return Placement(starts, int(ends.max(initial=0)), 0, chosen_units, chosen_machines)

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
    next_operation, makespan, order = shop.job_offsets.tolist(), 0, []
    for stage in stages:
        at = next_operation[int(stage.job)]
        next_operation[int(stage.job)] += 1
        order.append(at)
        starts[at], units[at], machines[at] = stage.start, stage.unit, stage.machine
        makespan = max(makespan, int(stage.end))
    chosen = machines if shop.steps.has_choices else None
    return Placement(starts, makespan, 0, units, chosen, np.array(order, np.int64))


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
