"""The time that a unit needs between two families of operations, and the options that say so."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, compress, islice, pairwise, product, repeat
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np

from titov.errors import InstanceError, ShopWarning, shown, warn
from titov.model.features import Feature
from titov.model.labels import Indices, Label, as_label, as_labels, listing, per_label, resembles
from titov.model.part import IN_TICKS, Part
from titov.model.resources import Resources
from titov.model.steps import Mask, Steps
from titov.timing.ticks import Given, Ticks, from_ticks, is_list

NO_FAMILY = 0
"""The state of a unit before its first operation."""
NO_TABLE = -1
_MOST_PAIRS_COMPARED = 20_000


@dataclass(frozen=True, eq=False)
class ChangeoverTable(Part):
    """The changeovers of a machine, or of several that have the same. A missing pair takes 0."""

    pairs: Indices
    """Rows of `(before, after)` families, sorted and distinct. There is at least one."""
    times: Ticks = field(metadata=IN_TICKS)
    """Each pair's time, which is above 0."""

    def between(self, before: Any, after: Any) -> Ticks:
        """Return the time from each family in `before` to the one in `after`."""
        wanted = _codes(before, after)
        places = np.minimum(np.searchsorted(self._pair_codes, wanted), len(self.times) - 1)
        return np.where(self._pair_codes[places] == wanted, self.times[places], 0)

    @cached_property
    def _pair_codes(self) -> Ticks:
        return _codes(self.pairs[:, 0], self.pairs[:, 1])


def _codes(before: Any, after: Any) -> Ticks:
    """Return one number for each pair, which sorts as the pairs do."""
    return np.asarray(np.asarray(before, np.int64) << 32 | after)


@dataclass(frozen=True, eq=False)
class Changeovers(Part):
    """The arrays are empty if there are no changeovers, and each family is its job's label."""

    FEATURES: ClassVar[Mapping[str, str]] = {
        "tables": Feature.CHANGEOVERS,
        "initial_families": Feature.INITIAL_FAMILIES,
    }

    family_labels: tuple[Label | None, ...]
    """`None`, then the steps' families, and then those that only the options name."""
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
        arrays = (self.families, np.zeros_like(self.initial_families))
        return type(self)(self.family_labels, *arrays, (), self.table_of_machine, self.usual_table)

    @property
    def is_used(self) -> bool:
        """Whether any machine has a changeover."""
        return bool(self.tables)

    def times(self, machines: Any, before_families: Any, after_families: Any) -> Ticks:
        """Return the changeover on each machine between two families. The arguments broadcast."""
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

    def with_family(self, label: Label) -> tuple[Self, int]:
        """Return changeovers that know this family, and its number among them."""
        if label in self.family_labels:
            return self, self.family_labels.index(label)
        return replace(self, family_labels=(*self.family_labels, label)), len(self.family_labels)

    def subset(self, is_kept: Mask) -> Self:
        """Return the same families and tables, for only some of the operations."""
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


TimesByPair: TypeAlias = dict[tuple[Label | None, Label], float]


class ChangeoverDraft:
    """Changeovers whose times are not in ticks yet, as the shop's scale is not known."""

    times: list[Given]

    def __init__(self, machines: Sequence[Label], options: Mapping[str, Any]) -> None:
        self._machines, self._initial = machines, options.get("initial_family")
        self.times = []
        self._pairs: list[list[Label | None]] = []
        """For each table, the family before and the family after of one pair after another."""
        self._place_of_machine: dict[Label | None, int] = {}
        if (changeover := options.get("changeover")) is None:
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

    def finish(
        self, ticks: Sequence[Ticks], jobs: Sequence[Label], steps: Steps, resources: Resources
    ) -> Changeovers:
        if not self.times and self._initial is None and "family" not in steps.columns:
            return NO_CHANGEOVERS
        families, initial = families_of(steps, jobs), self._initial_by_unit(resources)
        own = dict.fromkeys([None, *families])
        timed = [np.repeat(times > 0, 2).tolist() for times in ticks]
        named = {*initial, *chain(*map(compress, self._pairs, timed))}
        # Sorted, so that the order in which the options name them makes no other shop.
        labels = (*own, *sorted(named - own.keys(), key=repr))
        numbers = {family: number for number, family in enumerate(labels)}
        _warn_of_misspelling(labels[len(own) :], families, {*chain(*self._pairs)})

        def numbered(given: Sequence[Label | None]) -> Indices:
            return np.fromiter(map(numbers.get, given, repeat(NO_FAMILY)), np.int32, len(given))

        pairs = (numbered(it).reshape(-1, 2) for it in self._pairs)
        tables, places, usual = self._distinct(list(map(_table, pairs, ticks)), resources)
        if not (tables or usual or "family" in steps.columns or set(initial) - {None}):
            return NO_CHANGEOVERS
        return Changeovers(labels, numbered(families), numbered(initial), tables, places, usual)

    def _distinct(
        self, given: list[ChangeoverTable | None], resources: Resources
    ) -> tuple[tuple[ChangeoverTable, ...], Indices, ChangeoverTable | None]:
        """Return the distinct tables in the order of their machines, each machine's place among
        them, and the table of the machines that are not named."""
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
        return tuple(places), table_of_machine, usual

    def _initial_by_unit(self, resources: Resources) -> list[Label | None]:
        if self._initial is None:
            return [None] * len(resources.available)
        given = per_label(self._initial, self._machines, "initial_family", "machine", default=None)
        by_unit: list[Label | None] = []
        for machine, count, family in zip(
            self._machines, resources.capacity.tolist(), given, strict=True
        ):
            where = f"machine {shown(machine)}"
            if is_list(family) and len(family) != count:
                raise InstanceError(
                    f"{where} has a capacity of {count}, but {len(family)} initial families"
                )
            by_unit += [
                None if it is None else as_label(it, f"{where}: initial family")
                for it in (family if is_list(family) else [family] * count)
            ]
        return by_unit

    def _read(self, table: object, owner: str) -> None:
        where = f"changeover{owner}"
        if not isinstance(table, Mapping):
            raise InstanceError(
                f"{where} must be a mapping from (before, after) to a time, not {shown(table)}"
            )
        keys = list(table)
        for pair in keys:
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InstanceError(
                    f"{where}: {shown(pair)} is not a (before, after) pair of families"
                )
            if pair[1] is None:
                raise InstanceError(
                    f"{where}: in {shown(pair)}, None may only come first, "
                    "as the state before the first operation"
                )
        families = list(chain.from_iterable(keys))
        self._pairs.append(as_labels(families, lambda _: f"{where}: family", may_be_none=True))
        self.times.append(
            Given(
                list(table.values()),
                lambda at: f"{where} from {shown(keys[at][0])} to {shown(keys[at][1])}: time",
            )
        )


def families_of(steps: Steps, jobs: Sequence[Label]) -> list[Label]:
    """Return each operation's family: the one that its step names, or else its job's label."""
    named = steps.column("family")
    return list(np.where(np.equal(named, None), np.array(jobs, object)[steps.jobs], named).tolist())  # type: ignore[call-overload]


def _warn_of_misspelling(
    unused: Sequence[Any], families: Sequence[Label], in_tables: Container[Label | None]
) -> None:
    """A family that no step has is allowed, as a plant's matrix outlives today's orders. It is
    suspect only beside a step's family that is nearly the same, and that no table names."""
    if not unused:
        return
    unnamed = [family for family in dict.fromkeys(families) if family not in in_tables]
    for family, meant in islice(product(unused, unnamed), _MOST_PAIRS_COMPARED):
        if resembles(family, meant):
            warn(
                f"no step has the family {shown(family)}, and there is no changeover for "
                f"{shown(meant)}: is one of them misspelt?",
                ShopWarning,
            )
            return


def _table(pairs: Indices, times: Ticks) -> ChangeoverTable | None:
    order = np.lexsort((pairs[:, 1], pairs[:, 0]))
    order = order[times[order] > 0]
    return ChangeoverTable(pairs[order], times[order]) if order.size else None


def changeover_option(
    changeovers: Changeovers, resources: Resources, machines: Sequence[Label]
) -> dict[Label | None, TimesByPair]:
    """Return the `changeover` that would make these again. Equal tables are one mapping."""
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


def initial_family_option(
    changeovers: Changeovers, resources: Resources, machines: Sequence[Label]
) -> dict[Label, Any]:
    """Return the `initial_family` that would make these again, with a list where units differ."""
    option: dict[Label, Any] = {}
    if changeovers.initial_families.any():
        labels = [changeovers.family_labels[it] for it in changeovers.initial_families.tolist()]
        for machine, (first, end) in zip(
            machines, pairwise(resources.unit_offsets.tolist()), strict=True
        ):
            if (families := set(labels[first:end])) != {None}:
                option[machine] = labels[first] if len(families) == 1 else labels[first:end]
    return option
