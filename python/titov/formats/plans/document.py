"""A plan as titov's own JSON document, with its shop inside. `docs/files.md` describes it."""

from __future__ import annotations

from typing import Any

from titov.formats.files.versions import PLAN_JSON, PLAN_TAG
from titov.formats.shops.document import shop_document
from titov.model.instance import Instance
from titov.schedule import Operation, Schedule


def plan_document(plan: Schedule) -> dict[str, Any]:
    """Describe a plan and its shop in values that JSON can hold."""
    return {
        "format": PLAN_TAG,
        "version": PLAN_JSON.version,
        "makespan": plan.makespan,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap if plan.lower_bound else None,
        "is_optimal": plan.is_optimal,
        "iterations": plan.iterations,
        "operations": [operation_record(operation, plan.shop) for operation in plan.operations],
        "shop": shop_document(plan.shop),
    }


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
