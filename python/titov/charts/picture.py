"""The Gantt chart in Matplotlib."""

from __future__ import annotations

from typing import IO, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from titov.charts.layout import BOUND_COLOUR, PALETTE, Chart, colour

_FONT_SIZE = 8
_MOST_ROW_LABELS = 100
_AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
_ON_BAR: dict[str, Any] = _AS_TYPED | {
    "fontsize": _FONT_SIZE,
    "ha": "center",
    "va": "center_baseline",
    "clip_on": True,
    "in_layout": False,
}


def plot(chart: Chart, ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=_size(chart), layout="constrained")
    _draw(chart, ax)
    return ax


def write(chart: Chart, file: IO[bytes], ending: str) -> None:
    """Without pyplot, so that no window or backend is involved."""
    figure = Figure(figsize=_size(chart), layout="constrained")
    _draw(chart, figure.subplots())
    undated = {".svg": {"Date": None, "Creator": None}, ".pdf": {"CreationDate": None}}
    figure.savefig(file, format=ending[1:], dpi=150, metadata=undated.get(ending))


def _size(chart: Chart) -> tuple[float, float]:
    rows = max(len(chart.row_labels), 1)
    width = np.clip(0.3 * len(chart.rows) / rows, 10, 24)
    return float(width), float(np.clip(1.7 + 0.36 * rows, 2.6, 18))


def _draw(chart: Chart, ax: Axes) -> None:
    plan, count = chart.plan, len(chart.row_labels)
    starts, ends = plan.starts.astype(float), plan.ends.astype(float)
    bars = _boxes(starts, ends, chart.rows, 0.8)
    is_crowded = len(bars) > 5000
    ax.add_collection(
        PolyCollection(
            bars, facecolors=chart.colours, edgecolors="white", linewidths=0 if is_crowded else 0.4
        )
    )
    outline = 1.4 if len(bars) <= 500 else 0.8
    critical = PolyCollection(
        bars[chart.is_critical], facecolors="none", edgecolors="black", linewidths=outline
    )
    ax.add_collection(critical)
    ax.axvline(plan.lower_bound, color=BOUND_COLOUR, linestyle="--", linewidth=1.2)

    ax.set(xlim=(0, 1.01 * plan.makespan or 1), ylim=(max(count, 1) - 0.4, -0.6))
    ax.set(xlabel="time", ylabel=chart.by)
    every = -(-count // _MOST_ROW_LABELS) or 1
    ax.set_yticks(range(0, count, every), chart.row_labels[::every], fontsize=9, **_AS_TYPED)
    ax.set_title(chart.title, loc="left", **_AS_TYPED)
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    ax.grid(axis="x", color="#e8e8e8")
    _label_bars(chart, ax, starts, ends)
    _add_legend(chart, ax)


def _boxes(lefts: Any, rights: Any, rows: Any, height: float) -> Any:
    top, bottom = rows - height / 2, rows + height / 2
    return np.array([(lefts, top), (rights, top), (rights, bottom), (lefts, bottom)]).transpose(
        2, 0, 1
    )


def _label_bars(chart: Chart, ax: Axes, starts: Any, ends: Any) -> None:
    """Only those that have room, so that no label runs into another."""
    box, (left, right) = ax.get_window_extent(), ax.get_xlim()
    points = 72 / ax.figure.dpi
    if box.height * points / max(len(chart.row_labels), 1) < _FONT_SIZE:
        return
    letters = (ends - starts) / (right - left) * box.width * points / (0.62 * _FONT_SIZE)
    lengths = np.array(list(map(len, chart.series_labels)))[chart.series]
    for at in np.flatnonzero(letters >= np.minimum(lengths, 5) + 0.2).tolist():
        label, room = chart.series_labels[chart.series[at]], int(letters[at])
        text = label if len(label) <= room else label[: room - 1] + "…"
        ax.text((starts[at] + ends[at]) / 2, chart.rows[at], text, **_ON_BAR)


def _add_legend(chart: Chart, ax: Axes) -> None:
    entries: list[tuple[Artist, str]] = [
        (Patch(facecolor="none", edgecolor="black", linewidth=1.4), "critical path"),
        (Line2D([], [], color=BOUND_COLOUR, linestyle="--"), chart.bound_label),
    ]
    if len(chart.series_labels) <= len(PALETTE):
        entries += [(Patch(color=colour(i)), label) for i, label in enumerate(chart.series_labels)]
    longest = max(len(label) for _, label in entries)
    # The labels go in afterwards: Matplotlib drops one that starts with an underscore.
    legend = ax.legend(
        [handle for handle, _ in entries],
        ["-"] * len(entries),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.5,
        ncols=max(1, int(ax.get_window_extent().width / ax.figure.dpi * 15 / (longest + 6))),
        frameon=False,
        fontsize=_FONT_SIZE,
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, **_AS_TYPED)
