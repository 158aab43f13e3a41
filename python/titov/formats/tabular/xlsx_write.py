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
_MARGIN = 3
# A table wider than this many letters is printed across the page.
_WIDEST_PORTRAIT = 90
_STYLES: dict[str, dict[str, Any]] = {
    "text": {"align": "left"},
    "prose": {"align": "left", "text_wrap": True},
    "number": {"align": "right"},
    "heading": {"align": "left", "bold": True, "bottom_color": "#000000"},
    "heading of numbers": {"align": "right", "bold": True, "bottom_color": "#000000"},
    "day": {"align": "left", "num_format": "ddd yyyy-mm-dd"},
    "minute": {"align": "left", "num_format": "ddd yyyy-mm-dd hh:mm"},
    "second": {"align": "left", "num_format": "ddd yyyy-mm-dd hh:mm:ss"},
}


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
        # The indent keeps a number from touching the text beside it.
        cell = {"indent": 1, "bottom": 1, "bottom_color": "#CCCCCC", "valign": "top"}
        self._styles = {
            name: self._book.add_format(cell | style) for name, style in _STYLES.items()
        }
        self._caption = self._book.add_format({"bold": True, "font_size": 14})
        # Excel keeps this title for itself.
        self._titles = {"history"}

    def close(self) -> None:
        self._book.close()

    def add(
        self,
        title: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[Any]],
        caption: str | None = None,
    ) -> None:
        """Add a sheet. Its caption and its headings are repeated on each printed page."""
        sheet = self._book.add_worksheet(self._free_title(title))
        top = 0 if caption is None else 1
        if caption is not None:
            _write_text(sheet, 0, 0, caption[:_WIDEST_COLUMN], self._caption)
        widths, has_numbers = list(map(len, headings)), [False] * len(headings)
        for number, row in enumerate(rows, top + 1):
            for column, value in enumerate(row):
                if value is None:
                    continue
                self._write(sheet, number, column, value)
                widths[column] = max(widths[column], _width(value))
                has_numbers[column] = type(value) in (int, float)
        for column, heading in enumerate(headings):
            style = self._styles["heading of numbers" if has_numbers[column] else "heading"]
            _write_text(sheet, top, column, heading, style)
            # There is room for a date in a column that is yet to be filled in.
            width = max(
                widths[column], _width(dt.datetime.min) if heading.startswith("actual") else 0
            )
            sheet.set_column(column, column, min(width, _WIDEST_COLUMN) + _MARGIN)
        if sum(widths) + _MARGIN * len(widths) > _WIDEST_PORTRAIT:
            sheet.set_landscape()
        sheet.set_margins(left=0.4, right=0.4, top=0.5)
        sheet.set_footer("&L&A&R&P / &N")
        sheet.freeze_panes(top + 1, 0)
        sheet.repeat_rows(0, top)
        sheet.fit_to_pages(1, 0)

    def _write(self, sheet: Any, row: int, column: int, value: Any) -> None:
        if isinstance(value, bool):
            value = "yes" if value else "no"
        if type(value) is dt.date:
            sheet.write_datetime(row, column, value, self._styles["day"])
            return
        if isinstance(value, dt.datetime) and not (is_ambiguous(value) or value.microsecond):
            style = self._styles["second" if value.second else "minute"]
            sheet.write_datetime(row, column, value.replace(tzinfo=None), style)
            return
        # What a date cell would lose stays text: microseconds, and which of two like hours it is.
        if isinstance(value, dt.datetime):
            value = date_text(value)
        if not isinstance(value, str) and value < _INEXACT:
            sheet.write_number(row, column, value, self._styles["number"])
            return
        style = self._styles["prose" if len(str(value)) > _WIDEST_COLUMN else "text"]
        _write_text(sheet, row, column, str(value), style)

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


def _width(value: object) -> int:
    if isinstance(value, dt.datetime):
        return len("Wed 2027-03-24 08:00:00") - (0 if value.second else len(":00"))
    return len(str(value)) + (len("Wed ") if isinstance(value, dt.date) else 0)


def _write_text(sheet: Any, row: int, column: int, given: str, style: Any) -> None:
    text = given.encode(errors="backslashreplace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):
        # The library would take this for its own markup, and write it out raw.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
