"""How a notebook shows a shop or a plan: the head of its table, and a plan's chart."""

from __future__ import annotations

import base64
import io
from html import escape
from importlib.util import find_spec
from typing import Any

from titov import charts
from titov.formats.plans.table import cell_text, plan_columns
from titov.formats.shops.frames import shop_columns
from titov.model.instance import Instance
from titov.model.labels import printable
from titov.schedule import Schedule

_MOST_ROWS = 12
# Showing a value should not take long.
_MOST_OPERATIONS_SHOWN = 5000


def shop_in_html(shop: Instance) -> str:
    columns = shop_columns(shop, slice(_MOST_ROWS))
    return _title(repr(shop)) + _table(columns, len(shop.steps.choice_machines))


def plan_in_html(plan: Schedule) -> str:
    title = _title(repr(plan), ", optimal" if plan.is_optimal else "")
    if not 0 < plan.shop.operation_count <= _MOST_OPERATIONS_SHOWN:
        return title
    return title + _chart(plan) + _table(plan_columns(plan), plan.shop.operation_count)


def _title(text: str, verdict: str = "") -> str:
    return f"<p><strong>{escape(text[1:-1])}{verdict}</strong></p>"


def _chart(plan: Schedule) -> str:
    if not find_spec("matplotlib"):
        return ""
    picture = io.BytesIO()
    charts.write(plan, picture, ".png", "machine")
    data = base64.b64encode(picture.getvalue()).decode()
    return f'<img alt="Gantt chart" style="max-width:100%" src="data:image/png;base64,{data}">'


def _table(columns: dict[str, list[Any]], row_count: int) -> str:
    def row(tag: str, values: Any) -> str:
        texts = (it if isinstance(it, str) else cell_text(it) for it in values)
        return "<tr>" + "".join(f"<{tag}>{escape(printable(it))}</{tag}>" for it in texts) + "</tr>"

    rows = list(zip(*(values[:_MOST_ROWS] for values in columns.values()), strict=True))
    body = "".join(row("td", values) for values in rows)
    left_out = row_count - len(rows)
    more = (
        f"<p>and {left_out:,} more rows, which <code>to_frame()</code> has</p>" if left_out else ""
    )
    # The classes keep a label with dollar signs from being set as a formula.
    table = '<table class="tex2jax_ignore mathjax_ignore">'
    return f"{table}<thead>{row('th', columns)}</thead><tbody>{body}</tbody></table>{more}"
