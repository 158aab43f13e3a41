"""Planning again midway: what has begun stays, and the rest starts from now."""

from titov.replanning.matching import Previous, carried_over
from titov.replanning.planning import fulfil, replan
from titov.replanning.request import Request
from titov.replanning.result import Change, Move, Replanned, changes_of

__all__ = [
    "Change",
    "Move",
    "Previous",
    "Replanned",
    "Request",
    "carried_over",
    "changes_of",
    "fulfil",
    "replan",
]
