"""Figures about a schedule, in ticks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from titov.model.instance import Instance
from titov.model.underway import underway
from titov.native.translation import Translation
from titov.timing.intervals import merged
from titov.timing.ticks import Ticks
from titov.validation import NOBODY, Timetable, has_queue, in_order_of_time


class FirstStage(NamedTuple):
    """For each machine that has work, on the shop's clock."""

    starts: Ticks
    available: Ticks


def first_stage(plan: Timetable, clock: Translation) -> FirstStage:
    never = np.iinfo(np.int64).max
    arrivals = np.full(plan.shop.machine_count, never)
    np.minimum.at(arrivals, plan.assignment.machines, _arrivals(plan, clock))
    available = clock.available[arrivals != never]
    return FirstStage(np.maximum(available, arrivals[arrivals != never]), available)


def _arrivals(plan: Timetable, clock: Translation) -> Ticks:
    """When each operation could reach its machine, if no job ever stood in a queue."""
    shop, durations = plan.shop, plan.assignment.durations
    jobs, waits = shop.job_indices, shop.steps.waits
    first_steps = shop.job_offsets[jobs]
    first_machines = plan.assignment.machines[first_steps]
    job_starts = np.maximum(clock.release[jobs], clock.available[first_machines])
    work_before = np.cumsum(durations) - durations
    arrivals: Ticks = job_starts + work_before - work_before[first_steps]
    if "wait" not in shop.steps.columns and not len(shop.precedence.pairs):
        return arrivals
    arcs = shop.precedence.arcs(shop.steps)
    places = np.argsort(in_order_of_time(shop, plan.starts, plan.ends))
    for before, after in np.column_stack(arcs)[np.argsort(places[arcs.after])].tolist():
        ready = arrivals[before] + durations[before]
        if waits[after]:
            ready = clock.on_clock(clock.real_end(ready) + waits[after])
        arrivals[after] = max(arrivals[after], ready)
    return arrivals


def machine_loads(plan: Timetable) -> Ticks:
    """Return each machine's work from the shop's start on."""
    shop, durations = plan.shop, plan.assignment.durations
    if shop.progress.is_used:
        work = underway(shop)
        durations = np.where(work.is_begun, work.remaining * work.is_running, durations)
    loads = np.zeros(shop.machine_count, np.int64)
    np.add.at(loads, plan.assignment.machines, durations)
    return loads


def idle_times(plan: Timetable) -> Ticks:
    """Each machine's working time, up to the makespan, with no operation and no changeover."""
    shop, machines = plan.shop, plan.assignment.machines
    makespan, busy = int(plan.ends.max(initial=0)), machine_loads(plan)
    if shop.changeovers.is_used:
        changes = plan.sequences.changes
        np.add.at(busy, machines[changes.operations], changes.durations)
    for machine in np.unique(machines[~has_queue(shop, machines)]).tolist():
        # Operations that run side by side count once.
        spans = merged(np.column_stack((plan.starts, plan.ends))[machines == machine]).clip(0)
        if shifts := shop.resources.shifts[machine]:
            spans = shop.resources.hours_beyond(makespan)[shifts].worked_by(spans)
        busy[machine] = np.diff(spans).sum()
    return _open_times(shop, makespan) - busy


def _open_times(shop: Instance, until: int) -> Ticks:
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


def critical_path(plan: Timetable) -> list[int]:
    """A chain of operations to the makespan, each of which waits for the one before it."""
    shop, sequences, waits = plan.shop, plan.sequences, plan.shop.steps.waits
    if not shop.operation_count:
        return []
    arcs, unit_ready = shop.precedence.arcs(shop.steps), sequences.free.copy()
    unit_ready[sequences.changes.operations] = sequences.changes.ends

    last = int(plan.ends.argmax())
    path, is_on_path = [], np.zeros(shop.operation_count, bool)
    # Operations of no duration can wait for each other in a circle.
    while not is_on_path[last]:
        path.append(last)
        is_on_path[last] = True
        previous, wait = int(sequences.previous[last]), waits[last]
        holds = [] if previous == NOBODY else [(previous, unit_ready[last])]
        holds += [(at, plan.ends[at] + wait) for at in arcs.predecessors(last)]
        earliest = plan.starts[last]
        if shop.resources.has_calendars:
            # It may have waited for one of them, and then for a shift or for downtime to pass.
            earliest = max(shop.steps.earliest_starts[last], unit_ready[last])
        binding, until = max(holds, key=lambda hold: hold[1], default=(NOBODY, -1))
        if until < earliest:
            break
        last = binding
    return path[::-1]
