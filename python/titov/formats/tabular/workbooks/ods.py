"""Reads an `.ods` workbook row by row.

calamine would drop its errors and merged cells, and spell out every repeat of every sheet at once.
"""

from __future__ import annotations

import datetime as dt
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from titov.errors import InstanceError, shown
from titov.formats.tabular.sheet import Sheet
from titov.formats.tabular.workbooks import guards

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SHEET, _ROW, _NAMED_STYLE = f"{_TABLE}table", f"{_TABLE}table-row", f"{_STYLE}style"
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_LENGTH = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
_LIBREOFFICE_ERROR = re.compile(r"Err:\d+")
_MOST_SPACES = 100
# What repeats may add to a whole workbook: a full column of rows, some cells wide.
_MOST_REPEATED_ROWS = 2**20


def sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, Sheet | None]]:
    hidden_styles = set()
    repeats = _Repeats()
    grid: _Grid | None = None
    # A drawing in a cell may hold a table of its own.
    depth = 0
    with archive.open("content.xml") as content:
        for event, element in iterparse(content, ("start", "end")):
            if element.tag == _SHEET:
                depth += 1 if event == "start" else -1
                name = element.get(f"{_TABLE}name", "")
                if (event, depth) == ("start", 1):
                    is_hidden = element.get(f"{_TABLE}style-name", "") in hidden_styles
                    grid = None if is_hidden else _Grid(name, repeats)
                elif depth == 0:
                    yield name, grid.sheet() if grid else None
                    element.clear()
            elif event == "end" and element.tag == _ROW and depth == 1:
                if grid:
                    grid.add(element)
                element.clear()
            elif event == "end" and element.tag == _NAMED_STYLE and _hides(element):
                hidden_styles.add(element.get(f"{_STYLE}name"))


def _hides(style: Element) -> bool:
    return any(part.get(f"{_TABLE}display") == "false" for part in style)


class _Repeats:
    """Counts what repeats add to a workbook, as a few bytes can ask for billions of cells."""

    def __init__(self) -> None:
        self._rows = self._cells = 0

    def add(self, place: str, rows: int, cells: int) -> None:
        self._rows += rows
        self._cells += cells
        if self._rows > _MOST_REPEATED_ROWS or self._cells > guards.MOST_CELLS:
            raise InstanceError(
                f"{place}: cells are repeated past the limit of {_MOST_REPEATED_ROWS:,} rows or "
                f"{guards.MOST_CELLS:,} cells; is a whole row or column filled?"
            )


class _Grid:
    """The rows of a sheet so far."""

    def __init__(self, name: str, repeats: _Repeats) -> None:
        self._name, self._repeats = name, repeats
        self._rows: list[tuple[int, list[Any]]] = []
        self._merged: list[tuple[int, int, int]] = []
        self._height = 0

    def add(self, row: Element) -> None:
        top, count = self._height, _count(row, "number-rows-repeated")
        self._height += count
        runs, column = [], 0
        for cell in row:
            if cell.tag in _CELLS:
                width = _count(cell, "number-columns-repeated")
                if (span := _count(cell, "number-rows-spanned")) > 1:
                    self._merged.append((column, top, top + span - 1))
                if (value := _value(cell)) != "":
                    runs.append((column, width, value))
                column += width
        if not runs:
            return
        added = count * (runs[-1][0] + runs[-1][1]) - len(row)
        self._repeats.add(f"sheet {shown(self._name)}, row {top + 1}", count - 1, max(added, 0))
        cells: list[Any] = []
        for column, width, value in runs:
            cells += [None] * (column - len(cells)) + [value] * width
        self._rows += [(number + 1, cells) for number in range(top, self._height)]

    def sheet(self) -> Sheet:
        return Sheet.of(self._rows, name=self._name, merged=guards.merged_cells(self._merged))


def _count(element: Element, attribute: str) -> int:
    return max(int(element.get(_TABLE + attribute, 1)), 1)


def _value(cell: Element) -> Any:
    paragraphs = [_text(part) for part in cell if part.tag == f"{_TEXT}p"]
    text, kind = "\n".join(paragraphs), cell.get(f"{_OFFICE}value-type")
    number = cell.get(f"{_OFFICE}value")
    if cell.get(_CALC_TYPE) == "error":
        return text if _ERROR.fullmatch(text) else guards.ERROR
    if f"{_TABLE}formula" in cell.attrib:
        # Some programs mark an error only by what the cell shows, and give it the value 0.
        if _ERROR.fullmatch(text) or _LIBREOFFICE_ERROR.fullmatch(text):
            return text if text.startswith("#") else guards.ERROR
        is_number = kind in (None, "float", "percentage", "currency")
        if is_number and not paragraphs and float(number or 0) == 0:
            return guards.NOT_CALCULATED
    if kind != "string" and number:
        is_padded = text.startswith("0") and text.lstrip("0") == number and text.isdigit()
        return text if is_padded else float(number)
    if date := cell.get(f"{_OFFICE}date-value"):
        return _date(date)
    if length := cell.get(f"{_OFFICE}time-value"):
        return _time(length)
    if truth := cell.get(f"{_OFFICE}boolean-value"):
        return truth.lower() == "true"
    return cell.get(f"{_OFFICE}string-value", text)


def _text(element: Element) -> str:
    if element.tag in _SPACES:
        return _SPACES[element.tag] * min(int(element.get(f"{_TEXT}c", 1)), _MOST_SPACES)
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)


def _date(text: str) -> dt.date | str:
    try:
        moment = dt.datetime.fromisoformat(text)
    except ValueError:
        return guards.DATE_OUT_OF_RANGE
    return moment.date() if moment.timetz() == dt.time() else moment


def _time(text: str) -> dt.time | dt.timedelta | str:
    if not (match := _LENGTH.fullmatch(text)):
        return guards.ERROR
    if match[1]:
        return guards.NEGATIVE_TIME
    days, hours, minutes, seconds = map(float, match.groups("0")[1:])
    try:
        length = dt.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    except OverflowError:
        return guards.DATE_OUT_OF_RANGE
    return length if length.days else (dt.datetime.min + length).time()
