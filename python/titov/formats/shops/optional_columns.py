"""Columns that a plan can do without: a fault in one is a warning, unless it was asked for."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from titov.errors import InstanceError, shown
from titov.formats.files.options import ReadOptions
from titov.formats.shops.entries import Entries
from titov.formats.shops.other_times import OtherTimes, one_for_each, read_due_dates, read_lengths
from titov.formats.shops.predecessors import UnknownName, read_predecessors
from titov.formats.tabular import accounting, advice
from titov.formats.tabular.accounting import Doubt
from titov.formats.tabular.fields import Field, is_filled
from titov.formats.tabular.values import NumberReader, as_time
from titov.formats.tabular.words import key, keys
from titov.model.instance import Instance
from titov.model.labels import Label, listing

T = TypeVar("T")

_NEEDED_BY = {"due": ("tardiness", "max_lateness"), "weight": ("tardiness", "flow_time")}
_NOUNS = {
    "due": "due dates",
    "weight": "weights",
    "wait": "waits",
    "move": "move times",
    "after": "predecessors",
    "pausable": "pauses",
}
# People rate orders in whole or half points up to ten. Anything else may have been weighed.
_HIGHEST_RATING = 10
_MASS = re.compile(r".*[0-9] ?(kgs?|g|t|lbs?|oz|кг|г|т)\.?", re.I)
_ANSWERS = dict.fromkeys(keys("yes, y, true, 1, ja"), True) | dict.fromkeys(
    keys("no, n, false, 0, nein"), False
)


def check_has_due_dates(shop: Instance) -> Instance:
    """Refuse to plan for due dates where a file has none: any plan would be called optimal."""
    if shop.objective in _NEEDED_BY["due"] and not shop.goal.has_due.any():
        raise InstanceError(
            f"the objective {shop.objective} needs due dates, and there are none. Name their "
            f"column with {advice.option('due', 'HEADING')}, or choose another objective"
        )
    return shop


class OptionalColumns:
    """Reads them, and gathers the warnings, which are given only if the shop can be made."""

    def __init__(
        self, entries: Entries, times: OtherTimes, objective: str, options: ReadOptions
    ) -> None:
        self._entries, self._times, self._objective = entries, times, objective
        self._options = options
        self._operations = np.cumsum(entries.is_first) - 1
        self._unknown: list[UnknownName] = []
        self.warnings: list[str] = []

    def due(self) -> dict[Label, Any] | None:
        found = self._read("due", self._due)
        for source in self._entries.sources if not found and self._is_needed("due") else ():
            for column, doubt in accounting.doubts(source.table):
                if doubt.role == "due":
                    raise InstanceError(accounting.worded(source.table, column, doubt))
        return found

    def weight(self) -> dict[Label, Any] | None:
        return self._read("weight", self._weights)

    def after(self) -> dict[Any, list[Any]] | None:
        return self._read("after", self._predecessors)

    def pausable(self) -> list[bool] | None:
        return self._read("pausable", self._pausable)

    def waits(self, after: dict[Any, list[Any]] | None) -> list[float] | None:
        """A step waits for its own time, and for the move from the step before."""
        own, moves = self._read("wait", self._lengths), self._read("move", self._lengths)
        if own is None and moves is None:
            return None
        firsts = np.flatnonzero(self._entries.is_first)
        owners = self._entries.owners[firsts]
        begins_job = np.diff(owners, prepend=-1) > 0
        waits = np.array(own or [0] * len(firsts), object)
        # A predecessor that is gone may still be in an earlier plan, and its wait then counts.
        successors = {*(after or ()), *(it.successor for it in self._unknown)}
        is_free = np.array([(job, 0) not in successors for job in self._entries.jobs])[owners]
        self._warn_of_unused(
            "wait", firsts[begins_job & is_free & (waits != 0)], "no step comes before it"
        )
        if moves:
            delays = np.array(moves, object)
            ends_job = np.roll(begins_job, -1)
            self._warn_of_unused(
                "move", firsts[ends_job & (delays != 0)], "no step of its job follows"
            )
            waits += np.roll(np.where(ends_job, 0, delays), 1)
        return list(waits)

    def give_up(self, roles: Sequence[str], error: InstanceError) -> None:
        """Go without these roles, or raise the error if the user asked for one of them."""
        if any(role in self._options.columns for role in roles):
            raise error
        if any(map(self._is_needed, roles)):
            raise InstanceError(
                f"{error}. The objective {self._objective} needs the "
                f"{' and '.join(_NOUNS[role] for role in roles)}: correct them, "
                f"or choose with {advice.option(roles[0], 'HEADING')}"
            ) from None
        for role in roles:
            self._drop(role)
            self.warnings.append(
                f"the {_NOUNS[role]} are not used: {error}. "
                f"To go without them, give {advice.option(role, None)}"
            )

    def _is_needed(self, role: str) -> bool:
        return self._objective in _NEEDED_BY.get(role, ())

    def _drop(self, role: str) -> None:
        for source in self._entries.sources:
            source.table.used.pop(role, None)
            source.table.settled.update(source.table.fitting(role))

    def _read(self, role: str, reader: Callable[[Field], T]) -> T | None:
        try:
            field = self._entries.read(role)
            return reader(field) if field else None
        except InstanceError as error:
            self.give_up([role], error)
            return None

    def _due(self, field: Field) -> dict[Label, Any]:
        cells = self._entries.by_job(field)
        read = read_due_dates(cells, field.heading.unit, self._times, self._options)
        return one_for_each(cells, read, "due date")

    def _predecessors(self, field: Field) -> dict[Any, list[Any]]:
        """Return the known ones. Finished orders get deleted, so the others are no fault."""
        after, self._unknown = read_predecessors(self._entries, field)
        if self._unknown:
            first, *others = dict.fromkeys(it.name for it in self._unknown)
            self.warnings.append(
                f"{self._unknown[0].cell.place}: {shown(first)} is neither another job nor an "
                "earlier step, so this predecessor is left out"
                + (f", like {listing(others)}" if others else "")
            )
        return after

    def _weights(self, field: Field) -> dict[Label, Any] | None:
        cells = self._entries.by_job(field)
        is_sure = "weight" in self._options.columns or not field.heading.may_be_mass
        if not is_sure and any(_MASS.fullmatch(str(cell.value)) for _, cell in cells):
            self._doubt_weights("its values are masses")
            return None
        numbers = NumberReader(
            [*field.cells, *(it.cell for it in self._times.cells)], self._options
        )
        weights = [numbers.read(cell, "weight") for _, cell in cells]
        if not is_sure and any(weight > _HIGHEST_RATING or 2 * weight % 1 for weight in weights):
            self._doubt_weights("its values may be kilograms")
            return None
        if 0 in weights:
            raise cells[weights.index(0)][1].refuse("a weight must be above 0")
        return one_for_each(cells, list(map(as_time, weights)), "weight")

    def _doubt_weights(self, reason: str) -> None:
        if found := self._entries.source_of("weight"):
            source, column = found
            self.warnings.append(accounting.worded(source.table, column, Doubt(reason, "weight")))
        self._drop("weight")

    def _lengths(self, field: Field) -> list[float]:
        noun = "move time" if field.heading.role == "move" else "wait"
        filled = [time for time in field.times(noun) if is_filled(time.cell.value)]
        read = iter(read_lengths(filled, self._times, self._options) if filled else ())
        return self._by_step(
            field, [next(read) if is_filled(it.value) else None for it in field.cells], 0
        )

    def _pausable(self, field: Field) -> list[bool]:
        for cell in field.cells:
            if is_filled(cell.value) and key(cell.value) not in _ANSWERS:
                raise cell.refuse(f"{shown(cell.value)} is neither yes nor no")
        return self._by_step(field, [_ANSWERS.get(key(it.value)) for it in field.cells], True)

    def _by_step(self, field: Field, read: Sequence[T | None], default: T) -> list[T]:
        """The machines of a choice must agree, where they say anything."""
        found: dict[int, T] = {}
        pairs = zip(self._operations.tolist(), field.spread(read), strict=True)
        for entry, (operation, value) in enumerate(pairs):
            if value is not None and found.setdefault(operation, value) != value:
                raise field.locate(entry).refuse("this differs for another machine of the step")
        return [found.get(it, default) for it in range(int(self._entries.is_first.sum()))]

    def _warn_of_unused(self, role: str, entries: Sequence[int] | np.ndarray, reason: str) -> None:
        if len(entries) and (field := self._entries.read(role)):
            more = f", like {len(entries) - 1:,} more" if len(entries) > 1 else ""
            place = field.locate(int(entries[0])).place
            self.warnings.append(
                f"{place}: this {_NOUNS[role][:-1]} is not used{more}, as {reason}"
            )
