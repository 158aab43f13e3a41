"""Checks a schedule against its shop, from the rules alone: no solver code is involved."""

from titov.validation.checking import checked, validate
from titov.validation.gaps import NOWHERE, Gaps, earliest_runs
from titov.validation.instants import in_order_of_time
from titov.validation.machines import is_allowed
from titov.validation.order import earliest_first, placing_order
from titov.validation.rules import violations_of
from titov.validation.sequences import NOBODY, has_queue
from titov.validation.timetable import Timetable

__all__ = [
    "NOBODY",
    "NOWHERE",
    "Gaps",
    "Timetable",
    "checked",
    "earliest_first",
    "earliest_runs",
    "has_queue",
    "in_order_of_time",
    "is_allowed",
    "placing_order",
    "validate",
    "violations_of",
]
