"""The error for running work that the changed shop has no place for, and how to get past it."""

from __future__ import annotations

from collections.abc import Mapping

from titov.errors import InfeasibleError, Violation, shown
from titov.model.labels import printable
from titov.replanning.previous import GONE
from titov.replanning.request import Request
from titov.wording import IS_COMMAND, quoted


def refuse_contradictions(request: Request, problems: Mapping[int, str]) -> None:
    """Raise if there are any problems. They are by place, and each completes "..., but"."""
    if problems:
        raise InfeasibleError(_violation(request, *item) for item in sorted(problems.items()))


def _violation(request: Request, place: int, problem: str) -> Violation:
    previous = request.previous
    job, step = previous.key(place)
    label = previous.labels[place] if previous.labels else None
    flag = quoted(printable(f"{job}:{step}" if label is None else f"{job}@{label}"))
    redo = f"--redo {flag}"
    if not IS_COMMAND.get():
        redo = f"redo=[({shown(job)}, {step})] or {redo}"
    remedy = f"To plan it afresh, give {redo}; if it will go on, report its time left"
    if request.numbers[place] == GONE:
        remedy = f"To drop it, give {redo}; if it is done, report its actual end"
    name = shown(step if label is None else label)
    message = f"job {shown(job)}, step {name} has begun, but {problem}. {remedy}"
    return Violation("begun", message, ((job, step),))
