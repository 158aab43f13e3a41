"""A shop as titov's own JSON document. `docs/files.md` describes it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from titov.errors import InstanceError, shown
from titov.formats.files.json import check_keys, field
from titov.formats.files.versions import SHOP_JSON, SHOP_TAG
from titov.formats.shops import step_records
from titov.model import routes
from titov.model.features import STAGED, Feature
from titov.model.instance import Instance, shop_from_routes
from titov.model.labels import Label, as_label
from titov.model.parts import features_of
from titov.model.replacing import options_of
from titov.timing.shifts import Shifts

# The options of `Instance` that a document holds. A shop with any other cannot be saved.
_SAVED_OPTIONS = {
    "name",
    "release",
    "machine_available",
    "capacity",
    "downtime",
    "shifts",
    "start",
    "time_unit",
    "timezone",
    "machines",
    "due",
    "weight",
    "objective",
    "after",
    "changeover",
    "initial_family",
    "actual",
}
_SETTINGS = {"name", "start", "time_unit", "timezone", "objective"}
_SHOP_KEYS = {
    "format",
    "version",
    "machines",
    "jobs",
    "scale",
    "shifts",
    "changeovers",
    "has_actual",
}
_SHOP_KEYS |= _SETTINGS
_JOB_KEYS = {"label", "route", "release", "due", "weight", "after"}
_MACHINE_KEYS = {"label", "available", "capacity", "downtime", "shifts", "initial_family"}
_IN_VERSION_1 = {Feature.GROUPS, Feature.DOWNTIME, Feature.SHIFTS}
_IN_VERSION_2 = STAGED - {Feature.INITIAL_FAMILIES}
_SCALE_LIMIT = 2**40
# JSON has no infinity.
_UNLIMITED = "unlimited"


def shop_document(shop: Instance) -> dict[str, Any]:
    """Describe the whole of a shop in values that JSON can hold."""
    options = options_of(shop)
    if unknown := sorted(options.keys() - _SAVED_OPTIONS):
        raise NotImplementedError(f"the JSON writer would drop the shop's {', '.join(unknown)}")
    version = earliest_version(shop)
    document: dict[str, Any] = {"format": SHOP_TAG, "version": version, "name": shop.name}
    if version > 1 and "objective" in options:
        document["objective"] = options["objective"]
    if shop.start:
        document["start"] = shop.start.isoformat()
        document["time_unit"] = shop.time_unit
        document["timezone"] = options["timezone"]
        document["scale"] = shop.scale
    if "actual" in options:
        # Even without a report, it says that nothing has begun.
        document["has_actual"] = True
    document["machines"] = [_machine_record(label, options) for label in shop.machine_labels]
    steps = step_records.route_records(shop)
    document["jobs"] = [_job_record(job, route, options) for job, route in steps.items()]
    if "changeover" in options:
        document["changeovers"] = step_records.changeover_records(options["changeover"])
    return document


def earliest_version(shop: Instance) -> int:
    """Return the first version of the format that holds all of this shop."""
    features, steps, changeovers = features_of(shop), shop.steps, shop.changeovers
    has_spare_families = len(changeovers.family_labels) > 1 + changeovers.families.max(initial=0)
    if features - _IN_VERSION_2 or has_spare_families or shop.progress.is_reported:
        return SHOP_JSON.version
    has_goal = shop.goal.is_chosen or shop.goal.has_due.any() or (shop.weight != 1).any()
    has_dates = any(shifts.single_days for shifts in shop.resources.calendars)
    has_names = steps.labels or steps.details or changeovers.families.size
    return 2 if features - _IN_VERSION_1 or has_goal or has_dates or has_names else 1


def _job_record(label: Label, route: object, options: dict[str, Any]) -> dict[str, Any]:
    keys = [key for key in ("release", "due", "weight", "after") if label in options.get(key, ())]
    return {"label": label, **{key: options[key][label] for key in keys}, "route": route}


def _machine_record(label: Label, options: dict[str, Any]) -> dict[str, Any]:
    record = {"label": label, "available": options["machine_available"][label]}
    if label in options.get("initial_family", ()):
        record["initial_family"] = options["initial_family"][label]
    if "capacity" not in options:
        return record
    capacity = options["capacity"][label]
    record["capacity"] = _UNLIMITED if capacity == math.inf else capacity
    record["downtime"] = [
        {"unit": unit, "from": down, "until": up}
        for unit in (None, *range(1 if capacity == math.inf else capacity))
        for down, up in options["downtime"].get(label if unit is None else (label, unit), ())
    ]
    if shifts := options["shifts"].get(label):
        record["shifts"] = {"hours": shifts.hours, "holidays": list(map(str, shifts.holidays))}
        record["shifts"] |= {"dates": shifts.dates} if shifts.dates else {}
    return record


def parse_shop(document: object) -> Instance:
    """Make the shop that a document describes."""
    SHOP_JSON.check(field(document, "version", "the shop"))
    assert isinstance(document, dict)
    check_keys(document, "the shop", _SHOP_KEYS)
    jobs = _by_label(document, "jobs", _JOB_KEYS)
    has_machines = "machines" in document
    machines = _by_label(document, "machines", _MACHINE_KEYS) if has_machines else {}
    shifts: dict[Any, Any] = {None: document.get("shifts")}
    shifts |= _values(machines, "shifts")
    scale = document.get("scale", 1)
    if type(scale) is not int or not 0 < scale < _SCALE_LIMIT:
        raise InstanceError(f"the shop: 'scale' must be a whole number from 1, not {shown(scale)}")
    steps, after, actual = step_records.parse_routes(jobs)
    tables = field(document, "changeovers", "the shop", list) if "changeovers" in document else []
    capacity = _values(machines, "capacity")
    return shop_from_routes(
        replace(routes.from_lists(steps), details=step_records.parse_details(jobs)),
        release=_values(jobs, "release"),
        due=_values(jobs, "due") or None,
        weight=_values(jobs, "weight") or None,
        machines=machines if has_machines else None,
        machine_available=_values(machines, "available"),
        after=after or None,
        actual=actual if actual or document.get("has_actual") else None,
        initial_family=_values(machines, "initial_family") or None,
        changeover=step_records.parse_changeovers(tables) or None,
        capacity={label: math.inf if it == _UNLIMITED else it for label, it in capacity.items()},
        downtime=_downtime(machines),
        shifts={label: _shifts(record, label) for label, record in shifts.items()},
        least_scale=scale,
        **{key: document.get(key) for key in _SETTINGS},
    )


def _downtime(machines: dict[Label, dict[str, Any]]) -> dict[Any, list[Any]]:
    downtime: dict[Any, list[Any]] = {}
    for label in _values(machines, "downtime"):
        machine = f"machine {shown(label)}"
        where = f"{machine}: downtime"
        for stop in field(machines[label], "downtime", machine, list):
            span = [field(stop, "from", where), field(stop, "until", where)]
            check_keys(stop, where, {"unit", "from", "until"})
            unit = None if stop.get("unit") is None else field(stop, "unit", where, int)
            downtime.setdefault((label, unit), []).append(span)
    return downtime


def _shifts(record: Any, machine: Label | None) -> Shifts | None:
    if record is None:
        return None
    where = "the shop: shifts" if machine is None else f"machine {shown(machine)}: shifts"
    hours = field(record, "hours", where, dict)
    check_keys(record, where, {"hours", "holidays", "dates"})
    try:
        return Shifts(hours, holidays=record.get("holidays", ()), dates=record.get("dates"))
    except InstanceError as error:
        raise InstanceError(f"{where}: {error}") from None


def _by_label(document: dict[str, Any], key: str, known: set[str]) -> dict[Label, dict[str, Any]]:
    records = {}
    for index, record in enumerate(field(document, key, "the shop", list)):
        where = f"{key}[{index}]"
        label = as_label(field(record, "label", where), f"{where}: label")
        if label in records:
            raise InstanceError(f"{where}: the label {shown(label)} is used twice")
        check_keys(record, where, known)
        records[label] = record
    return records


def _values(records: dict[Label, dict[str, Any]], key: str) -> dict[Label, Any]:
    return {label: record[key] for label, record in records.items() if key in record}
