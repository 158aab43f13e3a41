"""Surveys the XML of an `.xlsx` workbook."""

from __future__ import annotations

import re
import zipfile
from functools import lru_cache
from itertools import pairwise
from xml.etree import ElementTree

from titov.formats.tabular.sheet import column_letters
from titov.formats.tabular.workbooks.guards import ERROR, NOT_CALCULATED, NumberFormat, damaged
from titov.formats.tabular.workbooks.surveyed import Survey, linked_parts

_WORKBOOK_PART = "xl/workbook.xml"
_STYLES_PART = "xl/styles.xml"
# Most cells are a shared text or a number of up to six digits, which is sound even as a date.
_PLAIN_CELL = (
    rb'<c r="([A-Z]{1,3})([1-9]\d{0,6})"(?: s="(\d+)")?'
    rb'(?: t="s"><v>\d+|(?: t="n")?><v>\d{1,6}(?:\.\d+)?)</v></c>'
)
# Any other's content runs up to the next of these tags. Each match is short, so time is linear.
_TAG = re.compile(_PLAIN_CELL + rb"|<(?:\w+:)?(c|row)(?=[\s/>])([^<>]*)>|</(?:\w+:)?sheetData")
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)""")
_STYLE = re.compile(rb"""\ss\s*=\s*["'](\d+)""")
_TYPE = re.compile(rb"""\st\s*=\s*["'](\w+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^<>]*)?>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_MOST_COLUMN_LETTERS = 6


class Book:
    """What the workbook as a whole says about its sheets."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        workbook = ElementTree.fromstring(archive.read(_WORKBOOK_PART))
        paths = linked_parts(archive, _WORKBOOK_PART)
        self.parts = {
            sheet.get("name", ""): paths.get(link, "")
            for sheet in workbook.iterfind("*/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }
        self._formats = _special_formats(archive)
        # A library that cannot calculate stores 0, and leaves the work to the next spreadsheet.
        self._is_uncalculated = any(
            it.get("fullCalcOnLoad") in ("1", "true") or it.get("calcOnSave") in ("0", "false")
            for it in workbook.iterfind("{*}calcPr")
        )

    def survey(self, content: bytes) -> Survey:
        survey = Survey()
        row = column = -1
        padded = {b"%d" % style for style, it in self._formats.items() if it.digits}
        for tag, following in pairwise(_TAG.finditer(content)):
            letters, number, style, kind, attributes = tag.groups(b"")
            start, end = tag.end(), following.start()
            if letters:
                if (style or b"0") not in padded:
                    row, column = int(number) - 1, _column(letters)
                    survey.count(row, column)
                    continue
                kind, attributes = b"c", tag[0][2 : tag[0].index(b">")]
                start = tag.start()
            # A row or a cell without an address follows the one before.
            address = _ADDRESS.search(attributes)
            if kind != b"c":
                row, column = int(address[2]) - 1 if address else row + 1, -1
                continue
            column += 1
            if address:
                row, column = int(address[2]) - 1, _column(address[1])
            if attributes.endswith(b"/") or content.startswith(b"</c>", start):
                continue
            if row < 0 or column < 0:
                raise damaged(f"a cell has no proper address: {tag[0].decode()}")
            if content.find(b"c>", start, end) < 0:
                raise damaged(f"cell {column_letters(column)}{row + 1} is not closed")
            survey.count(row, column)
            has_formula = _FORMULA.search(content, start, end) is not None
            if has_formula or self._formats or b'"e"' in attributes or b"'e'" in attributes:
                value = _VALUE.search(content, start, end)
                if text := self._lost_text(attributes, value, has_formula, survey):
                    survey.texts[row][column] = text
        return survey

    def _lost_text(
        self, attributes: bytes, value: re.Match[bytes] | None, has_formula: bool, survey: Survey
    ) -> str | None:
        """Find what the library loses: errors, uncalculated formulas, and the zeros of `007`."""
        kind = typed[1] if (typed := _TYPE.search(attributes)) else b"n"
        if kind == b"e":
            return value[1].decode() if value else ERROR
        if not value:
            return NOT_CALCULATED if has_formula and kind not in (b"str", b"inlineStr") else None
        if kind != b"n":
            return None
        if has_formula and self._is_uncalculated and value[1] == b"0":
            return NOT_CALCULATED
        style = _STYLE.search(attributes)
        if not (number_format := self._formats.get(int(style[1]) if style else 0)):
            return None
        try:
            text = number_format.text_for(float(value[1]))
        except ValueError:
            return None
        if text and number_format.is_date:
            survey.patches[value.start(1)] = b"0" * len(value[1])
        return text


@lru_cache(maxsize=2**14)
def _column(letters: bytes) -> int:
    if len(letters) > _MOST_COLUMN_LETTERS:
        return -1
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number - 1


def _special_formats(archive: zipfile.ZipFile) -> dict[int, NumberFormat]:
    """Find the styles that show a number as a date, or pad it."""
    if _STYLES_PART not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read(_STYLES_PART))
    codes = {it.get("numFmtId"): it.get("formatCode") for it in styles.iterfind("{*}numFmts/*")}
    used = [style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/*")]
    formats = {it: NumberFormat.of(int(it) if it.isdigit() else 0, codes.get(it)) for it in {*used}}
    return {style: formats[it] for style, it in enumerate(used) if any(formats[it])}
