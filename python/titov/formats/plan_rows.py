"""Matches the rows of a saved plan, in any order, to the operations of a shop."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from titov.errors import InfeasibleError, Violation, shown
from titov.formats.plan_table import guarded
from titov.formats.sheet import tidy
from titov.instance import Instance
from titov.labels import Label
from titov.schedule import Schedule
from titov.ticks import Given, time_text, to_ticks
from titov.validation import describe


class PlanRow(NamedTuple):
    """One operation as a file has it. `machine` and `end` are checked where they are given."""

    place: str
    job: Any
    step: Any
    start: Any
    machine: Any = None
    end: Any = None
    is_guarded: bool = False
    """Whether labels that look like formulas have an apostrophe before them."""


def schedule_from(shop: Instance, rows: Iterable[PlanRow]) -> Schedule:
    jobs, offsets = _Finder(shop.job_labels), shop.job_offsets.tolist()
    matched: dict[int, PlanRow] = {}
    violations = []
    for row in rows:
        job = jobs.index(row.job, row.is_guarded)
        is_step = isinstance(row.step, int | float) and not isinstance(row.step, bool)
        if job is None or not is_step or row.step not in range(offsets[job + 1] - offsets[job]):
            message = f"{row.place}: the shop has no job {shown(row.job)}, step {shown(row.step)}"
            violations.append(Violation("unknown", message))
        elif (first := matched.setdefault(at := offsets[job] + int(row.step), row)) is not row:
            violations.append(_violation(shop, at, "repeated", row, f"is also at {first.place}"))
    for at in range(shop.operation_count):
        if at not in matched:
            message = f"{describe(shop, at)} is not in the plan"
            violations.append(Violation("missing", message, (shop._job_and_step(at),)))
    if violations:
        raise InfeasibleError(violations)

    ordered = [matched[at] for at in range(shop.operation_count)]
    starts = [row.start for row in ordered]
    to_ticks(Given(starts, lambda at: f"{ordered[at].place}: start"), signed=True)
    plan = Schedule(shop, starts)
    if violations := list(_disagreements(plan, ordered)):
        raise InfeasibleError(violations)
    return plan


def _disagreements(plan: Schedule, rows: Sequence[PlanRow]) -> Iterator[Violation]:
    shop, machines = plan.shop, _Finder(plan.shop.machine_labels)
    ends = [end if row.end is None else row.end for row, end in zip(rows, plan.ends, strict=True)]
    given = Given(ends, lambda at: f"{rows[at].place}: end")
    (end_ticks,), scale = to_ticks(given, scale=plan.scale, signed=True)
    for at, (row, operation) in enumerate(zip(rows, plan.operations, strict=True)):
        machine = machines.index(row.machine, row.is_guarded)
        if row.machine is not None and machine != shop.machine_indices[at]:
            problem = f"belongs on machine {shown(operation.machine)}, not {shown(row.machine)}"
            yield _violation(shop, at, "machine", row, problem)
        if int(end_ticks[at]) != int(plan.end_ticks[at]) * (scale // plan.scale):
            problem = f"would end at {time_text(operation.end)}, not at {time_text(row.end)}"
            yield _violation(shop, at, "duration", row, problem)


def _violation(shop: Instance, at: int, kind: str, row: PlanRow, problem: str) -> Violation:
    message = f"{row.place}: {describe(shop, at)} {problem}"
    return Violation(kind, message, (shop._job_and_step(at),))


class _Finder:
    """Finds a label, also as a spreadsheet leaves it: trimmed, or turned into a number or text."""

    def __init__(self, labels: Sequence[Label]) -> None:
        self._exact = {label: at for at, label in enumerate(labels)}
        texts = [str(label) for label in labels]
        self._typed = _unique(tidy(text) for text in texts)
        self._guarded = _unique(tidy(guarded(text)) for text in texts)
        self._numeric = _unique(text.lstrip("0") if text.isdigit() else None for text in texts)

    def index(self, label: object, is_guarded: bool) -> int | None:
        if not isinstance(label, str | int):
            return None
        text = str(label)
        tries = (self._guarded.get(text) if is_guarded else None, self._exact.get(label))
        loose = (self._typed.get(text), self._numeric.get(text))
        return next((at for at in (*tries, *loose) if at is not None), None)


def _unique(forms: Iterable[str | None]) -> dict[str | None, int | None]:
    """Where each form is, or `None` if it is in two places."""
    places: dict[str | None, int | None] = {}
    for at, form in enumerate(forms):
        places[form] = None if form in places else at
    return places
