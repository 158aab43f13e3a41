"""A plan as a table with a row for each operation, and as CSV."""

from __future__ import annotations

import csv
import datetime as dt
import io
import json
from typing import Any

from titov.formats.plans.labels import guarded
from titov.formats.tabular.frames import frame_of
from titov.model.changeovers import families_of
from titov.model.facts import Actual
from titov.model.instance import Instance
from titov.schedule import Schedule, critical_indices
from titov.timing.clock import date_text
from titov.timing.ticks import from_tick, is_number, time_text

VERSION_HEADING = "format_version"


def plan_columns(plan: Schedule) -> dict[str, list[Any]]:
    """Return the saved columns by heading. `label` and `unit` are there if the shop needs them."""
    shop = plan.shop
    operations = plan.operations
    critical = set(critical_indices(plan).tolist())
    columns: dict[str, list[Any]] = {
        "job": [operation.job for operation in operations],
        "step": [operation.step for operation in operations],
        "label": list(shop.steps.labels or ()),
        "machine": [operation.machine for operation in operations],
        "unit": plan.units.tolist(),
        "start": list(plan.start_dates) if shop.start else plan.starts.tolist(),
        "end": list(plan.end_dates) if shop.start else plan.ends.tolist(),
        "duration": plan.durations.tolist(),
        "critical": [at in critical for at in range(len(operations))],
    }
    if not shop.resources.has_groups:
        del columns["unit"]
    if not shop.steps.labels:
        del columns["label"]
    if "family" in shop.steps.columns and shop.changeovers.is_used:
        # Once its order is deleted, only this tells what an operation left its unit set up for.
        columns["family"] = families_of(shop.steps, shop.job_labels)
    if releases := releases_of(plan):
        columns["not before"] = [releases.get(at) for at in range(len(operations))]
    if (set_ups := set_up_records(plan)) and operations:
        columns["set-ups"] = [
            json.dumps(set_ups, ensure_ascii=False),
            *[None] * (len(operations) - 1),
        ]
    return columns | actual_columns(plan) if plan.actual else columns


def version_for_the_past(plan: Schedule) -> int:
    """Return the first version of the plan formats that holds what this plan knows of the past."""
    if plan.facts and (plan.facts.set_ups or plan.facts.releases):
        return 3
    return 2 if plan.actual else 1


def releases_of(plan: Schedule) -> dict[int, Any]:
    """Return the moments until which operations wait after a deleted predecessor."""
    releases = plan.facts.releases if plan.facts else ()
    return {at: as_moment(from_tick(time, plan.scale), plan.shop) for at, time in releases}


def set_up_records(plan: Schedule) -> list[dict[str, Any]]:
    """Describe what deleted operations left their units set up for, in values that JSON holds."""
    records = []
    for set_up in plan.facts.set_ups if plan.facts else ():
        since = as_moment(from_tick(set_up.since, plan.scale), plan.shop)
        records.append(
            set_up._asdict() | {"since": since.isoformat() if plan.shop.start else since}
        )
    return records


def actual_columns(plan: Schedule) -> dict[str, list[Any]]:
    """Return the columns for what really happened."""
    shop, actual = plan.shop, plan.actual
    facts = [actual.get((it.job, it.step), Actual()) for it in plan.operations]
    unit = unit_suffix(shop)
    return {
        "actual start": [as_moment(fact.start, shop) for fact in facts],
        "actual end": [as_moment(fact.end, shop) for fact in facts],
        f"time left{unit}": [fact.remaining for fact in facts],
    }


def unit_suffix(shop: Instance) -> str:
    """What follows the heading of a length of time."""
    return f" ({shop.time_unit})" if shop.time_unit else ""


def as_moment(time: Any, shop: Instance) -> Any:
    """Return a time as a date, if the shop has dates."""
    return shop.date_at(time) if shop.start and is_number(time) else time


def frame_of_plan(plan: Schedule, library: str | None = None) -> Any:
    """Make a frame of `plan_columns`."""
    return frame_of(plan_columns(plan), library)


def render_csv(plan: Schedule) -> bytes:
    """Write the table with a byte order mark, by which Excel knows UTF-8."""
    columns = plan_columns(plan)
    version = version_for_the_past(plan)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*columns, VERSION_HEADING])
    for row in zip(*columns.values(), strict=True):
        writer.writerow([*map(cell_text, row), version])
    return text.getvalue().encode("utf-8-sig", errors="backslashreplace")


def cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dt.datetime):
        return date_text(value)
    return guarded(value) if isinstance(value, str) else time_text(value)
