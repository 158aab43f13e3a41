"""How messages and reports name a shop's operations, units and moments."""

from __future__ import annotations

import math
from typing import TypeAlias

from titov.errors import shown
from titov.model.instance import Instance
from titov.model.labels import Label
from titov.timing.clock import date_text
from titov.timing.ticks import time_text

Key: TypeAlias = tuple[Label, int]
"""A job and a step."""


def job_and_step(shop: Instance, operation: int) -> Key:
    job = int(shop.job_indices[operation])
    return shop.job_labels[job], int(operation - shop.job_offsets[job])


def step_label(shop: Instance, operation: int) -> Label | None:
    return shop.steps.labels[operation] if shop.steps.labels else None


def step_name(shop: Instance, operation: int) -> Label:
    """What people call a step: its label, or else its position."""
    label = step_label(shop, operation)
    return job_and_step(shop, operation)[1] if label is None else label


def describe(shop: Instance, operation: int) -> str:
    job = shop.job_labels[shop.job_indices[operation]]
    return f"job {shown(job)}, step {shown(step_name(shop, operation))}"


def unit_name(machine: Label, unit: int, count: float) -> str:
    return f"{machine} #{unit}" if 1 < count < math.inf else str(machine)


def moment_text(shop: Instance, time: float) -> str:
    """A date if the shop has dates, and else the number."""
    return date_text(shop.date_at(time)) if shop.resources.clock else time_text(time)
