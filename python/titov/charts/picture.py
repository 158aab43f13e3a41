"""The Gantt chart in Matplotlib."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import IO, Any

import numpy as np
from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from titov.charts.layout import (
    BAR_HEIGHT,
    BOUND_COLOUR,
    CHANGEOVER_COLOUR,
    CHANGEOVER_HEIGHT,
    CLOSED_COLOUR,
    DOWNTIME_COLOUR,
    DUE_LABELS,
    LATE_COLOUR,
    PALETTE,
    Bars,
    Chart,
    colour,
)
from titov.timing.clock import SECONDS_IN

_FONT_SIZE = 8
_MOST_ROW_LABELS = 100
# Among more bars than these, white seams and thick outlines would hide the colours.
_MOST_BARS_WITH_SEAMS = 5000
_MOST_BARS_WITH_THICK_OUTLINES = 500
_POINTS_PER_INCH = 72
_LETTER_WIDTH = 0.55 * _FONT_SIZE
# A label that is cut shorter than this tells nothing.
_FEWEST_LETTERS = 5
_AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
_CLOSED: dict[str, Any] = {"facecolor": CLOSED_COLOUR, "linewidth": 0}
_DOWNTIME: dict[str, Any] = {"facecolor": "white", "edgecolor": DOWNTIME_COLOUR, "hatch": "////"}
_CHANGEOVER: dict[str, Any] = {"facecolor": CHANGEOVER_COLOUR, "linewidth": 0}
_DUE: dict[str, Any] = {"color": "black", "markeredgecolor": "white", "linestyle": "none"}
_DUE_MARKERS = {"before": "<", "within": "D", "after": ">"}
_LATE: dict[str, Any] = {"color": LATE_COLOUR, "linewidth": 3}
_ON_BAR: dict[str, Any] = _AS_TYPED | {
    "fontsize": _FONT_SIZE,
    "ha": "center",
    "va": "center_baseline",
    "clip_on": True,
    "in_layout": False,
}


def plot(chart: Chart, ax: Axes | None) -> Axes:
    """Draw on `ax`, or on a new figure of pyplot."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=_size(chart), layout="constrained")
    _draw(chart, ax)
    return ax


def write(chart: Chart, file: IO[bytes], ending: str) -> None:
    """Write a picture without pyplot, so that no window or backend is involved."""
    figure = Figure(figsize=_size(chart), layout="constrained")
    _draw(chart, figure.subplots())
    undated = {".svg": {"Date": None, "Creator": None}, ".pdf": {"CreationDate": None}}
    figure.savefig(file, format=ending[1:], dpi=150, metadata=undated.get(ending))


def _size(chart: Chart) -> tuple[float, float]:
    """Choose a width and a height in inches. Closed hours take room from the bars."""
    rows = max(len(chart.row_labels), 1)
    width = np.clip(0.3 * len(chart.rows) / rows, 14 if len(chart.closed.rows) else 10, 24)
    return float(width), float(np.clip(1.7 + 0.36 * rows, 2.6, 18))


def _draw(chart: Chart, ax: Axes) -> None:
    plan, count = chart.plan, len(chart.row_labels)
    place = _time_axis(chart, ax)

    def boxes(bars: Bars, height: float) -> Any:
        lefts, rights = place(bars.lefts), place(bars.rights)
        top, bottom = bars.rows - height / 2, bars.rows + height / 2
        corners = [(lefts, top), (rights, top), (rights, bottom), (lefts, bottom)]
        return np.array(corners).transpose(2, 0, 1)

    bars = boxes(chart.bars, BAR_HEIGHT)
    seam = 0.4 if len(bars) <= _MOST_BARS_WITH_SEAMS else 0.0
    outline = 1.4 if len(bars) <= _MOST_BARS_WITH_THICK_OUTLINES else 0.8
    ax.add_collection(
        PolyCollection(bars, facecolors=chart.colours, edgecolors="white", linewidths=seam)
    )
    ax.add_collection(
        PolyCollection(
            bars[chart.is_critical], facecolors="none", edgecolors="black", linewidths=outline
        )
    )
    for spans, height, style in (
        (chart.closed, 1, _CLOSED),
        (chart.downtime, BAR_HEIGHT, _DOWNTIME),
    ):
        if len(spans.rows):
            ax.add_collection(PolyCollection(boxes(spans, height), zorder=0.4, **style))
    if chart.changeovers.changeovers:
        changeovers = boxes(chart.changeovers.bars, CHANGEOVER_HEIGHT)
        ax.add_collection(PolyCollection(changeovers, zorder=0.9, **_CHANGEOVER))
    ax.axvline(place(plan.lower_bound), color=BOUND_COLOUR, linestyle="--", linewidth=1.2)

    ax.set(xlim=(place(0), place(1.01 * plan.makespan or 1)), ylim=(max(count, 1) - 0.4, -0.6))
    every = max(math.ceil(count / _MOST_ROW_LABELS), 1)
    ax.set_yticks(range(0, count, every), chart.row_titles[::every], fontsize=9, **_AS_TYPED)
    for row, label in zip(range(0, count, every), ax.get_yticklabels(), strict=True):
        if row in chart.late_marks:
            label.set(color=LATE_COLOUR, fontweight="bold")
    _mark_due_dates(chart, ax, place)
    ax.set_ylabel(chart.by)
    ax.set_title(chart.title, loc="left", **_AS_TYPED)
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    ax.grid(axis="x", color="#d8d8d8", linewidth=0.5)
    _label_bars(chart, ax, place(chart.bars.lefts), place(chart.bars.rights))
    _add_legend(chart, ax)


def _mark_due_dates(chart: Chart, ax: Axes, place: Callable[[Any], Any]) -> None:
    """Mark each due date, and underline a late job from there to its finish."""
    for side, marker in _DUE_MARKERS.items():
        if marks := [mark for mark in chart.due_marks if mark.side == side]:
            times, rows = [place(mark.time) for mark in marks], [mark.row for mark in marks]
            ax.plot(times, rows, marker=marker, clip_on=False, zorder=4, **_DUE)
    if late := chart.late_marks.values():
        ax.hlines(
            [mark.row + BAR_HEIGHT / 2 for mark in late],
            [place(mark.time) for mark in late],
            [place(mark.finish) for mark in late],
            **_LATE,
        )


def _time_axis(chart: Chart, ax: Axes) -> Callable[[Any], Any]:
    """Set the axis up, and return what places a time on it."""
    clock = chart.plan.shop.resources.clock
    if clock is None:
        ax.set_xlabel("time")
        return lambda time: time
    calendar: Any = dates
    locator = calendar.AutoDateLocator(tz=clock.zone, minticks=6, maxticks=16)
    formats = ["%Y", "%b", "%a %d", "%H:%M", "%H:%M", "%S.%f"]
    on_the_change = ["", "%Y", "%a %d %b", "%a %d %b", "%H:%M", "%H:%M"]
    ax.xaxis_date(clock.zone)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(
        calendar.ConciseDateFormatter(
            locator, clock.zone, formats, zero_formats=on_the_change, show_offset=False
        )
    )
    ax.tick_params(axis="x", labelsize=_FONT_SIZE)
    origin = calendar.date2num(clock.origin)
    return lambda time: origin + time * (SECONDS_IN[clock.unit] / SECONDS_IN["days"])


def _label_bars(chart: Chart, ax: Axes, lefts: Any, rights: Any) -> None:
    """Label the bars that have room, so that no label runs into another."""
    box = ax.get_window_extent()
    left, right = ax.get_xlim()
    points = _POINTS_PER_INCH / ax.figure.dpi
    if box.height * points / max(len(chart.row_labels), 1) < _FONT_SIZE:
        return
    letters = (rights - lefts) / (right - left) * box.width * points / _LETTER_WIDTH
    lengths = np.array(list(map(len, chart.labels)))
    for at in np.flatnonzero(letters >= np.minimum(lengths, _FEWEST_LETTERS) + 0.3).tolist():
        label, room = chart.labels[at], int(letters[at])
        text = label if len(label) <= room else label[: room - 1] + "…"
        ax.text((lefts[at] + rights[at]) / 2, chart.bars.rows[at], text, **_ON_BAR)


def _add_legend(chart: Chart, ax: Axes) -> None:
    entries: list[tuple[Artist, str]] = [
        (Patch(facecolor="none", edgecolor="black", linewidth=1.4), "critical path"),
        (Line2D([], [], color=BOUND_COLOUR, linestyle="--"), chart.bound_label),
    ]
    for spans, style, label in (
        (chart.changeovers.bars, _CHANGEOVER, "changeover"),
        (chart.closed, _CLOSED, "closed"),
        (chart.downtime, _DOWNTIME, "downtime"),
    ):
        if len(spans.rows):
            entries.append((Patch(**style), label))
    for side, marker in _DUE_MARKERS.items():
        if any(mark.side == side for mark in chart.due_marks):
            entries.append((Line2D([], [], marker=marker, **_DUE), DUE_LABELS[side]))
    if chart.late_marks:
        entries.append((Line2D([], [], **_LATE), "late"))
    if len(chart.series_labels) <= len(PALETTE):
        entries += [(Patch(color=colour(i)), label) for i, label in enumerate(chart.series_labels)]
    # An inch holds some 15 letters, and an entry's key and margin take the room of 6.
    letters_across = ax.get_window_extent().width / ax.figure.dpi * 15
    entry_width = max(len(label) for _, label in entries) + 6
    # The labels go in afterwards: Matplotlib drops one that starts with an underscore.
    legend = ax.legend(
        [handle for handle, _ in entries],
        ["-"] * len(entries),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.5,
        ncols=max(1, int(letters_across / entry_width)),
        frameon=False,
        fontsize=_FONT_SIZE,
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, **_AS_TYPED)
