"""titov's own JSON, for shops and for plans. `docs/files.md` describes it."""

from __future__ import annotations

import json
from functools import partial
from typing import Any

from titov.errors import InstanceError, shown
from titov.instance import Instance
from titov.labels import Label, as_label
from titov.schedule import Schedule

SHOP_FORMAT, PLAN_FORMAT = "titov-shop", "titov-plan"
VERSION = 1


def shop_document(shop: Instance) -> dict[str, Any]:
    machines = zip(shop.machine_labels, shop.machine_available.tolist(), strict=True)
    jobs = zip(shop.routes.items(), shop.release.tolist(), strict=True)
    return {
        "format": SHOP_FORMAT,
        "version": VERSION,
        "name": shop.name,
        "machines": [{"label": label, "available": time} for label, time in machines],
        "jobs": [{"label": job, "release": time, "route": route} for (job, route), time in jobs],
    }


def plan_document(plan: Schedule) -> dict[str, Any]:
    return {
        "format": PLAN_FORMAT,
        "version": VERSION,
        "makespan": plan.makespan,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap if plan.lower_bound else None,
        "is_optimal": plan.is_optimal,
        "iterations": plan.iterations,
        "operations": [operation._asdict() for operation in plan.operations],
        "shop": shop_document(plan.shop),
    }


def render(document: dict[str, Any]) -> bytes:
    """With a line for each job, machine or operation, which suits editing by hand."""
    # A lone surrogate has no UTF-8, and its backslash form is a JSON escape.
    return f"{_indented(document, '')}\n".encode(errors="backslashreplace")


def _indented(value: Any, margin: str) -> str:
    inner, dump = margin + "  ", partial(json.dumps, ensure_ascii=False)
    if isinstance(value, dict) and value:
        lines = (f"{inner}{dump(key)}: {_indented(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{margin}}}"
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(inner + dump(item) for item in value) + f"\n{margin}]"
    return dump(value)


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InstanceError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except InstanceError:
        raise
    except (RecursionError, ValueError):
        raise InstanceError("the JSON is nested too deeply, or holds too long a number") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InstanceError(f"the key {shown(key)} is given twice in one object")
            seen.add(key)
    return mapping


def field(record: object, key: str, where: str, kind: type = object) -> Any:
    """A field that must be there."""
    if not isinstance(record, dict):
        raise InstanceError(f"{where} must be an object, not {shown(record)}")
    if key not in record:
        raise InstanceError(f"{where} has no {key!r}")
    if not isinstance(record[key], kind):
        raise InstanceError(f"{where}: {key!r} must be a {kind.__name__}, not {shown(record[key])}")
    return record[key]


def check_version(version: object) -> None:
    if version != VERSION or isinstance(version, bool):
        raise InstanceError(
            f"this titov reads format version {VERSION}, not {shown(version)}; "
            "a later version needs a later titov"
        )


def parse_shop(document: object) -> Instance:
    check_version(field(document, "version", "the shop"))
    assert isinstance(document, dict)
    _check_keys(document, "the shop", {"format", "version", "name", "machines", "jobs"})
    jobs = _by_label(document, "jobs", {"route", "release"})
    machines = _by_label(document, "machines", {"available"}) if "machines" in document else None
    return Instance(
        {label: field(job, "route", f"job {shown(label)}", list) for label, job in jobs.items()},
        release=_values(jobs, "release"),
        machines=machines,
        machine_available=_values(machines or {}, "available"),
        name=document.get("name"),
    )


def _by_label(document: dict[str, Any], key: str, fields: set[str]) -> dict[Label, dict[str, Any]]:
    records = {}
    for index, record in enumerate(field(document, key, "the shop", list)):
        where = f"{key}[{index}]"
        label = as_label(field(record, "label", where), f"{where}: label")
        if label in records:
            raise InstanceError(f"{where}: the label {shown(label)} is used twice")
        _check_keys(record, where, fields | {"label"})
        records[label] = record
    return records


def _values(records: dict[Label, dict[str, Any]], key: str) -> dict[Label, Any]:
    return {label: record[key] for label, record in records.items() if key in record}


def _check_keys(record: dict[str, Any], where: str, known: set[str]) -> None:
    """A misspelt key would otherwise drop a constraint in silence."""
    for key in sorted(record.keys() - known)[:1]:
        raise InstanceError(f"{where}: {shown(key)} is none of {', '.join(sorted(known))}")
