"""The Gantt chart in letters, for small shops."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from titov.charts.layout import DUE_LABELS, LATE_COLOUR, Chart
from titov.charts.rows import UnitRows
from titov.model.naming import moment_text
from titov.schedule import Schedule

# What still reads well on one screen.
_MOST_OPERATIONS = 120
_MOST_ROWS = 20
_FEWEST_COLUMNS = 10
_DUE_LETTERS = {"before": "<", "within": "!", "after": ">"}
_LATE_STYLE = f"bold {LATE_COLOUR}"


class _Piece(NamedTuple):
    """What stands in a row between two times: its `head`, and then its `filling`."""

    left: float
    right: float
    row: int
    head: str
    filling: str
    style: str


def is_small(plan: Schedule) -> bool:
    """Tell whether the plan's chart is worth showing unasked."""
    if not 0 < plan.shop.operation_count <= _MOST_OPERATIONS:
        return False
    return len(UnitRows.of(plan).units) <= _MOST_ROWS


def lines(chart: Chart, width: int) -> Iterator[Text]:
    """Draw bars that need no colour: `|`, and then `-`, or `=` if critical."""
    plan = chart.plan
    label_width = min(max(map(cell_len, chart.row_labels), default=0), width // 4)
    margin = " " * (label_width + 1)
    late_width = max((len(mark.late_text) + 1 for mark in chart.late_marks.values()), default=0)
    columns = max(width - label_width - late_width - 2, _FEWEST_COLUMNS)

    def column_of(times: Any) -> Any:
        return np.rint(times * columns / (plan.makespan or 1)).astype(int)

    rows = [Text(set_cell_size(label, label_width) + " ") for label in chart.row_labels]
    for piece in sorted(_pieces(chart)):
        left, right = int(column_of(piece.left)), int(column_of(piece.right))
        if size := right - left:
            row = rows[piece.row]
            row.append(" " * (len(margin) + left - row.cell_len))
            row.append(set_cell_size(piece.head + piece.filling * size, size), piece.style)
    for mark in chart.due_marks:
        row = rows[mark.row]
        row.append(" " * (len(margin) + columns + 1 - row.cell_len))
        row = _overwritten(row, len(margin) + int(column_of(mark.time)), _DUE_LETTERS[mark.side])
        if mark.late_text:
            row.stylize(_LATE_STYLE, 0, len(chart.row_labels[mark.row][:label_width]))
            row.append(" " + mark.late_text, _LATE_STYLE)
        row.rstrip()
        rows[mark.row] = row
    yield from rows

    bound = column_of(plan.lower_bound)
    yield Text(margin + "".join("^" if at == bound else "." for at in range(columns + 1)))
    start = moment_text(plan.shop, 0)
    end = moment_text(plan.shop, plan.makespan)
    yield Text(f"{margin}{start} {end.rjust(columns - len(start))}")
    changeover_key = "~~ changeover   " if chart.changeovers.changeovers else ""
    yield Text(f"{margin}== critical path   {changeover_key}^ {chart.bound_label}")
    sides = {mark.side for mark in chart.due_marks}
    if keys := [f"{key} {DUE_LABELS[side]}" for side, key in _DUE_LETTERS.items() if side in sides]:
        yield Text(margin + "   ".join(keys))


def _pieces(chart: Chart) -> Iterator[_Piece]:
    for at, (row, left, right) in enumerate(zip(*chart.bars, strict=True)):
        filling = "=" if chart.is_critical[at] else "-"
        style = f"black on {chart.colours[at]}"
        yield _Piece(left, right, row, "|" + chart.labels[at], filling, style)
    for row, left, right in zip(*chart.changeovers.bars, strict=True):
        yield _Piece(left, right, row, "", "~", "")


def _overwritten(row: Text, column: int, letter: str) -> Text:
    """Put a letter in a column of the screen, in place of one that may be two columns wide."""
    at = next(at for at in range(len(row)) if cell_len(row.plain[: at + 1]) > column)
    filling = set_cell_size(letter, cell_len(row.plain[at]))
    return Text.assemble(row[:at], (filling, "bold"), row[at + 1 :])
