"""Schedules, and the figures that describe them."""

from titov.schedule.schedule import Operation, Schedule

__all__ = ["Operation", "Schedule"]
