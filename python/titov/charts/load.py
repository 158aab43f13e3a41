"""How busy each machine is."""

from __future__ import annotations

from typing import Any

import numpy as np

from titov.schedule import Schedule
from titov.timing.intervals import Hours, merged
from titov.validation import has_queue


def machine_hours(plan: Schedule, until: int) -> list[Hours | None]:
    """Each machine's working hours, or `None` if it is always open."""
    resources = plan.shop.resources
    calendars = resources.hours_beyond(until)
    return [calendars[shifts] if shifts else None for shifts in resources.shifts]


def machine_loads(plan: Schedule) -> list[float | None]:
    """The share of each machine's working time, up to the plan's end, with work or a changeover.

    It is `None` for a machine that is unlimited or never open.
    """
    shop, resources, end = plan.shop, plan.shop.resources, int(plan.end_ticks.max(initial=0))
    work: list[list[tuple[int, int]]] = [[] for _ in resources.available]
    columns = (plan.assignment.unit_numbers(shop), plan.start_ticks, plan.end_ticks)
    for unit, start, until in np.column_stack(columns).tolist():
        work[unit].append((start, until))
    machines = {label: at for at, label in enumerate(shop.machine_labels)}
    for change in plan.changeovers:
        unit = resources.unit_offsets[machines[change.machine]] + change.unit
        work[unit].append((round(change.start * plan.scale), round(change.end * plan.scale)))

    loads: list[float | None] = []
    is_limited = has_queue(shop, np.arange(shop.machine_count))
    for machine, hours in enumerate(machine_hours(plan, end)):
        busy = offered = 0
        for unit in resources.units(machine):
            stops = [(0, resources.available[unit]), *resources.downtime_by_unit[unit]]
            stopped = working_time(hours, stops, end)
            offered += working_time(hours, [(0, end)], end) - stopped
            busy += working_time(hours, stops + work[unit], end) - stopped
        loads.append(busy / offered if offered and is_limited[machine] else None)
    return loads


def working_time(hours: Hours | None, spans: Any, until: int) -> int:
    """The working time that the spans cover between 0 and `until`. An overlap counts once."""
    spans = merged(spans).clip(0, until)
    return int(np.diff(hours.worked_by(spans) if hours else spans).sum())


def percent_text(share: float) -> str:
    return f"{100 * share:.0f} %"
