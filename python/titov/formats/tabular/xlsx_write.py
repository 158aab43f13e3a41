"""Writes worksheets whose text stays text."""

from __future__ import annotations

import datetime as dt
import re
import zipfile
from collections.abc import Iterable, Sequence
from typing import IO, Any

from titov.errors import OptionError, shown
from titov.timing.clock import date_text, is_ambiguous

# Excel's own limits. It keeps 15 digits of a number, and 31 letters of a title with its "(2)".
MOST_ROWS = 1_048_576
_LONGEST_TEXT = 32_767
_INEXACT = 10**15
_LONGEST_TITLE = 25
_WIDEST_COLUMN = 90


def check_fits(rows: int, labels: Iterable[object] = (), things: str = "operations") -> None:
    """Refuse more rows, or a longer label, than a worksheet holds."""
    if rows >= MOST_ROWS:
        raise OptionError(f"{rows:,} {things} do not fit a worksheet: save them as CSV or JSON")
    for label in labels:
        if _length(str(label)) > _LONGEST_TEXT:
            raise OptionError(f"{shown(label)} is too long for a cell: save it as CSV or JSON")


def unpacked_size(file: IO[bytes]) -> int:
    with zipfile.ZipFile(file) as archive:
        return sum(entry.file_size for entry in archive.infolist())


def _length(text: str) -> int:
    """Count as Excel does, in units of UTF-16: an emoji is two."""
    return len(text.encode("utf-16-le", errors="surrogatepass")) // 2


class WorkbookWriter:
    """Adds sheets one after another, and writes the file when it is closed."""

    def __init__(self, file: IO[bytes]) -> None:
        import xlsxwriter

        self._book = xlsxwriter.Workbook(file, {"in_memory": True})
        self._bold = self._book.add_format({"bold": True, "bottom": 1})
        styles = {
            "day": "yyyy-mm-dd",
            "minute": "yyyy-mm-dd hh:mm",
            "second": "yyyy-mm-dd hh:mm:ss",
        }
        self._dates = {
            name: self._book.add_format({"num_format": style, "align": "left"})
            for name, style in styles.items()
        }
        # Excel keeps this title for itself.
        self._titles = {"history"}

    def close(self) -> None:
        self._book.close()

    def add(self, title: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        sheet = self._book.add_worksheet(self._free_title(title))
        sheet.write_row(0, 0, headings, self._bold)
        widths = [len(heading) for heading in headings]
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                if value is not None:
                    self._write(sheet, number, column, value)
                    widths[column] = max(widths[column], len(str(value)))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(width, _WIDEST_COLUMN) + 2)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.fit_to_pages(1, 0)

    def _write(self, sheet: Any, row: int, column: int, value: Any) -> None:
        if isinstance(value, bool):
            value = "yes" if value else "no"
        if type(value) is dt.date:
            sheet.write_datetime(row, column, value, self._dates["day"])
            return
        if isinstance(value, dt.datetime) and not (is_ambiguous(value) or value.microsecond):
            style = self._dates["second" if value.second else "minute"]
            sheet.write_datetime(row, column, value.replace(tzinfo=None), style)
            return
        # What a date cell would lose stays text: microseconds, and which of two like hours it is.
        if isinstance(value, dt.datetime):
            value = date_text(value)
        if not isinstance(value, str) and value < _INEXACT:
            sheet.write_number(row, column, value)
            return
        text = str(value).encode(errors="backslashreplace").decode()
        if text.startswith("<r>") and text.endswith("</r>"):
            # The library would take this for its own markup, and write it out raw.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            sheet.write_string(row, column, text)

    def _free_title(self, wanted: str) -> str:
        stem = re.sub(r"[\[\]:*?/\\']", " ", "".join(filter(str.isprintable, wanted)))
        stem = stem.strip()[:_LONGEST_TITLE] or "Sheet"
        while _length(stem) > _LONGEST_TITLE:
            stem = stem[:-1]
        title, count = stem, 1
        while title.lower() in self._titles:
            count += 1
            title = f"{stem} ({count})"
        self._titles.add(title.lower())
        return title
