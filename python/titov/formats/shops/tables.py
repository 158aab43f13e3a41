"""Long tables, with a row for each operation, and wide ones, with a row for each job."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from titov.errors import shown
from titov.formats.shops.operation_cells import Jobs, OperationCells
from titov.formats.tabular import headings, values
from titov.formats.tabular.columns import Table, step_number
from titov.formats.tabular.lengths import TimeCell
from titov.formats.tabular.sheet import Row
from titov.formats.tabular.values import Cell
from titov.model.labels import Label

_TRAILING_ZERO = re.compile("[.,][0-9]+0$")
_TOTALS = {"total", "totals", "sum", "grandtotal", "summe", "gesamt", "итого", "всего"}


class _OperationColumns(NamedTuple):
    """Where in a row the cells of an operation are."""

    machine: int
    duration: int
    setup: int | None
    quantity: int | None
    release: int | None


def jobs_of(table: Table) -> Jobs:
    """Gather the cells of each job's operations, in the order of its route."""
    machines = table.fitting("machine")
    names = {table.heading(column).name for column in machines}
    is_wide = len(names) == 1 and (
        len(machines) > 1 or table.heading(machines[0]).number is not None
    )
    jobs = _wide(table, machines) if is_wide else _long(table)
    if not jobs:
        raise table.sheet.refuse(table.header, None, "no operations follow this header")
    return jobs


def _long(table: Table) -> Jobs:
    job, machine, duration = map(table.required, ("job", "machine", "duration"))
    setup, quantity = _batch_columns(table, duration, table.column("setup"))
    release = table.column("release")
    rows = list(_data_rows(table, machine, [job, duration]))
    cells: list[Cell] = []
    for row in rows:
        # An empty cell continues the job above, as a merged one does.
        cells.append(cells[-1] if cells and row.at(job) is None else Cell(table.sheet, row, job))
    by_job: dict[Label, list[Row]] = {}
    for label, row in zip(values.labels(cells, "job"), rows, strict=True):
        by_job.setdefault(label, []).append(row)

    step = _step_column(table, job, list(by_job.values()))
    used = _listed(job=job, step=step, machine=machine, duration=duration)
    table.report(used | _listed(setup=setup, quantity=quantity, release=release))
    if step is None:
        table.options.note("there is no step column, so each route follows the order of its rows")
    columns = _OperationColumns(machine, duration, setup, quantity, release)
    jobs: Jobs = {}
    for label, given in by_job.items():
        route = given if step is None else _in_order(table, label, given, step)
        jobs[label] = [_operation_cells(table, row, columns) for row in route]
    return jobs


def _step_column(table: Table, job: int, routes: list[list[Row]]) -> int | None:
    def numbers(column: int) -> list[list[float | None]]:
        return [[step_number(row.at(column)) for row in route] for route in routes]

    def orders(column: int) -> list[list[int]]:
        return [
            sorted(range(len(steps)), key=lambda at: steps[at] or 0) for steps in numbers(column)
        ]

    def is_mostly_numbers(column: int) -> bool:
        return sum(steps.count(None) for steps in numbers(column)) <= sum(map(len, routes)) / 2

    columns = table.fitting("step")
    if "step" in table.options.columns:
        return table.column("step", columns)
    # `Operation` may describe the work, and `Order` beside `Job` may number the steps.
    columns = [column for column in columns if is_mostly_numbers(column)]
    columns += [
        column
        for column in range(len(table.header.cells))
        if column != job
        and table.heading(column).name == "order"
        and all(None not in route and len(set(route)) == len(route) for route in numbers(column))
    ]
    differing = [column for column in columns[1:] if orders(column) != orders(columns[0])]
    return table.column("step", columns[:1] + differing)


def _in_order(table: Table, job: Label, rows: list[Row], step: int) -> list[Row]:
    by_step: dict[float, Row] = {}
    for row in rows:
        if (number := step_number(row.at(step))) is None:
            problem = (
                "is missing" if row.at(step) is None else f"{shown(row.at(step))} is no number"
            )
            raise table.sheet.refuse(row, step, f"the step {problem}")
        if (first := by_step.setdefault(number, row)) is not row:
            problem = f"job {shown(job)} has step {row.at(step)} twice: {table.sheet.place(first)}"
            raise table.sheet.refuse(row, step, f"{problem} has it too")
    ordered = [by_step[number] for number in sorted(by_step)]
    _check_sub_steps(table, ordered, step)
    return ordered


def _check_sub_steps(table: Table, ordered: list[Row], step: int) -> None:
    """As a decimal 1.10 comes before 1.9, and as a sub-step after it."""
    doubtful = next((row for row in ordered if _TRAILING_ZERO.search(str(row.at(step)))), None)
    if doubtful is None:
        return
    outline = [[int(part) for part in re.findall("[0-9]+", str(row.at(step)))] for row in ordered]
    if outline != sorted(outline):
        problem = f"is step {doubtful.at(step)} a decimal, or a sub-step? Use whole numbers"
        raise table.sheet.refuse(doubtful, step, problem)


def _wide(table: Table, machines: list[int]) -> Jobs:
    job, release = table.column("job"), table.column("release")
    machines = _by_step(table, machines, machines, "machine")
    durations = _by_step(table, table.fitting("duration"), machines, "duration")
    setups = table.fitting("setup")
    if setups:
        setups = _by_step(table, setups, machines, "setup")
    _, quantity = _batch_columns(table, durations[0], setups[0] if setups else None)
    if job is None and min(machines + durations) > 0 and "job" not in table.options.columns:
        # A first column with no other role names the jobs.
        job = None if table.heading(0).role else 0
    steps = {"machine": machines, "duration": durations, "setup": setups}
    table.report(_listed(job=job) | steps | _listed(quantity=quantity, release=release))

    rows = list(_data_rows(table, machines[0], [job or 0, *machines, *durations]))
    cells = [Cell(table.sheet, row, job or 0) for row in rows]
    labels: Sequence[Label] = range(len(rows)) if job is None else values.labels(cells, "job")
    step_columns = [
        _OperationColumns(machine, duration, setups[step] if setups else None, quantity, release)
        for step, (machine, duration) in enumerate(zip(machines, durations, strict=True))
    ]
    jobs: Jobs = {}
    for label, row in zip(labels, rows, strict=True):
        if label in jobs:
            raise table.sheet.refuse(row, job, f"job {shown(label)} has a row already")
        jobs[label] = [
            _operation_cells(table, row, columns)
            for columns in step_columns
            if {row.at(columns.machine), row.at(columns.duration)} - {None, "-"}
        ]
        if not jobs[label]:
            raise table.sheet.refuse(row, None, f"job {shown(label)} has no operations")
    return jobs


def _by_step(table: Table, columns: list[int], machines: list[int], role: str) -> list[int]:
    """Put a role's columns in the order of the steps, one for each machine column."""
    columns = [c for c in columns if table.heading(c).name not in _TOTALS | {"totaltime"}]
    numbers = sorted(table.heading(column).number or 0 for column in columns)
    if numbers != sorted(table.heading(column).number or 0 for column in machines):
        raise table.refuse(role, f"the machine columns do not each have one {role} column")
    if any(numbers) and len(set(numbers)) < len(columns):
        raise table.refuse(role, f"two {role} columns have the same number")
    return sorted(columns, key=lambda column: table.heading(column).number or 0)


def _batch_columns(table: Table, duration: int, setup: int | None) -> tuple[int | None, int | None]:
    """Find the set-up and the quantity, unless the time is said to be the total already."""
    quantity = table.column("quantity")
    name = table.heading(duration).name
    chosen = table.options.columns
    if name.startswith(("total", "batch")) and "quantity" not in chosen:
        quantity = None
    if name.startswith("total") and "setup" not in chosen:
        setup = None
    if quantity is not None:
        formula = "quantity" if setup is None else "set-up + quantity"
        table.options.note(
            f"duration = {formula} x {table.title(duration)}; "
            "if that time is for the whole batch, leave the quantity out with --column quantity="
        )
    return setup, quantity


def _data_rows(table: Table, machine: int, others: list[int]) -> Iterator[Row]:
    """Skip comments, totals, and rows with nothing in any of these columns."""
    needed = [machine, *others]
    sheet, width = table.sheet, len(table.header.cells)
    for row in table.rows:
        first = row.filled[0]
        is_comment = isinstance(first, str) and first.startswith("# ") and len(row.filled) == 1
        is_total = row.at(machine) in (None, first) and headings.key(first) in _TOTALS
        if is_comment or is_total or all(row.at(column) is None for column in needed):
            table.options.note(f"{sheet.place(row)} is no operation, and was skipped")
            continue
        if sheet.delimiter and len(row.cells) > width:
            problem = "there are more cells than headings; does a name or a number need quotes?"
            raise sheet.refuse(row, None, problem)
        yield row


def _operation_cells(table: Table, row: Row, columns: _OperationColumns) -> OperationCells:
    def time(column: int, noun: str) -> TimeCell:
        if (heading := table.heading(column)).is_rate:
            problem = f"{table.title(column)} is a rate; the {noun} must be that of one piece"
            raise table.sheet.refuse(table.header, column, problem)
        return TimeCell(Cell(table.sheet, row, column), noun, heading.unit)

    machine, duration, setup, quantity, release = columns
    return OperationCells(
        Cell(table.sheet, row, machine),
        time(duration, "duration"),
        None if setup is None else time(setup, "set-up"),
        None if quantity is None else Cell(table.sheet, row, quantity),
        None if release is None else time(release, "release"),
    )


def _listed(**columns: int | None) -> dict[str, list[int]]:
    return {role: [column] for role, column in columns.items() if column is not None}
