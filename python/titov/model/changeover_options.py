"""Checks the families of a shop's steps and its `changeover`, and gives them back."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.changeovers import (
    NO_CHANGEOVERS,
    NO_FAMILY,
    NO_TABLE,
    Changeovers,
    ChangeoverTable,
)
from titov.model.labels import Indices, Label, as_label, listing
from titov.model.resources import Resources
from titov.model.routes import Routes
from titov.timing.ticks import Given, Ticks, from_ticks

TimesByPair: TypeAlias = dict[tuple[Label | None, Label], float]


class ChangeoverDraft:
    """Changeovers whose times are not in ticks yet, as the shop's scale is not known."""

    times: list[Given]

    def __init__(self, routes: Routes, machines: Sequence[Label], changeover: object) -> None:
        self._routes, self._machines = routes, machines
        self.times = []
        self._pairs: list[Indices] = []
        self._place_of_machine: dict[Label | None, int] = {}
        if changeover is None:
            return
        if not isinstance(changeover, Mapping):
            raise InstanceError(f"changeover must be a mapping by machine, not {shown(changeover)}")
        known = {None, *machines}
        # Machines that share one mapping share the work of reading it.
        place_of_mapping: dict[int, int] = {}
        for machine, table in list(changeover.items()):
            if isinstance(machine, bool) or machine not in known:
                raise InstanceError(
                    f"changeover: there is no machine {shown(machine)} among {listing(machines)}"
                )
            if id(table) not in place_of_mapping:
                place_of_mapping[id(table)] = len(self._pairs)
                self._read(table, "" if machine is None else f" of machine {shown(machine)}")
            self._place_of_machine[machine] = place_of_mapping[id(table)]

    def finish(self, ticks: Sequence[Ticks], resources: Resources) -> Changeovers:
        if not self.times and self._routes.families is None:
            return NO_CHANGEOVERS
        given = [_table(pairs, times) for pairs, times in zip(self._pairs, ticks, strict=True)]
        # Equal tables become one, and all stand in the order of their machines.
        distinct: dict[object, ChangeoverTable] = {}
        given = [table and distinct.setdefault(table.key(1), table) for table in given]
        by_machine = {machine: given[place] for machine, place in self._place_of_machine.items()}
        usual = by_machine.get(None)
        places: dict[ChangeoverTable, int] = {}
        table_of_machine = np.full(len(self._machines), NO_TABLE, np.int32)
        for index, machine in enumerate(self._machines):
            if resources.is_unlimited is not None and resources.is_unlimited[index]:
                if by_machine.get(machine):
                    raise InstanceError(
                        f"machine {shown(machine)} has no limit to its capacity, "
                        "and so can have no changeovers"
                    )
            elif table := by_machine.get(machine, usual):
                table_of_machine[index] = places.setdefault(table, len(places))
        if not places and not usual and self._families == _jobs_of(self._routes):
            return NO_CHANGEOVERS
        return Changeovers(
            tuple(self._numbers),
            np.array([self._numbers[family] for family in self._families], np.int32),
            np.full(len(resources.available), NO_FAMILY, np.int32),
            tuple(places),
            table_of_machine,
            usual,
        )

    @cached_property
    def _families(self) -> list[Label]:
        return _families_of(self._routes)

    @cached_property
    def _numbers(self) -> dict[Label | None, int]:
        in_order: list[Label | None] = [None, *dict.fromkeys(self._families)]
        return {family: number for number, family in enumerate(in_order)}

    def _read(self, table: object, owner: str) -> None:
        where = f"changeover{owner}"
        if not isinstance(table, Mapping):
            raise InstanceError(
                f"{where} must be a mapping from (before, after) to a time, not {shown(table)}"
            )
        keys = list(table)
        pairs = [self._checked_pair(key, where) for key in keys]
        self._pairs.append(np.array(pairs, np.int32).reshape(-1, 2))
        self.times.append(
            Given(
                list(table.values()),
                lambda at: f"{where} from {shown(keys[at][0])} to {shown(keys[at][1])}: time",
            )
        )

    def _checked_pair(self, pair: object, where: str) -> tuple[int, int]:
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InstanceError(f"{where}: {shown(pair)} is not a (before, after) pair of families")
        if pair[1] is None:
            raise InstanceError(
                f"{where}: in {shown(pair)}, None may only come first, "
                "as the state before the first operation"
            )
        for family in pair:
            if type(family) not in (str, int) and family is not None:
                as_label(family, f"{where}: family")
            if family not in self._numbers:
                known = listing(list(self._numbers)[1:])
                raise InstanceError(f"{where}: there is no family {shown(family)} among {known}")
        return self._numbers[pair[0]], self._numbers[pair[1]]


def _jobs_of(routes: Routes) -> list[Label]:
    lengths = zip(routes.job_labels, routes.lengths.tolist(), strict=True)
    return [job for job, length in lengths for _ in range(length)]


def _families_of(routes: Routes) -> list[Label]:
    families = _jobs_of(routes)
    for operation, family in enumerate(routes.families or ()):
        if family is not None:
            families[operation] = routes.checked_label(family, operation, "family")
    return families


def _table(pairs: Indices, times: Ticks) -> ChangeoverTable | None:
    order = np.lexsort((pairs[:, 1], pairs[:, 0]))
    order = order[times[order] > 0]
    return ChangeoverTable(pairs[order], times[order]) if order.size else None


def changeover_option(
    changeovers: Changeovers, resources: Resources, machines: Sequence[Label]
) -> dict[Label | None, TimesByPair]:
    """The `changeover` that would make these again. Machines with one table share its mapping."""
    labels: Sequence[Any] = changeovers.family_labels

    def times_by_pair(table: ChangeoverTable) -> TimesByPair:
        pairs = ((labels[before], labels[after]) for before, after in table.pairs.tolist())
        return dict(zip(pairs, from_ticks(table.times, resources.scale).tolist(), strict=True))

    usual = times_by_pair(changeovers.usual_table) if changeovers.usual_table else {}
    tables = {NO_TABLE: {}, **dict(enumerate(map(times_by_pair, changeovers.tables)))}
    own_tables = {place: table for place, table in tables.items() if table != usual}
    option: dict[Label | None, TimesByPair] = {None: usual} if usual else {}
    for machine, place in enumerate(changeovers.table_of_machine.tolist()):
        is_unlimited = resources.is_unlimited is not None and resources.is_unlimited[machine]
        if place in own_tables and not is_unlimited:
            option[machines[machine]] = own_tables[place]
    return option


def remaining_changeover(
    option: Mapping[Label | None, TimesByPair], routes: Routes, machines: Container[Label]
) -> dict[Label | None, TimesByPair]:
    """The option, less what it says of machines and families that are gone."""
    families = {None, *_families_of(routes)}
    distinct = {id(table): table for table in option.values()}
    kept = {
        key: {pair: time for pair, time in table.items() if all(it in families for it in pair)}
        for key, table in distinct.items()
    }
    return {
        machine: kept[id(table)]
        for machine, table in option.items()
        if machine is None or machine in machines
    }
