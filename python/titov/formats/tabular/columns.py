"""Finds the header of a table, and which of its columns plays which role."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from titov.errors import InstanceError, shown
from titov.formats.files.options import ReadOptions
from titov.formats.tabular import headings
from titov.formats.tabular.headings import Heading
from titov.formats.tabular.sheet import Row, Sheet
from titov.model.labels import listing

# A header that names this many roles can have a job, a machine and a duration.
FULL_HEADER_SCORE = 3
_MOST_HEADINGS_SHOWN = 30
_STEP = re.compile(r"([^\W\d_]{0,9})[ .#-]?([0-9]{1,15}(?:[.,][0-9]{1,6})?)")


def header_score(row: Row, options: ReadOptions) -> int:
    """Count the roles that the row names."""
    if not all(isinstance(cell, str) and not cell.isdigit() for cell in row.filled):
        return 0
    chosen = {headings.key(text): role for role, text in options.columns.items() if text}
    roles = {chosen.get(headings.key(c)) or headings.parse(c).role for c in row.filled}
    return len(roles - {None, *headings.GOAL_ROLES}) if len(row.filled) > 1 else 0


def step_number(value: object) -> float | None:
    """Return the 20 of `20`, `020` or `Op 20`."""
    match = _STEP.fullmatch(str(value))
    return float(match[2].replace(",", ".")) if match else None


@dataclass(frozen=True)
class Table:
    """The header of a sheet, and the rows under it."""

    sheet: Sheet
    header: Row
    rows: Sequence[Row]
    options: ReadOptions

    @classmethod
    def of(cls, sheet: Sheet, options: ReadOptions) -> Table:
        if not sheet.rows:
            raise InstanceError("there is no shop here, only blank lines or comments")
        for role in options.columns:
            if role not in headings.ROLES:
                known = ", ".join(headings.ROLES)
                raise InstanceError(f"columns: {shown(role)} is none of {known}")
        # Where the roles do not decide, a row as wide as a header beats a title.
        merits = [
            (header_score(row, options), min(len(row.filled), FULL_HEADER_SCORE))
            for row in sheet.top
        ]
        place = merits.index(max(merits))
        header = sheet.rows[place]
        # A printed report repeats its header on each page.
        rows = [row for row in sheet.rows[place + 1 :] if row.cells != header.cells]
        return cls(sheet, header, rows, options)

    @property
    def score(self) -> int:
        return header_score(self.header, self.options)

    def heading(self, column: int) -> Heading:
        return headings.parse(str(self.header.at(column) or ""))

    def title(self, column: int) -> str:
        return shown(self.header.at(column))

    def fitting(self, role: str) -> list[int]:
        """List the columns that the user names for a role, or else those whose headings fit it."""
        keys = [headings.key(cell or "") for cell in self.header.cells]
        if role not in self.options.columns:
            taken = {headings.key(text) for text in self.options.columns.values() if text}
            columns = [column for column, key in enumerate(keys) if key not in taken]
            return [column for column in columns if self.heading(column).role == role]
        if not (wanted := self.options.columns[role]):
            return []
        key, cells = headings.key(wanted), self.header.cells
        columns = (
            [column for column, cell in enumerate(cells) if cell == wanted]
            or [column for column, other in enumerate(keys) if other == key != ""]
            or [column for column in range(len(keys)) if self.heading(column).name == key != ""]
        )
        if not columns:
            raise self.refuse(role, f"no column is headed {shown(wanted)}")
        return columns

    def unclaimed(self) -> list[int]:
        """List the columns that have no role, by their heading or by the user's word."""
        taken = {column for role in headings.ROLES for column in self.fitting(role)}
        cells = enumerate(self.header.cells)
        return [column for column, cell in cells if column not in taken and cell is not None]

    def has_goal_columns(self) -> bool:
        """Tell whether any column is, or may be, one of due dates or weights."""
        titles = [str(cell) for cell in self.header.filled]
        return any(
            self.fitting(role) or any(headings.doubt_about(title, role) for title in titles)
            for role in headings.GOAL_ROLES
        )

    def column(self, role: str, columns: list[int] | None = None) -> int | None:
        """Return the one column for a role. Two may fit only if they hold the same."""
        columns = self.fitting(role) if columns is None else columns
        if role == "job" and role not in self.options.columns:
            columns = [c for c in columns if self.heading(c).name == "job"] or columns
        for other in columns[1:]:
            if not self._say_the_same(role, columns[0], other):
                both = f"{self.title(columns[0])} and {self.title(other)}"
                raise self.refuse(role, f"both {both} could be the {role}", columns[0])
        return columns[0] if columns else None

    def required(self, role: str) -> int:
        if (column := self.column(role)) is None:
            raise self.refuse(role, f"no column is known to be the {role}")
        return column

    def _say_the_same(self, role: str, first: int, second: int) -> bool:
        pairs = {(row.at(first), row.at(second)) for row in self.rows}
        if role in ("job", "machine"):
            # A number and a name may stand for the same thing.
            return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})
        return all(a == b for a, b in pairs)

    def refuse(self, role: str, problem: str, example: int | None = None) -> InstanceError:
        """Make an error that lists the columns, and shows how to choose one for this role."""
        if example is None:
            columns = range(len(self.header.cells))
            unknown = [c for c in columns if self.header.at(c) and not self.heading(c).role]
            rates = [c for c in unknown if self.heading(c).is_rate]
            if rates and role == "duration":
                problem += f" ({self.title(rates[0])} is a rate, not the time of one piece)"
            example = next((c for c in unknown if c not in rates), None)
        text = "HEADING" if example is None else str(self.header.at(example))[:60]
        flag = f"{role}={text}" if text.isalnum() else shown(f"{role}={text}")
        return self.sheet.refuse(
            self.header,
            None,
            f"{problem}. The columns are {listing(self.header.filled, _MOST_HEADINGS_SHOWN)}. "
            f"Choose with --column {flag}, or columns={{{role!r}: {shown(text)}}}",
        )

    def report(self, used: dict[str, list[int]]) -> None:
        """Note which columns were used for which role, and which were ignored."""
        roles = [
            f"{role} = {', '.join(map(self.title, columns))}"
            for role, columns in used.items()
            if columns
        ]
        self.options.note(f"columns used: {'; '.join(roles)}")
        taken = {column for columns in used.values() for column in columns}
        # Whether these are of use shows only when they are read.
        taken |= {column for role in headings.GOAL_ROLES for column in self.fitting(role)}
        cells = enumerate(self.header.cells)
        if ignored := [cell for column, cell in cells if column not in taken and cell is not None]:
            self.options.note(f"columns ignored: {listing(ignored, _MOST_HEADINGS_SHOWN)}")
