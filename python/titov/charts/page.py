"""The Gantt chart as one HTML page that needs no network, with Plotly's zoom and hover."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np
from plotly import graph_objects, io

from titov.charts.layout import (
    BAR_HEIGHT,
    BOUND_COLOUR,
    CHANGEOVER_COLOUR,
    CHANGEOVER_HEIGHT,
    CLOSED_COLOUR,
    DOWNTIME_COLOUR,
    DUE_LABELS,
    LATE_COLOUR,
    Bars,
    Chart,
)
from titov.model.labels import printable
from titov.model.naming import moment_text
from titov.schedule import Changeover

_DUE_SYMBOLS = {"before": "triangle-left", "within": "diamond", "after": "triangle-right"}
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
</head>
<body style="margin: 0">{chart}</body>
</html>
"""


def render(chart: Chart) -> str:
    """Return the whole page."""
    plan, count = chart.plan, len(chart.row_labels)
    bars = [_bars(chart, is_critical=False), _bars(chart, is_critical=True)]
    bound = graph_objects.Scatter(
        x=_axis_values(chart, [plan.lower_bound] * 2),
        y=[-0.6, count - 0.4],
        mode="lines",
        line={"color": BOUND_COLOUR, "dash": "dash", "width": 1.5},
        name=chart.bound_label,
        hoverinfo="name",
    )
    figure = graph_objects.Figure([*_shading(chart), *bars, _critical_key(), bound])
    figure.add_traces(_changeovers(chart))
    figure.add_traces(_due_dates(chart))
    figure.update_layout(
        title={"text": _as_text(chart.title), "x": 0.01},
        template="plotly_white",
        barmode="overlay",
        height=_height(count),
        margin={"t": 90, "r": 20},
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "itemclick": False},
        uniformtext={"minsize": 10, "mode": "hide"},
        xaxis=_time_axis(chart),
        yaxis={
            "title": chart.by,
            "range": [count - 0.4, -0.6],
            "tickvals": list(range(count)),
            "ticktext": _row_titles(chart),
            "showgrid": False,
            "zeroline": False,
        },
    )
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "responsive": True,
        "modeBarButtonsToRemove": ["select", "lasso"],
    }
    body = io.to_html(figure, config, include_plotlyjs=True, full_html=False, div_id="chart")
    return _PAGE.format(title=escape(chart.title), chart=body)


def _height(rows: int) -> int:
    """Choose a height in pixels: roomy rows up to a screenful, and then ones just legible."""
    roomy = min(200 + 34 * rows, 900)
    legible = min(16 * rows, 3000)
    return max(320, roomy, legible)


def _time_axis(chart: Chart) -> dict[str, Any]:
    if not chart.plan.shop.start:
        return {"showgrid": True, "title": "time"}
    title = f"{chart.steady_zone} throughout" if chart.steady_zone else None
    return {"showgrid": True, "type": "date", "title": title}


def _bars(chart: Chart, *, is_critical: bool) -> Any:
    shown = np.flatnonzero(chart.is_critical == is_critical).tolist()
    outline = {"color": "black", "width": 1.6} if is_critical else {"color": "white", "width": 0.5}
    return graph_objects.Bar(
        **_geometry(chart, Bars(*(column[shown] for column in chart.bars))),
        width=BAR_HEIGHT,
        marker={"color": [chart.colours[at] for at in shown], "line": outline},
        text=[_as_text(chart.labels[at]) for at in shown],
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        textfont={"color": "black"},
        hovertext=[_hover_text(chart, chart.operations[at], is_critical) for at in shown],
        hoverinfo="text",
        showlegend=False,
    )


def _shading(chart: Chart) -> list[Any]:
    styles = {
        "closed": (chart.closed, 1, {"color": CLOSED_COLOUR, "line": {"width": 0}}),
        "downtime": (
            chart.downtime,
            BAR_HEIGHT,
            {"color": DOWNTIME_COLOUR, "pattern": {"shape": "/"}},
        ),
    }
    return [
        graph_objects.Bar(
            **_geometry(chart, spans), width=width, marker=marker, name=name, hoverinfo="skip"
        )
        for name, (spans, width, marker) in styles.items()
        if len(spans.rows)
    ]


def _changeovers(chart: Chart) -> list[Any]:
    bars, changeovers = chart.changeovers
    if not changeovers:
        return []
    return [
        graph_objects.Bar(
            **_geometry(chart, bars),
            width=CHANGEOVER_HEIGHT,
            marker={"color": CHANGEOVER_COLOUR, "line": {"width": 0}},
            name="changeover",
            hovertext=[_changeover_text(chart, changeover) for changeover in changeovers],
            hoverinfo="text",
        )
    ]


def _changeover_text(chart: Chart, changeover: Changeover) -> str:
    shop = chart.plan.shop
    origin = "" if changeover.before is None else f" from {_as_text(changeover.before)}"
    span = f"{moment_text(shop, changeover.start)} to {moment_text(shop, changeover.end)}"
    return f"changeover{origin} to {_as_text(changeover.after)}<br>{span}"


def _row_titles(chart: Chart) -> list[str]:
    late_style = f"color:{LATE_COLOUR};font-weight:bold"
    return [
        f'<span style="{late_style}">{title}</span>' if row in chart.late_marks else title
        for row, title in enumerate(map(_as_text, chart.row_titles))
    ]


def _due_dates(chart: Chart) -> list[Any]:
    """Underline each late job from its due date to its finish, and mark all due dates."""
    traces = []
    if chart.late_marks:
        # `None` lifts the pen between two jobs.
        xs: list[Any] = []
        ys: list[Any] = []
        for mark in chart.late_marks.values():
            xs += [*_axis_values(chart, [mark.time, mark.finish]), None]
            ys += [mark.row + BAR_HEIGHT / 2] * 2 + [None]
        line = {"color": LATE_COLOUR, "width": 4}
        traces.append(
            graph_objects.Scatter(
                x=xs, y=ys, mode="lines", line=line, name="late", hoverinfo="skip"
            )
        )
    for side, symbol in _DUE_SYMBOLS.items():
        if marks := [mark for mark in chart.due_marks if mark.side == side]:
            outline = {"color": "white", "width": 1}
            traces.append(
                graph_objects.Scatter(
                    x=_axis_values(chart, [mark.time for mark in marks]),
                    y=[mark.row for mark in marks],
                    mode="markers",
                    marker={"symbol": symbol, "color": "black", "size": 10, "line": outline},
                    name=DUE_LABELS[side],
                    hovertext=[f"due {m.due_text}<br>{m.late_text or 'on time'}" for m in marks],
                    hoverinfo="text",
                )
            )
    return traces


def _geometry(chart: Chart, bars: Bars) -> dict[str, Any]:
    lefts, rights = _axis_values(chart, bars.lefts), _axis_values(chart, bars.rights)
    lengths = [right - left for left, right in zip(lefts, rights, strict=True)]
    if chart.plan.shop.start:
        # On an axis of dates, Plotly counts in milliseconds.
        lengths = [1000 * max(length.total_seconds(), 0) for length in lengths]
    return {"orientation": "h", "y": bars.rows.tolist(), "base": lefts, "x": lengths}


def _axis_values(chart: Chart, times: Any) -> list[Any]:
    """Place times on the axis. Plotly knows no zones, so dates go by the clock on the wall."""
    shop, zone = chart.plan.shop, chart.steady_zone
    if not shop.start:
        return list(map(float, times))
    dates = map(shop.date_at, times)
    return [(date.astimezone(zone) if zone else date).replace(tzinfo=None) for date in dates]


def _critical_key() -> Any:
    marker = {"symbol": "square-open", "color": "black", "size": 12}
    return graph_objects.Scatter(
        x=[None], y=[None], mode="markers", marker=marker, name="critical path"
    )


def _hover_text(chart: Chart, index: int, is_critical: bool) -> str:
    operation, shop = chart.plan.operations[index], chart.plan.shop
    is_group = shop.resources.capacity[chart.plan.machine_indices[index]] > 1
    label = shop.steps.labels[index] if shop.steps.labels else None
    named = "" if label is None else f" ({_as_text(label)})"
    lines = [
        f"job {_as_text(operation.job)}, step {operation.step}{named}",
        f"machine {_as_text(operation.machine)}" + (f", unit {operation.unit}" if is_group else ""),
        f"{moment_text(shop, operation.start)} to {moment_text(shop, operation.end)}",
    ]
    if is_critical:
        lines.append("on the critical path")
    return "<br>".join(lines)


def _as_text(label: object) -> str:
    """Escape a label, as Plotly reads a few tags in any text."""
    return escape(printable(label), quote=False)
