"""Checks a schedule against its shop, from the rules alone: no solver code is involved."""

from titov.validation.checking import checked, validate
from titov.validation.instants import in_order_of_time
from titov.validation.machines import is_allowed
from titov.validation.sequences import NOBODY, has_queue
from titov.validation.timetable import Timetable

__all__ = [
    "NOBODY",
    "Timetable",
    "checked",
    "has_queue",
    "in_order_of_time",
    "is_allowed",
    "validate",
]
