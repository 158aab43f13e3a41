"""The one form to which every shape of table is brought: an entry for each machine of each step."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from titov.formats.tabular.columns import Table
from titov.formats.tabular.fields import Field, Places, first_places, is_filled
from titov.formats.tabular.sheet import Row
from titov.formats.tabular.values import Cell
from titov.model.labels import Label
from titov.model.routes import check_size
from titov.model.steps import Mask

_OF_A_JOB = ("part", "quantity", "release", "due", "weight", "after", "family")
_TIMES_OF_A_STEP = ("duration", "setup", "wait", "move")


@dataclass(frozen=True)
class Source:
    """A table, and the row of it that speaks of each entry."""

    table: Table
    rows: Sequence[Row]
    places: Places
    has_steps: bool = True
    """Whether a row is one step, and not a whole job."""

    def field(self, column: int) -> Field:
        whole = Field.of_column(self.table.sheet, self.rows, column, self.table.heading(column))
        return whole.take(self.places)

    def column(self, role: str) -> int | None:
        """An empty column counts as none, unless it is the quantity."""
        if not self.has_steps and role not in _OF_A_JOB:
            return None
        columns = self.table.fitting(role)
        return self.table.column(
            role, columns if role == "quantity" else self.table.filled(columns)
        )


@dataclass(frozen=True)
class Entries:
    """They run job after job, and step after step."""

    jobs: Sequence[Label]
    owners: Places
    """Each entry's job, by its place."""
    is_first: Mask
    """Whether an entry begins a step, and is not another machine for the step before."""
    fields: Mapping[str, Field]
    """The machine and the duration, and any other role that the shape has settled."""
    sources: Sequence[Source] = field(default=())
    """Where the other roles are looked for, in order."""

    @classmethod
    def of_routes(
        cls, jobs: Sequence[Label], lengths: Sequence[int], fields: Mapping[str, Field]
    ) -> Entries:
        """With one machine for each step."""
        owners = np.repeat(np.arange(len(jobs)), lengths)
        return cls(jobs, owners, np.ones(len(owners), bool), fields)

    def take(self, entries: Places) -> Entries:
        """Keep these entries, in this order."""
        fields = {role: field.take(entries) for role, field in self.fields.items()}
        sources = [replace(source, places=source.places[entries]) for source in self.sources]
        return Entries(self.jobs, self.owners[entries], self.is_first[entries], fields, sources)

    def source_of(self, role: str) -> tuple[Source, int] | None:
        found = ((source, source.column(role)) for source in self.sources)
        return next(((source, column) for source, column in found if column is not None), None)

    def read(self, role: str) -> Field | None:
        """Return the cells of a role, if any column has it. That column then counts as used."""
        if role in self.fields:
            return self.fields[role]
        if not (found := self.source_of(role)):
            return None
        source, column = found
        source.table.use(role, column)
        check_column(source.table, role, column)
        return source.field(column)

    def by_job(self, field: Field) -> list[tuple[Label, Cell]]:
        """List each job's distinct cells that are filled."""
        places = np.sort(first_places(self.owners * len(field.cells) + field.codes))
        places = places[field.where(is_filled)[places]]
        pairs = zip(self.owners[places].tolist(), places.tolist(), strict=True)
        return [(self.jobs[job], field.locate(place)) for job, place in pairs]


def check_count(count: int, has_choices: bool) -> None:
    """Refuse more entries than a shop can have."""
    check_size(count, "choices of a machine" if has_choices else "operations")


def check_column(table: Table, role: str, column: int) -> None:
    """Refuse times that may not be those of one piece at one step."""
    if role not in _TIMES_OF_A_STEP:
        return
    if table.heading(column).is_rate:
        problem = f"{table.title(column)} is a rate; the {role} must be that of one piece"
        raise table.sheet.refuse(table.header, column, problem)
    for merged in table.sheet.merged:
        row = table.sheet.holder(Row(merged.first_row, ()), column)
        if merged.column == column and row.number > table.header.number and row.at(column):
            problem = f"is this {role} for each of its rows, or for all? Unmerge the cell"
            raise table.sheet.refuse(row, column, problem)
