"""Planning again midway."""

from titov.replanning.planning import Move, Replanned, replan

__all__ = ["Move", "Replanned", "replan"]
