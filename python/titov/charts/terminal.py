"""The Gantt chart in letters, for small shops."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from titov.charts.layout import Chart
from titov.model.instance import Instance
from titov.model.naming import moment_text


def is_small(shop: Instance) -> bool:
    return 0 < shop.operation_count <= 120 and sum(shop.capacity.values()) <= 20


def lines(chart: Chart, width: int) -> Iterator[Text]:
    """Readable without colour: a bar opens with `|`, and goes on in `=` if critical, else `-`."""
    plan = chart.plan
    margin = min(max(map(cell_len, chart.row_labels), default=0), width // 4)
    columns = max(width - margin - 2, 10)
    lefts, rights = (
        np.rint(times * columns / (plan.makespan or 1)).astype(int) for times in chart.bars[1:]
    )
    rows = [Text(set_cell_size(label, margin) + " ") for label in chart.row_labels]
    for at in np.argsort(lefts, kind="stable").tolist():
        if size := int(rights[at] - lefts[at]):
            row, label = rows[chart.bars.rows[at]], chart.labels[at]
            bar = "|" + label + ("=" if chart.is_critical[at] else "-") * size
            row.append(" " * (margin + 1 + int(lefts[at]) - row.cell_len))
            row.append(set_cell_size(bar, size), f"black on {chart.colours[at]}")
    yield from rows
    bound, end = (
        round(plan.lower_bound * columns / (plan.makespan or 1)),
        moment_text(plan.shop, plan.makespan),
    )
    yield Text(
        " " * (margin + 1) + "".join("^" if at == bound else "." for at in range(columns + 1))
    )
    start = moment_text(plan.shop, 0)
    yield Text(" " * (margin + 1) + start + " " + end.rjust(columns - len(start)))
    yield Text(" " * (margin + 1) + f"== critical path   ^ {chart.bound_label}")
