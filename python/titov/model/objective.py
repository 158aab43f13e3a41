"""What makes one schedule better than another, and the options that say so."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import mul
from typing import Any, ClassVar, Literal, Self, TypeAlias, get_args

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.features import Feature
from titov.model.labels import Label, listing, per_label
from titov.model.part import IN_TICKS, Part
from titov.model.steps import Mask, Steps
from titov.timing.clock import as_deadline
from titov.timing.moments import DateResolver
from titov.timing.ticks import Given, Ticks, from_tick, from_ticks, is_missing, is_number, to_ticks

ObjectiveName: TypeAlias = Literal["makespan", "tardiness", "max_lateness", "flow_time"]


@dataclass(frozen=True, eq=False)
class Objective(Part):
    """The arrays are by job, or all empty for the makespan with no due dates and no weights."""

    FEATURES: ClassVar[Mapping[str, str]] = {"kind": Feature.OBJECTIVE}

    kind: ObjectiveName = "makespan"
    due: Ticks = field(default_factory=lambda: np.empty(0, np.int64), metadata=IN_TICKS)
    """In real time, and maybe negative. It is 0 for a job that has none."""
    has_due: Mask = field(default_factory=lambda: np.empty(0, bool))
    weights: Ticks = field(default_factory=lambda: np.empty(0, np.int64))
    weight_scale: int = 1
    """How much of `weights` makes a weight of 1."""
    is_chosen: bool = field(default=False, compare=False)
    """Whether the user named the kind. Otherwise it follows the due dates."""

    def as_plain(self) -> Self:
        # Under the makespan, due dates and weights are only reported on.
        return type(self)(
            "makespan", self.due, self.has_due, self.weights, self.weight_scale, self.is_chosen
        )

    @property
    def is_makespan(self) -> bool:
        return self.kind == "makespan"

    @property
    def is_sum(self) -> bool:
        return self.kind in ("tardiness", "flow_time")

    def cost(self, steps: Steps, ends: Ticks) -> int:
        """Return the exact cost of these ends: in ticks, and for a sum times `weight_scale`."""
        if self.is_makespan:
            return int(ends.max(initial=0))
        return self.job_cost(steps.release, steps.finishes(ends))

    def job_cost(self, release: Ticks, finishes: Ticks) -> int:
        """Return the exact cost of jobs that are released and finished at these times."""
        if self.is_makespan:
            return int(finishes.max(initial=0))
        if self.kind == "flow_time":
            return self._weighted_sum(finishes - release)
        lateness = finishes - self.due
        if self.kind == "max_lateness":
            return int(lateness[self.has_due].max())
        return self._weighted_sum(np.maximum(lateness, 0) * self.has_due)

    def subset(self, jobs: Ticks) -> Self:
        """Return the objective of only these jobs."""
        if not self.due.size:
            return self
        has_due = self.has_due[jobs]
        # The largest lateness of no job is not defined, and any plan is then as good as another.
        kind = "makespan" if self.kind == "max_lateness" and not has_due.any() else self.kind
        return replace(
            self, kind=kind, due=self.due[jobs], has_due=has_due, weights=self.weights[jobs]
        )

    def in_units(self, cost: int, scale: int) -> float:
        """Return an exact cost in the user's unit."""
        return from_tick(cost, scale * self.weight_scale if self.is_sum else scale)

    def _weighted_sum(self, times: Ticks) -> int:
        if float(self.weights.sum(dtype=np.float64)) * int(np.abs(times).max(initial=0)) < 2**62:
            return int(self.weights @ times)
        # Python's integers are needed where the sum may pass 64 bits.
        return sum(map(mul, self.weights.tolist(), times.tolist()))


MAKESPAN = Objective()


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
    """Return the options that would make this objective again, but for those at their default."""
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
