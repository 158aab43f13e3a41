"""What every kind of workbook is checked for.

A bad cell gets the text of an error, so that a file is refused for it only if the cell is used.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple, Self

from titov.errors import InstanceError, shown
from titov.formats.tabular.sheet import MergedCell, column_letters

ERROR = "#ERROR!"
NOT_CALCULATED = "#FORMULA NOT CALCULATED!"
NEGATIVE_TIME = "#NEGATIVE TIME!"
DATE_OUT_OF_RANGE = "#DATE OUT OF RANGE!"
# The numbers by which the binary formats know errors.
ERROR_CODES = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}

# Each cell of the rectangle around a sheet takes 32 bytes, whether or not it is filled.
MOST_CELLS = 2**24
_MOST_CELLS_FOR_EACH_FILLED = 3
# The day after the year 9999.
_END_OF_DATES = 2_958_466
_DATE_FORMATS = {*range(14, 23), 45, 46, 47}
_ELAPSED_FORMAT = 46
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.I)
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\[\]]*\]')


class NumberFormat(NamedTuple):
    """What a cell's format makes of its number."""

    is_date: bool = False
    """Whether it is a date, a time of day or a length of time."""
    is_elapsed: bool = False
    """Whether it is a length of time, as in `[h]:mm`."""
    digits: int = 0
    """To how many digits it is padded, if the format is nothing but zeros."""

    @classmethod
    def of(cls, number: int, code: str | None) -> Self:
        """Go by the format's code, or by its number if it is built in."""
        if code is None:
            return cls(number in _DATE_FORMATS, number == _ELAPSED_FORMAT)
        if re.fullmatch("0{2,20}", code):
            return cls(digits=len(code))
        is_elapsed = bool(_ELAPSED.search(code))
        for_positive = _LITERAL.sub("", code).partition(";")[0]
        return cls(is_elapsed or bool(re.search("[dmyhs]", for_positive, re.I)), is_elapsed)

    def text_for(self, value: float) -> str | None:
        """Return the text that stands for this number, if one does: an error, or `007`."""
        if self.is_date and not 0 <= value < _END_OF_DATES:
            return NEGATIVE_TIME if value < 0 else DATE_OUT_OF_RANGE
        if self.digits and value >= 0 and value.is_integer():
            return str(int(value)).zfill(self.digits)
        return None


def check_extent(name: str, height: int, width: int, filled: int) -> None:
    """Refuse a sheet whose rectangle is both vast and mostly empty."""
    if height * width > max(MOST_CELLS, _MOST_CELLS_FOR_EACH_FILLED * filled):
        raise InstanceError(
            f"sheet {shown(name)} reaches row {height:,} and column {column_letters(width - 1)}, "
            f"past the limit of {MOST_CELLS:,} cells; is there a stray cell far from the table?"
        )


def merged_cells(ranges: Iterable[tuple[int, int, int]]) -> list[MergedCell]:
    """Keep those that span rows. A range is its left column, top row and bottom row, from 0."""
    return sorted(
        MergedCell(left, top + 1, bottom + 1) for left, top, bottom in ranges if bottom > top
    )


def damaged(cause: object) -> InstanceError:
    return InstanceError(f"the workbook is damaged, cut short or locked ({shown(str(cause))})")
