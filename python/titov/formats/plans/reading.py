"""Reading a saved plan back, also after it was edited by hand."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from titov.errors import InfeasibleError, InstanceError, shown
from titov.formats.files import json
from titov.formats.files.decoding import decode
from titov.formats.files.options import ReadOptions
from titov.formats.files.source import Source, is_frame, load, naming
from titov.formats.files.versions import PLAN_CSV, PLAN_JSON, PLAN_WORKBOOK, SHOP_TAG
from titov.formats.plans.rows import PlanRow, operations_from, schedule_from
from titov.formats.plans.table import VERSION_HEADING
from titov.formats.shops.document import parse_shop
from titov.formats.tabular import delimited, headings, lengths, words, xlsx_read
from titov.formats.tabular.dates import date, is_date
from titov.formats.tabular.frames import sheet_of
from titov.formats.tabular.lengths import TimeCell
from titov.formats.tabular.sheet import Row, Sheet
from titov.formats.tabular.values import Cell, NumberReader, as_time, is_numeric
from titov.model.facts import Actual
from titov.model.instance import Instance
from titov.replanning import Previous, carried_over
from titov.schedule import Schedule
from titov.timing.ticks import is_number

_NEEDED = ("job", "step", "start")
_OPTIONAL = (
    "end",
    "machine",
    "unit",
    "actualstart",
    "actualend",
    "timeleft",
    "notbefore",
    "setups",
)
_MOMENTS = ("start", "end", "actualstart", "actualend", "notbefore")
_TIME_LEFT = re.compile("^timeleft.*")
_VERSION_KEY = words.key(VERSION_HEADING)


class _SavedPlan(NamedTuple):
    rows: list[PlanRow]
    shop: Instance
    iterations: int = 0
    now: Any = None
    own_shop: Any = None
    """The document of the shop that it was made for, if it holds one."""


def read_plan(
    source: Source,
    shop: Instance | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Schedule:
    """Read a plan that was saved as JSON, CSV or a workbook, and validate it.

    It may have been edited since. Its rows may come in any order, and need only a job, a step and
    a start, and a machine where there is a choice. What else they give is checked.

    Args:
        source: A path, an open file, `"-"` for standard input, or a data frame.
        shop: The shop that the plan is for. Only JSON holds its own, which is the default.
        encoding: The text encoding. By default it is detected.
        decimal: The decimal mark, `"."` or `","`, where the numbers leave it open.

    Returns:
        The plan, which is feasible.

    Raises:
        InstanceError: The file holds no plan or has a mistake, a later titov saved it, or it is a
            table and no `shop` is given. The message says where.
        InfeasibleError: The plan breaks the shop's rules. Its `violations` list every reason.
        ValueError: `decimal` is not a decimal mark.
        OSError: The file cannot be read.

    Examples:
        >>> shop = titov.read("examples/three-jobs.txt")
        >>> plan = titov.solve(shop)
        >>> plan.save("plan.csv")
        >>> titov.read_plan("plan.csv", shop) == plan
        True
        >>> plan.save("plan.json")
        >>> titov.read_plan("plan.json").makespan
        15
    """
    with naming(source):
        saved = _load(source, shop, ReadOptions(encoding=encoding, decimal=decimal))
        return _validated(saved)


def _validated(saved: _SavedPlan) -> Schedule:
    now, clock = saved.now, saved.shop.resources.clock
    if clock and isinstance(now, str):
        now = as_time(clock.time_at(now, "now", saved.shop.scale))
    now = now if is_number(now) else None
    return schedule_from(saved.shop, saved.rows, iterations=saved.iterations, now=now)


def read_previous(
    source: Source, shop: Instance | None, options: ReadOptions
) -> tuple[Previous, Instance]:
    """Read a plan unchecked, for a shop that may have changed, and return that shop too."""
    with naming(source):
        saved = _load(source, shop, options)
        if shop is not None and saved.own_shop is not None:
            # Its own shop tells what has changed. An edited plan may no longer fit that.
            with suppress(InfeasibleError, InstanceError):
                plan = _validated(saved._replace(shop=parse_shop(saved.own_shop)))
                return carried_over(plan, shop), shop
        return operations_from(saved.shop, saved.rows)


def _load(source: Source, shop: Instance | None, options: ReadOptions) -> _SavedPlan:
    if is_frame(source):
        sheets = [sheet_of(source)]
    elif xlsx_read.is_workbook(data := load(source)):
        sheets = xlsx_read.sheets(data, options)
    elif (text := decode(data, options)).lstrip().startswith("{"):
        return _from_json(json.parse(text), shop)
    else:
        sheets = [delimited.parse(text, _header_score)]
    rows = list(_table_rows(sheets, shop.time_unit if shop else None, options))
    if shop is None:
        raise InstanceError("a plan in a table does not hold its shop: give the shop too")
    return _SavedPlan(rows, shop)


def _from_json(document: object, shop: Instance | None) -> _SavedPlan:
    assert isinstance(document, dict)
    # A shop's document has a version too, but of another format.
    if document.get("format") != SHOP_TAG:
        PLAN_JSON.check(document.get("version", PLAN_JSON.version))
    records = json.field(document, "operations", "the plan", list)
    if shop is None:
        shop = parse_shop(json.field(document, "shop", "the plan"))
    rows = []
    for index, record in enumerate(records):
        place = f"operations[{index}]"
        job, step, start = (json.field(record, key, place) for key in _NEEDED)
        machine, end, unit, label = map(record.get, ("machine", "end", "unit", "label"))
        actual = json.field(record, "actual", place, dict) if "actual" in record else {}
        json.check_keys(actual, f"{place}: actual", {"start", "end", "remaining"})
        rows.append(
            PlanRow(place, job, step, start, machine, end, unit, label)._replace(
                actual=Actual(**actual),
                not_before=record.get("not_before"),
                set_ups=None if index else document.get("set_ups"),
            )
        )
    iterations = document.get("iterations")
    return _SavedPlan(
        rows,
        shop,
        iterations if type(iterations) is int else 0,
        document.get("now"),
        document.get("shop"),
    )


def _header_score(row: Row) -> int:
    return len(set(map(words.key, row.filled)) & set(_NEEDED))


def _table_rows(sheets: list[Sheet], unit: str | None, options: ReadOptions) -> Iterator[PlanRow]:
    _check_workbook_version(sheets)
    sheet, place = _find_header(sheets)
    header = sheet.rows[place]
    rows = [row for row in sheet.rows[place + 1 :] if row.cells != header.cells]
    keys = [_TIME_LEFT.sub("timeleft", words.key(cell or "")) for cell in header.cells]
    for key in (*_NEEDED, *_OPTIONAL):
        if keys.count(key) > 1:
            raise sheet.refuse(header, None, f"there are two columns {shown(key)}")
    columns = {key: column for column, key in enumerate(keys)}
    timed = [columns[key] for key in (*_MOMENTS, "duration", "timeleft") if key in columns]
    time_cells = (Cell(sheet, row, column) for row in rows for column in timed)
    numbers = NumberReader(time_cells, options, signed=True)
    left_unit = headings.parse(str(header.at(columns.get("timeleft")))).unit
    for row in rows:
        cells = {key: Cell(sheet, row, column) for key, column in columns.items()}
        yield _plan_row(cells, numbers, left_unit, unit, options)


def _check_workbook_version(sheets: list[Sheet]) -> None:
    summary = [row for sheet in sheets if sheet.name == "Summary" for row in sheet.rows]
    for row in summary:
        if row.at(0) == "format version":
            PLAN_WORKBOOK.check(row.at(1))


def _find_header(sheets: list[Sheet]) -> tuple[Sheet, int]:
    """Find the plan's sheet, trying `Operations` first, and the place of its header."""
    for sheet in sorted(sheets, key=lambda sheet: sheet.name != "Operations"):
        for place, row in enumerate(sheet.top):
            if _header_score(row) == len(_NEEDED):
                return sheet, place
    raise InstanceError("this is not a plan: it needs the columns job, step and start")


def _plan_row(
    cells: dict[str, Cell],
    numbers: NumberReader,
    left_unit: str | None,
    unit: str | None,
    options: ReadOptions,
) -> PlanRow:
    def value(key: str) -> Any:
        if key not in _NEEDED and (key not in cells or cells[key].value is None):
            return None
        if key == "setups":
            return _set_ups(cells[key])
        if key in ("job", "machine", "label", "family") and cells[key].value is not None:
            return str(cells[key].value)
        if key in _MOMENTS and is_date(cells[key]):
            return date(cells[key], key)
        if key == "timeleft":
            time = TimeCell(cells[key], "time left", left_unit)
            return as_time(lengths.read_all([time], numbers, options, unit)[0][0])
        if key == "duration":
            # It only tells whether the shop's has changed.
            return (
                as_time(numbers.read(cells[key], key))
                if is_numeric(cells[key].value) and ":" not in str(cells[key].value)
                else None
            )
        if key.startswith("actual") and unit:
            raise cells[key].refuse(f"{shown(cells[key].value)} is not a date with its hour")
        return as_time(numbers.read(cells[key], key))

    if version := value(_VERSION_KEY):
        PLAN_CSV.check(version)
    sheet, row = cells["job"].sheet, cells["job"].row
    return PlanRow(
        place=sheet.place(row),
        job=value("job"),
        step=value("step"),
        start=value("start"),
        machine=value("machine"),
        end=value("end"),
        unit=value("unit"),
        label=value("label"),
        is_guarded=sheet.delimiter is not None,
        duration=value("duration"),
        actual=Actual(value("actualstart"), value("actualend"), remaining=value("timeleft")),
        family=value("family"),
        not_before=value("notbefore"),
        set_ups=value("setups"),
    )


def _set_ups(cell: Cell) -> Any:
    try:
        return json.parse(str(cell.value))
    except InstanceError:
        raise cell.refuse(
            "the set-ups are not as titov wrote them: restore or clear them"
        ) from None
