"""titov's own JSON, for shops and for plans. `docs/files.md` describes it."""

from __future__ import annotations

import json
from functools import partial
from typing import Any

from titov.errors import InstanceError, shown
from titov.model import routes
from titov.model.instance import Instance
from titov.model.labels import Label, as_label
from titov.schedule import Schedule
from titov.timing.shifts import Shifts

SHOP_FORMAT, PLAN_FORMAT = "titov-shop", "titov-plan"
VERSION = 1


def shop_document(shop: Instance) -> dict[str, Any]:
    options = shop._options()
    jobs = zip(shop.routes.items(), shop.release.tolist(), strict=True)
    document: dict[str, Any] = {"format": SHOP_FORMAT, "version": VERSION, "name": shop.name}
    if shop.start:
        document |= {"start": shop.start.isoformat(), "time_unit": shop.time_unit}
        document |= {"timezone": options["timezone"], "scale": shop.scale}
    return document | {
        "machines": [_machine_record(label, options) for label in shop.machine_labels],
        "jobs": [{"label": job, "release": time, "route": route} for (job, route), time in jobs],
    }


def _machine_record(label: Label, options: dict[str, Any]) -> dict[str, Any]:
    record = {"label": label, "available": options["machine_available"][label]}
    if "capacity" not in options:
        return record
    record["capacity"] = capacity = options["capacity"][label]
    stops: list[tuple[int | None, Any]] = [
        (None, span) for span in options["downtime"].get(label, ())
    ]
    stops += [
        (u, span) for u in range(capacity) for span in options["downtime"].get((label, u), ())
    ]
    record["downtime"] = [{"unit": unit, "from": down, "until": up} for unit, (down, up) in stops]
    if shifts := options["shifts"].get(label):
        record["shifts"] = {"hours": shifts.hours, "holidays": list(map(str, shifts.holidays))}
    return record


def plan_document(plan: Schedule) -> dict[str, Any]:
    return {
        "format": PLAN_FORMAT,
        "version": VERSION,
        "makespan": plan.makespan,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap if plan.lower_bound else None,
        "is_optimal": plan.is_optimal,
        "iterations": plan.iterations,
        "operations": _operation_records(plan),
        "shop": shop_document(plan.shop),
    }


def _operation_records(plan: Schedule) -> list[dict[str, Any]]:
    records = [operation._asdict() for operation in plan.operations]
    if plan.shop.start:
        for record, start, end in zip(records, plan.start_dates, plan.end_dates, strict=True):
            record |= {"start": start.isoformat(), "end": end.isoformat()}
    return records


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
    settings = {"name", "start", "time_unit", "timezone"}
    _check_keys(
        document,
        "the shop",
        {"format", "version", "machines", "jobs", "scale", "shifts"} | settings,
    )
    jobs = _by_label(document, "jobs", {"route", "release"})
    has_machines, fields = "machines" in document, {"available", "capacity", "downtime", "shifts"}
    machines = _by_label(document, "machines", fields) if has_machines else {}
    shifts: dict[Any, Any] = {None: document.get("shifts")}
    shifts |= _values(machines, "shifts")
    scale = document.get("scale", 1)
    if type(scale) is not int or not 0 < scale < 2**40:
        raise InstanceError(f"the shop: 'scale' must be a whole number from 1, not {shown(scale)}")
    steps = {label: field(job, "route", f"job {shown(label)}", list) for label, job in jobs.items()}
    return Instance._from_routes(
        routes.from_lists(steps),
        release=_values(jobs, "release"),
        machines=machines if has_machines else None,
        machine_available=_values(machines, "available"),
        capacity=_values(machines, "capacity"),
        downtime=_downtime(machines),
        shifts={label: _shifts(record, label) for label, record in shifts.items()},
        _scale=scale,
        **{key: document.get(key) for key in settings},
    )


def _downtime(machines: dict[Label, dict[str, Any]]) -> dict[Any, list[Any]]:
    downtime: dict[Any, list[Any]] = {}
    for label in _values(machines, "downtime"):
        where = f"machine {shown(label)}"
        for stop in field(machines[label], "downtime", where, list):
            span = [field(stop, key, f"{where}: downtime") for key in ("from", "until")]
            _check_keys(stop, f"{where}: downtime", {"unit", "from", "until"})
            unit = (
                None if stop.get("unit") is None else field(stop, "unit", f"{where}: downtime", int)
            )
            downtime.setdefault((label, unit), []).append(span)
    return downtime


def _shifts(record: Any, machine: Label | None) -> Shifts | None:
    if record is None:
        return None
    where = "the shop: shifts" if machine is None else f"machine {shown(machine)}: shifts"
    hours = field(record, "hours", where, dict)
    _check_keys(record, where, {"hours", "holidays"})
    try:
        return Shifts(hours, holidays=record.get("holidays", ()))
    except InstanceError as error:
        raise InstanceError(f"{where}: {error}") from None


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
