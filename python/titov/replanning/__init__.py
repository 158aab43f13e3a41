"""Planning again midway: what has begun stays, and the rest starts from now."""

from titov.replanning.planning import replan, replan_operations
from titov.replanning.result import Move, Replanned

__all__ = ["Move", "Replanned", "replan", "replan_operations"]
