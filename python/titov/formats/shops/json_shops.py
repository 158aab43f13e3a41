"""The shops in a JSON file: titov's own, a library's, or plain records or routes; one or many."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from titov.errors import InstanceError, shown
from titov.formats.benchmark.assembly import Arc, Node, graph_shop
from titov.formats.files import json
from titov.formats.files.found import FoundShop
from titov.formats.files.json import field
from titov.formats.files.options import ReadOptions
from titov.formats.files.unused import warn_of_unused
from titov.formats.files.versions import PLAN_JSON, PLAN_TAG, SHOP_TAG
from titov.formats.shops import plain_json
from titov.formats.shops.document import parse_shop
from titov.model.instance import Instance
from titov.model.labels import Label, as_label, listing
from titov.model.objective import ObjectiveName

Parser = Callable[[dict[str, Any], str | None], Instance]

_JSPLIB_RECORD = {"job", "operation", "machine", "duration"}
_JOB_SHOP_LIB_MATRICES = ("duration", "machines", "deadlines", "due_dates", "release_dates")


def parse(text: str, options: ReadOptions, name: str | None) -> list[FoundShop]:
    document = json.parse(text)
    if _parser_for(document):
        return _shops(document, options, name)
    members: list[tuple[str | None, Any]] = []
    if isinstance(document, dict):
        members = list(document.items())
    elif isinstance(document, list):
        members = [(name, member) for member in document]
    has_known_members = any(_parser_for(member) for _, member in members)
    if not has_known_members and (whole := _shops(document, options, name)):
        return whole
    found = [_shops(member, options, key) for key, member in members]
    if not found or not all(found):
        keys = f", with the keys {listing(list(document))}" if isinstance(document, dict) else ""
        raise InstanceError(
            f"this JSON{keys} is not titov's, (F)JSPLib's or job-shop-lib's, "
            "nor records of operations, nor routes of [machine, duration] pairs"
        )
    return [shop for shops in found for shop in shops]


def _shops(document: Any, options: ReadOptions, name: str | None) -> list[FoundShop]:
    """Find the shop that this document is, if it is one."""
    if isinstance(document, dict):
        names = (document.get("name"), document.get("instance"))
        name = next((name for name in names if isinstance(name, str)), name)
    if parser := _parser_for(document):
        return [FoundShop(name, partial(_shop, parser, document, options, name))]
    return plain_json.shops_of(document, options, name)


def _shop(
    parser: Parser, document: dict[str, Any], options: ReadOptions, name: str | None
) -> Instance:
    shop = parser(document, name)
    if parser is _jsplib:
        warn_of_unused(document["data"], _JSPLIB_RECORD, options)
        warn_of_unused([document], {"data"}, options)
    elif parser is _fjsplib:
        warn_of_unused([document], {"operations", "precedences"}, options)
    elif parser is _job_shop_lib:
        warn_of_unused([document], {f"{it}_matrix" for it in _JOB_SHOP_LIB_MATRICES}, options)
    return shop


def _parser_for(document: object) -> Parser | None:
    if not isinstance(document, dict):
        return None
    if document.get("format") in (SHOP_TAG, PLAN_TAG):
        return _titov
    if "duration_matrix" in document:
        return _job_shop_lib
    if "operations" in document and "precedences" in document:
        return _fjsplib
    records = document.get("data")
    if not isinstance(records, list):
        return None
    # Other records than JSPLib's are often kept under this key too.
    is_other = records and isinstance(records[0], dict) and "operation" not in records[0]
    return None if is_other else _jsplib


def _titov(document: dict[str, Any], _: str | None) -> Instance:
    if document["format"] == PLAN_TAG:
        PLAN_JSON.check(field(document, "version", "the plan"))
        document = field(document, "shop", "the plan")
    return parse_shop(document)


def _job_shop_lib(document: dict[str, Any], name: str | None) -> Instance:
    machines = _matrix(document, "machines_matrix")
    durations = _matrix(document, "duration_matrix")
    if list(map(len, machines)) != list(map(len, durations)):
        raise InstanceError("machines_matrix and duration_matrix differ in shape")
    deadlines = _matrix(document, "deadlines_matrix") if document.get("deadlines_matrix") else []
    if any(time is not None for row in deadlines for time in row):
        # There, a deadline must be met. A due date may be missed, at a cost.
        raise InstanceError("titov has no use for 'deadlines_matrix', and drops no data")
    due = _due_dates(document, durations) if document.get("due_dates_matrix") else None
    release = None
    if document.get("release_dates_matrix"):
        rows = _matrix(document, "release_dates_matrix")
        for job, row in enumerate(rows):
            if any(time and time != row[0] for time in row):
                problem = "only a whole job can have a release"
                raise InstanceError(f"release_dates_matrix[{job}]: {problem}")
        release = [row[0] if row else 0 for row in rows]
    routes = [
        [
            _step(machine, duration, f"machines_matrix[{job}][{step}]")
            for step, (machine, duration) in enumerate(zip(*rows, strict=True))
        ]
        for job, rows in enumerate(zip(machines, durations, strict=True))
    ]
    objective: ObjectiveName | None = "makespan" if due else None
    return Instance(routes, release=release, due=due, objective=objective, name=name)


def _due_dates(document: dict[str, Any], durations: list[list[Any]]) -> dict[Label, Any]:
    """Take a job's due date from its last operation. The others have none, or the same."""
    rows = _matrix(document, "due_dates_matrix")
    due: dict[Label, Any] = {}
    for job, row in enumerate(rows):
        if all(time is None for time in row):
            continue
        is_whole = job < len(durations) and len(row) == len(durations[job])
        if not is_whole or any(time not in (None, row[-1]) for time in row):
            problem = "only a whole job can have a due date, at its last operation"
            raise InstanceError(f"due_dates_matrix[{job}]: {problem}")
        due[job] = row[-1]
    return due


def _matrix(document: dict[str, Any], key: str) -> list[list[Any]]:
    rows: list[list[Any]] = field(document, key, "the shop", list)
    for index, row in enumerate(rows):
        if not isinstance(row, list):
            raise InstanceError(f"{key}[{index}] must be a list, not {shown(row)}")
    return rows


def _step(machines: object, duration: object, where: str) -> Any:
    """In job-shop-lib, an operation takes the same time on each of its machines."""
    if not isinstance(machines, list):
        return machines, duration
    return {as_label(machine, f"{where}: machine"): duration for machine in machines}


def _fjsplib(document: dict[str, Any], name: str | None) -> Instance:
    nodes: dict[int, Node] = {}
    for index, record in enumerate(field(document, "operations", "the shop", list)):
        where = f"operations[{index}]"
        number = field(record, "operation", where, int)
        json.check_keys(record, where, {"operation", "option", "machine", "duration", "job"})
        machine = as_label(field(record, "machine", where), f"{where}: machine")
        duration = field(record, "duration", where)
        times = nodes.setdefault(number, Node(where, {})).times
        if machine in times and times[machine] != duration:
            problem = f"operation {number} has two times on machine {shown(machine)}"
            raise InstanceError(f"{where}: {problem}")
        times[machine] = duration
    records = enumerate(field(document, "precedences", "the shop", list))
    arcs = [_arc(record, f"precedences[{index}]") for index, record in records]
    return graph_shop(nodes, arcs, None, name)


def _arc(record: Any, where: str) -> Arc:
    keys = ("before", "after", "job")
    # FJSPLib's earlier files have a list.
    if isinstance(record, list) and len(record) <= len(keys):
        record = dict(zip(keys, record, strict=False))
    before, after = (field(record, key, where, int) for key in keys[:2])
    json.check_keys(record, where, set(keys))
    return Arc(where, before, after)


def _jsplib(document: dict[str, Any], name: str | None) -> Instance:
    jobs: dict[Label, dict[int, tuple[Any, Any]]] = {}
    for index, record in enumerate(document["data"]):
        where = f"data[{index}]"
        job = as_label(field(record, "job", where), f"{where}: job")
        step = field(record, "operation", where, int)
        steps = jobs.setdefault(job, {})
        if step in steps:
            raise InstanceError(f"{where}: job {shown(job)} has operation {step} twice")
        steps[step] = field(record, "machine", where), field(record, "duration", where)
    if document.get("jobs", len(jobs)) != len(jobs):
        raise InstanceError(f"'jobs' is {shown(document['jobs'])}, but the data has {len(jobs)}")
    labels = sorted(jobs) if all(isinstance(job, int) for job in jobs) else list(jobs)
    return Instance(
        {job: [step for _, step in sorted(jobs[job].items())] for job in labels}, name=name
    )
