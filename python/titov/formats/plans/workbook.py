"""A plan as a workbook: its operations, a summary, and a work list for each machine."""

from __future__ import annotations

from typing import IO, Any

from titov.formats.files.versions import PLAN_WORKBOOK
from titov.formats.plans.table import plan_columns
from titov.formats.tabular.xlsx_write import WorkbookWriter
from titov.schedule import Schedule

# With more machines than this, their lists follow each other on one sheet.
_MOST_WORK_LISTS = 50


def write_workbook(plan: Schedule, file: IO[bytes]) -> None:
    book, columns = WorkbookWriter(file), plan_columns(plan)
    rows = list(zip(*columns.values(), strict=True))
    book.add("Operations", list(columns), rows)
    book.add("Summary", ("figure", "value"), _summary(plan))
    loads = [
        (machine, load, plan.machine_idle[machine]) for machine, load in plan.machine_load.items()
    ]
    book.add("Load", ("machine", "work", "idle"), loads)

    lists: dict[Any, list[Any]] = {machine: [] for machine in plan.shop.machine_labels}
    for at in sorted(range(len(rows)), key=lambda at: plan.operations[at][3:5]):
        lists[columns["machine"][at]].append(rows[at])
    if len(lists) > _MOST_WORK_LISTS:
        book.add("Work lists", list(columns), (row for rows in lists.values() for row in rows))
    else:
        for machine, work in lists.items():
            book.add(
                machine if isinstance(machine, str) else f"Machine {machine}", list(columns), work
            )
    book.close()


def _summary(plan: Schedule) -> list[tuple[str, Any]]:
    shop = plan.shop
    dates = [
        ("start", shop.start),
        ("finish", shop.start and plan.finish_date),
        ("time unit", shop.time_unit),
    ]
    return [
        ("shop", shop.name),
        ("jobs", shop.job_count),
        ("machines", shop.machine_count),
        ("operations", shop.operation_count),
        *(dates if shop.start else ()),
        ("makespan", plan.makespan),
        ("lower bound", plan.lower_bound),
        ("gap, %", round(100 * plan.gap, 2) if plan.lower_bound else None),
        ("proved optimal", plan.is_optimal),
        ("cycle length", plan.cycle_length),
        ("unavoidable idle time", plan.unavoidable_idle),
        ("format version", PLAN_WORKBOOK.version),
        ("to change the plan", "edit the Operations sheet; the others are not read back"),
    ]
