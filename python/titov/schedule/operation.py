"""One operation of a schedule, in the user's labels and unit."""

from __future__ import annotations

from typing import NamedTuple

from titov.model.labels import Label


class Operation(NamedTuple):
    """A scheduled operation. `Schedule.operations` lists them.

    Attributes:
        job: Its job's label.
        step: Its position in the route, from 0.
        machine: The label of the machine that it runs on.
        start: When it starts.
        end: When it ends, after any pauses.
        unit: The unit of that machine, from 0.

    Examples:
        >>> titov.solve(titov.Instance({"gear": [("saw", 3), ("mill", 2)]})).operations[1]
        Operation(job='gear', step=1, machine='mill', start=3, end=5, unit=0)
    """

    # Callers unpack this tuple, so it can never take another field.
    job: Label
    step: int
    machine: Label
    start: float
    end: float
    unit: int = 0
