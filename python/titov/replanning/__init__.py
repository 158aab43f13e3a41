"""Planning again midway: what has begun stays, and the rest starts from now."""

from titov.replanning.assumptions import Assumption
from titov.replanning.planning import replan, run_replan
from titov.replanning.previous import Previous, carried_over
from titov.replanning.request import Request
from titov.replanning.result import Change, Move, Replanned, changes_of

__all__ = [
    "Assumption",
    "Change",
    "Move",
    "Previous",
    "Replanned",
    "Request",
    "carried_over",
    "changes_of",
    "replan",
    "run_replan",
]
