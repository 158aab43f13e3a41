"""What holds a plan back and where a job waits, in sentences."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from titov.charts.lateness import length_text
from titov.charts.load import machine_hours, machine_loads, percent_text, working_time
from titov.model.instance import Instance
from titov.model.labels import printable
from titov.model.naming import step_name
from titov.schedule import Schedule, critical_indices
from titov.timing.intervals import Hours
from titov.timing.ticks import from_tick

_NOBODY = -1
# A second wait is named if it is at least this share of the longest.
_WORTH_NAMING = 0.2


class Waits:
    """How long each operation waits, in ticks of real time. A step's own `wait` does not count."""

    def __init__(self, plan: Schedule) -> None:
        shop, ends = plan.shop, plan.end_ticks
        before, after = shop.precedence.arcs(shop.steps)
        arrivals = ends[before] + shop.steps.waits[after]
        is_own = shop.job_indices[before] == shop.job_indices[after]
        own = shop.steps.earliest_starts.copy()
        np.maximum.at(own, after[is_own], arrivals[is_own])
        ready = own.copy()
        np.maximum.at(ready, after, arrivals)
        is_last_to_come = ~is_own & (arrivals == ready[after])

        self.plan = plan
        self.for_machine = np.maximum(plan.start_ticks - ready, 0)
        self.for_job = np.maximum(np.minimum(ready, plan.start_ticks) - own, 0)
        self.awaited_jobs = np.full(shop.operation_count, _NOBODY)
        self.awaited_jobs[after[is_last_to_come]] = shop.job_indices[before[is_last_to_come]]

    def text(self, job: int) -> str:
        """Name the job's longest waits."""
        shop = self.plan.shop
        operations = range(shop.job_offsets[job], shop.job_offsets[job + 1])
        waits = [(int(self.for_machine[at]), at, True) for at in operations]
        waits += [(int(self.for_job[at]), at, False) for at in operations]
        longest = sorted(waits, key=lambda wait: -wait[0])[:2]
        if not longest or not longest[0][0]:
            return "Never waits between its steps."
        named = [wait for wait in longest if wait[0] >= _WORTH_NAMING * longest[0][0]]
        return f"Waits {', and '.join(self._wait_text(*wait) for wait in named)}."

    def _wait_text(self, ticks: int, at: int, is_for_machine: bool) -> str:
        plan, shop = self.plan, self.plan.shop
        length, step = _length(shop, ticks), f"at step {printable(step_name(shop, at))}"
        if not is_for_machine:
            other = printable(shop.job_labels[self.awaited_jobs[at]])
            return f"{length} for {job_word(shop)} {other} {step}"
        machine, start = int(plan.machine_indices[at]), int(plan.start_ticks[at])
        closed = ticks - working_time(self._hours[machine], [(start - ticks, start)], start)
        how_long = "all that time" if closed == ticks else f"for {_length(shop, closed)} of that"
        aside = f" (closed {how_long})" if closed else ""
        return f"{length} for {_machine_name(shop, machine)} {step}{aside}"

    @cached_property
    def _hours(self) -> list[Hours | None]:
        return machine_hours(self.plan, int(self.plan.end_ticks.max(initial=0)))


def bottleneck_text(plan: Schedule) -> str:
    """Say in a sentence which machine holds the plan back, or nothing if there is no work.

    It is the busiest of those that late jobs wait long for, or else of those that have much of
    the critical path. Waiting alone would blame whichever machine a job reaches before a weekend.
    """
    shop, machines = plan.shop, plan.machine_indices
    is_late = plan.lateness > 0
    times = np.bincount(machines, Waits(plan).for_machine * is_late[shop.job_indices])
    if times.any():
        count, word = int(is_late.sum()), job_word(shop)
        who = f"the late {word} does" if count == 1 else f"the {count} late {word}s do"
        reason = f"{who} {{}} of {'its' if count == 1 else 'their'} waiting there"
    else:
        times, reason = _critical_times(plan), "{} of the critical path is spent there"
    if not times.any():
        return ""
    loads = machine_loads(plan)
    suspects = np.flatnonzero(times >= times.max() / 2).tolist()
    machine = max(suspects, key=lambda at: (loads[at] or 0, times[at]))
    reason, load = reason.format(percent_text(times[machine] / times.sum())), loads[machine]
    busy = "" if load is None else f", and it is busy for {percent_text(load)} of its working time"
    return f"{_machine_name(shop, machine, 'Machine')} holds the plan back: {reason}{busy}."


def _critical_times(plan: Schedule) -> NDArray[Any]:
    """Each machine's part of the critical path. An operation's begins when the one before ends."""
    path = critical_indices(plan)
    lengths = np.diff(plan.end_ticks[path], prepend=plan.start_ticks[path[:1]]).clip(0)
    return np.bincount(plan.machine_indices[path], lengths)


def job_word(shop: Instance) -> str:
    """A job with dates is what a planner calls an order."""
    return "order" if shop.start or shop.goal.has_due.any() else "job"


def _machine_name(shop: Instance, machine: int, word: str = "machine") -> str:
    name = printable(shop.machine_labels[machine])
    return f"{word} {name}" if name.isdigit() else name


def _length(shop: Instance, ticks: int) -> str:
    return length_text(shop, from_tick(ticks, shop.scale))
