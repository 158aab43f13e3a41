"""The limit on how far a shop's times may reach."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from titov._native import TIME_LIMIT
from titov.errors import InstanceError
from titov.timing.ticks import PAST_THE_LIMIT

if TYPE_CHECKING:
    from titov.model.instance import Instance


def check_horizon(shop: Instance, scaled_by: int = 1) -> None:
    """Refuse a shop whose schedules could leave the range in which sums of times are exact."""
    moments = (shop.release_ticks, shop.resources.available, shop.resources.downtime)
    latest = max(times.max() if times.size else 0 for times in moments)
    # Summed as floats, which cannot wrap round and are exact up to the limit.
    work = shop.steps.longest_durations.sum(dtype=np.float64)
    if shop.steps.waits is not None:
        work += shop.steps.waits.sum(dtype=np.float64)
    if shop.changeovers.is_used:
        work += shop.changeovers.longest_before.sum(dtype=np.float64)
    horizon = (work + latest) * scaled_by
    if horizon >= TIME_LIMIT:
        raise InstanceError(
            f"the latest start plus all work, {horizon:.0f} ticks at "
            f"{shop.scale * scaled_by:,} to the unit, {PAST_THE_LIMIT}"
        )
    if shop.goal.due.size and int(np.abs(shop.goal.due).max()) * scaled_by >= TIME_LIMIT:
        raise InstanceError(
            f"a due date, at {shop.scale * scaled_by:,} ticks to the unit, {PAST_THE_LIMIT}"
        )
