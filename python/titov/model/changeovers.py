"""The time that a unit needs between two families of operations."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from titov.model.labels import Indices, Label
from titov.model.part import IN_TICKS, Part
from titov.model.steps import Mask
from titov.timing.ticks import Ticks

NO_FAMILY = 0
"""The state of a unit before its first operation."""
NO_TABLE = -1


@dataclass(frozen=True, eq=False)
class ChangeoverTable(Part):
    """The changeovers of a machine, or of several that have the same. A missing pair takes 0."""

    pairs: Indices
    """Rows of `(before, after)` families, sorted and distinct. There is at least one."""
    times: Ticks = field(metadata=IN_TICKS)
    """Each pair's time, which is above 0."""

    def between(self, before: Any, after: Any) -> Ticks:
        """The time from each family in `before` to the one in `after`."""
        wanted = _codes(before, after)
        places = np.minimum(np.searchsorted(self._pair_codes, wanted), len(self.times) - 1)
        return np.where(self._pair_codes[places] == wanted, self.times[places], 0)

    @cached_property
    def _pair_codes(self) -> Ticks:
        return _codes(self.pairs[:, 0], self.pairs[:, 1])


def _codes(before: Any, after: Any) -> Ticks:
    """One number for each pair, in the order of the pairs."""
    return np.asarray(np.asarray(before, np.int64) << 32 | after)


@dataclass(frozen=True, eq=False)
class Changeovers(Part):
    """The arrays are empty if there are no changeovers, and each family is its job's label."""

    family_labels: tuple[Label | None, ...]
    """By the numbers in `families`, and so `None` first."""
    families: Indices
    """Each operation's family, from 1."""
    initial_families: Indices
    """What each unit is set up for when it becomes available."""
    tables: tuple[ChangeoverTable, ...]
    table_of_machine: Indices
    """Each machine's place in `tables`, or `NO_TABLE`."""
    usual_table: ChangeoverTable | None = field(default=None, compare=False)
    """The table of the machines that the user did not name, which a new machine would get."""

    def as_plain(self) -> Self:
        # Families alone change no schedule.
        arrays = (self.families, self.initial_families)
        return type(self)(self.family_labels, *arrays, (), self.table_of_machine, self.usual_table)

    @property
    def is_used(self) -> bool:
        """Whether any machine has a changeover."""
        return bool(self.tables)

    def times(self, machines: Any, before_families: Any, after_families: Any) -> Ticks:
        """The changeover on each machine between two families. The arguments broadcast."""
        given = np.broadcast_arrays(machines, before_families, after_families)
        machines, before, after = (array.ravel() for array in given)
        times = np.zeros(machines.size, np.int64)
        if self.is_used and times.size:
            tables = self.table_of_machine[machines]
            order = np.argsort(tables, kind="stable")
            used, firsts = np.unique(tables[order], return_index=True)
            for table, places in zip(used.tolist(), np.split(order, firsts[1:]), strict=True):
                if table != NO_TABLE:
                    times[places] = self.tables[table].between(before[places], after[places])
        return times.reshape(given[0].shape)

    @cached_property
    def longest_before(self) -> Ticks:
        """For each operation, a time that no changeover before it exceeds."""
        longest = np.zeros(len(self.family_labels), np.int64)
        for table in self.tables:
            np.maximum.at(longest, table.pairs[:, 1], table.times)
        return longest[self.families]

    def subset(self, is_kept: Mask) -> Self:
        """The same families and tables, for only some of the operations."""
        return replace(self, families=self.families[is_kept]) if self.families.size else self

    def refined(self, factor: int) -> Self:
        tables = tuple(table.refined(factor) for table in self.tables)
        usual = self.usual_table and self.usual_table.refined(factor)
        return replace(self, tables=tables, usual_table=usual)

    def key(self, scale: int) -> tuple[object, ...]:
        arrays = (self.families, self.initial_families, self.table_of_machine)
        tables = tuple(table.key(scale) for table in self.tables)
        return (self.family_labels, *(array.tobytes() for array in arrays), tables)


_NOTHING = np.empty(0, np.int32)
NO_CHANGEOVERS = Changeovers((None,), _NOTHING, _NOTHING, (), _NOTHING)
