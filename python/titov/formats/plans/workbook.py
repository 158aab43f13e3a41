"""A plan as a workbook: its operations, a summary, and a work list for each machine."""

from __future__ import annotations

from itertools import chain
from typing import IO, Any

from titov.formats.files.versions import PLAN_WORKBOOK
from titov.formats.plans.table import plan_columns
from titov.formats.tabular.xlsx_write import WorkbookWriter
from titov.model.labels import Label
from titov.schedule import Schedule

# With more machines than this, their lists follow each other on one sheet.
_MOST_WORK_LISTS = 50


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
    book.add("Load", ("machine", "work", "idle"), loads)
    if len(work_lists) > _MOST_WORK_LISTS:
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


def _summary(plan: Schedule) -> list[tuple[str, Any]]:
    shop = plan.shop
    dates: list[tuple[str, Any]] = []
    if shop.start:
        dates = [("start", shop.start), ("finish", plan.finish_date), ("time unit", shop.time_unit)]
    return [
        ("shop", shop.name),
        ("jobs", shop.job_count),
        ("machines", shop.machine_count),
        ("operations", shop.operation_count),
        *dates,
        ("makespan", plan.makespan),
        ("lower bound", plan.lower_bound),
        ("gap, %", round(100 * plan.gap, 2) if plan.lower_bound else None),
        ("proved optimal", plan.is_optimal),
        ("cycle length", plan.cycle_length),
        ("unavoidable idle time", plan.unavoidable_idle),
        ("format version", PLAN_WORKBOOK.version),
        ("to change the plan", "edit the Operations sheet; the others are not read back"),
    ]
