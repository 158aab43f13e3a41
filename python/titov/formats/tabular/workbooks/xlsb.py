"""Surveys the records of an `.xlsb` workbook, which [MS-XLSB] describes."""

from __future__ import annotations

import struct
import zipfile
from collections.abc import Iterator

from titov.formats.tabular.workbooks.guards import ERROR, ERROR_CODES, NOT_CALCULATED, NumberFormat
from titov.formats.tabular.workbooks.surveyed import Survey, linked_parts

WORKBOOK_PART = "xl/workbook.bin"
_STYLES_PART = "xl/styles.bin"

# The types of records. Those from `_SHORT_NUMBER` to `_FORMULA_ERROR` are cells with a value.
_ROW = 0
_SHORT_NUMBER = 2
_ERROR = 3
_NUMBER = 5
_FORMULA_NUMBER = 9
_FORMULA_ERROR = 11
_FORMAT = 44
_STYLE = 47
_SHEET = 156
_CALCULATION = 157
_MERGED = 176
_CELL_STYLES_BEGIN = 617

# A cell's value follows its column and its style.
_VALUE_OFFSET = 8
_CALCULATION_FLAGS_OFFSET = 24
_FULL_CALCULATION_ON_LOAD = 1
_NO_TEXT = 0xFFFFFFFF
_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14


class Book:
    """What the workbook as a whole says about its sheets."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        paths = linked_parts(archive, WORKBOOK_PART)
        self.parts: dict[str, str] = {}
        self._formats = _special_formats(archive)
        self._is_uncalculated = False
        for kind, _, body in _records(archive.read(WORKBOOK_PART)):
            if kind == _SHEET:
                link, end = _text(body, 8)
                self.parts[_text(body, end)[0]] = paths.get(link, "")
            elif kind == _CALCULATION and len(body) > _CALCULATION_FLAGS_OFFSET:
                flags = body[_CALCULATION_FLAGS_OFFSET]
                self._is_uncalculated = bool(flags & _FULL_CALCULATION_ON_LOAD)

    def survey(self, content: bytes) -> Survey:
        survey = Survey()
        row = 0
        for kind, offset, body in _records(content):
            if kind == _ROW:
                (row,) = struct.unpack_from("<I", body)
            elif kind == _MERGED:
                top, bottom, left = struct.unpack_from("<3I", body)
                survey.merged.append((left, top, bottom))
            elif _SHORT_NUMBER <= kind <= _FORMULA_ERROR:
                (column,) = struct.unpack_from("<I", body)
                if row >= _MOST_ROWS or column >= _MOST_COLUMNS:
                    raise ValueError(f"no sheet has a row {row + 1:,} and column {column + 1:,}")
                survey.count(row, column)
                if text := self._lost_text(kind, offset, body, survey):
                    survey.texts[row][column] = text
        return survey

    def _lost_text(self, kind: int, offset: int, body: bytes, survey: Survey) -> str | None:
        if kind in (_ERROR, _FORMULA_ERROR):
            return ERROR_CODES.get(body[_VALUE_OFFSET], ERROR)
        if kind not in (_SHORT_NUMBER, _NUMBER, _FORMULA_NUMBER):
            return None
        size = 4 if kind == _SHORT_NUMBER else 8
        value = _number(body[_VALUE_OFFSET : _VALUE_OFFSET + size])
        if kind == _FORMULA_NUMBER and self._is_uncalculated and value == 0:
            return NOT_CALCULATED
        if not (number_format := self._formats.get(int.from_bytes(body[4:7], "little"))):
            return None
        text = number_format.text_for(value)
        if text and number_format.is_date:
            survey.patches[offset + _VALUE_OFFSET] = bytes(size)
        return text


def _records(content: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Give each record's type, the offset of its body, and the body."""
    at = 0
    while at < len(content):
        kind, at = _varint(content, at)
        size, at = _varint(content, at)
        if at + size > len(content):
            raise EOFError("a record runs past the end of its part")
        yield kind, at, content[at : at + size]
        at += size


def _varint(content: bytes, at: int) -> tuple[int, int]:
    """Read up to four bytes of seven bits each, and tell where they end."""
    value = 0
    for shift in (0, 7, 14, 21):
        byte = content[at]
        at += 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return value, at


def _text(body: bytes, at: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<I", body, at)
    end = at + 4 + (0 if length == _NO_TEXT else 2 * length)
    return body[at + 4 : end].decode("utf-16-le", errors="replace"), end


def _number(packed: bytes) -> float:
    """Unpack a double, or an RK: 30 bits of one or of an integer, perhaps in hundredths."""
    if len(packed) == 8:
        return float(struct.unpack("<d", packed)[0])
    (bits,) = struct.unpack("<i", packed)
    value = bits >> 2 if bits & 2 else _number(struct.pack("<ii", 0, bits & ~3))
    return value / 100 if bits & 1 else float(value)


def _special_formats(archive: zipfile.ZipFile) -> dict[int, NumberFormat]:
    """Find the styles that show a number as a date, or pad it."""
    if _STYLES_PART not in archive.namelist():
        return {}
    codes: dict[int, str] = {}
    used: list[int] = []
    for kind, _, body in _records(archive.read(_STYLES_PART)):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == _CELL_STYLES_BEGIN:
            # The styles so far were named ones, which cells do not refer to.
            used.clear()
        elif kind == _STYLE:
            used.append(struct.unpack_from("<H", body, 2)[0])
    formats = {number: NumberFormat.of(number, codes.get(number)) for number in set(used)}
    return {style: formats[number] for style, number in enumerate(used) if any(formats[number])}
