"""Figures about a schedule, in ticks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from titov.model.assignment import Assignment
from titov.model.instance import Instance
from titov.native.translation import Translation
from titov.timing.ticks import Ticks


class FirstStage(NamedTuple):
    """For each machine that has work, on the shop's clock."""

    starts: Ticks
    available: Ticks


def first_stage(shop: Instance, assignment: Assignment, clock: Translation) -> FirstStage:
    jobs, machines = shop.job_indices, assignment.machines
    first_steps = shop.job_offsets[jobs]
    work_before = np.cumsum(assignment.durations) - assignment.durations
    job_starts = np.maximum(clock.release[jobs], clock.available[machines[first_steps]])
    never = np.iinfo(np.int64).max
    arrivals = np.full(shop.machine_count, never)
    np.minimum.at(arrivals, machines, job_starts + work_before - work_before[first_steps])
    available = clock.available[arrivals != never]
    return FirstStage(np.maximum(available, arrivals[arrivals != never]), available)


def machine_loads(shop: Instance, assignment: Assignment) -> Ticks:
    loads = np.zeros(shop.machine_count, np.int64)
    np.add.at(loads, assignment.machines, assignment.durations)
    return loads


def open_times(shop: Instance, until: int) -> Ticks:
    """The working time of each machine's units, from their availability on, less downtime."""
    resources = shop.resources
    if resources.is_plain:
        return np.maximum(until - resources.available, 0)
    totals, calendars = np.zeros(shop.machine_count, np.int64), resources.hours_beyond(until)
    for machine, shifts in enumerate(resources.shifts):
        for unit in resources.units(machine):
            first = min(resources.available[unit], until)
            spans = np.vstack(([first, until], resources.downtime_by_unit[unit])).clip(first, until)
            whole, *stops = np.diff(calendars[shifts].worked_by(spans) if shifts else spans).ravel()
            totals[machine] += whole - sum(stops)
    return totals


def critical_path(shop: Instance, assignment: Assignment, starts: Ticks, ends: Ticks) -> list[int]:
    """A chain of operations to the makespan, each of which waits for the one before it."""
    if not shop.operation_count:
        return []
    units, arcs = assignment.unit_numbers(shop), shop.precedence.arcs(shop.steps)
    order = np.lexsort((ends, starts, units))
    follows = units[order[1:]] == units[order[:-1]]
    before_on_unit = np.full(shop.operation_count, -1)
    before_on_unit[order[1:][follows]] = order[:-1][follows]

    path = [int(ends.argmax())]
    while True:
        last = path[-1]
        before = [at for at in (int(before_on_unit[last]), *arcs.predecessors(last)) if at >= 0]
        earliest = starts[last]
        if shop.resources.has_calendars:
            # It may have waited for one of them, and then for a shift or for downtime to pass.
            release = shop.release_ticks[shop.job_indices[last]]
            earliest = max(release, shop.resources.available[units[last]])
        binding = max(before, key=lambda at: ends[at], default=None)
        if binding is None or ends[binding] < earliest:
            return path[::-1]
        path.append(binding)
