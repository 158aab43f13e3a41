"""The Gantt chart in Matplotlib."""

from __future__ import annotations

import math
from typing import IO, Any, TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from rich.cells import cell_len

from titov.charts.layout import (
    BAR_HEIGHT,
    BOUND_COLOUR,
    CHANGEOVER_COLOUR,
    CHANGEOVER_HEIGHT,
    CLOSED_COLOUR,
    DOWNTIME_COLOUR,
    DUE_LABELS,
    FOLD_COLOUR,
    FOLD_LABEL,
    LATE_COLOUR,
    NOW_COLOUR,
    Bars,
    Chart,
    colour,
)
from titov.charts.picture_axis import Place, mark_days, set_up_axis
from titov.charts.picture_fonts import Families, as_typed, families_for, without_font_warnings
from titov.charts.picture_labels import FONT_SIZE, label_bars

_Entry: TypeAlias = tuple[Artist, str]

_MOST_SERIES_AMONG_MARKS, _MOST_SERIES_IN_KEY = 12, 60
_KEY_DEPTH = 4.5
_MOST_ROW_LABELS = 100
# Among more bars than these, white seams and thick outlines would hide the colours.
_MOST_BARS_WITH_SEAMS = 5000
_MOST_BARS_WITH_THICK_OUTLINES = 500
_CLOSED: dict[str, Any] = {"facecolor": CLOSED_COLOUR, "linewidth": 0}
_DOWNTIME: dict[str, Any] = {"facecolor": "white", "edgecolor": DOWNTIME_COLOUR, "hatch": "////"}
_CHANGEOVER: dict[str, Any] = {"facecolor": CHANGEOVER_COLOUR, "linewidth": 0}
_DUE: dict[str, Any] = {"color": "black", "markeredgecolor": "white", "linestyle": "none"}
_DUE_MARKERS = {"before": "<", "within": "D", "after": ">"}
_LATE: dict[str, Any] = {"color": LATE_COLOUR, "linewidth": 3}
_NOW: dict[str, Any] = {"color": NOW_COLOUR, "linewidth": 1.8}
_FOLD: dict[str, Any] = {"facecolor": FOLD_COLOUR, "alpha": 0.4, "linewidth": 0}


def plot(chart: Chart, ax: Axes | None) -> Axes:
    """Draw on `ax`, or on a new figure of pyplot."""
    owns_figure, families = ax is None, families_for(chart)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=_size(chart), layout="constrained")
    with without_font_warnings():
        _draw(chart, ax, families, owns_figure=owns_figure)
    return ax


def write(chart: Chart, file: IO[bytes], ending: str) -> None:
    """Write a picture without pyplot, so that no window or backend is involved."""
    figure = Figure(figsize=_size(chart), layout="constrained")
    families = families_for(chart)
    undated = {".svg": {"Date": None, "Creator": None}, ".pdf": {"CreationDate": None}}
    with without_font_warnings():
        _draw(chart, figure.subplots(), families, owns_figure=True)
        figure.savefig(file, format=ending[1:], dpi=150, metadata=undated.get(ending))


def _size(chart: Chart) -> tuple[float, float]:
    """Choose a width and a height in inches. Closed hours and a long key take room from bars."""
    rows, series = max(len(chart.row_labels), 1), len(chart.series_labels)
    least = 10 if not len(chart.closed.rows) else 14 if len(chart.rows) < 100 else 18
    width = np.clip(0.3 * len(chart.rows) / rows, least, 24)
    key = 0.25 * series / width if series <= _MOST_SERIES_IN_KEY else 0
    return float(width), float(np.clip(1.8 + 0.36 * rows, 2.6, 18) + key)


def _draw(chart: Chart, ax: Axes, families: Families, *, owns_figure: bool) -> None:
    plan, count = chart.plan, len(chart.row_labels)
    place = set_up_axis(chart, ax)

    def boxes(bars: Bars, height: float) -> Any:
        lefts, rights = place(bars.lefts), place(bars.rights)
        top, bottom = bars.rows - height / 2, bars.rows + height / 2
        corners = [(lefts, top), (rights, top), (rights, bottom), (lefts, bottom)]
        return np.array(corners).transpose(2, 0, 1)

    bars = boxes(chart.bars, BAR_HEIGHT)
    seam = 0.4 if len(bars) <= _MOST_BARS_WITH_SEAMS else 0.0
    outline = 1.1 if len(bars) <= _MOST_BARS_WITH_THICK_OUTLINES else 0.8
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
    for left, right in chart.axis.folds:
        ax.axvspan(place(left), place(right), zorder=1.5, **_FOLD)
    if chart.now is not None:
        ax.axvline(place(chart.now), **_NOW)

    ax.set_ylim(max(count, 1) - 0.4, -0.6)
    every = max(math.ceil(count / _MOST_ROW_LABELS), 1)
    ax.set_yticks(
        range(0, count, every), chart.row_titles[::every], fontsize=9, **as_typed(families)
    )
    for row, label in zip(range(0, count, every), ax.get_yticklabels(), strict=True):
        if row in chart.late_marks:
            label.set(color=LATE_COLOUR, fontweight="bold")
    _mark_due_dates(chart, ax, place)
    ax.set_ylabel(chart.by)
    ax.set_title(chart.title, loc="left", **as_typed(families))
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    ax.grid(axis="x", color="#d8d8d8", linewidth=0.5)
    key = _add_keys(chart, ax, families)
    # What fits depends on the final size of the axes.
    if owns_figure and isinstance(ax.figure, Figure) and (engine := ax.figure.get_layout_engine()):
        engine.execute(ax.figure)
    mark_days(chart, ax, place)
    written = label_bars(chart, ax, place, families)
    if written <= set(chart.series_labels):
        # No bar needed a code.
        for at, text in key.items():
            text.set_text(chart.series_labels[at])


def _mark_due_dates(chart: Chart, ax: Axes, place: Place) -> None:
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


def _add_keys(chart: Chart, ax: Axes, families: Families) -> dict[int, Text]:
    """Explain the marks and the colours, and return the text of each series in the key."""
    marks, series = _mark_entries(chart), _series_entries(chart)
    if len(series) <= _MOST_SERIES_AMONG_MARKS:
        legend, _ = _add_legend(ax, [*marks, *series.values()], _KEY_DEPTH, families)
        return dict(zip(series, legend.get_texts()[len(marks) :], strict=True))
    first, depth = _add_legend(ax, marks, _KEY_DEPTH, families)
    legend, _ = _add_legend(ax, list(series.values()), depth, families)
    # Axes have one legend, so the first stays as a plain artist.
    ax.add_artist(first).set_clip_on(False)
    return dict(zip(series, legend.get_texts(), strict=True))


def _mark_entries(chart: Chart) -> list[_Entry]:
    entries: list[_Entry] = [
        (Patch(facecolor="none", edgecolor="black", linewidth=1.1), "critical path"),
        (Line2D([], [], color=BOUND_COLOUR, linestyle="--"), chart.bound_label),
    ]
    for spans, style, label in (
        (chart.changeovers.bars, _CHANGEOVER, "changeover"),
        (chart.closed, _CLOSED, "closed"),
        (chart.downtime, _DOWNTIME, "downtime"),
    ):
        if len(spans.rows):
            entries.append((Patch(**style), label))
    if len(chart.axis.folds):
        entries.append((Patch(**_FOLD), FOLD_LABEL))
    if chart.now is not None:
        entries.append((Line2D([], [], **_NOW), chart.now_label))
    for side, marker in _DUE_MARKERS.items():
        if any(mark.side == side for mark in chart.due_marks):
            entries.append((Line2D([], [], marker=marker, **_DUE), DUE_LABELS[side]))
    if chart.late_marks:
        entries.append((Line2D([], [], **_LATE), "late"))
    return entries


def _series_entries(chart: Chart) -> dict[int, _Entry]:
    """Each colour with its code and its label. Of very many, an example."""
    codes, labels = chart.codes, chart.series_labels
    texts = {
        at: labels[at] if codes[at] == labels[at] else f"{codes[at]} = {labels[at]}"
        for at in np.unique(chart.series).tolist()
    }
    if len(texts) > _MOST_SERIES_IN_KEY:
        coded = [at for at in texts if codes[at] != labels[at]]
        texts = {at: f"{texts[at]}, and so on" for at in coded[:1]}
    return {at: (Patch(color=colour(at)), text) for at, text in texts.items()}


def _add_legend(
    ax: Axes, entries: list[_Entry], depth: float, families: Families
) -> tuple[Legend, float]:
    """Add a key so many letters' heights below the axes, and tell how far down it reaches."""
    # An inch holds some 15 letters, and an entry's key and margin take the room of 6.
    letters_across = ax.get_window_extent().width / ax.figure.dpi * 15
    widths = [cell_len(label) + 6 for _, label in entries]
    columns = len(entries) if sum(widths) <= letters_across else int(letters_across / max(widths))
    columns = max(columns, 1)
    # The labels go in afterwards: Matplotlib drops one that starts with an underscore.
    legend = ax.legend(
        [handle for handle, _ in entries],
        ["-"] * len(entries),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=depth,
        ncols=columns,
        frameon=False,
        fontsize=FONT_SIZE,
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, **as_typed(families))
    return legend, depth + 1.5 * math.ceil(len(entries) / columns) + 0.6
