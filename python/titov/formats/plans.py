"""Reading a saved plan back, also after it was edited by hand."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from titov.errors import InstanceError, shown
from titov.formats import delimited, documents, headings, workbook
from titov.formats.decoding import decode
from titov.formats.hints import Hints
from titov.formats.plan_rows import PlanRow, schedule_from
from titov.formats.plan_table import VERSION_HEADING
from titov.formats.sheet import Row, Sheet
from titov.formats.source import Source, load, naming
from titov.formats.values import Cell, Numbers, as_time, label_text
from titov.instance import Instance
from titov.schedule import Schedule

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
    hints = Hints({}, encoding, decimal)
    with naming(source):
        data = load(source)
        if workbook.is_workbook(data):
            sheets = workbook.sheets(data)
        elif (text := decode(data, hints)).lstrip().startswith("{"):
            return _from_json(documents.parse_json(text), shop)
        else:
            sheets = [delimited.parse(text, _header_score)]
        rows = list(_table_rows(sheets, hints))
        if shop is None:
            raise InstanceError("a plan in a table does not hold its shop: give the shop too")
        return schedule_from(shop, rows)


def _from_json(document: object, shop: Instance | None) -> Schedule:
    records = documents.field(document, "operations", "the plan", list)
    assert isinstance(document, dict)
    documents.check_version(document.get("version", documents.VERSION))
    if shop is None:
        shop = documents.parse_shop(documents.field(document, "shop", "the plan"))
    rows = []
    for index, record in enumerate(records):
        place = f"operations[{index}]"
        job, step, start = (documents.field(record, key, place) for key in _NEEDED)
        rows.append(PlanRow(place, job, step, start, record.get("machine"), record.get("end")))
    plan, iterations = schedule_from(shop, rows), document.get("iterations")
    if type(iterations) is not int:
        return plan
    return Schedule._trusted(plan.shop, plan.start_ticks, plan.makespan_ticks, iterations)


def _header_score(row: Row) -> int:
    return len(set(map(headings.key, row.filled)) & set(_NEEDED))


def _table_rows(sheets: list[Sheet], hints: Hints) -> Iterator[PlanRow]:
    for sheet in sheets:
        for row in sheet.rows if sheet.name == "Summary" else ():
            if row.at(0) == "format version":
                documents.check_version(row.at(1))
    headers = (
        (sheet, place)
        for sheet in sorted(sheets, key=lambda sheet: sheet.name != "Operations")
        for place, row in enumerate(sheet.rows[:50])
        if _header_score(row) == len(_NEEDED)
    )
    if (found := next(headers, None)) is None:
        raise InstanceError("this is not a plan: it needs the columns job, step and start")
    sheet, place = found
    header, rows = sheet.rows[place], sheet.rows[place + 1 :]
    keys = [headings.key(cell or "") for cell in header.cells]
    for key in (key for key in (*_NEEDED, "end", "machine") if keys.count(key) > 1):
        raise sheet.refuse(header, None, f"there are two columns {shown(key)}")
    columns = {key: column for column, key in enumerate(keys)}
    timed = [columns[key] for key in ("start", "end") if key in columns]
    numbers = Numbers(
        (Cell(sheet, row, column) for row in rows for column in timed), hints, signed=True
    )

    for row in (row for row in rows if row.cells != header.cells):
        cells = {key: Cell(sheet, row, column) for key, column in columns.items()}

        def number(key: str, cells: dict[str, Cell] = cells) -> Any:
            is_absent = key not in _NEEDED and (key not in cells or cells[key].value is None)
            return None if is_absent else as_time(numbers.read(cells[key], key))

        documents.check_version(number(headings.key(VERSION_HEADING)) or documents.VERSION)
        machine = row.at(columns.get("machine"))
        job, step, start = label_text(cells["job"], "job"), number("step"), number("start")
        machine = None if machine is None else str(machine)
        yield PlanRow(
            sheet.place(row), job, step, start, machine, number("end"), bool(sheet.delimiter)
        )
