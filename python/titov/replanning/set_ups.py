"""What each unit is set up for, at the moment of planning again."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from titov.model.changeovers import Changeovers, ChangeoverTable
from titov.model.naming import unit_number
from titov.model.remainder import free_times, overrules_initial_family
from titov.model.steps import Mask
from titov.model.working_time import hours_between
from titov.replanning.old_plan import OldPlan
from titov.timing.ticks import NO_TIME
from titov.validation import NOWHERE, Gaps, earliest_runs


def changeovers_after(old: OldPlan, is_begun: Mask, now: int) -> Changeovers:
    """Return the shop's changeovers, with each unit's present family as its initial one."""
    shop, changeovers = old.shop, old.shop.changeovers
    if not changeovers.is_used:
        return changeovers
    families, free = changeovers.initial_families.copy(), free_times(shop, old.fixed(is_begun))
    lasts = old.last_on_each_unit(is_begun, now)
    # Work that is not over before its unit is available counts, even if it takes no time.
    ends = np.maximum(old.ends[lasts], old.moments[lasts] // 2 + 1)
    lasts = lasts[overrules_initial_family(shop, old.unit_numbers(lasts), ends)]
    families[old.unit_numbers(lasts)] = changeovers.families[lasts]
    last_moments = np.full(len(free), NO_TIME)
    last_moments[old.unit_numbers(lasts)] = old.moments[lasts]
    for machine, place, family, since in old.set_ups:
        # Frozen work may follow what a deleted operation left.
        if (unit := unit_number(shop, machine, place)) is not None and last_moments[
            unit
        ] < 2 * since:
            changeovers, families[unit] = changeovers.with_family(family)
            free[unit] = max(free[unit], since)
    changeovers = replace(changeovers, initial_families=families)
    # The changeover for the operation that was to come next may be done, or under way.
    waiting = old.in_sequence(~is_begun)
    nexts = waiting[np.diff(old.unit_numbers(waiting), prepend=-1) != 0]
    nexts = nexts[free[old.unit_numbers(nexts)] < now]
    units, machines, wanted = (
        old.unit_numbers(nexts),
        old.machines[nexts],
        changeovers.families[nexts],
    )
    work = changeovers.times(machines, families[units], wanted)
    if not len(due := np.flatnonzero(work)):
        return changeovers
    gaps = Gaps(units[due], free[units[due]], np.maximum(old.starts[nexts[due]], now))
    for at, start, end in zip(due, *earliest_runs(shop.resources, gaps, work[due]), strict=True):
        if start != NOWHERE and start < now:
            left = hours_between(shop.resources, machines[at], now, end)
            changeovers = _with_head_start(changeovers, machines[at], units[at], wanted[at], left)
    return changeovers


def _with_head_start(
    changeovers: Changeovers, machine: int, unit: int, wanted: int, left: int
) -> Changeovers:
    """Give the unit a family of its own, which is like its last but only `left` from the wanted."""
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
