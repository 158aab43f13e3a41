"""The report as one HTML page that needs no network."""

from __future__ import annotations

import base64
import hashlib
import json
from html import escape
from importlib.resources import files
from string import Template

from titov.charts.layout import Chart
from titov.charts.report import report

_SCRIPTS = ("elements.js", "axis.js", "gantt.js", "report.js")


def render(chart: Chart) -> str:
    """Return the whole page. Users' text travels as data, which the script shows only as text."""
    script = "\n".join(map(_asset, _SCRIPTS))
    data = json.dumps(report(chart), separators=(",", ":"), allow_nan=False)
    return Template(_asset("page.html")).substitute(
        title=escape(chart.title),
        style=_asset("page.css"),
        # No label can then close the element.
        data=data.replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return (files("titov.charts") / "assets" / name).read_text(encoding="utf-8")
