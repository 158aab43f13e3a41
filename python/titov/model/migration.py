"""Brings the state of a pickled `Instance` up to date."""

from __future__ import annotations

from typing import Any

import numpy as np

from titov.model.objective import MAKESPAN
from titov.model.precedence import ROUTES_ONLY
from titov.model.resources import Resources
from titov.model.steps import Steps


class Workshop:
    """Stands for the class in which version 0.1 pickled groups and calendars."""


def current_state(state: dict[str, Any]) -> dict[str, Any]:
    if "progress" in state:
        return state
    if "steps" in state:
        return state | {"steps": _with_families(state)}
    steps = Steps(
        state["job_offsets"],
        state["release_ticks"],
        state["machine_indices"],
        state["duration_ticks"],
    )
    return {name: state[name] for name in ("name", "job_labels", "machine_labels", "scale")} | {
        "steps": steps,
        "resources": _resources(state),
        "precedence": ROUTES_ONLY,
        "goal": MAKESPAN,
    }


def _resources(state: dict[str, Any]) -> Resources:
    if (old := state["_workshop"]) is None:
        return Resources.plain(state["scale"], state["available_ticks"])
    spans, units = old.downtime[:, 1:], old.downtime[:, 0]
    return Resources(
        old.scale, old.unit_offsets, old.available, spans, units, old.shifts, old.clock
    )


def _with_families(state: dict[str, Any]) -> Any:
    """The second release kept the steps' families only as numbers, among the changeovers."""
    steps, changeovers = state["steps"], state["changeovers"]
    if not changeovers.families.size:
        return steps
    families = np.array(changeovers.family_labels, object)[changeovers.families]
    families[families == np.array(state["job_labels"], object)[steps.jobs]] = None
    return steps.with_columns(family=families)
