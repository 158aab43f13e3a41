"""Long tables, with a row for each operation, or for each machine that can do one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from titov.errors import shown
from titov.formats.shops.data_rows import data_rows
from titov.formats.shops.entries import Entries, Source, check_column
from titov.formats.shops.job_columns import job_column, jobs_of_rows
from titov.formats.tabular import advice
from titov.formats.tabular.columns import Table, step_number
from titov.formats.tabular.fields import Field, Places, first_places

_TRAILING_ZERO = re.compile("[.,][0-9]+0$")


def entries_of(table: Table) -> Entries:
    table.require("job", "machine", "duration")
    job, machine, duration = job_column(table), table.column("machine"), table.column("duration")
    assert job is not None and machine is not None and duration is not None  # noqa: PT018
    rows = data_rows(table, machine, [job, duration])
    jobs, owners = jobs_of_rows(table, rows, job)
    source = Source(table, rows, np.arange(len(rows)))
    for role, column in (("job", job), ("machine", machine), ("duration", duration)):
        table.use(role, column)
    check_column(table, "duration", duration)
    fields = {"machine": source.field(machine), "duration": source.field(duration)}
    entries = Entries(jobs, owners, np.ones(len(rows), bool), fields, [source])
    step = _step_column(source, job, owners)
    if step is None:
        table.options.note("there is no step column, so each route follows the order of its rows")
        return entries.take(np.argsort(owners, kind="stable"))
    table.use("step", step)
    return _in_order(replace(entries, fields=fields | {"step": source.field(step)}), table)


def _numbers(field: Field) -> NDArray[np.float64]:
    """NaN where a step is no number."""
    return np.array([step_number(cell.value) for cell in field.cells], float)[field.codes]


def _step_column(source: Source, job: int, owners: Places) -> int | None:
    table = source.table
    if "step" in table.options.columns:
        return table.column("step")
    orders = [it for it in table.columns if it != job and table.heading(it).name == "order"]
    numbers = {it: _numbers(source.field(it)) for it in table.fitting("step") + orders}

    def is_distinct(column: int) -> bool:
        pairs = np.column_stack((owners, numbers[column]))
        return not np.isnan(pairs).any() and len(np.unique(pairs, axis=0)) == len(pairs)

    def ranks(column: int) -> Places:
        return np.lexsort((np.nan_to_num(numbers[column]), owners))

    # `Operation` may describe the work, and `Order` beside `Job` may number the steps.
    columns = [it for it in table.fitting("step") if np.isnan(numbers[it]).mean() <= 0.5]
    columns += filter(is_distinct, orders)
    if len(columns) > 1:
        columns = list(filter(is_distinct, columns)) or columns
    differing = [it for it in columns[1:] if not np.array_equal(ranks(it), ranks(columns[0]))]
    if differing:
        both = f"{table.title(columns[0])} and {table.title(differing[0])}"
        raise table.refuse("step", f"both {both} could be the step", columns[0])
    return columns[0] if columns else None


def _in_order(entries: Entries, table: Table) -> Entries:
    steps = entries.fields["step"]
    numbers = _numbers(steps)
    if np.isnan(numbers).any():
        cell = steps.locate(int(np.isnan(numbers).argmax()))
        problem = "is missing" if cell.value is None else f"{shown(cell.value)} is no number"
        raise cell.refuse(f"the step {problem}")
    order = np.lexsort((numbers, entries.owners))
    entries = entries.take(order)
    is_new = (np.diff(entries.owners) != 0) | (np.diff(numbers[order]) != 0)
    entries = replace(entries, is_first=np.concatenate(([True], is_new)))
    _check_sub_steps(entries)
    if not is_new.all():
        _check_repeated_steps(entries, table)
    return entries


def _check_repeated_steps(entries: Entries, table: Table) -> None:
    """A step that is repeated for other machines is a choice among them."""
    steps, machines = entries.fields["step"], entries.fields["machine"]
    operations = np.cumsum(entries.is_first) - 1
    pairs = operations * len(machines.cells) + machines.codes
    is_repeated = np.ones(len(pairs), bool)
    is_repeated[first_places(pairs)] = False
    # If no job has two steps, the column may as well number the jobs.
    is_doubtful = operations[-1] + 1 == len(entries.jobs) and not table.is_chosen("step")
    at = int(is_repeated.argmax() if is_repeated.any() else entries.is_first.argmin())
    cell, job = steps.locate(at), shown(entries.jobs[entries.owners[at]])
    first = machines.locate(int(np.searchsorted(operations, operations[at])))
    problem = f"job {job} has step {cell.value} twice: {table.sheet.place(first.row)} has it too"
    if is_repeated.any():
        raise cell.refuse(problem)
    if is_doubtful and not _is_surely_the_step(table):
        named = advice.option("step", table.header.at(cell.column))
        raise cell.refuse(
            f"{problem}. If those rows are a choice of machines, give {named}; "
            f"if they follow each other, {advice.option('step', None)}"
        )
    table.options.note(
        f"a step that has several rows may take any of their machines, as at {cell.place}"
    )


def _is_surely_the_step(table: Table) -> bool:
    return table.heading(table.used["step"][0]).name in ("step", "op", "operation")


def _check_sub_steps(entries: Entries) -> None:
    """As a decimal 1.10 comes before 1.9, and as a sub-step after it."""
    steps = entries.fields["step"]
    is_doubtful = steps.where(lambda value: bool(_TRAILING_ZERO.search(str(value))))
    if not is_doubtful.any():
        return
    outlines: Sequence[list[int]] = steps.spread(
        [[int(part) for part in re.findall("[0-9]+", str(cell.value))] for cell in steps.cells]
    )
    for before, after in pairwise(range(len(outlines))):
        is_one_job = entries.owners[before] == entries.owners[after]
        is_one_step = not entries.is_first[after]
        is_odd = outlines[before] > outlines[after] or (
            is_one_step and outlines[before] != outlines[after]
        )
        if (
            is_one_job
            and is_odd
            and (here := is_doubtful & (entries.owners == entries.owners[after])).any()
        ):
            cell = steps.locate(int(here.argmax()))
            raise cell.refuse(f"is step {cell.value} a decimal, or a sub-step? Use whole numbers")
