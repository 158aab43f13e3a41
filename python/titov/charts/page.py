"""The Gantt chart as one HTML page that needs no network, with Plotly's zoom and hover."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np
from plotly import graph_objects, io

from titov.charts.layout import BOUND_COLOUR, CLOSED_COLOUR, DOWNTIME_COLOUR, Bars, Chart
from titov.model.labels import printable
from titov.model.naming import moment_text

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
    plan, count = chart.plan, len(chart.row_labels)
    bars = [_bars(chart, ~chart.is_critical, False), _bars(chart, chart.is_critical, True)]
    bound = graph_objects.Scatter(
        x=_places(chart, [plan.lower_bound] * 2),
        y=[-0.6, count - 0.4],
        mode="lines",
        line={"color": BOUND_COLOUR, "dash": "dash", "width": 1.5},
        name=chart.bound_label,
        hoverinfo="name",
    )
    dated = {"type": "date", "title": chart.steady_zone and f"{chart.steady_zone} throughout"}
    figure = graph_objects.Figure([*_shading(chart), *bars, _critical_key(), bound])
    figure.update_layout(
        title={"text": _plain(chart.title), "x": 0.01},
        template="plotly_white",
        barmode="overlay",
        height=int(np.clip(200 + 34 * count, 320, max(900, min(16 * count, 3000)))),
        margin={"t": 90, "r": 20},
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "itemclick": False},
        uniformtext={"minsize": 10, "mode": "hide"},
        xaxis={"showgrid": True} | (dated if plan.shop.start else {"title": "time"}),
        yaxis={
            "title": chart.by,
            "range": [count - 0.4, -0.6],
            "tickvals": list(range(count)),
            "ticktext": list(map(_plain, chart.row_labels)),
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


def _bars(chart: Chart, is_shown: Any, is_critical: bool) -> Any:
    shown, colours = np.flatnonzero(is_shown).tolist(), chart.colours
    outline = {"color": "black", "width": 1.6} if is_critical else {"color": "white", "width": 0.5}
    return graph_objects.Bar(
        **_geometry(chart, Bars(*(column[shown] for column in chart.bars))),
        width=0.8,
        marker={"color": [colours[at] for at in shown], "line": outline},
        text=[_plain(chart.labels[at]) for at in shown],
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        textfont={"color": "black"},
        hovertext=[_story(chart, chart.operations[at], is_critical) for at in shown],
        hoverinfo="text",
        showlegend=False,
    )


def _shading(chart: Chart) -> list[Any]:
    styles = {
        "closed": (chart.closed, 1, {"color": CLOSED_COLOUR, "line": {"width": 0}}),
        "downtime": (chart.downtime, 0.8, {"color": DOWNTIME_COLOUR, "pattern": {"shape": "/"}}),
    }
    return [
        graph_objects.Bar(
            **_geometry(chart, spans), width=width, marker=marker, name=name, hoverinfo="skip"
        )
        for name, (spans, width, marker) in styles.items()
        if len(spans.rows)
    ]


def _geometry(chart: Chart, bars: Bars) -> dict[str, Any]:
    lefts, rights = _places(chart, bars.lefts), _places(chart, bars.rights)
    lengths = [right - left for left, right in zip(lefts, rights, strict=True)]
    if chart.plan.shop.start:
        lengths = [1000 * max(length.total_seconds(), 0) for length in lengths]
    return {"orientation": "h", "y": bars.rows.tolist(), "base": lefts, "x": lengths}


def _places(chart: Chart, times: Any) -> list[Any]:
    """Plotly knows no time zones, so dates go by the clock on the wall."""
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


def _story(chart: Chart, index: int, is_critical: bool) -> str:
    operation, shop = chart.plan.operations[index], chart.plan.shop
    is_group = shop.resources and shop.resources.capacity[shop.machine_indices[index]] > 1
    lines = [
        f"job {_plain(operation.job)}, step {operation.step}",
        f"machine {_plain(operation.machine)}" + (f", unit {operation.unit}" if is_group else ""),
        f"{moment_text(shop, operation.start)} to {moment_text(shop, operation.end)}",
    ]
    return "<br>".join(lines + ["on the critical path"] * is_critical)


def _plain(label: object) -> str:
    """Plotly reads a few tags in any text."""
    return escape(printable(label), quote=False)
