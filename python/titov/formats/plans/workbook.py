"""A plan as a workbook: its operations, a summary, and a work list for each machine."""

from __future__ import annotations

from typing import IO, Any

from titov.charts import bottleneck_text, lateness
from titov.formats.plans import work_lists
from titov.formats.plans.changes import unit_text
from titov.formats.plans.table import (
    actual_columns,
    as_moment,
    plan_columns,
    unit_suffix,
    version_for_the_past,
)
from titov.formats.tabular.xlsx_write import WorkbookWriter
from titov.model.naming import step_name
from titov.replanning import Replanned, changes_of
from titov.schedule import Schedule


def write_workbook(plan: Schedule, file: IO[bytes]) -> None:
    """Write the plan as `.xlsx`."""
    columns = plan_columns(plan) | actual_columns(plan)
    idle = plan.machine_idle
    loads = [(machine, load, idle[machine]) for machine, load in plan.machine_load.items()]
    unit = unit_suffix(plan.shop)

    book = WorkbookWriter(file)
    book.add("Operations", list(columns), zip(*columns.values(), strict=True))
    book.add("Summary", ("figure", "value"), _summary(plan))
    if lateness.has_job_figures(plan.shop):
        job_headings = ("job", "weight", "due", "finish", f"lateness{unit}", "late by")
        book.add("Jobs", job_headings, _job_rows(plan))
    if isinstance(plan, Replanned):
        book.add(
            "Moved",
            ("job", "step", "change", "was at", "was on", "is at", "is on"),
            _moved_rows(plan),
        )
        if plan.assumed:
            book.add("Assumed", ("what", "why"), [(it.kind, it.message) for it in plan.assumed])
    if plan.shop.changeovers.is_used:
        change_headings = ("machine", "unit", "from", "to", "start", "end", "next job", "next step")
        book.add("Changeovers", change_headings, _changeover_rows(plan))
    book.add("Load", ("machine", f"work{unit}", f"idle{unit}"), loads)
    work_lists.add(book, plan)
    book.close()


def _moved_rows(plan: Replanned) -> list[tuple[Any, ...]]:
    shop, rows = plan.shop, []
    for job, step, before, after in changes_of(plan):
        kind = "added" if before is None else "removed" if after is None else "moved"
        if before and after and plan.now is not None and after.start < plan.now:
            kind = "ran otherwise"
        slots = [
            (as_moment(it.start, shop), unit_text(shop, it)) if it else (None, None)
            for it in (before, after)
        ]
        rows.append((job, step, kind, *slots[0], *slots[1]))
    return rows


def _job_rows(plan: Schedule) -> list[tuple[Any, ...]]:
    shop = plan.shop
    return [
        (
            result.job,
            result.weight,
            None if result.due is None else lateness.due_moment(shop, result.due),
            shop.date_at(result.finish) if shop.start else result.finish,
            result.lateness,
            lateness.length_text(shop, result.tardiness) if result.tardiness else None,
        )
        for result in lateness.job_results(plan)
    ]


def _changeover_rows(plan: Schedule) -> list[tuple[Any, ...]]:
    shop, numbers = plan.shop, {it: at for at, it in enumerate(plan.operations)}
    return [
        (
            change.machine,
            change.unit,
            change.before,
            change.after,
            shop.date_at(change.start) if shop.start else change.start,
            shop.date_at(change.end) if shop.start else change.end,
            change.operation.job,
            step_name(shop, numbers[change.operation]),
        )
        for change in plan.changeovers
    ]


def _cost_figures(plan: Schedule) -> list[tuple[str, Any]]:
    """The figures of the objective, and of no other: they are what "proved optimal" speaks of."""
    if plan.shop.goal.is_makespan:
        gap = round(100 * plan.gap, 2) if plan.lower_bound else None
        return [("lower bound", plan.lower_bound), ("gap, %", gap)]
    objective = lateness.objective_text(plan.shop)
    return [("objective", objective), ("cost", plan.cost), ("cost bound", plan.cost_bound)]


def _summary(plan: Schedule) -> list[tuple[str, Any]]:
    shop = plan.shop
    dates: list[tuple[str, Any]] = []
    if shop.start:
        dates = [("start", shop.start), ("finish", plan.finish_date), ("time unit", shop.time_unit)]
    late = [("late jobs", len(lateness.late_jobs(plan)))] if lateness.has_due_dates(shop) else []
    return [
        ("shop", shop.name),
        ("jobs", shop.job_count),
        ("machines", shop.machine_count),
        ("operations", shop.operation_count),
        *dates,
        *([] if plan.now is None else [("planned again at", as_moment(plan.now, shop))]),
        ("makespan", plan.makespan),
        *_cost_figures(plan),
        ("proved optimal", plan.is_optimal),
        *late,
        ("held back by", bottleneck_text(plan) or None),
        ("cycle length", plan.cycle_length),
        ("unavoidable idle time", plan.unavoidable_idle),
        ("format version", version_for_the_past(plan)),
        ("to change the plan", "edit the Operations sheet; the others are not read back"),
        ("to report", "fill in its actual start, actual end or time left, and run titov replan"),
    ]
