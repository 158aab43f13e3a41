"""Matches the rows of a saved plan, in any order, to the operations of a shop."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from titov._native import TIME_LIMIT
from titov.errors import InfeasibleError, InstanceError, Violation, shown
from titov.formats.files import json
from titov.formats.plans.labels import LabelFinder
from titov.formats.plans.partial import PartialOperation, completed
from titov.model.facts import Actual, Facts, SetUp
from titov.model.instance import Instance
from titov.model.labels import Indices, Label, as_label
from titov.model.naming import describe, job_and_step, moment_text
from titov.model.parts import at_scale
from titov.replanning import Previous
from titov.replanning.previous import UNKNOWN, indices_among
from titov.schedule import Schedule, from_timetable
from titov.timing.moments import DateResolver
from titov.timing.ticks import Given, Ticks, from_tick, from_ticks, is_number, to_ticks
from titov.validation import checked

# Steps and units are kept in 32 bits.
_TOO_LARGE = 2**31


class PlanRow(NamedTuple):
    """One operation as a file has it. Times may be dates. What is optional is checked if given."""

    place: str
    job: Any
    step: Any
    start: Any
    machine: Any = None
    end: Any = None
    unit: Any = None
    label: Any = None
    is_guarded: bool = False
    """Whether labels that look like formulas have an apostrophe before them."""
    duration: Any = None
    actual: Actual = Actual()
    family: Any = None
    not_before: Any = None
    set_ups: Any = None
    """The records of the whole plan's, which one of its rows carries."""

    @property
    def is_fact(self) -> bool:
        """Whether its start and end are already those that it really had."""
        actual = self.actual
        return (
            self.end is not None and actual.start == self.start and actual.end in (None, self.end)
        )

    @property
    def is_news(self) -> bool:
        """Whether it reports what its start and end do not show."""
        return self.actual.remaining is not None or (self.actual != Actual() and not self.is_fact)


def schedule_from(shop: Instance, rows: Iterable[PlanRow], **fields: Any) -> Schedule:
    """Make a validated plan of the rows, with any other `fields`."""
    ordered = _in_shop_order(shop, rows)
    if violations := list(_wrong_labels(shop, ordered)):
        raise InfeasibleError(violations)
    starts, facts, scale = _in_ticks(shop, ordered)
    ends, has_facts = facts.ends, facts.is_fact.any() or facts.set_ups or facts.releases
    machines = (
        _chosen_machines(shop, ordered)
        if shop.steps.has_choices or has_facts
        else shop.steps.machines
    )
    units = [
        0 if row.unit is None and count == 1 else row.unit
        for row, count in zip(ordered, shop.resources.capacity[machines], strict=True)
    ]
    has_units = any(row.unit is not None for row in ordered)
    labels = [shop.machine_labels[machine] for machine in machines.tolist()]
    timetable = checked(
        at_scale(shop, scale),
        from_ticks(starts, scale),
        units if has_units else None,
        labels,
        facts if has_facts else None,
    )
    reported = [
        (job_and_step(shop, at), row.actual) for at, row in enumerate(ordered) if row.is_news
    ]
    plan: Schedule = from_timetable(timetable, _reported=tuple(reported), **fields)
    if violations := list(_disagreements(plan, ordered, ends)):
        raise InfeasibleError(violations)
    return plan


def _in_shop_order(shop: Instance, rows: Iterable[PlanRow]) -> list[PlanRow]:
    """Find the one row of each operation."""
    jobs = LabelFinder(shop.job_labels)
    offsets = shop.job_offsets.tolist()
    matched: dict[int, PlanRow] = {}
    violations = []
    for row in rows:
        job = jobs.index(row.job, row.is_guarded)
        steps = range(0 if job is None else offsets[job + 1] - offsets[job])
        if job is None or not is_number(row.step) or row.step not in steps:
            message = f"{row.place}: the shop has no job {shown(row.job)}, step {shown(row.step)}"
            violations.append(Violation("unknown", message))
            continue
        at = offsets[job] + int(row.step)
        if at in matched:
            problem = f"is also at {matched[at].place}"
            violations.append(_violation(shop, at, "repeated", row, problem))
        else:
            matched[at] = row
    for at in range(shop.operation_count):
        if at not in matched:
            message = f"{describe(shop, at)} is not in the plan"
            violations.append(Violation("missing", message, (job_and_step(shop, at),)))
    if violations:
        raise InfeasibleError(violations)
    return [matched[at] for at in range(shop.operation_count)]


def _wrong_labels(shop: Instance, rows: Sequence[PlanRow]) -> Iterator[Violation]:
    """Find the rows that mean another step than the one in their position."""
    labels = shop.steps.labels or ()
    finders = {label: LabelFinder([label]) for label in set(labels) if label is not None}
    for at, (row, label) in enumerate(zip(rows, labels, strict=False)):
        if row.label is None or label is None:
            continue
        if finders[label].index(row.label, row.is_guarded) is None:
            job, step = key = job_and_step(shop, at)
            problem = f"step {step} has the label {shown(label)}, not {shown(row.label)}"
            yield Violation("unknown", f"{row.place}: job {shown(job)}, {problem}", (key,))


def _chosen_machines(shop: Instance, rows: Sequence[PlanRow]) -> Indices:
    """Each row's machine, which it need not give if its step has only one."""
    finder, offsets = LabelFinder(shop.machine_labels), shop.steps.choice_offsets.tolist()
    machines, violations = shop.steps.machines.copy(), []
    for at, row in enumerate(rows):
        choices = shop.steps.choice_machines[offsets[at] : offsets[at + 1]].tolist()
        machine = finder.index(row.machine, row.is_guarded)
        if machine is not None and (machine in choices or row.is_fact):
            machines[at] = machine
        elif row.machine is not None or len(choices) > 1:
            allowed = " or ".join(shown(shop.machine_labels[choice]) for choice in choices)
            given = "but none is given" if row.machine is None else f"not {shown(row.machine)}"
            problem = f"belongs on machine {allowed}, {given}"
            violations.append(_violation(shop, at, "machine", row, problem))
    if violations:
        raise InfeasibleError(violations)
    return machines


def operations_from(shop: Instance, rows: Sequence[PlanRow]) -> tuple[Previous, Instance]:
    """Take the rows as they stand, for a shop that may have changed. Return that in their ticks."""
    steps = LabelFinder([it for it in dict.fromkeys(shop.steps.labels or ()) if it is not None])
    jobs, machines = LabelFinder(shop.job_labels), LabelFinder(shop.machine_labels)
    families = LabelFinder([it for it in shop.changeovers.family_labels if it is not None])
    by_job: dict[Label, list[PlanRow]] = {}
    for row in rows:
        if not all(type(it) is int and 0 <= it < _TOO_LARGE for it in (row.step, row.unit or 0)):
            raise InstanceError(f"{row.place}: the step and the unit must be whole numbers")
        by_job.setdefault(jobs.label(row.job, row.is_guarded), []).append(row)
    keyed = [
        ((job, it.step), it)
        for job, own in by_job.items()
        for it in sorted(own, key=lambda it: it.step)
    ]
    starts, facts, scale = _in_ticks(shop, [row for _, row in keyed])
    shop, partial = at_scale(shop, scale), {}
    for (key, row), start, end in zip(keyed, starts.tolist(), facts.ends.tolist(), strict=True):
        if key in partial:
            raise InstanceError(f"{row.place}: job {shown(key[0])} has step {row.step} twice")
        machine = None if row.machine is None else machines.label(row.machine, row.is_guarded)
        given_end = None if row.end is None else end
        label = None if row.label is None else steps.label(row.label, row.is_guarded)
        partial[key] = PartialOperation(row.place, start, machine, given_end, row.unit, label)
    operations = completed(shop, partial)
    machine_labels = list(dict.fromkeys(it.machine for it in operations))
    durations = [
        round(it.duration * scale) if is_number(it.duration) else UNKNOWN for _, it in keyed
    ]
    previous = Previous(
        list(by_job),
        machine_labels,
        scale,
        np.repeat(np.arange(len(by_job)), [len(own) for own in by_job.values()]),
        np.array([it.step for it in operations], np.int64),
        indices_among([it.machine for it in operations], machine_labels),
        np.array([it.unit for it in operations], np.int64),
        starts,
        np.array(durations, np.float64).clip(UNKNOWN, TIME_LIMIT).astype(np.int64),
        facts._replace(ends=np.array([round(it.end * scale) for it in operations], np.int64)),
        labels=[operation.label for operation in partial.values()],
        families=[
            None if it.family is None else families.label(it.family, it.is_guarded)
            for _, it in keyed
        ],
        # An end is reported again, so that one after now is refused.
        reported={key: it.actual for key, it in keyed if it.is_news or it.actual.end is not None},
    )
    return previous, shop


def _in_ticks(shop: Instance, rows: Sequence[PlanRow]) -> tuple[Ticks, Facts, int]:
    """Return the starts, the facts with an end of 0 where a row has none, and their scale."""
    dates = DateResolver(shop.resources.clock, shop.scale)
    held = [at for at, row in enumerate(rows) if row.not_before is not None]
    set_ups = [(row.place, it) for row in rows for it in _set_up_records(row)]
    columns = (
        Given([row.start for row in rows], lambda at: f"{rows[at].place}: start"),
        Given([row.end or 0 for row in rows], lambda at: f"{rows[at].place}: end"),
        Given(
            [rows[at].not_before for at in held], lambda at: f"{rows[held[at]].place}: not before"
        ),
        Given([it.since for _, it in set_ups], lambda at: f"{set_ups[at][0]}: set-ups: since"),
    )
    given = [dates.resolve(times._replace(is_signed=True)) for times in columns]
    (starts, ends, releases, moments), scale = to_ticks(*given, scale=dates.scale)
    is_fact = np.array([row.is_fact for row in rows], bool)
    facts = Facts(
        is_fact,
        is_fact & np.array([row.actual.end is None for row in rows], bool),
        ends,
        tuple(
            it._replace(since=since)
            for (_, it), since in zip(set_ups, moments.tolist(), strict=True)
        ),
        tuple(zip(held, releases.tolist(), strict=True)),
    )
    return starts, facts, scale


def _set_up_records(row: PlanRow) -> Iterator[SetUp]:
    """Yield the set-ups that a row carries, with their moments as the file has them."""
    where = f"{row.place}: set-ups"
    for record in (
        [] if row.set_ups is None else json.field({"all": row.set_ups}, "all", where, list)
    ):
        machine, family = (
            as_label(json.field(record, key, where), where) for key in ("machine", "family")
        )
        yield SetUp(
            machine,
            json.field(record, "unit", where, int),
            family,
            json.field(record, "since", where),
        )


def _disagreements(plan: Schedule, rows: Sequence[PlanRow], ends: Ticks) -> Iterator[Violation]:
    """Find the rows whose machine or end is not what the plan makes of their start."""
    shop = plan.shop
    machines = LabelFinder(shop.machine_labels)
    for at, (row, operation) in enumerate(zip(rows, plan.operations, strict=True)):
        machine = machines.index(row.machine, row.is_guarded)
        if row.machine is not None and machine != plan.machine_indices[at]:
            problem = f"belongs on machine {shown(operation.machine)}, not {shown(row.machine)}"
            yield _violation(shop, at, "machine", row, problem)
        if row.end is not None and ends[at] != plan.end_ticks[at]:
            real = moment_text(shop, operation.end)
            given = moment_text(shop, from_tick(ends[at], plan.scale))
            yield _violation(shop, at, "duration", row, f"would end at {real}, not at {given}")


def _violation(shop: Instance, at: int, kind: str, row: PlanRow, problem: str) -> Violation:
    message = f"{row.place}: {describe(shop, at)} {problem}"
    return Violation(kind, message, (job_and_step(shop, at),))
