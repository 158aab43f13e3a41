"""A plan as a table with a row for each operation, and as CSV."""

from __future__ import annotations

import csv
import datetime as dt
import io
from typing import Any

from titov.formats.files.versions import PLAN_CSV
from titov.schedule import Operation, Schedule, critical_indices
from titov.timing.clock import date_text
from titov.timing.ticks import time_text

VERSION_HEADING = "format_version"

# A spreadsheet takes a cell that starts so for a formula, unless an apostrophe comes first.
_NOT_TEXT = ("=", "+", "-", "@", "\t", "\r", "'")


def plan_columns(plan: Schedule) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {
        name: [operation[place] for operation in plan.operations]
        for place, name in enumerate(Operation._fields)
    }
    unit, workshop = columns.pop("unit"), plan.shop.resources
    if workshop and workshop.has_groups:
        columns = (
            {name: columns[name] for name in ("job", "step", "machine")} | {"unit": unit} | columns
        )
    if plan.shop.start:
        columns |= {"start": list(plan.start_dates), "end": list(plan.end_dates)}
    is_critical = [False] * plan.shop.operation_count
    for index in critical_indices(plan).tolist():
        is_critical[index] = True
    return columns | {"duration": plan.shop.durations.tolist(), "critical": is_critical}


def guarded(label: str) -> str:
    is_risky = label.startswith(_NOT_TEXT) or label.lstrip().startswith(_NOT_TEXT)
    return f"'{label}" if is_risky else label


def render_csv(plan: Schedule) -> bytes:
    """With a byte order mark, by which Excel knows UTF-8."""
    columns, text = plan_columns(plan), io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*columns, VERSION_HEADING])
    writer.writerows(
        [*map(_text, row), PLAN_CSV.version] for row in zip(*columns.values(), strict=True)
    )
    return text.getvalue().encode("utf-8-sig", errors="backslashreplace")


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dt.datetime):
        return date_text(value)
    return guarded(value) if isinstance(value, str) else time_text(value)
