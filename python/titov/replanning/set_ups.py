"""What each unit is set up for, at the moment of planning again."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from titov.model.changeovers import Changeovers, ChangeoverTable
from titov.model.steps import Mask
from titov.replanning.old_plan import OldPlan
from titov.replanning.working_time import hours_between
from titov.timing.ticks import Ticks
from titov.validation import NOWHERE, Gaps, earliest_runs


def changeovers_after(old: OldPlan, is_begun: Mask, free: Ticks, now: int) -> Changeovers:
    """Those of the work that is left. `free` is when each unit is done with what has begun."""
    changeovers = old.shop.changeovers
    if not changeovers.is_used:
        return changeovers.subset(~is_begun)
    families = changeovers.initial_families.copy()
    units, lasts = _firsts_by_unit(old, old.begun_in_sequence(is_begun, now)[::-1])
    families[units] = changeovers.families[lasts]
    changeovers = replace(changeovers, initial_families=families)

    # The changeover for the operation that was to come next may be done, or under way.
    units, nexts = _firsts_by_unit(old, old.sequence[~is_begun[old.sequence]])
    machines, wanted = old.machines[nexts], changeovers.families[nexts]
    work = changeovers.times(machines, families[units], wanted)
    gaps = Gaps(units, free[units], np.maximum(old.starts[nexts], now))
    for at in np.flatnonzero(work).tolist():
        gap = Gaps(*(column[at : at + 1] for column in gaps))
        (start,), (end,) = earliest_runs(old.shop.resources, gap, work[at : at + 1])
        if start != NOWHERE and start < now:
            left = hours_between(old.shop.resources, machines[at], now, end)
            changeovers = _with_head_start(changeovers, machines[at], units[at], wanted[at], left)
    return changeovers.subset(~is_begun)


def _firsts_by_unit(old: OldPlan, operations: Ticks) -> tuple[Ticks, Ticks]:
    """The units of these operations, and the first on each."""
    units, places = np.unique(old.unit_numbers(operations), return_index=True)
    return units, operations[places]


def _with_head_start(
    changeovers: Changeovers, machine: int, unit: int, wanted: int, left: int
) -> Changeovers:
    """The unit gets a family of its own: like its last, but only `left` away from the wanted."""
    labels, families = changeovers.family_labels, changeovers.initial_families.copy()
    last, own = families[unit], len(labels)
    families[unit] = own
    tables, place = list(changeovers.tables), changeovers.table_of_machine[machine]
    table = tables[place]
    from_last = table.pairs[:, 0] == last
    pairs, times = table.pairs[from_last], table.times[from_last]
    pairs[:, 0] = own
    times[pairs[:, 1] == wanted] = left
    tables[place] = ChangeoverTable(
        np.vstack((table.pairs, pairs[times > 0])), np.append(table.times, times[times > 0])
    )
    return replace(
        changeovers,
        family_labels=(*labels, labels[last]),
        initial_families=families,
        tables=tuple(tables),
    )
