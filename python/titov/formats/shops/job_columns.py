"""Which column of a table names its jobs, and the job of each row."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from titov.formats.tabular import values
from titov.formats.tabular.columns import Table, step_number
from titov.formats.tabular.fields import Field, Places
from titov.formats.tabular.sheet import Row
from titov.model.labels import Label

# Steps are numbered below this, and orders seldom are.
_HIGHEST_STEP = 1000


def job_column(table: Table) -> int | None:
    """Return the column of the orders, or else that of the parts."""
    columns, parts = table.fitting("job"), table.fitting("part")
    if table.is_chosen("job"):
        return table.column("job")
    columns = [it for it in columns if table.heading(it).name == "job"] or columns
    # A batch or a lot beside an order only describes it.
    orders = [it for it in columns if not table.heading(it).is_for_batch]
    if not columns:
        return table.column("job", parts) if table.options.columns.get("job", True) else None
    if orders and all(_follows(table, orders[0], it) for it in columns if it != orders[0]):
        columns = orders
    job = table.column("job", columns)
    assert job is not None
    if not parts or table.heading(job).name == "job":
        return job
    if table.say_the_same("job", job, parts[0]):
        return min(job, parts[0])
    if _may_number_steps(table, job, parts[0]) or not _follows(table, job, parts[0]):
        both = " and ".join(map(table.title, sorted((job, parts[0]))))
        raise table.refuse("job", f"both {both} could be the job", min(job, parts[0]))
    return job


def _follows(table: Table, job: int, other: int) -> bool:
    """Tell whether each job has just one value in the other column."""
    pairs = {(row.at(job), row.at(other)) for row in table.rows}
    filled = [first for first, second in pairs if first is not None and second is not None]
    return len(filled) == len(set(filled))


def _may_number_steps(table: Table, order: int, part: int) -> bool:
    """`Order` beside `Part` may be the order of a part's steps."""
    if table.fitting("step"):
        return False
    pairs = [(row.at(part), row.at(order)) for row in table.rows]
    are_low = all(str(it).isdecimal() and (step_number(it) or 0) < _HIGHEST_STEP for _, it in pairs)
    return are_low and len(set(pairs)) == len(pairs)


def jobs_of_rows(table: Table, rows: Sequence[Row], column: int) -> tuple[list[Label], Places]:
    """Return the jobs as first met, and each row's place among them."""
    field = Field.of_column(table.sheet, rows, column, table.heading(column))
    # An empty cell continues the job above, as a merged one does.
    named = np.where(field.where(lambda value: value is None), 0, np.arange(len(rows)))
    field = field.take(np.maximum.accumulate(named))
    labels = values.labels(field.cells, "job")
    places = {label: place for place, label in enumerate(dict.fromkeys(labels))}
    return list(places), np.array([places[label] for label in labels], np.intp)[field.codes]
