"""The steps, arcs and changeovers of a shop in titov's own JSON document.

Labels may be numbers and JSON's keys may not, so what is a mapping in Python is a list here.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

from titov.errors import InstanceError, shown
from titov.formats.files.json import check_keys, field
from titov.model.changeovers import TimesByPair
from titov.model.facts import Actual
from titov.model.instance import Instance
from titov.model.labels import Label, as_label
from titov.model.step import STEP_FIELDS, Step
from titov.model.steps import Details

_STEP_OPTIONS = ("label", *STEP_FIELDS)
_STEP_KEYS = {"machines", "after", "details", "actual", *_STEP_OPTIONS}
_ACTUAL_KEYS = {it.name for it in fields(Actual)}


def route_records(shop: Instance) -> dict[Label, list[Any]]:
    """Return each job's steps: a pair where that says all, and else an object."""
    after, actual, details = shop.after, shop.actual, iter(shop.steps.details or ())
    labels = iter(shop.steps.labels or ())
    records: dict[Label, list[Any]] = {}
    for job, route in shop.routes.items():
        records[job] = []
        for position, step in enumerate(route):
            fact = actual.get((job, position))
            beside = {
                "details": dict(next(details, ())) or None,
                "after": after.get((job, position)),
                "actual": fact and _without_none(asdict(fact)),
            }
            records[job].append(_step_record(step, next(labels, None), _without_none(beside)))
    return records


def _step_record(step: Any, label: Label | None, beside: dict[str, Any]) -> Any:
    if not isinstance(step, Step):
        if label is None and not beside:
            return step
        step = Step(dict([step]), label=label)
    record: dict[str, Any] = {"machines": list(step.machines.items())}
    for key in _STEP_OPTIONS:
        if (value := getattr(step, key)) != getattr(Step, key):
            record[key] = value.isoformat() if isinstance(value, dt.datetime) else value
    return record | beside


def _without_none(record: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in record.items() if value is not None}


def parse_routes(
    jobs: Mapping[Label, dict[str, Any]],
) -> tuple[dict[Label, list[Any]], dict[Any, Any], dict[Any, Actual]]:
    """Return the routes of these jobs' records, and the options `after` and `actual`."""
    routes: dict[Label, list[Any]] = {}
    after: dict[Any, Any] = {}
    actual: dict[Any, Actual] = {}
    for job, record in jobs.items():
        routes[job] = list(field(record, "route", f"job {shown(job)}", list))
        if "after" in record:
            after[job] = field(record, "after", f"job {shown(job)}", list)
        for position, step in enumerate(routes[job]):
            if isinstance(step, dict):
                where = f"job {shown(job)}, step {position}"
                routes[job][position] = _step(step, where)
                if "after" in step:
                    after[job, position] = field(step, "after", where, list)
                if "actual" in step:
                    fact = field(step, "actual", where, dict)
                    check_keys(fact, f"{where}: actual", _ACTUAL_KEYS)
                    actual[job, position] = Actual(**fact)
    return routes, after, actual


def parse_details(jobs: Mapping[Label, dict[str, Any]]) -> list[Details]:
    """Return those of each operation, once `parse_routes` has passed the records."""
    found = []
    for job, record in jobs.items():
        for position, step in enumerate(record["route"]):
            where, has_some = (
                f"job {shown(job)}, step {position}",
                isinstance(step, dict) and "details" in step,
            )
            details = field(step, "details", where, dict) if has_some else {}
            if not all(isinstance(value, str | int | float) for value in details.values()):
                raise InstanceError(f"{where}: details must be texts or numbers")
            found.append(tuple(details.items()))
    return found


def _step(record: dict[str, Any], where: str) -> Step:
    check_keys(record, where, _STEP_KEYS)
    times = {}
    for pair in field(record, "machines", where, list):
        if not isinstance(pair, list) or len(pair) != 2:
            raise InstanceError(f"{where}: {shown(pair)} is not [machine, duration]")
        machine = as_label(pair[0], f"{where}: machine")
        if machine in times:
            raise InstanceError(f"{where}: machine {shown(machine)} is listed twice")
        times[machine] = pair[1]
    return Step(times, **{key: record[key] for key in _STEP_OPTIONS if key in record})


def changeover_records(changeover: Mapping[Label | None, TimesByPair]) -> list[dict[str, Any]]:
    """Return a record for each table, with the machines that share it, or `None` for the rest."""
    records: dict[int, dict[str, Any]] = {}
    for machine, table in changeover.items():
        if id(table) not in records:
            times = [[*pair, time] for pair, time in table.items()]
            records[id(table)] = {"machines": [], "times": times}
        records[id(table)]["machines"].append(machine)
    return list(records.values())


def parse_changeovers(records: list[Any]) -> dict[Label | None, Any]:
    """Return the option `changeover`."""
    changeover: dict[Label | None, Any] = {}
    for index, record in enumerate(records):
        where = f"changeovers[{index}]"
        table = _table(field(record, "times", where, list), where)
        check_keys(record, where, {"machines", "times"})
        for given in field(record, "machines", where, list):
            machine = _label_or_none(given, f"{where}: machine")
            if machine in changeover:
                raise InstanceError(f"{where}: machine {shown(machine)} has changeovers twice")
            changeover[machine] = table
    return changeover


def _table(rows: list[Any], where: str) -> dict[tuple[Label | None, ...], Any]:
    table = {}
    for row in rows:
        if not isinstance(row, list) or len(row) != 3:
            raise InstanceError(f"{where}: {shown(row)} is not [before, after, time]")
        pair = tuple(_label_or_none(family, f"{where}: family") for family in row[:2])
        if pair in table:
            raise InstanceError(f"{where}: the families {shown(row[:2])} are given twice")
        table[pair] = row[2]
    return table


def _label_or_none(value: object, what: str) -> Label | None:
    return None if value is None else as_label(value, what)
