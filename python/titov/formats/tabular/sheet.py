"""A grid of cells, from a worksheet, a text or a data frame."""

from __future__ import annotations

import gc
import math
import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np

from titov._native import MAX_OPERATIONS
from titov.errors import InstanceError, shown

_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u00ad\u200e\u200f]")
# A header may stand below a title and a page of notes.
_HEADER_ROWS = 50
# There is room for the largest shop or plan, even with a subtotal under every operation.
MOST_ROWS = _HEADER_ROWS + 2 * MAX_OPERATIONS
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {0x3000: 0x20}
_NUMERIC = re.compile(r"[-+0-9.,:/ ]+[^\W\d]{0,7}")


class Row(NamedTuple):
    """The cells of a row, and its number as the user sees it."""

    number: int
    cells: Sequence[Any]
    """`None` is an empty cell."""

    def at(self, column: int | None) -> Any:
        return self.cells[column] if column is not None and column < len(self.cells) else None

    @property
    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell is not None]


class MergedCell(NamedTuple):
    """A cell that spans several rows, which are given by their numbers."""

    column: int
    first_row: int
    last_row: int


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty."""

    rows: Sequence[Row]
    name: str | None = None
    """The worksheet's name, if it is one."""
    delimiter: str | None = None
    """What parted the cells, if it was a text."""
    margin: int = 0
    """How many empty columns were cut from its left."""
    merged: Sequence[MergedCell] = ()
    """The cells that span several rows, in order."""
    origin: str | None = None
    """Its file, if that is not the one being read."""

    @classmethod
    def of(
        cls,
        rows: Iterable[tuple[int, Iterable[Any]]],
        *,
        name: str | None = None,
        delimiter: str | None = None,
        merged: Sequence[MergedCell] = (),
    ) -> Self:
        """Make a sheet from numbered rows, with every cell tidied."""
        kept = []
        # A text has few distinct cells, which its rows then share.
        tidied = cache(tidy) if delimiter else tidy
        with _collector_paused():
            for number, given in rows:
                cells = list(map(tidied, given))
                while cells and cells[-1] is None:
                    cells.pop()
                if cells:
                    kept.append(Row(number, cells))
                    if len(kept) > MOST_ROWS:
                        raise InstanceError(
                            f"the table is past the limit of {MOST_ROWS:,} rows, "
                            f"which is meant for {MAX_OPERATIONS:,} operations"
                        )
        return cls(kept, name=name, delimiter=delimiter, merged=merged)

    @property
    def top(self) -> Sequence[Row]:
        """The rows among which a header is looked for."""
        return self.rows[:_HEADER_ROWS]

    def part(self, first: int, end: int | None = None) -> Self:
        return replace(self, rows=self.rows[first:end])

    def without_margins(self) -> Self:
        """Keep from the first row of several cells, and the first column that any of those use."""
        first = next((place for place, row in enumerate(self.rows) if len(row.filled) > 1), 0)
        rows = self.rows[first:]
        margin = min((row.cells.index(row.filled[0]) for row in rows), default=0)
        rows = [Row(row.number, row.cells[margin:]) for row in rows]
        return replace(self, rows=rows, margin=self.margin + margin)

    def holder(self, row: Row, column: int) -> Row:
        """Find the row that has a cell's content: for a merged cell, its first."""
        above = bisect_right(
            self.merged, (column, row.number), key=lambda cell: (cell.column, cell.first_row)
        )
        if not above:
            return row
        merged = self.merged[above - 1]
        if merged.column != column or merged.last_row < row.number:
            return row
        place = bisect_left(self.rows, merged.first_row, key=lambda other: other.number)
        return self.rows[place] if self.rows[place].number == merged.first_row else row

    def place(self, row: Row, column: int | None = None) -> str:
        within = self._place(row, column)
        return f"{self.origin}, {within}" if self.origin else within

    def _place(self, row: Row, column: int | None) -> str:
        column = None if column is None else column + self.margin
        if self.name is not None:
            cell = "row " if column is None else f"cell {column_letters(column)}"
            return f"sheet {shown(self.name)}, {cell}{row.number}"
        if row.number < 0:
            return "the header"
        line = f"{'line' if self.delimiter else 'row'} {row.number}"
        return line if column is None else f"{line}, column {column + 1}"

    def refuse(self, row: Row, column: int | None, problem: str) -> InstanceError:
        return InstanceError(f"{self.place(row, column)}: {problem}")


def column_of(rows: Iterable[Row], column: int) -> list[Any]:
    """What `Row.at` gives for each row, several times as fast."""
    return [cells[column] if column < len(cells) else None for _, cells in rows]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows form no cycles, so the collector would look through them again and again in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def tidy(cell: Any) -> Any:
    """Take from a cell what its reader cannot see: outer spaces, and kinds of space and accent."""
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
            cell = cell.replace("\xa0", " ").replace("\u202f", " ")
            if _NUMERIC.fullmatch(narrow := cell.translate(_NARROW)):
                cell = narrow
        return cell.strip() or None
    if isinstance(cell, float):
        if math.isnan(cell):
            return None
        if cell.is_integer():
            return int(cell)
    elif isinstance(cell, bool):
        return str(cell).upper()
    elif isinstance(cell, list | tuple | np.ndarray):
        return ", ".join(map(str, cell)) or None
    elif not isinstance(cell, Hashable):
        return str(cell)
    return cell


def column_letters(column: int) -> str:
    before, letter = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)
