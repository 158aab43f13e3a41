"""A shop as the sum of its parts, and the copies of it that need no checks."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from titov._native import TIME_LIMIT
from titov.errors import InstanceError
from titov.frozen import Frozen
from titov.model.changeovers import NO_CHANGEOVERS, Changeovers
from titov.model.labels import Label
from titov.model.objective import Objective
from titov.model.precedence import Precedence
from titov.model.progress import NO_PROGRESS, Progress
from titov.model.resources import Resources
from titov.model.step import STEP_FIELDS
from titov.model.steps import Mask, Steps
from titov.timing.ticks import PAST_THE_LIMIT

PARTS = ("steps", "resources", "precedence", "goal", "changeovers", "progress")


class Parts(Frozen):
    """The fields of an `Instance`. The modules that it is built from know it by this base."""

    name: str | None
    job_labels: Sequence[Label]
    machine_labels: Sequence[Label]
    scale: int
    notes: tuple[str, ...] = ()
    best_known: int | None = None
    # The parts are for titov's own packages, and may change with any release.
    steps: Steps
    resources: Resources
    precedence: Precedence
    goal: Objective
    changeovers: Changeovers = NO_CHANGEOVERS
    progress: Progress = NO_PROGRESS
    _fields = ("name", "job_labels", "machine_labels", "scale", "best_known", *PARTS)

    @cached_property
    def cache(self) -> dict[object, Any]:
        """Internal: what titov's other packages have worked out from this shop."""
        return {}


AnyShop = TypeVar("AnyShop", bound=Parts)


def features_of(shop: Parts) -> frozenset[str]:
    """Return all that the shop has beyond the job shop of the paper."""
    return frozenset().union(*(getattr(shop, part).features for part in PARTS))


def is_plain(shop: Parts) -> bool:
    return not features_of(shop)


def unsupported(shop: Parts, supported: Container[str]) -> list[str]:
    """Return the shop's features that are not among these, in alphabetical order."""
    return sorted(str(it) for it in features_of(shop) if it not in supported)


def check_supported(shop: Parts, supported: Container[str], receiver: str) -> None:
    """Fail if a part of titov that should know every feature of this shop does not."""
    if features := unsupported(shop, supported):
        raise NotImplementedError(f"{receiver} does not support {', '.join(features)}")


def with_fields(shop: AnyShop, **fields: Any) -> AnyShop:
    changed = type(shop).__new__(type(shop))
    vars(changed).update(shop.__getstate__() | fields)
    return changed


def with_notes(shop: AnyShop, notes: Iterable[str], **fields: Any) -> AnyShop:
    """Return the shop with a reader's notes on how it understood its file."""
    return with_fields(shop, notes=tuple(notes), **fields)


def at_scale(shop: AnyShop, scale: int) -> AnyShop:
    """Return the same shop, counted in finer ticks."""
    if scale == shop.scale:
        return shop
    factor = scale // shop.scale
    check_horizon(shop, factor)
    parts = {part: getattr(shop, part).refined(factor) for part in PARTS}
    return with_fields(shop, scale=scale, **parts)


def part_of(shop: AnyShop, is_kept: Mask) -> AnyShop:
    """Return the same jobs and machines, with only some of the operations and no progress."""
    return with_fields(
        shop,
        steps=shop.steps.subset(is_kept),
        precedence=shop.precedence.subset(is_kept),
        changeovers=shop.changeovers.subset(is_kept),
        progress=NO_PROGRESS,
        best_known=None,
    )


def check_horizon(shop: Parts, scaled_by: int = 1) -> None:
    """Refuse a shop whose schedules could leave the range in which sums of times are exact."""
    steps, resources = shop.steps, shop.resources
    moments = [steps.release, resources.available, resources.downtime]
    lengths = [steps.longest_durations]
    for name, column in steps.time_columns().items():
        (moments if STEP_FIELDS[name].kind.is_moment else lengths).append(np.maximum(column, 0))
    if shop.changeovers.is_used:
        lengths.append(shop.changeovers.longest_before)
    if shop.progress.is_used:
        lengths.append(np.maximum(shop.progress.remaining, 0))
    latest = max(times.max() if times.size else 0 for times in moments)
    # Summed as floats, which cannot wrap round and are exact up to the limit.
    horizon = (sum(it.sum(dtype=np.float64) for it in lengths) + latest) * scaled_by
    if horizon >= TIME_LIMIT:
        raise InstanceError(
            f"the latest start plus all work, {horizon:.0f} ticks at "
            f"{shop.scale * scaled_by:,} to the unit, {PAST_THE_LIMIT}"
        )
    if shop.goal.due.size and int(np.abs(shop.goal.due).max()) * scaled_by >= TIME_LIMIT:
        raise InstanceError(
            f"a due date, at {shop.scale * scaled_by:,} ticks to the unit, {PAST_THE_LIMIT}"
        )
