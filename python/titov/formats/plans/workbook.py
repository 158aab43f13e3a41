"""A plan as a workbook: its operations, a summary, and a work list for each machine."""

from __future__ import annotations

from itertools import chain
from typing import IO, Any

from titov.charts import lateness
from titov.formats.files.versions import PLAN_WORKBOOK
from titov.formats.plans.table import plan_columns
from titov.formats.tabular.xlsx_write import WorkbookWriter
from titov.model.labels import Label
from titov.schedule import Schedule

# With more machines than this, their lists follow each other on one sheet.
MOST_WORK_LISTS = 50


def write_workbook(plan: Schedule, file: IO[bytes]) -> None:
    """Write the plan as `.xlsx`."""
    columns = plan_columns(plan)
    headings = list(columns)
    rows = list(zip(*columns.values(), strict=True))
    idle = plan.machine_idle
    loads = [(machine, load, idle[machine]) for machine, load in plan.machine_load.items()]
    work_lists = _work_lists(plan, rows)

    book = WorkbookWriter(file)
    book.add("Operations", headings, rows)
    book.add("Summary", ("figure", "value"), _summary(plan))
    if lateness.has_job_figures(plan.shop):
        unit = f" ({plan.shop.time_unit})" if plan.shop.time_unit else ""
        job_headings = ("job", "weight", "due", "finish", f"lateness{unit}", "late by")
        book.add("Jobs", job_headings, _job_rows(plan))
    if plan.shop.changeovers.is_used:
        change_headings = ("machine", "unit", "from", "to", "start", "end", "next job", "next step")
        book.add("Changeovers", change_headings, _changeover_rows(plan))
    book.add("Load", ("machine", "work", "idle"), loads)
    if len(work_lists) > MOST_WORK_LISTS:
        book.add("Work lists", headings, chain.from_iterable(work_lists.values()))
    else:
        for machine, work in work_lists.items():
            book.add(machine if isinstance(machine, str) else f"Machine {machine}", headings, work)
    book.close()


def _work_lists(plan: Schedule, rows: list[tuple[Any, ...]]) -> dict[Label, list[tuple[Any, ...]]]:
    """Sort the rows by machine, and then by time."""
    operations = plan.operations
    lists: dict[Label, list[tuple[Any, ...]]] = {
        machine: [] for machine in plan.shop.machine_labels
    }
    for at in sorted(range(len(rows)), key=lambda at: (operations[at].start, operations[at].end)):
        lists[operations[at].machine].append(rows[at])
    return lists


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
    shop = plan.shop
    return [
        (
            change.machine,
            change.unit,
            change.before,
            change.after,
            shop.date_at(change.start) if shop.start else change.start,
            shop.date_at(change.end) if shop.start else change.end,
            change.operation.job,
            change.operation.step,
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
        ("makespan", plan.makespan),
        *_cost_figures(plan),
        ("proved optimal", plan.is_optimal),
        *late,
        ("cycle length", plan.cycle_length),
        ("unavoidable idle time", plan.unavoidable_idle),
        ("format version", PLAN_WORKBOOK.version),
        ("to change the plan", "edit the Operations sheet; the others are not read back"),
    ]
