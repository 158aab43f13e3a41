"""A column's cells in the form that is quick to read: each distinct value once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from titov.formats.tabular import headings
from titov.formats.tabular.headings import Heading
from titov.formats.tabular.lengths import TimeCell
from titov.formats.tabular.sheet import Row, Sheet, column_of
from titov.formats.tabular.values import Cell

Places: TypeAlias = NDArray[np.intp]
T = TypeVar("T")

NO_HEADING = headings.parse("")


@dataclass(frozen=True)
class Field:
    """A cell for each of some entries."""

    cells: Sequence[Cell]
    """The first cell that has each value."""
    headings: Sequence[Heading]
    """For each of `cells`, that of its column."""
    codes: Places
    """For each entry, its value's place among `cells`."""
    locate: Callable[[int], Cell]
    """An entry's own cell."""

    @classmethod
    def of_column(cls, sheet: Sheet, rows: Sequence[Row], column: int, heading: Heading) -> Self:
        """A merged cell holds for all its rows."""
        if any(cell.column == column for cell in sheet.merged):
            rows = [sheet.holder(row, column) for row in rows]
        codes = _codes(column_of(rows, column))
        cells = [Cell(sheet, rows[at], column) for at in first_places(codes).tolist()]
        return cls(cells, [heading] * len(cells), codes, lambda at: Cell(sheet, rows[at], column))

    @classmethod
    def of_cells(cls, cells: Sequence[Cell], headings: Sequence[Heading]) -> Self:
        codes = _codes([(cell.value, its.unit) for cell, its in zip(cells, headings, strict=True)])
        firsts = first_places(codes).tolist()
        return cls(
            [cells[it] for it in firsts], [headings[it] for it in firsts], codes, cells.__getitem__
        )

    @property
    def heading(self) -> Heading:
        return self.headings[0] if self.headings else NO_HEADING

    def take(self, entries: Places) -> Field:
        """Keep these entries, in this order."""
        kept, codes = np.unique(self.codes[entries], return_inverse=True)
        cells, headings = (
            [values[it] for it in kept.tolist()] for values in (self.cells, self.headings)
        )
        return Field(cells, headings, codes, lambda at: self.locate(int(entries[at])))

    def spread(self, values: Sequence[T]) -> list[T]:
        """From a value for each of `cells` to one for each entry."""
        return list(map(values.__getitem__, self.codes.tolist()))

    def where(self, holds: Callable[[Any], bool]) -> NDArray[np.bool_]:
        """For each entry, whether this holds of its value."""
        return np.array([holds(cell.value) for cell in self.cells], bool)[self.codes]

    def times(self, noun: str) -> list[TimeCell]:
        """Return `cells`, each with the unit of its heading."""
        pairs = zip(self.cells, self.headings, strict=True)
        return [TimeCell(cell, noun, heading.unit) for cell, heading in pairs]


def _codes(values: Sequence[Any]) -> Places:
    code_of = {value: code for code, value in enumerate(dict.fromkeys(values))}
    return np.fromiter(map(code_of.__getitem__, values), np.intp, len(values))


def first_places(codes: Places) -> Places:
    """Where each distinct code comes first, in the order of the codes."""
    return np.unique(codes, return_index=True)[1]


def is_filled(value: object) -> bool:
    return value not in (None, "-")
