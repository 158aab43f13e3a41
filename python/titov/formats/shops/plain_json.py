"""JSON as people write it by hand or from a data frame: records of operations, or routes."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from titov.formats.files.found import FoundShop
from titov.formats.files.options import ReadOptions
from titov.formats.files.unused import warn_of_unused
from titov.formats.shops.spreadsheets import shops_in
from titov.formats.tabular.columns import header_score
from titov.formats.tabular.sheet import Row, Sheet
from titov.model.instance import Instance

Record = dict[str, Any]

# Under these keys is the whole shop, and not one job or one shop of several.
_BODY = re.compile(r"jobs(_?data)?|operations|ops|tasks|routes|routings?|records|rows|data", re.I)
# Under these, rows of two numbers are a matrix or a constraint, and no job's route.
_NOT_A_JOB = re.compile(
    r"(.*[_ ])?(machine|duration|time|release|due|date|deadline|weight|setup|precedence|arc"
    r"|capacity|downtime|matrix|order|sequence|routing|processing_?time)s?",
    re.I,
)
_JOB_NAMES = ("name", "id", "label")
# A sheet calls a row of a negative number its header, so that records count from 1.
_HEADER_NUMBER = -1


def shops_of(document: Any, options: ReadOptions, name: str | None) -> list[FoundShop]:
    """Find the one shop that this is, alone or inside an object with remarks, or else none."""
    bodies = [
        key
        for key, value in (document.items() if isinstance(document, dict) else ())
        if _BODY.fullmatch(key) and isinstance(value, list | dict)
    ]
    if not bodies:
        return _bare_shops(document, options, name)
    found = [(key, shop) for key in bodies for shop in _bare_shops(document[key], options, name)]
    if len(found) != 1:
        return []
    key, shop = found[0]
    return [FoundShop(name, partial(_warning, shop.build, [document], {key}, options))]


def _bare_shops(body: Any, options: ReadOptions, name: str | None) -> list[FoundShop]:
    if not isinstance(body, list | dict):
        return []
    members = list(body.values()) if isinstance(body, dict) else body
    if _is_list_of(members, dict) and isinstance(body, list):
        return _table_shops(_flattened(body, options), options, name)
    if not all(isinstance(member, list) for member in members) or not any(members):
        return []
    if isinstance(body, dict) and any(map(_NOT_A_JOB.fullmatch, body)):
        return []
    steps = [step for route in members for step in route]
    if all(map(_is_pair, steps)):
        return [FoundShop(name, partial(Instance, body, name=name))]
    if not _is_list_of(steps, dict) or _names_role(_keys(steps), "job", options):
        return []
    routes = body.items() if isinstance(body, dict) else enumerate(body)
    records = [{"job": job} | step for job, route in routes for step in route]
    return _table_shops(records, options, name)


def _flattened(records: list[Record], options: ReadOptions) -> list[Record]:
    """If these are jobs, each with a list of steps, make a record of each step."""
    keys = _keys(records)
    lists = [key for key in keys if all(_is_route(record.get(key)) for record in records)]
    scalars = [key for key in keys if key not in lists]
    if len(lists) != 1 or _names_role(scalars, "machine", options):
        return records
    has_job = _names_role(scalars, "job", options)
    name_key = None if has_job else next((it for it in scalars if it.lower() in _JOB_NAMES), None)
    flat = []
    for place, record in enumerate(records):
        job = {key: value for key, value in record.items() if key not in (lists[0], name_key)}
        if not has_job:
            job["job"] = place if name_key is None else record.get(name_key)
        for step in record[lists[0]]:
            own = step if isinstance(step, dict) else {"machine": step[0], "duration": step[1]}
            flat.append({f"job {key}" if key in own else key: it for key, it in job.items()} | own)
    return flat


def _table_shops(records: list[Record], options: ReadOptions, name: str | None) -> list[FoundShop]:
    """Read records as the rows of a table. What no cell can hold is warned of."""
    nested = {key for it in records for key, value in it.items() if isinstance(value, list | dict)}
    header = [key for key in _keys(records) if key not in nested]
    if len(header) < 2:
        return []
    rows = ((number, map(record.get, header)) for number, record in enumerate(records, 1))
    sheet = Sheet.of([(_HEADER_NUMBER, header), *rows])
    return [
        FoundShop(shop.name, partial(_warning, shop.build, records, set(header), options))
        for shop in shops_in([sheet], options, name)
    ]


def _warning(
    build: Callable[[], Instance], records: list[Record], used: set[str], options: ReadOptions
) -> Instance:
    shop = build()
    warn_of_unused(records, used, options)
    return shop


def _keys(records: Iterable[Record]) -> list[str]:
    return list(dict.fromkeys(key for record in records for key in record))


def _names_role(keys: list[str], role: str, options: ReadOptions) -> bool:
    """Tell whether a column for this role would add nothing to a header of these keys."""
    header = [*keys, "duration"]
    score = partial(header_score, options=options)
    return score(Row(1, [*header, role])) == score(Row(1, header))


def _is_list_of(value: object, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(it, kind) for it in value)


def _is_route(value: Any) -> bool:
    return _is_list_of(value, dict) or (_is_list_of(value, list) and all(map(_is_pair, value)))


def _is_pair(step: object) -> bool:
    if not isinstance(step, list) or len(step) != 2:
        return False
    return isinstance(step[0], str | int) and isinstance(step[1], int | float)
