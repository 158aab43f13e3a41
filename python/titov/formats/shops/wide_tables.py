"""Tables with several machine columns: a row for each job, or the jobs side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from titov.errors import shown
from titov.formats.shops.data_rows import data_rows
from titov.formats.shops.entries import Entries, Source, check_column
from titov.formats.shops.job_columns import job_column
from titov.formats.tabular import headings, values
from titov.formats.tabular.columns import Table, step_number
from titov.formats.tabular.fields import Field, is_filled
from titov.formats.tabular.sheet import Row
from titov.formats.tabular.values import Cell, is_numeric
from titov.model.labels import Label

# The columns of one step, by role
_Group: TypeAlias = Mapping[str, int]
_Route: TypeAlias = list[tuple[Row, _Group]]


def fits(table: Table) -> bool:
    machines = table.fitting("machine")
    names = {table.heading(column).name for column in machines}
    return len(names) == 1 and (len(machines) > 1 or table.heading(machines[0]).number is not None)


def entries_of(table: Table) -> Entries:
    groups = _groups(table)
    needed = [group[role] for group in groups for role in ("machine", "duration")]
    job = job_column(table)
    if job is None and (titles := _jobs_above(table, groups)):
        table.options.note("the jobs stand side by side, each with its steps below it")
        rows = _in_order(table, data_rows(table, needed[0], needed))
        routes = [_route(rows, [group]) for group in groups]
        return _entries(table, distinct_jobs(titles), routes)
    # A first column with no other role names the jobs.
    is_free = min(needed) > 0 and not table.heading(0).role
    if job is None and is_free and "job" not in table.options.columns:
        job = 0
    rows = data_rows(table, needed[0], [job or 0, *needed])
    jobs = jobs_by_row(table, rows, job)
    routes = [_route([row], groups) for row in rows]
    for label, row, route in zip(jobs, rows, routes, strict=True):
        if not route:
            raise table.sheet.refuse(row, None, f"job {shown(label)} has no operations")
    entries = _entries(table, jobs, routes)
    return replace(entries, sources=[Source(table, rows, entries.owners, has_steps=False)])


def jobs_by_row(table: Table, rows: Sequence[Row], column: int | None) -> Sequence[Label]:
    if column is None:
        return range(len(rows))
    table.use("job", column)
    return distinct_jobs([Cell(table.sheet, row, column) for row in rows])


def distinct_jobs(cells: Sequence[Cell]) -> list[Label]:
    labels, seen = values.labels(cells, "job"), set()
    for label, cell in zip(labels, cells, strict=True):
        if label in seen:
            raise cell.refuse(f"job {shown(label)} has a row already")
        seen.add(label)
    return labels


def _groups(table: Table) -> list[_Group]:
    machines = table.fitting("machine")
    by_role = {}
    for role in ("machine", "duration", "setup"):
        columns = [it for it in table.fitting(role) if "total" not in table.heading(it).hints]
        table.settled.update(set(table.fitting(role)) - set(columns))
        if columns or role != "setup":
            by_role[role] = _by_step(table, columns, machines, role)
            table.use(role, *by_role[role])
    for role, columns in by_role.items():
        for column in columns:
            check_column(table, role, column)
    return [dict(zip(by_role, it, strict=True)) for it in zip(*by_role.values(), strict=True)]


def _by_step(table: Table, columns: list[int], machines: list[int], role: str) -> list[int]:
    """Put a role's columns in the order of the steps, one for each machine column."""
    numbers = sorted(table.heading(column).number or 0 for column in columns)
    if numbers != sorted(table.heading(column).number or 0 for column in machines):
        raise table.refuse(role, f"the machine columns do not each have one {role} column")
    if any(numbers) and len(set(numbers)) < len(columns):
        raise table.refuse(role, f"two {role} columns have the same number")
    return sorted(columns, key=lambda column: table.heading(column).number or 0)


def _jobs_above(table: Table, groups: Sequence[_Group]) -> list[Cell]:
    """Return the title over each group of columns, if they name jobs and not steps."""
    above = [row for row in table.sheet.top if row.number < table.header.number]
    if not above or any(table.heading(group["machine"]).number for group in groups):
        return []
    titles: list[Cell] = []
    first = 0
    for group in groups:
        end = max(group.values()) + 1
        filled = [it for it in range(first, end) if above[-1].at(it) is not None]
        titles += [Cell(table.sheet, above[-1], it) for it in filled[-1:]]
        first = end
    said = [headings.parse(str(title.value)) for title in titles]
    if len(titles) < len(groups) or all(it.role == "step" for it in said):
        return []
    if all(it.role in ("job", "part") for it in said):
        return titles
    has_names = min(groups[0].values()) > 0 and not all(is_numeric(it.at(0)) for it in table.rows)
    if has_names:
        return []
    if all(is_numeric(title.value) for title in titles):
        raise titles[0].refuse("do these number jobs or steps? Write 'Job 1' or 'Step 1'")
    return titles


def _in_order(table: Table, rows: list[Row]) -> list[Row]:
    step = table.column("step")
    if step is None or any(step_number(row.at(step)) is None for row in rows):
        return rows
    table.use("step", step)
    return sorted(rows, key=lambda row: step_number(row.at(step)) or 0)


def _route(rows: Sequence[Row], groups: Sequence[_Group]) -> _Route:
    return [
        (row, group)
        for row in rows
        for group in groups
        if is_filled(row.at(group["machine"])) or is_filled(row.at(group["duration"]))
    ]


def _entries(table: Table, jobs: Sequence[Label], routes: Sequence[_Route]) -> Entries:
    steps = [step for route in routes for step in route]
    said = [table.heading(column) for column in table.columns]
    fields = {
        role: Field.of_cells(
            [Cell(table.sheet, row, group[role]) for row, group in steps],
            [said[group[role]] for _, group in steps],
        )
        for role in steps[0][1]
    }
    return Entries.of_routes(jobs, list(map(len, routes)), fields)
