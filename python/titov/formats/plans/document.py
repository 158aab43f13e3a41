"""A plan as titov's own JSON document, with its shop inside. `docs/files.md` describes it."""

from __future__ import annotations

import datetime as dt
from typing import Any

from titov.charts.lateness import JobResult, due_moment, has_job_figures, job_results
from titov.formats.files.versions import PLAN_TAG
from titov.formats.plans.table import as_moment, releases_of, set_up_records, version_for_the_past
from titov.formats.shops.document import earliest_version, shop_document
from titov.model.instance import Instance
from titov.schedule import Changeover, Operation, Schedule


def plan_document(plan: Schedule) -> dict[str, Any]:
    """Describe a plan and its shop in values that JSON can hold."""
    shop = plan.shop
    results = {}
    if has_job_figures(shop):
        results["jobs"] = [_job_record(result, shop) for result in job_results(plan)]
    if shop.changeovers.is_used:
        results["changeovers"] = [_changeover_record(it, shop) for it in plan.changeovers]
    if set_ups := set_up_records(plan):
        results["set_ups"] = set_ups
    return {
        "format": PLAN_TAG,
        "version": max(earliest_version(shop), version_for_the_past(plan)),
        "objective": shop.objective,
        "cost": plan.cost,
        "cost_bound": plan.cost_bound,
        "makespan": plan.makespan,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap if plan.lower_bound else None,
        "is_optimal": plan.is_optimal,
        "iterations": plan.iterations,
        **({} if plan.now is None else {"now": _moment(plan.now, shop)}),
        **results,
        "operations": _operation_records(plan),
        "shop": shop_document(shop),
    }


def _job_record(result: JobResult, shop: Instance) -> dict[str, Any]:
    record = result._asdict()
    if shop.start:
        record["finish"] = shop.date_at(result.finish).isoformat()
    if result.due is not None and isinstance(due_moment(shop, result.due), dt.date):
        record["due"] = shop.date_at(result.due).isoformat()
    return record


def _changeover_record(changeover: Changeover, shop: Instance) -> dict[str, Any]:
    """Its job and step are those of the operation that follows."""
    span = changeover.operation._replace(start=changeover.start, end=changeover.end)
    return operation_record(span, shop) | {"before": changeover.before, "after": changeover.after}


def _operation_records(plan: Schedule) -> list[dict[str, Any]]:
    records = [operation_record(operation, plan.shop) for operation in plan.operations]
    for record, label in zip(records, plan.shop.steps.labels or (), strict=False):
        record["label"] = label
    for at, moment in releases_of(plan).items():
        records[at]["not_before"] = _moment(moment, plan.shop)
    actual = plan.actual
    for record in records if actual else ():
        if fact := actual.get((record["job"], record["step"])):
            moments = {"start": _moment(fact.start, plan.shop), "end": _moment(fact.end, plan.shop)}
            fields = moments | {"remaining": fact.remaining}
            record["actual"] = {name: it for name, it in fields.items() if it is not None}
    return records


def _moment(time: Any, shop: Instance) -> Any:
    moment = as_moment(time, shop)
    return moment.isoformat() if isinstance(moment, dt.date) else moment


def operation_record(operation: Operation, shop: Instance) -> dict[str, Any]:
    """Describe an operation as a saved plan does: with dates, if the shop has them."""
    record = {
        "job": operation.job,
        "step": operation.step,
        "machine": operation.machine,
        "start": operation.start,
        "end": operation.end,
        "unit": operation.unit,
    }
    if shop.start:
        record["start"] = shop.date_at(operation.start).isoformat()
        record["end"] = shop.date_at(operation.end).isoformat()
    return record
