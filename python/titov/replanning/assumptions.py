"""What `replan` took to have happened where it had no facts, and the plan could not be true."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from titov.errors import ReplanWarning, warn
from titov.model.labels import Label

AssumptionKind: TypeAlias = Literal["done", "late", "again", "rework"]
_MOST_NAMED = 3


@dataclass(frozen=True)
class Assumption:
    """A departure from the old plan that nobody reported. `Replanned.assumed` lists them.

    Attributes:
        job: The job's label.
        step: The step's position in the new plan, from 0.
        kind: `"done"` if it is taken to have ended early, `"late"` if to have run later than was
            planned, `"again"` if it was to have begun and is planned again, and `"rework"` if it is
            a new step before one that has begun.
        message: A sentence that says what was assumed, and why.

    Examples:
        >>> plan = titov.Schedule(titov.Instance({"a": [("saw", 60)], "b": [("saw", 60)]}), [0, 60])
        >>> print(*titov.replan(plan, 90, actual={("b", 0): titov.Actual(start=59)}).assumed)
        job 'a', step 0 is taken as done at 59: job 'b', step 0 began on its unit then
    """

    job: Label
    step: int
    kind: AssumptionKind
    message: str

    def __str__(self) -> str:
        return self.message


def warn_of_repeated_work(assumed: Sequence[Assumption]) -> None:
    if again := [it.message for it in assumed if it.kind == "again"]:
        more = f"; and {len(again) - _MOST_NAMED:,} more" if len(again) > _MOST_NAMED else ""
        warn(
            f"{'; '.join(again[:_MOST_NAMED])}{more}. If such work has begun, report its start",
            ReplanWarning,
        )
