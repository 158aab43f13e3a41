"""Checks a schedule against its shop, from the rules alone: no solver code is involved."""

from titov.validation.checking import checked, flat, validate
from titov.validation.gaps import NOWHERE, Gaps, earliest_runs
from titov.validation.instants import in_order_of_time
from titov.validation.machines import given_machines, is_allowed
from titov.validation.order import earliest_first, placing_order
from titov.validation.rules import violations_of
from titov.validation.sequences import NOBODY, has_queue
from titov.validation.timetable import Timetable
from titov.validation.units import given_units

__all__ = [
    "NOBODY",
    "NOWHERE",
    "Gaps",
    "Timetable",
    "checked",
    "earliest_first",
    "earliest_runs",
    "flat",
    "given_machines",
    "given_units",
    "has_queue",
    "in_order_of_time",
    "is_allowed",
    "placing_order",
    "validate",
    "violations_of",
]
