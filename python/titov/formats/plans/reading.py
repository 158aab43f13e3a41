"""Reading a saved plan back, also after it was edited by hand."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from titov.errors import InstanceError, shown
from titov.formats.files import json
from titov.formats.files.decoding import decode
from titov.formats.files.options import ReadOptions
from titov.formats.files.source import Source, load, naming
from titov.formats.files.versions import PLAN_CSV, PLAN_JSON, PLAN_WORKBOOK
from titov.formats.plans.rows import PlanRow, operations_from, schedule_from
from titov.formats.plans.table import VERSION_HEADING
from titov.formats.shops.document import parse_shop
from titov.formats.tabular import delimited, headings, xlsx_read
from titov.formats.tabular.dates import date, is_date
from titov.formats.tabular.sheet import Row, Sheet
from titov.formats.tabular.values import Cell, Numbers, as_time
from titov.model.instance import Instance
from titov.schedule import Operation, Schedule, placement_of, trusted

_NEEDED = ("job", "step", "start")


def read_plan(
    source: Source,
    shop: Instance | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Schedule:
    """Read a plan saved as JSON, CSV or a workbook, and validate it against `shop`.

    Only JSON holds its own shop, which is used if none is given.
    """
    with naming(source):
        rows, shop, iterations = _load(source, shop, ReadOptions({}, encoding, decimal))
        plan = schedule_from(shop, rows)
    return trusted(plan.shop, placement_of(plan)._replace(iterations=iterations))


def read_operations(
    source: Source, shop: Instance | None, options: ReadOptions
) -> tuple[list[Operation], Instance]:
    """What a plan says, unchecked, in the terms of a shop that may have changed; and that shop."""
    with naming(source):
        rows, shop, _ = _load(source, shop, options)
        return operations_from(shop, rows)


def _load(
    source: Source, shop: Instance | None, options: ReadOptions
) -> tuple[list[PlanRow], Instance, int]:
    """The rows, the shop, and the search's iterations."""
    data = load(source)
    if xlsx_read.is_workbook(data):
        sheets = xlsx_read.sheets(data, options)
    elif (text := decode(data, options)).lstrip().startswith("{"):
        return _from_json(json.parse(text), shop)
    else:
        sheets = [delimited.parse(text, _header_score)]
    rows = list(_table_rows(sheets, options))
    if shop is None:
        raise InstanceError("a plan in a table does not hold its shop: give the shop too")
    return rows, shop, 0


def _from_json(document: object, shop: Instance | None) -> tuple[list[PlanRow], Instance, int]:
    records = json.field(document, "operations", "the plan", list)
    assert isinstance(document, dict)
    PLAN_JSON.check(document.get("version", PLAN_JSON.version))
    if shop is None:
        shop = parse_shop(json.field(document, "shop", "the plan"))
    rows = []
    for index, record in enumerate(records):
        place = f"operations[{index}]"
        job, step, start = (json.field(record, key, place) for key in _NEEDED)
        machine, end, unit = map(record.get, ("machine", "end", "unit"))
        rows.append(PlanRow(place, job, step, start, machine, end, unit))
    iterations = document.get("iterations")
    return rows, shop, iterations if type(iterations) is int else 0


def _header_score(row: Row) -> int:
    return len(set(map(headings.key, row.filled)) & set(_NEEDED))


def _table_rows(sheets: list[Sheet], options: ReadOptions) -> Iterator[PlanRow]:
    for sheet in sheets:
        for row in sheet.rows if sheet.name == "Summary" else ():
            if row.at(0) == "format version":
                PLAN_WORKBOOK.check(row.at(1))
    headers = (
        (sheet, place)
        for sheet in sorted(sheets, key=lambda sheet: sheet.name != "Operations")
        for place, row in enumerate(sheet.top)
        if _header_score(row) == len(_NEEDED)
    )
    if (found := next(headers, None)) is None:
        raise InstanceError("this is not a plan: it needs the columns job, step and start")
    sheet, place = found
    header, rows = sheet.rows[place], sheet.rows[place + 1 :]
    keys = [headings.key(cell or "") for cell in header.cells]
    for key in (key for key in (*_NEEDED, "end", "machine", "unit") if keys.count(key) > 1):
        raise sheet.refuse(header, None, f"there are two columns {shown(key)}")
    columns = {key: column for column, key in enumerate(keys)}
    timed = [columns[key] for key in ("start", "end") if key in columns]
    numbers = Numbers(
        (Cell(sheet, row, column) for row in rows for column in timed), options, signed=True
    )

    for row in (row for row in rows if row.cells != header.cells):
        yield _plan_row({key: Cell(sheet, row, column) for key, column in columns.items()}, numbers)


def _plan_row(cells: dict[str, Cell], numbers: Numbers) -> PlanRow:
    def value(key: str) -> Any:
        if key not in _NEEDED and (key not in cells or cells[key].value is None):
            return None
        if key in ("job", "machine") and cells[key].value is not None:
            return str(cells[key].value)
        if key in ("start", "end") and is_date(cells[key]):
            return date(cells[key], key)
        return as_time(numbers.read(cells[key], key))

    PLAN_CSV.check(value(headings.key(VERSION_HEADING)) or PLAN_CSV.version)
    sheet, row, _ = cells["job"]
    job, step, start, machine, end, unit = map(value, (*_NEEDED, "machine", "end", "unit"))
    return PlanRow(sheet.place(row), job, step, start, machine, end, unit, bool(sheet.delimiter))
