"""The labels on the bars of a picture."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from titov.charts.layout import BAR_HEIGHT, Chart
from titov.charts.picture_fonts import Families, as_typed

FONT_SIZE = 8
_SMALL = 6
_POINTS_PER_INCH = 72
_PADDING = 1.5
# Matplotlib takes a second for every few hundred texts.
_MOST_LABELS = 2500
_ON_BAR: dict[str, Any] = {
    "ha": "center",
    "va": "center_baseline",
    "rotation_mode": "anchor",
    "clip_on": True,
    "in_layout": False,
}


def size_in_points(ax: Axes) -> tuple[float, float]:
    box, points = ax.get_window_extent(), _POINTS_PER_INCH / ax.figure.dpi
    return box.width * points, box.height * points


@lru_cache(maxsize=4096)
def text_width(text: str, size: int = FONT_SIZE, families: Families = ()) -> float:
    """In points."""
    font = FontProperties(family=list(families) or None, size=size)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


def label_bars(chart: Chart, ax: Axes, place: Callable[[Any], Any], families: Families) -> set[str]:
    """Give each bar its label or else its code: across, upright, or in the gap that follows.

    Return the texts that were written.
    """
    written: set[str] = set()
    width, height = size_in_points(ax)
    height *= BAR_HEIGHT / (len(chart.row_labels) + 0.2)
    if height < _SMALL:
        return written
    axis, (rows, lefts, rights) = chart.axis, chart.bars
    scale = ax.xaxis.get_transform()
    per_place = width / np.ptp(scale.transform(np.array(ax.get_xlim())))
    if not len(axis.folds):
        per_place *= place(1) - place(0)
    lefts, rights = axis.place(lefts), axis.place(rights)
    rooms, gaps = (rights - lefts) * per_place, _gaps(chart) * per_place
    style = _ON_BAR | as_typed(families)

    for at in np.argsort(-rooms, kind="stable")[:_MOST_LABELS].tolist():
        code = chart.codes[chart.series[chart.operations[at]]]
        middle = (lefts[at] + rights[at]) / 2
        found = _fitted(chart.labels[at], code, rooms[at], height, families)
        gap = min(gaps[at], _SMALL + _PADDING)
        if not found and (found := _fitted(code, code, gap, height, families)):
            middle = rights[at] + (_SMALL + _PADDING) / 2 / per_place
        if found:
            text, size, turn = found
            time = axis.time_at(middle)
            ax.text(place(time), rows[at], text, fontsize=size, rotation=turn, **style)
            written.add(text)
    return written


def _fitted(
    label: str, code: str, width: float, height: float, families: Families
) -> tuple[str, int, int] | None:
    """The text, size and angle that read best in this room."""
    for text, size in ((label, FONT_SIZE), (code, FONT_SIZE), (code, _SMALL)):
        has_room = size <= height and width > _SMALL / 2
        if has_room and text_width(text, size, families) + _PADDING <= width:
            return text, size, 0
    if width >= 0.9 * _SMALL and text_width(code, _SMALL, families) <= height:
        return code, _SMALL, 90
    return None


def _gaps(chart: Chart) -> Any:
    """The free room on the axis after each bar, up to the next bar or changeover in its row."""
    rows, lefts, rights = map(np.concatenate, zip(chart.bars, chart.changeovers.bars, strict=True))
    order = np.lexsort((lefts, rows))
    nexts = np.full(len(rows), chart.axis.last)
    has_next = rows[order[:-1]] == rows[order[1:]]
    nexts[order[:-1][has_next]] = lefts[order[1:][has_next]]
    return (chart.axis.place(nexts) - chart.axis.place(rights))[: len(chart.bars.rows)]
