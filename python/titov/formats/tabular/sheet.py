"""A grid of cells, from a worksheet, a text or a data frame."""

from __future__ import annotations

import math
import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from titov.errors import InstanceError, shown

_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u00ad\u200e\u200f]")
# A header may stand below a title and a page of notes.
_HEADER_ROWS = 50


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
        for number, given in rows:
            cells = [tidy(cell) for cell in given]
            while cells and cells[-1] is None:
                cells.pop()
            if cells:
                kept.append(Row(number, cells))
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


def tidy(cell: Any) -> Any:
    """Take from a cell what its reader cannot see: outer spaces, and kinds of space and accent."""
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
            cell = cell.replace("\xa0", " ").replace("\u202f", " ")
        return cell.strip() or None
    if isinstance(cell, float):
        if math.isnan(cell):
            return None
        if cell.is_integer():
            return int(cell)
    return cell


def column_letters(column: int) -> str:
    before, letter = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)
