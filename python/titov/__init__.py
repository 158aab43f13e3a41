"""Job-shop scheduling with V. V. Titov's staged heuristic."""

from titov import _native, released
from titov.errors import (
    InfeasibleError,
    InstanceError,
    Interrupted,
    MismatchError,
    OptionError,
    ProofWarning,
    ReadWarning,
    ReplanWarning,
    RoundingWarning,
    ShopWarning,
    SlowReferenceWarning,
    Violation,
)
from titov.formats import read, read_all, read_plan
from titov.interop import from_job_shop_lib, from_pyjobshop, to_job_shop_lib, to_pyjobshop
from titov.model.facts import Actual
from titov.model.instance import Instance
from titov.model.step import Step
from titov.replanning import Assumption, Move, Replanned, replan
from titov.samples.generator import generate, generate_batch
from titov.samples.taillard import benchmark
from titov.schedule import Changeover, Operation, Schedule
from titov.solving.batch import evaluate_batch, solve_batch
from titov.solving.batch_result import Batch
from titov.solving.many import solve_many
from titov.solving.single import solve
from titov.solving.tracing import cross_check, trace
from titov.stages import Stage, Trial
from titov.timing.shifts import Shifts
from titov.validation import validate

__version__ = _native.VERSION

released.register_modules()

__all__ = [
    "Actual",
    "Assumption",
    "Batch",
    "Changeover",
    "InfeasibleError",
    "Instance",
    "InstanceError",
    "Interrupted",
    "MismatchError",
    "Move",
    "Operation",
    "OptionError",
    "ProofWarning",
    "ReadWarning",
    "ReplanWarning",
    "Replanned",
    "RoundingWarning",
    "Schedule",
    "Shifts",
    "ShopWarning",
    "SlowReferenceWarning",
    "Stage",
    "Step",
    "Trial",
    "Violation",
    "benchmark",
    "cross_check",
    "evaluate_batch",
    "from_job_shop_lib",
    "from_pyjobshop",
    "generate",
    "generate_batch",
    "read",
    "read_all",
    "read_plan",
    "replan",
    "solve",
    "solve_batch",
    "solve_many",
    "to_job_shop_lib",
    "to_pyjobshop",
    "trace",
    "validate",
]
