"""The Gantt chart in letters, for small shops."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from titov.charts.layout import DUE_LABELS, LATE_COLOUR, Chart
from titov.model.instance import Instance
from titov.model.naming import moment_text

# What still reads well on one screen.
_MOST_OPERATIONS = 120
_MOST_ROWS = 20
_FEWEST_COLUMNS = 10
_DUE_LETTERS = {"before": "<", "within": "!", "after": ">"}
_LATE_STYLE = f"bold {LATE_COLOUR}"


def is_small(shop: Instance) -> bool:
    """Tell whether the shop's chart is worth showing unasked."""
    rows = sum(shop.capacity.values())
    return 0 < shop.operation_count <= _MOST_OPERATIONS and rows <= _MOST_ROWS


def lines(chart: Chart, width: int) -> Iterator[Text]:
    """Draw bars that need no colour: `|`, and then `-`, or `=` if critical."""
    plan = chart.plan
    label_width = min(max(map(cell_len, chart.row_labels), default=0), width // 4)
    margin = " " * (label_width + 1)
    late_width = max((len(mark.late_text) + 1 for mark in chart.late_marks.values()), default=0)
    columns = max(width - label_width - late_width - 2, _FEWEST_COLUMNS)

    def column_of(times: Any) -> Any:
        return np.rint(times * columns / (plan.makespan or 1)).astype(int)

    lefts, rights = column_of(chart.bars.lefts), column_of(chart.bars.rights)
    rows = [Text(set_cell_size(label, label_width) + " ") for label in chart.row_labels]
    for at in np.argsort(lefts, kind="stable").tolist():
        if size := int(rights[at] - lefts[at]):
            row = rows[chart.bars.rows[at]]
            filling = "=" if chart.is_critical[at] else "-"
            bar = "|" + chart.labels[at] + filling * size
            row.append(" " * (len(margin) + int(lefts[at]) - row.cell_len))
            row.append(set_cell_size(bar, size), f"black on {chart.colours[at]}")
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
    yield Text(f"{margin}== critical path   ^ {chart.bound_label}")
    sides = {mark.side for mark in chart.due_marks}
    if keys := [f"{key} {DUE_LABELS[side]}" for side, key in _DUE_LETTERS.items() if side in sides]:
        yield Text(margin + "   ".join(keys))


def _overwritten(row: Text, column: int, letter: str) -> Text:
    """Put a letter in a column of the screen, in place of one that may be two columns wide."""
    at = next(at for at in range(len(row)) if cell_len(row.plain[: at + 1]) > column)
    filling = set_cell_size(letter, cell_len(row.plain[at]))
    return Text.assemble(row[:at], (filling, "bold"), row[at + 1 :])
