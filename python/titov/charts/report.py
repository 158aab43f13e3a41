"""What the page says of a plan, as data for its script. All wording of figures is done here."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from titov.charts import dates, lateness, layout
from titov.charts.dates import when_text
from titov.charts.holdups import Waits, bottleneck_text, job_word
from titov.charts.lateness import length_text
from titov.charts.layout import Bars, Chart
from titov.charts.load import machine_loads, percent_text
from titov.model.instance import Instance
from titov.model.labels import printable
from titov.model.naming import step_name, unit_name
from titov.schedule import Changeover, Schedule, critical_indices
from titov.timing.clock import SECONDS_IN
from titov.timing.ticks import from_tick, time_text

Data: TypeAlias = dict[str, Any]


def report(chart: Chart) -> Data:
    plan, shop = chart.plan, chart.plan.shop
    other = Chart.of(plan, "job" if chart.by == "machine" else "machine")
    waits, shared = Waits(plan), _job_headings(shop)
    bars = zip(chart.operations.tolist(), *(it.tolist() for it in chart.bars[1:]), strict=True)
    return {
        "name": printable(shop.name or "Plan"),
        "jobWord": job_word(shop),
        "figures": list(_figures(chart)),
        "bottleneck": bottleneck_text(plan),
        "by": chart.by,
        "views": {each.by: _view(each) for each in (chart, other)},
        "axis": _axis(chart),
        "bound": {"time": plan.lower_bound, "label": chart.bound_label},
        "now": None if chart.now is None else {"time": float(chart.now), "label": chart.now_label},
        "bars": list(bars),
        "operations": list(_operations(plan, waits, shared)),
        "jobHeadings": list(map(printable, shared)),
        "jobs": list(_jobs(plan, waits, shared)),
        "machines": list(_machines(plan)),
        "palette": layout.PALETTE,
        "dueLabels": layout.DUE_LABELS,
        "foldLabel": layout.FOLD_LABEL,
    }


def _figures(chart: Chart) -> Iterator[Data]:
    plan, shop = chart.plan, chart.plan.shop
    jobs = f"{job_word(shop)}s"
    if shop.start:
        yield {"name": "Start", "value": when_text(shop, 0), "note": str(shop.start.year)}
    if chart.now is not None:
        yield {"name": "Now", "value": when_text(shop, chart.now)}
    verdict = "optimal" if plan.is_optimal else ""
    gap = (verdict or f"gap {100 * plan.gap:.1f} %") if shop.goal.is_makespan else ""
    end = "Finish" if shop.start else "Makespan"
    yield {"name": end, "value": when_text(shop, plan.makespan), "note": gap}
    if lateness.has_due_dates(shop):
        total = sum(result.tardiness for result in lateness.late_jobs(plan))
        yield {
            "name": f"Late {jobs}",
            "value": lateness.late_count_text(plan),
            "note": f"by {length_text(shop, total)} in all" if total else "",
            "isLate": bool(total),
        }
    if not shop.goal.is_makespan:
        name = lateness.objective_text(shop).capitalize()
        yield {"name": name, "value": length_text(shop, plan.cost), "note": verdict}
    operations = f"{shop.operation_count:,} operation" + "s" * (shop.operation_count != 1)
    yield {"name": jobs.capitalize(), "value": f"{shop.job_count:,}", "note": operations}


def _axis(chart: Chart) -> Data:
    axis, clock = chart.axis, chart.plan.shop.resources.clock
    data: Data = {"times": axis.times.tolist(), "places": axis.places.tolist()}
    if clock:
        days = dates.days(clock, axis.first, axis.last)
        data["days"] = [(day.start, day.end, day.names, day.date.weekday()) for day in days]
        marks = dates.marks(clock, axis.first, axis.last)
        data["marks"] = [(mark.time, mark.second, mark.text) for mark in marks]
        data["steps"], data["seconds"] = dates.STEPS, SECONDS_IN[clock.unit]
    return data


def _view(chart: Chart) -> Data:
    # Most rows share their closed hours with others.
    calendars: dict[tuple[tuple[float, float], ...], list[int]] = {}
    for row, spans in _by_row(chart.closed).items():
        calendars.setdefault(tuple(spans), []).append(row)
    bars, changeovers = chart.changeovers
    texts = [_changeover_text(chart.plan.shop, change) for change in changeovers]
    return {
        "rowLabels": chart.row_labels,
        "rows": chart.rows.tolist(),
        "labels": chart.series_labels,
        "codes": chart.codes,
        "series": chart.series.tolist(),
        "closed": [{"rows": rows, "spans": spans} for spans, rows in calendars.items()],
        "downtime": list(zip(*(it.tolist() for it in chart.downtime), strict=True)),
        "changeovers": list(zip(*(it.tolist() for it in bars), texts, strict=True)),
        "dues": [mark._asdict() for mark in chart.due_marks],
    }


def _by_row(bars: Bars) -> dict[int, list[tuple[float, float]]]:
    spans: dict[int, list[tuple[float, float]]] = {}
    for row, left, right in zip(*(column.tolist() for column in bars), strict=True):
        spans.setdefault(row, []).append((left, right))
    return spans


def _changeover_text(shop: Instance, change: Changeover) -> list[str]:
    origin = "" if change.before is None else f" from {printable(change.before)}"
    span = f"{when_text(shop, change.start)} to {when_text(shop, change.end)}"
    return [f"changeover{origin} to {printable(change.after)}", span]


def _operations(plan: Schedule, waits: Waits, job_headings: list[str]) -> Iterator[Data]:
    shop, critical = plan.shop, set(critical_indices(plan).tolist())
    columns = (shop.job_indices, plan.machine_indices, plan.units, plan.starts, plan.ends)
    rows = zip(*(column.tolist() for column in columns), shop.details, strict=True)
    for at, (job, machine, unit, start, end, details) in enumerate(rows):
        place = unit_name(shop.machine_labels[machine], unit, shop.resources.capacity[machine])
        wait = from_tick(int(waits.for_machine[at]), shop.scale)
        own = {heading: it for heading, it in details.items() if heading not in job_headings}
        yield {
            "job": job,
            "step": printable(step_name(shop, at)),
            "machine": printable(place),
            "start": when_text(shop, start),
            "end": when_text(shop, end),
            "wait": length_text(shop, wait) if wait else "",
            "details": [(printable(heading), _value_text(it)) for heading, it in own.items()],
            "isCritical": at in critical,
        }


def _job_headings(shop: Instance) -> list[str]:
    """The user's columns that say the same on all steps of a job, such as its customer."""
    values: dict[str, dict[int, set[str | float]]] = {}
    for job, details in zip(shop.job_indices.tolist(), shop.details, strict=True):
        for heading, value in details.items():
            values.setdefault(heading, {}).setdefault(job, set()).add(value)
    return [heading for heading, jobs in values.items() if max(map(len, jobs.values())) == 1]


def _jobs(plan: Schedule, waits: Waits, headings: list[str]) -> Iterator[Data]:
    shop, details = plan.shop, plan.shop.details
    for job, result in enumerate(lateness.job_results(plan)):
        first, end = shop.job_offsets[job : job + 2].tolist()
        known = {heading: it for step in details[first:end] for heading, it in step.items()}
        verdict = ""
        if result.lateness is not None:
            side = "late" if result.tardiness else "early"
            verdict = f"{length_text(shop, abs(result.lateness))} {side}"
        yield {
            "name": printable(result.job),
            "details": [_value_text(known.get(heading, "")) for heading in headings],
            "due": "" if result.due is None else dates.due_day_text(shop, result.due),
            "dueTime": result.due,
            "finish": when_text(shop, result.finish),
            "finishTime": result.finish,
            "lateness": result.lateness,
            "verdict": "on time" if result.lateness == 0 else verdict,
            "waits": waits.text(job),
            "operations": (first, end),
        }


def _machines(plan: Schedule) -> Iterator[Data]:
    shop = plan.shop
    counts = np.bincount(plan.machine_indices, minlength=shop.machine_count).tolist()
    capacity = shop.capacity
    for label, load, count in zip(shop.machine_labels, machine_loads(plan), counts, strict=True):
        units = capacity.get(label, 1)
        yield {
            "name": printable(label),
            "units": "unlimited" if units == np.inf else f"{units} units" if units > 1 else "",
            "load": load,
            "percent": "" if load is None else percent_text(load),
            "operations": count,
        }


def _value_text(value: str | float) -> str:
    return printable(value) if isinstance(value, str) else time_text(value)
