"""Sheets of changeovers, as a list or as matrices, and the families that they go by."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from titov.errors import InstanceError, shown
from titov.formats.files.options import ReadOptions
from titov.formats.shops.entries import Entries
from titov.formats.shops.other_times import OtherTimes, read_lengths
from titov.formats.tabular import headings, values
from titov.formats.tabular.fields import Field, is_filled
from titov.formats.tabular.lengths import TimeCell
from titov.formats.tabular.sheet import Row, Sheet
from titov.formats.tabular.values import Cell, spelling
from titov.formats.tabular.words import key, keys, words
from titov.model.labels import Label, listing

_NAME = re.compile(
    r"\s*(change[- ]?overs?|set[- ]?up matri\w+|rüstmatrix)( times?| matrix)?\b[-: ]*", re.I
)
_FROM = keys("from, before, previous, von, de, da")
_TO = keys("to, after, next, nach, vers, a, para")
_INITIAL = keys("start, initial, none, idle, empty, -")


class _Row(NamedTuple):
    """One time of a sheet. No machine means all, and no family before the state at the start."""

    machine: Cell | None
    before: Cell
    after: Cell
    time: TimeCell


def fits(sheet: Sheet) -> bool:
    return bool(_NAME.match(sheet.name or ""))


def families_of(entries: Entries, field: Field) -> list[Label | None]:
    """Return each step's family. One that only a job's first step has holds for the whole job."""
    filled = [cell for cell in field.cells if is_filled(cell.value)]
    labels = iter(values.labels(filled, "family"))
    given = field.spread([next(labels) if is_filled(it.value) else None for it in field.cells])
    by_job: dict[int, list[Label | None]] = {}
    for entry in np.flatnonzero(entries.is_first).tolist():
        by_job.setdefault(int(entries.owners[entry]), []).append(given[entry])
    routes = (it[:1] * len(it) if set(it[1:]) == {None} else it for it in by_job.values())
    return [family for route in routes for family in route]


class ChangeoverSheets:
    def __init__(
        self, sheets: Sequence[Sheet], machines: Sequence[Label], options: ReadOptions
    ) -> None:
        self._machines = {spelling(machine): machine for machine in machines}
        self._options = options
        self.rows = [row for sheet in sheets for row in self._rows_of(sheet)]
        cells = (cell for row in self.rows for cell in (row.before, row.after))
        self._families = {spelling(it.value): it for it in cells if is_filled(it.value)}

    def names_any(self, labels: Sequence[object]) -> bool:
        return any(spelling(label) in self._families for label in labels)

    def option(
        self, families: Sequence[Label], times: OtherTimes, has_family_column: bool
    ) -> dict[Label | None, Any]:
        """Return the option `changeover`. It keeps families that no step has today."""
        known: dict[str, Label | None] = dict.fromkeys(map(spelling, [None, *_INITIAL, "-"]))
        known |= {spelling(family): family for family in families}
        self._check_families(known, families, has_family_column)
        for name, cell in self._families.items():
            known.setdefault(name, values.as_label(values.label_text(cell, "family")))
        read = read_lengths([row.time for row in self.rows], times, self._options)
        tables: dict[Label | None, dict[Any, float]] = {}
        for row, time in zip(self.rows, read, strict=True):
            before, after = spelling(row.before.value), spelling(row.after.value)
            table = tables.setdefault(self._machine(row.machine), {})
            is_used = known[after] is not None
            if is_used and table.setdefault((known[before], known[after]), time) != time:
                raise row.time.cell.refuse("this changeover has another time above")
        return tables

    def _check_families(
        self, known: dict[str, Label | None], families: Sequence[Label], has_family_column: bool
    ) -> None:
        unknown = [cell for name, cell in self._families.items() if name not in known]
        unnamed = [family for family in families if spelling(family) not in self._families]
        if not unknown:
            return
        problem = (
            f"{unknown[0].place}: no step has the family {listing([it.value for it in unknown])}"
        )
        if families and len(unnamed) == len(families) and not has_family_column:
            raise InstanceError(
                f"{problem}. The steps have {listing(families)}: give them a Family column"
            )
        self._options.note(problem)

    def _machine(self, cell: Cell | None) -> Label | None:
        if cell is None or cell.value is None:
            return None
        if spelling(cell.value) not in self._machines:
            known = listing(list(self._machines.values()))
            raise cell.refuse(f"there is no machine {shown(cell.value)} among {known}")
        return self._machines[spelling(cell.value)]

    def _rows_of(self, sheet: Sheet) -> Iterator[_Row]:
        rest = re.sub(r"\(.*\)", "", _NAME.sub("", sheet.name or "")).strip()
        machine = Cell(sheet, sheet.rows[0], 0, rest) if rest else None
        for place, header in enumerate(sheet.top):
            if columns := _list_columns(header):
                return _listed(sheet, place, columns, machine)
        return self._matrices(sheet.without_margins(), sheet, machine)

    def _matrices(self, sheet: Sheet, whole: Sheet, machine: Cell | None) -> Iterator[_Row]:
        """Each may have its machine in the corner, or alone in the row above."""
        texts = [
            whole.name or "",
            *(it for row in whole.top for it in row.cells[:1] if isinstance(it, str)),
        ]
        unit = next(
            filter(None, (headings.parse(it).unit for it in texts if len(words(it)) > 1)), None
        )
        titles = [it for it in whole.rows if it.number < sheet.rows[0].number]
        for title in titles:
            if spelling(title.filled[0]) in self._machines:
                machine = Cell(whole, title, 0, title.filled[0])
        header: Row | None = None
        for row in sheet.rows:
            corner, names_machine = Cell(sheet, row, 0), spelling(row.at(0)) in self._machines
            is_header = header is None or (
                not any(map(values.is_numeric, row.cells[1:]))
                and any(map(is_filled, row.cells[1:]))
            )
            if len(row.cells) == 1 and names_machine:
                machine, header = corner, None
            elif is_header:
                machine, header = corner if names_machine else machine, row
            elif header is not None:
                for column in range(1, len(row.cells)):
                    if is_filled(row.at(column)):
                        time = TimeCell(Cell(sheet, row, column), "changeover", unit)
                        if header.at(column) is None:
                            raise time.cell.refuse("no family heads this column")
                        yield _Row(machine, corner, Cell(sheet, header, column), time)


def _list_columns(header: Row) -> dict[str, int] | None:
    found: dict[str, int] = {}
    for column, cell in enumerate(header.cells):
        said, first = headings.parse(str(cell or "")), key(words(cell or "")[:1])
        if first in _FROM or first in _TO:
            found.setdefault("before" if first in _FROM else "after", column)
        elif said.role == "machine":
            found.setdefault("machine", column)
        elif said.hints & {"duration", "unit", "setup"} or _NAME.match(str(cell)):
            found.setdefault("time", column)
    return found if {"before", "after", "time"} <= found.keys() else None


def _listed(
    sheet: Sheet, place: int, columns: dict[str, int], machine: Cell | None
) -> Iterator[_Row]:
    header = sheet.rows[place]
    unit = headings.parse(str(header.at(columns["time"]))).unit
    for row in sheet.rows[place + 1 :]:
        cells = {name: Cell(sheet, sheet.holder(row, at), at) for name, at in columns.items()}
        if any(cell.value is not None for cell in cells.values()):
            values.label_text(cells["after"], "family")
            time = TimeCell(cells["time"], "changeover", unit)
            yield _Row(cells.get("machine", machine), cells["before"], cells["after"], time)
