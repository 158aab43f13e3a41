"""Job-shop scheduling with V. V. Titov's staged heuristic."""

from titov import _native
from titov.batch import Batch, solve_batch
from titov.errors import (
    InfeasibleError,
    InstanceError,
    Interrupted,
    MismatchError,
    RoundingWarning,
    SlowReferenceWarning,
    Violation,
)
from titov.formats import read, read_all, read_plan
from titov.generator import generate
from titov.instance import Instance
from titov.many import solve_many
from titov.replanning import Move, Replanned, replan
from titov.schedule import Operation, Schedule
from titov.shifts import Shifts
from titov.solving import solve
from titov.stages import Stage, Trial
from titov.tracing import cross_check, trace
from titov.validation import validate

__version__ = _native.VERSION

__all__ = [
    "Batch",
    "InfeasibleError",
    "Instance",
    "InstanceError",
    "Interrupted",
    "MismatchError",
    "Move",
    "Operation",
    "Replanned",
    "RoundingWarning",
    "Schedule",
    "Shifts",
    "SlowReferenceWarning",
    "Stage",
    "Trial",
    "Violation",
    "cross_check",
    "generate",
    "read",
    "read_all",
    "read_plan",
    "replan",
    "solve",
    "solve_batch",
    "solve_many",
    "trace",
    "validate",
]
