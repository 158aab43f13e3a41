"""Working time on one unit, for work that is under way and so must pause for downtime too."""

from __future__ import annotations

import numpy as np

from titov.model.resources import Resources


def hours_between(resources: Resources, machine: int, since: int, until: int) -> int:
    """By the shifts alone."""
    span = np.array([since, max(since, until)])
    if shifts := resources.shifts[machine]:
        span = resources.hours_beyond(int(span[1]))[shifts].worked_by(span)
    return int(span[1] - span[0])


def worked_between(resources: Resources, machine: int, unit: int, since: int, until: int) -> int:
    stops = resources.downtime_by_unit[resources.units(machine)[unit]].clip(
        since, max(since, until)
    )
    lost = sum(hours_between(resources, machine, *stop) for stop in stops.tolist())
    return hours_between(resources, machine, since, until) - lost


def end_after(resources: Resources, machine: int, since: int, work: int) -> int:
    """By the shifts alone."""
    return int(resources.ends(np.array([machine]), np.array([since]), np.array([work]))[0])


def finish_after(resources: Resources, machine: int, unit: int, since: int, work: int) -> int:
    for down, up in resources.downtime_by_unit[resources.units(machine)[unit]].tolist():
        if work <= (done := hours_between(resources, machine, since, down)):
            break
        since, work = max(since, up), work - done
    return end_after(resources, machine, since, work)


def next_opening(resources: Resources, machine: int, time: int) -> int:
    return end_after(resources, machine, time, 1) - 1
