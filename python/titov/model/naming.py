"""How messages and reports name a shop's operations, units and moments."""

from __future__ import annotations

import math
from typing import TypeAlias

from titov.errors import shown
from titov.model.labels import Label
from titov.model.parts import Parts
from titov.timing.clock import date_text
from titov.timing.ticks import from_tick, time_text

Key: TypeAlias = tuple[Label, int]
"""A job and a step."""


def job_and_step(shop: Parts, operation: int) -> Key:
    job = int(shop.steps.jobs[operation])
    return shop.job_labels[job], int(operation - shop.steps.job_offsets[job])


def step_label(shop: Parts, operation: int) -> Label | None:
    return shop.steps.labels[operation] if shop.steps.labels else None


def step_name(shop: Parts, operation: int) -> Label:
    """Return what people call a step: its label, or else its position."""
    label = step_label(shop, operation)
    return job_and_step(shop, operation)[1] if label is None else label


def describe(shop: Parts, operation: int) -> str:
    job = shop.job_labels[shop.steps.jobs[operation]]
    return f"job {shown(job)}, step {shown(step_name(shop, operation))}"


def unit_number(shop: Parts, machine: Label, unit: int) -> int | None:
    """Return a unit's number over the whole shop, or `None` if the shop has no such unit."""
    if machine not in shop.machine_labels:
        return None
    units = shop.resources.units(shop.machine_labels.index(machine))
    return units[unit] if 0 <= unit < len(units) else None


def unit_name(machine: Label, unit: int, count: float) -> str:
    return f"{machine} #{unit}" if 1 < count < math.inf else str(machine)


def moment_text(shop: Parts, time: float) -> str:
    """Word a time as a date if the shop has dates, and else as the number."""
    clock = shop.resources.clock
    return date_text(clock.date_at(time)) if clock else time_text(time)


def tick_text(shop: Parts, ticks: int) -> str:
    return moment_text(shop, from_tick(ticks, shop.scale))
