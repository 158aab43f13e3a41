"""Reads an `.xls` workbook with xlrd, which keeps errors and loads only the sheets asked for."""

from __future__ import annotations

import datetime as dt
import io
import struct
from collections.abc import Iterator
from typing import Any

from titov.formats.tabular.sheet import Sheet
from titov.formats.tabular.workbooks.guards import (
    ERROR,
    ERROR_CODES,
    NOT_CALCULATED,
    NumberFormat,
    damaged,
    merged_cells,
)

# xlrd's types of cells.
_NUMBER, _DATE, _BOOLEAN, _ERROR = 2, 3, 4, 5
# The types of records, as in [MS-XLS].
_FORMULA, _END, _USER, _SHEET, _BEGIN = 0x06, 0x0A, 0x5C, 0x85, 0x809
_RECALCULATION_FLAGS, _CALCULATE_ON_LOAD = 3, 2
# xlwt, which cannot calculate, stores this for every result, and signs its files so.
_XLWT_USER = b"None"
_EMPTY_TEXT = b"\x03\x00\x00\x00\x00\x00\xff\xff"
_MILLISECONDS_IN_DAY = 86_400_000
# Excel counts a 29 February 1900, which never was.
_FALSE_LEAP_DAY = 60


def sheets(data: bytes) -> list[tuple[str, Sheet | None]]:
    try:
        return list(_sheets(data))
    except MemoryError:
        raise
    except Exception as error:
        # The library meets damage with assertions, and with errors of almost any class.
        raise damaged(error) from None


def _sheets(data: bytes) -> Iterator[tuple[str, Sheet | None]]:
    import xlrd

    _check_short_sectors(data)
    with xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    ) as book:
        formats = [_number_format(book, style.format_key) for style in book.xf_list]
        for index, (offset, is_hidden) in enumerate(_worksheets(book)):
            if is_hidden:
                yield book.sheet_names()[index], None
                continue
            grid = book.sheet_by_index(index)
            rows = [
                [_value(cell, formats, book.datemode) for cell in grid.row(row)]
                for row in range(grid.nrows)
            ]
            for row, column in _uncalculated(book, offset):
                rows[row][column] = NOT_CALCULATED
            merged = merged_cells((left, top, end - 1) for top, end, left, _ in grid.merged_cells)
            yield grid.name, Sheet.of(enumerate(rows, 1), name=grid.name, merged=merged)
            book.unload_sheet(index)


def _check_short_sectors(data: bytes) -> None:
    """The library would follow a small workbook's chain of sectors round a loop for ever."""
    from xlrd.compdoc import CompDoc

    container = CompDoc(data, logfile=io.StringIO())
    for entry in container.dirlist:
        is_short = entry.tot_size < container.min_size_std_stream
        if is_short and entry.name.lower() in ("workbook", "book"):
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors form a loop")
                seen.add(sector)
                sector = container.SSAT[sector]


def _number_format(book: Any, number: int) -> NumberFormat:
    code = book.format_map[number].format_str if number in book.format_map else None
    return NumberFormat.of(number, code)


def _value(cell: Any, formats: list[NumberFormat], counts_from_1904: bool) -> Any:
    if cell.ctype == _ERROR:
        return ERROR_CODES.get(cell.value, ERROR)
    if cell.ctype == _BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (_NUMBER, _DATE):
        return cell.value
    number_format = formats[cell.xf_index]
    if text := number_format.text_for(float(cell.value)):
        return text
    if not number_format.is_date:
        return cell.value
    length = dt.timedelta(milliseconds=round(cell.value * _MILLISECONDS_IN_DAY))
    return length if number_format.is_elapsed else _moment(length, counts_from_1904)


def _moment(length: dt.timedelta, counts_from_1904: bool) -> dt.date | dt.time:
    if counts_from_1904:
        moment = dt.datetime(1904, 1, 1) + length
    else:
        moment = dt.datetime(1899, 12, 31 if length.days < _FALSE_LEAP_DAY else 30) + length
    if not length.days:
        return moment.time()
    return moment.date() if moment.time() == dt.time() else moment


def _worksheets(book: Any) -> Iterator[tuple[int, bool]]:
    """Tell where each worksheet begins in the stream, and whether it is hidden."""
    for kind, body in _records(book.mem, book.base):
        if kind == _SHEET:
            offset, visibility, sheet_type = struct.unpack_from("<IBB", body)
            if sheet_type == 0:
                yield book.base + offset, bool(visibility & 3)


def _uncalculated(book: Any, offset: int) -> Iterator[tuple[int, int]]:
    """Find the formulas whose results are mere placeholders, which the library does not tell."""
    users = (body for kind, body in _records(book.mem, book.base) if kind == _USER)
    is_from_xlwt = next(users, b"").rstrip() == _XLWT_USER
    for kind, body in _records(book.mem, offset):
        if kind == _FORMULA:
            row, column, _, result, flags = struct.unpack_from("<3H8sH", body)
            is_put_off = flags & _RECALCULATION_FLAGS == _CALCULATE_ON_LOAD
            is_blank = result == _EMPTY_TEXT and is_from_xlwt
            if is_blank or (is_put_off and not any(result)):
                yield row, column


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Give the records of the part that begins here, which may have charts nested in it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
