"""The placer of the Rust core, and the mending of a plan that is built on it."""

from __future__ import annotations

import math
import time
from typing import NamedTuple

import numpy as np

from titov.model.assignment import Placement, PlacingOrder
from titov.model.instance import Instance
from titov.model.steps import Mask
from titov.native.translation import Translation, plan_within_horizon
from titov.timing.ticks import Ticks


class Mending(NamedTuple):
    """What `repair` in the Rust core needs beside the old plan."""

    priorities: Ticks
    """Operations are placed by these, the least first, but none before its predecessors."""
    is_new: Mask
    most_placed: int
    """How many operations may be placed in all, in trials of new work that goes first."""
    deadline: float = math.inf
    """The reading of `time.perf_counter` at which those trials end."""


def placed(shop: Instance, order: PlacingOrder) -> Placement:
    return plan_within_horizon(shop, lambda each: placed_on(each, order))


def placed_on(translation: Translation, order: PlacingOrder) -> Placement:
    operations, machines, units = (
        None if it is None else np.asarray(it, np.uint32) for it in order[:3]
    )
    assert operations is not None
    compiled = translation.compiled
    return translation.from_native(compiled.place(operations, machines, units, order.fills_gaps))


def repaired(shop: Instance, old: Placement, mending: Mending) -> Placement:
    """Return the old plan with the least change. Its starts are the earliest that work may get."""

    def plan_on(translation: Translation) -> Placement:
        given = translation.to_native(old)
        if old.bound is not None:
            given = given._replace(bound=int(translation.on_clock(old.bound)))
        priorities, is_new, most_placed, deadline = mending
        seconds = deadline - time.perf_counter()
        return translation.from_native(
            translation.compiled.repair(given, priorities, is_new, most_placed, seconds)
        )

    return plan_within_horizon(shop, plan_on)
