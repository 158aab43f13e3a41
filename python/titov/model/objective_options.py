"""Checks the options of `Instance` that say what a schedule costs, and gives them back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, get_args

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.labels import Label, listing, per_label
from titov.model.objective import MAKESPAN, Objective, ObjectiveName
from titov.timing.clock import as_deadline
from titov.timing.moments import DateResolver
from titov.timing.ticks import Given, Ticks, from_ticks, is_missing, is_number, to_ticks

OBJECTIVES: tuple[ObjectiveName, ...] = get_args(ObjectiveName)
# With six decimals this is still exact in a float, and any cost fits in the core's 128 bits.
MOST_WEIGHT = 10**9


class ObjectiveDraft:
    """An objective whose due dates are not in ticks yet, as the shop's scale is not known."""

    times: list[Given]

    def __init__(
        self, jobs: Sequence[Label], options: Mapping[str, Any], dates: DateResolver
    ) -> None:
        self._jobs, self._weight = jobs, options.get("weight")
        self._chosen = _checked_name(options.get("objective"))
        self.times = []
        if options.get("due") is None and self._weight is None and self._chosen is None:
            return
        given = {} if options.get("due") is None else options["due"]
        values = per_label(given, jobs, "due", "job", default=None)
        self._has_due = np.array([not is_missing(value) for value in values], bool)
        due = [value if has else 0 for value, has in zip(values, self._has_due, strict=True)]
        if dates.clock:
            due = [as_deadline(value) for value in due]
        self.times = [
            dates.resolve(Given(due, lambda at: f"job {shown(jobs[at])}: due date", is_signed=True))
        ]

    def finish(self, ticks: Sequence[Ticks]) -> Objective:
        if not self.times:
            return MAKESPAN
        has_any_due, is_chosen = self._has_due.any(), self._chosen is not None
        kind = self._chosen or ("tardiness" if has_any_due else "makespan")
        if kind == "max_lateness" and not has_any_due:
            raise InstanceError("the objective 'max_lateness' needs a job with a due date")
        weights, weight_scale = self._checked_weights()
        if kind == "makespan" and not has_any_due and (weights == weight_scale).all():
            return Objective(is_chosen=is_chosen)
        return Objective(kind, ticks[0], self._has_due, weights, weight_scale, is_chosen)

    def _checked_weights(self) -> tuple[Ticks, int]:
        if self._weight is None:
            return np.ones(len(self._jobs), np.int64), 1
        values = per_label(self._weight, self._jobs, "weight", "job", default=1)
        given = Given(
            [1 if value is None else value for value in values],
            lambda at: f"job {shown(self._jobs[at])}: weight",
        )
        for at, value in enumerate(given.values):
            if is_number(value) and not is_missing(value) and value > MOST_WEIGHT:
                raise given.refuse(at, f"is above the limit of {MOST_WEIGHT:,}")
        (weights,), scale = to_ticks(given)
        if not weights.all():
            raise given.refuse(int(weights.argmin()), "must be at least 0.000001")
        return weights, scale


def _checked_name(name: object) -> ObjectiveName | None:
    if name is None:
        return None
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InstanceError(f"objective {shown(name)} is none of {listing(OBJECTIVES)}")
    return OBJECTIVES[OBJECTIVES.index(name)]


def objective_options(goal: Objective, jobs: Sequence[Label], scale: int) -> dict[str, Any]:
    """The options that would make this objective again. Those left at their default are absent."""
    options: dict[str, Any] = {}
    if goal.has_due.any():
        times = from_ticks(goal.due, scale).tolist()
        options["due"] = {jobs[at]: times[at] for at in np.flatnonzero(goal.has_due).tolist()}
    if (goal.weights != goal.weight_scale).any():
        weights = from_ticks(goal.weights, goal.weight_scale).tolist()
        options["weight"] = dict(zip(jobs, weights, strict=True))
    if goal.is_chosen:
        options["objective"] = goal.kind
    return options
