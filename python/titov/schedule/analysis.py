"""Figures about a shop or a schedule, in ticks."""

from __future__ import annotations

import numpy as np

from titov.model.assignment import unit_numbers
from titov.model.instance import Instance
from titov.timing.ticks import Ticks


def first_machine_starts(shop: Instance, release: Ticks, available: Ticks) -> tuple[Ticks, Ticks]:
    """The first stage's earliest start, and the availability, of each machine that has work."""
    jobs, machines = shop.job_indices, shop.machine_indices
    first_steps = shop.job_offsets[jobs]
    work_before = np.cumsum(shop.duration_ticks) - shop.duration_ticks
    job_starts = np.maximum(release[jobs], available[machines[first_steps]])
    never = np.iinfo(np.int64).max
    arrivals = np.full(shop.machine_count, never)
    np.minimum.at(arrivals, machines, job_starts + work_before - work_before[first_steps])
    available = available[arrivals != never]
    return np.maximum(available, arrivals[arrivals != never]), available


def machine_loads(shop: Instance) -> Ticks:
    loads = np.zeros(shop.machine_count, np.int64)
    np.add.at(loads, shop.machine_indices, shop.duration_ticks)
    return loads


def open_times(shop: Instance, until: int) -> Ticks:
    """The working time of each machine's units, from their availability on, less downtime."""
    if not (workshop := shop._workshop):
        return np.maximum(until - shop.available_ticks, 0)
    totals, calendars = np.zeros(shop.machine_count, np.int64), workshop.hours_beyond(until)
    for machine, shifts in enumerate(workshop.shifts):
        for unit in workshop.units(machine):
            first = min(workshop.available[unit], until)
            spans = np.clip(
                np.vstack(([first, until], workshop.downtime_by_unit[unit])), first, until
            )
            whole, *stops = np.diff(calendars[shifts].worked_by(spans) if shifts else spans).ravel()
            totals[machine] += whole - sum(stops)
    return totals


def critical_path(shop: Instance, starts: Ticks, ends: Ticks, units: Ticks) -> list[int]:
    """A chain of operations to the makespan, each of which waits for the one before it."""
    if not shop.operation_count:
        return []
    machines, jobs, workshop = unit_numbers(shop, units), shop.job_indices, shop._workshop
    order = np.lexsort((ends, starts, machines))
    on_machine_before = np.full(shop.operation_count, -1)
    follows = machines[order[1:]] == machines[order[:-1]]
    on_machine_before[order[1:][follows]] = order[:-1][follows]

    path = [int(ends.argmax())]
    while True:
        last = path[-1]
        in_job_before = last - 1 if last and jobs[last - 1] == jobs[last] else -1
        before = (int(on_machine_before[last]), in_job_before)
        binding = [at for at in before if at >= 0 and ends[at] == starts[last]]
        if not binding and workshop and workshop.has_calendars:
            # It waited for the later of the two, and then for a shift or for downtime to pass.
            ready = max(shop.release_ticks[jobs[last]], workshop.available[machines[last]])
            binding = sorted(
                (at for at in before if at >= 0 and ends[at] >= ready), key=lambda at: -ends[at]
            )
        if not binding:
            return path[::-1]
        path.append(binding[0])
