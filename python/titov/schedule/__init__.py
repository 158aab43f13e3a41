"""Schedules, and the figures that describe them."""

from titov.schedule.changeover import Changeover
from titov.schedule.operation import Operation
from titov.schedule.schedule import (
    Schedule,
    changeover_ticks,
    critical_indices,
    exact_cost,
    from_timetable,
    placement_of,
    reported_facts,
    schedule_of,
    starting_point,
    unchecked_schedule,
)

__all__ = [
    "Changeover",
    "Operation",
    "Schedule",
    "changeover_ticks",
    "critical_indices",
    "exact_cost",
    "from_timetable",
    "placement_of",
    "reported_facts",
    "schedule_of",
    "starting_point",
    "unchecked_schedule",
]
