"""Finds the header of a table, and which of its columns plays which role."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from titov.errors import InstanceError, shown
from titov.formats.files.options import ReadOptions
from titov.formats.tabular import advice, headings
from titov.formats.tabular.fields import is_filled
from titov.formats.tabular.headings import Heading
from titov.formats.tabular.sheet import Row, Sheet
from titov.formats.tabular.words import key

# A header that scores this can have a job, a machine and a duration.
FULL_HEADER_SCORE = 3
# Other roles do not make a sheet a table of operations. A part may stand for a job.
_SCORES = dict.fromkeys(("job", "step", "machine", "duration", "setup", "quantity", "release"), 1)
_SCORES["route"] = 2
_COUNTS_AS = {"part": "job", "machines": "machine"}
_STEP = re.compile(r"([^\W\d_]{0,9})[ .#-]?([0-9]{1,15}(?:[.,][0-9]{1,6})?)")


def header_score(row: Row, options: ReadOptions) -> int:
    """Count the roles that the row names."""
    return sum(
        _SCORES.get(role, 0) for role in {_COUNTS_AS.get(it, it) for it in _roles(row, options)}
    )


def _roles(row: Row, options: ReadOptions) -> set[str]:
    cells = row.filled
    if len(cells) < 2 or not all(isinstance(cell, str) and not cell.isdigit() for cell in cells):
        return set()
    chosen = {key(text): role for role, text in options.chosen.items()}
    return set(filter(None, (chosen.get(key(it)) or headings.parse(it).role for it in cells)))


def step_number(value: object) -> float | None:
    """Return the 20 of `20`, `020` or `Op 20`."""
    match = _STEP.fullmatch(str(value))
    return float(match[2].replace(",", ".")) if match else None


@dataclass(frozen=True)
class Table:
    """The header of a sheet, the rows under it, and what has become of each column."""

    sheet: Sheet
    header: Row
    rows: Sequence[Row]
    options: ReadOptions
    has_partner: bool = False
    """Whether a heading that the user names may be in another table."""
    used: dict[str, list[int]] = field(default_factory=dict)
    """The columns that were read, by role."""
    settled: set[int] = field(default_factory=set)
    """The columns that were not read, and of which nothing more need be said."""

    @classmethod
    def of(cls, sheet: Sheet, options: ReadOptions, has_partner: bool = False) -> Table:
        if not sheet.rows:
            raise InstanceError("there is no shop here, only blank lines or comments")
        # Where the roles do not decide, a row as wide as a header beats a title.
        merits = [
            (header_score(row, options), min(len(row.filled), FULL_HEADER_SCORE))
            for row in sheet.top
        ]
        place = merits.index(max(merits))
        header = sheet.rows[place]
        # A printed report repeats its header on each page.
        rows = [row for row in sheet.rows[place + 1 :] if row.cells != header.cells]
        if rows and _is_row_of_units(units := rows[0]):
            header, rows = (
                _with_units(header, units),
                [it for it in rows if it.cells != units.cells],
            )
        return cls(sheet, header, rows, options, has_partner)

    def __post_init__(self) -> None:
        for role in self.options.columns:
            if role not in (*headings.ROLES, "ignore"):
                known = ", ".join(headings.ROLES)
                raise InstanceError(f"columns: {shown(role)} is none of {known}, ignore")

    @property
    def score(self) -> int:
        return header_score(self.header, self.options)

    @property
    def columns(self) -> range:
        return range(len(self.header.cells))

    def heading(self, column: int) -> Heading:
        return headings.parse(str(self.header.at(column) or ""))

    def title(self, column: int) -> str:
        return shown(self.header.at(column))

    def headed(self, wanted: object) -> list[int]:
        """List the columns with a heading that the user gives."""
        short, cells = key(wanted), self.header.cells
        return (
            [at for at in self.columns if cells[at] == wanted]
            or [at for at in self.columns if key(cells[at] or "") == short != ""]
            or [at for at in self.columns if self.heading(at).name == short != ""]
        )

    @cached_property
    def ignored(self) -> set[int]:
        return {column for wanted in self.options.ignored for column in self.headed(wanted)}

    @cached_property
    def _chosen(self) -> dict[str, list[int]]:
        chosen = {role: self.headed(wanted) for role, wanted in self.options.chosen.items()}
        role_of: dict[int, str] = {}
        for role, columns in chosen.items():
            if not (columns or self.has_partner):
                raise self.refuse(role, f"no column is headed {shown(self.options.columns[role])}")
            for column in columns:
                # A part may well name its job, and be its family.
                other = role if role in ("part", "family") else role_of.setdefault(column, role)
                if other != role:
                    problem = f"{self.title(column)} cannot be both the {other} and the {role}"
                    raise self.sheet.refuse(self.header, column, problem)
        return {role: columns for role, columns in chosen.items() if columns}

    def is_chosen(self, role: str) -> bool:
        return role in self._chosen

    def fitting(self, role: str) -> list[int]:
        """List the columns that the user names for a role, or else those whose headings fit it."""
        if role in self._chosen:
            return self._chosen[role]
        if role == "machine" and "machines" in self._chosen:
            return self._chosen["machines"]
        if not self.options.columns.get(role, True):
            return []
        taken = self.ignored.union(*self._chosen.values())
        return [at for at in self.columns if at not in taken and self.heading(at).role == role]

    def filled(self, columns: list[int]) -> list[int]:
        return [at for at in columns if any(is_filled(row.at(at)) for row in self.rows)]

    def column(self, role: str, columns: list[int] | None = None) -> int | None:
        """Return the one column for a role. Two may fit equally only if they hold the same."""
        columns = self.fitting(role) if columns is None else columns
        if len(columns) > 1:
            columns = self.filled(columns) or columns
        # Of a quantity ordered and one planned, neither is the obvious one.
        columns = [at for at in columns if self.heading(at).is_plain] or columns
        for other in columns[1:]:
            if not self.say_the_same(role, columns[0], other):
                both = f"{self.title(columns[0])} and {self.title(other)}"
                raise self.refuse(role, f"both {both} could be the {role}", columns[0])
        self.settled.update(columns[1:])
        return columns[0] if columns else None

    def use(self, role: str, *columns: int) -> None:
        self.used[role] = list(columns)

    def say_the_same(self, role: str, first: int, second: int) -> bool:
        pairs = {(row.at(first), row.at(second)) for row in self.rows}
        if role in ("job", "part", "machine"):
            # A number and a name may stand for the same thing.
            return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})
        return all(a == b for a, b in pairs)

    def require(self, *roles: str) -> None:
        """Refuse, in one message, for all of these roles that have no column."""
        missing = [
            it for it in roles if not (self.fitting(it) or (it == "job" and self.fitting("part")))
        ]
        if missing:
            problem = f"no column is known to be the {' or the '.join(missing)}"
            rates = [at for at in self.columns if self.heading(at).is_rate]
            if rates and "duration" in missing:
                problem += f" ({self.title(rates[0])} is a rate, not the time of one piece)"
            raise self._refusal(problem, dict.fromkeys(missing))

    def refuse(self, role: str, problem: str, example: int | None = None) -> InstanceError:
        """Make an error that lists the columns, and shows how to choose one for this role."""
        return self._refusal(problem, {role: example})

    def _refusal(self, problem: str, wanted: dict[str, int | None]) -> InstanceError:
        given = {role: it for role, it in self.options.columns.items() if role not in wanted}
        taken = self.ignored.union(*(self.headed(it) for it in given.values() if it))
        free = [
            at
            for at in self.columns
            if self.header.at(at) is not None and at not in taken
            if not (self.heading(at).role or self.heading(at).is_rate)
        ]
        guesses = advice.guessed(self.header, self.rows, wanted, free)
        remedy = advice.command(self.options.origin, given | guesses)
        samples = advice.samples(self.header, self.rows)
        return self.sheet.refuse(
            self.header, None, f"{problem}. The columns are {samples}. {remedy}"
        )


def _is_row_of_units(row: Row) -> bool:
    """Tell whether it has a unit of time, and no numbers, as in `-, -, min, pcs`."""
    cells = row.filled
    if not all(isinstance(cell, str) and not re.search("[0-9]", cell) for cell in cells):
        return False
    found = [headings.parse(cell) for cell in cells if key(cell) not in ("", "text")]
    is_unit = [
        it.hints
        and it.hints
        <= {"unit", "per", "piece", "part", "quantity", "filler", "date", "numbering", "job"}
        for it in found
    ]
    return any(it.unit for it in found) and all(is_unit)


def _with_units(header: Row, units: Row) -> Row:
    def joined(column: int, cell: object) -> object:
        unit = str(units.at(column) or "")
        return f"{cell} ({unit.strip('()[]')})" if cell and headings.parse(unit).unit else cell

    return Row(header.number, [joined(*pair) for pair in enumerate(header.cells)])
