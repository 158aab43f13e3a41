"""One changeover of a schedule, in the user's labels and unit."""

from __future__ import annotations

from dataclasses import dataclass

from titov.model.labels import Label
from titov.schedule.operation import Operation


@dataclass(frozen=True, slots=True)
class Changeover:
    """A unit's change from one family to the next. `Schedule.changeovers` lists them.

    Attributes:
        machine: The machine's label.
        unit: The unit of that machine, from 0.
        before: The family that it changes from, or `None` before its first operation.
        after: The family that it changes to.
        start: When it starts.
        end: When it ends, after any pauses.
        operation: The operation that follows it.

    Examples:
        >>> jobs = {"gear": [("saw", 3)], "pin": [("saw", 1)]}
        >>> shop = titov.Instance(jobs, changeover={"saw": {("gear", "pin"): 2}})
        >>> (change,) = titov.Schedule(shop, [0, 6]).changeovers
        >>> change.before, change.after, change.start, change.end
        ('gear', 'pin', 3, 5)
    """

    machine: Label
    unit: int
    before: Label | None
    after: Label | None
    start: float
    end: float
    operation: Operation
