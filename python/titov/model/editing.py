"""Copies of a shop with changes that need no checks."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from titov.model.horizon import check_horizon
from titov.model.instance import PARTS, Instance
from titov.model.steps import Mask


def with_fields(shop: Instance, **fields: Any) -> Instance:
    changed = type(shop).__new__(type(shop))
    vars(changed).update(shop.__getstate__() | fields)
    return changed


def with_notes(shop: Instance, notes: Iterable[str], **fields: Any) -> Instance:
    """For a reader, which tells how it understood its file."""
    return with_fields(shop, notes=tuple(notes), **fields)


def at_scale(shop: Instance, scale: int) -> Instance:
    """The same shop, counted in finer ticks."""
    if scale == shop.scale:
        return shop
    factor = scale // shop.scale
    check_horizon(shop, factor)
    parts = {part: getattr(shop, part).refined(factor) for part in PARTS}
    return with_fields(shop, scale=scale, **parts)


def part_of(shop: Instance, is_kept: Mask) -> Instance:
    """The same jobs and machines, with only some of the operations."""
    steps, precedence = shop.steps.subset(is_kept), shop.precedence.subset(is_kept)
    changeovers = shop.changeovers.subset(is_kept)
    return with_fields(
        shop, steps=steps, precedence=precedence, changeovers=changeovers, best_known=None
    )
