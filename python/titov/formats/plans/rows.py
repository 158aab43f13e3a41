"""Matches the rows of a saved plan, in any order, to the operations of a shop."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from titov.errors import InfeasibleError, InstanceError, Violation, shown
from titov.formats.plans.partial import PartialOperation, completed
from titov.formats.plans.table import guarded
from titov.formats.tabular.sheet import tidy
from titov.model.assignment import Assignment
from titov.model.editing import at_scale
from titov.model.instance import Instance
from titov.model.labels import Label
from titov.model.naming import describe, job_and_step, moment_text
from titov.replanning.old_plan import SAME_CLOCK
from titov.schedule import Operation, Schedule
from titov.timing.moments import DateResolver
from titov.timing.ticks import Given, Ticks, from_tick, from_ticks, is_number, to_ticks


class PlanRow(NamedTuple):
    """One operation as a file has it. Times may be dates. What is optional is checked if given."""

    place: str
    job: Any
    step: Any
    start: Any
    machine: Any = None
    end: Any = None
    unit: Any = None
    is_guarded: bool = False
    """Whether labels that look like formulas have an apostrophe before them."""


def schedule_from(shop: Instance, rows: Iterable[PlanRow]) -> Schedule:
    jobs, offsets = _Finder(shop.job_labels), shop.job_offsets.tolist()
    matched: dict[int, PlanRow] = {}
    violations = []
    for row in rows:
        job = jobs.index(row.job, row.is_guarded)
        if (
            job is None
            or not is_number(row.step)
            or row.step not in range(offsets[job + 1] - offsets[job])
        ):
            message = f"{row.place}: the shop has no job {shown(row.job)}, step {shown(row.step)}"
            violations.append(Violation("unknown", message))
        elif (first := matched.setdefault(at := offsets[job] + int(row.step), row)) is not row:
            violations.append(_violation(shop, at, "repeated", row, f"is also at {first.place}"))
    for at in range(shop.operation_count):
        if at not in matched:
            message = f"{describe(shop, at)} is not in the plan"
            violations.append(Violation("missing", message, (job_and_step(shop, at),)))
    if violations:
        raise InfeasibleError(violations)

    ordered = [matched[at] for at in range(shop.operation_count)]
    starts, ends, scale = _ticks(shop, ordered)
    units = [
        0 if row.unit is None and count == 1 else row.unit
        for row, count in zip(ordered, Assignment.of(shop).unit_counts(shop), strict=True)
    ]
    has_units = any(row.unit is not None for row in ordered)
    plan = Schedule(
        at_scale(shop, scale), from_ticks(starts, scale), units=units if has_units else None
    )
    if violations := list(_disagreements(plan, ordered, ends)):
        raise InfeasibleError(violations)
    return plan


def operations_from(shop: Instance, rows: Sequence[PlanRow]) -> tuple[list[Operation], Instance]:
    """The rows as they stand, for a shop that has changed since; and that shop in their ticks."""
    jobs, machines = _Finder(shop.job_labels), _Finder(shop.machine_labels)
    starts, ends, scale = _ticks(shop, rows)
    shop, operations = at_scale(shop, scale), {}
    for row, start, end in zip(rows, starts.tolist(), ends.tolist(), strict=True):
        if not all(type(it) is int and 0 <= it < 2**31 for it in (row.step, row.unit or 0)):
            raise InstanceError(f"{row.place}: the step and the unit must be whole numbers")
        if start < 0:
            raise InstanceError(f"{row.place}: this starts before the shop does; {SAME_CLOCK}")
        job = jobs.label(row.job, row.is_guarded)
        if (job, row.step) in operations:
            raise InstanceError(f"{row.place}: job {shown(job)} has step {row.step} twice")
        machine = None if row.machine is None else machines.label(row.machine, row.is_guarded)
        given_end = None if row.end is None else end
        operations[job, row.step] = PartialOperation(row.place, start, machine, given_end, row.unit)
    return completed(shop, operations), shop


def _ticks(shop: Instance, rows: Sequence[PlanRow]) -> tuple[Ticks, Ticks, int]:
    """The starts, the ends with 0 where there is none, and their scale."""
    dates = DateResolver(shop.resources.clock, shop.scale)
    starts = Given([row.start for row in rows], lambda at: f"{rows[at].place}: start")
    ends = Given([row.end or 0 for row in rows], lambda at: f"{rows[at].place}: end")
    given = [dates.resolve(times._replace(is_signed=True)) for times in (starts, ends)]
    (start_ticks, end_ticks), scale = to_ticks(*given, scale=dates.scale)
    return start_ticks, end_ticks, scale


def _disagreements(plan: Schedule, rows: Sequence[PlanRow], ends: Ticks) -> Iterator[Violation]:
    shop, machines = plan.shop, _Finder(plan.shop.machine_labels)
    for at, (row, operation) in enumerate(zip(rows, plan.operations, strict=True)):
        machine = machines.index(row.machine, row.is_guarded)
        if row.machine is not None and machine != shop.machine_indices[at]:
            problem = f"belongs on machine {shown(operation.machine)}, not {shown(row.machine)}"
            yield _violation(shop, at, "machine", row, problem)
        if row.end is not None and ends[at] != plan.end_ticks[at]:
            real = moment_text(shop, operation.end)
            given = moment_text(shop, from_tick(ends[at], plan.scale))
            yield _violation(shop, at, "duration", row, f"would end at {real}, not at {given}")


def _violation(shop: Instance, at: int, kind: str, row: PlanRow, problem: str) -> Violation:
    message = f"{row.place}: {describe(shop, at)} {problem}"
    return Violation(kind, message, (job_and_step(shop, at),))


class _Finder:
    """Finds a label, also as a spreadsheet leaves it: trimmed, or turned into a number or text."""

    def __init__(self, labels: Sequence[Label]) -> None:
        self._labels = labels
        self._exact = {label: at for at, label in enumerate(labels)}
        texts = [str(label) for label in labels]
        self._typed = _unique(tidy(text) for text in texts)
        self._guarded = _unique(tidy(guarded(text)) for text in texts)
        self._numeric = _unique(text.lstrip("0") if text.isdigit() else None for text in texts)

    def label(self, label: Any, is_guarded: bool) -> Label:
        """As the shop has it, if it does."""
        at = self.index(label, is_guarded)
        return str(label) if at is None else self._labels[at]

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
