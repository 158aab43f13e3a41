"""Working time on one unit, for work that is under way and so must pause for downtime too."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace

import numpy as np

from titov.model.resources import Resources

# Work that began longer ago than this has no time left in any case.
_MOST_DAYS_BACK = 3650


def hours_between(resources: Resources, machine: int, since: int, until: int) -> int:
    """Return the working time, ignoring downtime."""
    span = np.array([since, max(since, until)])
    if shifts := resources.shifts[machine]:
        span = resources.hours_beyond(int(span[1]))[shifts].worked_by(span)
    return int(span[1] - span[0])


def hours_before_the_start(resources: Resources, machine: int, since: int) -> int:
    """Return the working time from a negative time up to the shop's start."""
    shifts, clock = resources.shifts[machine], resources.clock
    if not (shifts and clock):
        return -since
    # Hours are laid out from a start, so this takes one that lies whole days earlier.
    days = min(-(since // resources.day), _MOST_DAYS_BACK)
    earlier = replace(clock, origin=clock.origin - dt.timedelta(days=days))
    span = np.array([max(since + days * resources.day, 0), days * resources.day])
    hours = replace(resources, clock=earlier).hours_beyond(int(span[1]))[shifts]
    return int(np.diff(hours.worked_by(span))[0])


def worked_between(resources: Resources, machine: int, unit: int, since: int, until: int) -> int:
    """Return the working time, less the unit's downtime."""
    stops = resources.downtime_by_unit[resources.units(machine)[unit]].clip(
        since, max(since, until)
    )
    lost = sum(hours_between(resources, machine, *stop) for stop in stops.tolist())
    return hours_between(resources, machine, since, until) - lost


def end_after(resources: Resources, machine: int, since: int, work: int) -> int:
    """Return when so much work ends, ignoring downtime."""
    return int(resources.ends(np.array([machine]), np.array([since]), np.array([work]))[0])


def finish_after(resources: Resources, machine: int, unit: int, since: int, work: int) -> int:
    """Return when so much work ends, if it pauses for the unit's downtime."""
    for down, up in resources.downtime_by_unit[resources.units(machine)[unit]].tolist():
        if work <= (done := hours_between(resources, machine, since, down)):
            break
        since, work = max(since, up), work - done
    return end_after(resources, machine, since, work)


def next_opening(resources: Resources, machine: int, time: int) -> int:
    return end_after(resources, machine, time, 1) - 1
