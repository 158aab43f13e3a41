"""Scheduling one shop."""

from __future__ import annotations

from titov.backends import BackendName, backend_for
from titov.instance import Instance
from titov.schedule import Schedule
from titov.stages import Candidates


def solve(
    shop: Instance, *, candidates: Candidates = "conflict", backend: BackendName = "native"
) -> Schedule:
    """Schedule a shop with the staged heuristic."""
    return backend_for(shop, backend, candidates).solve(shop, candidates)
