"""What a shop's reports of progress come to: which operations have begun, where, and when."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from titov.errors import ShopWarning, shown, warn
from titov.model import working_time
from titov.model.facts import Facts
from titov.model.naming import describe
from titov.model.parts import Parts
from titov.model.progress import DONE, NOT_GIVEN, RUNNING
from titov.model.steps import Mask
from titov.timing.ticks import NO_TIME, Ticks


class Underway(NamedTuple):
    """The arrays but `history` are by operation, and valid only where `is_begun`."""

    is_begun: Mask
    is_running: Mask
    starts: Ticks
    ends: Ticks
    """For what is running, the end that is expected."""
    machines: Ticks
    units: Ticks
    remaining: Ticks
    """The working time that a running operation needs from the start."""
    is_superseded: Mask
    """Which have no known end, and a later step that tells when their job got further."""
    history: Ticks
    """The begun operations in the order in which they left their units, or will."""

    @property
    def facts(self) -> Facts:
        return Facts(self.is_begun, self.is_running, self.ends)


def underway(shop: Parts) -> Underway:
    if "underway" not in shop.cache:
        shop.cache["underway"] = _work_out(shop)
    found: Underway = shop.cache["underway"]
    return found


def with_progress(shop: Parts, facts: Facts | None) -> Facts | None:
    """Add the shop's own progress to the facts of a plan, which may know more of running work."""
    if not shop.progress.is_used:
        return facts
    work = underway(shop)
    if facts is None:
        return work.facts
    is_the_shops = work.is_begun & ~(work.is_running & facts.is_fact)
    return facts._replace(
        is_fact=facts.is_fact | work.is_begun,
        is_running=np.where(is_the_shops, work.is_running, facts.is_running),
        ends=np.where(is_the_shops, work.ends, facts.ends),
    )


def goes_beyond_progress(shop: Parts, facts: Facts | None) -> bool:
    """Tell whether a plan has facts that its shop does not report."""
    if facts is None or not shop.progress.is_used:
        return facts is not None
    work = underway(shop)
    differs = (facts.is_fact != work.is_begun) | (facts.is_fact & (facts.ends != work.ends))
    return bool(facts.set_ups or facts.releases or differs.any())


def counted_ends(shop: Parts, ends: Ticks) -> Ticks:
    """Return the ends as they count for the jobs' finishes: an unknown one is not taken for 0."""
    if not shop.progress.is_used:
        return ends
    return np.where(underway(shop).is_superseded, NO_TIME, ends)


def warn_of_shared_units(shop: Parts) -> None:
    """Tell of operations that are reported to run on one unit at once."""
    work, resources = underway(shop), shop.resources
    first_on_unit: dict[tuple[int, int], int] = {}
    for at in work.history[work.is_running[work.history]].tolist():
        machine = int(work.machines[at])
        first = first_on_unit.setdefault((machine, int(work.units[at])), at)
        if first != at and resources.has_queue[machine]:
            warn(
                f"{describe(shop, first)} and {describe(shop, at)} are both running on machine "
                f"{shown(shop.machine_labels[machine])}: they go on in the order they began",
                ShopWarning,
            )


def _work_out(shop: Parts) -> Underway:
    progress, steps = shop.progress, shop.steps

    def by_operation(values: Ticks, default: int) -> Ticks:
        spread = np.full(steps.count, default, np.int64)
        spread[progress.operations] = values
        return spread

    starts, ends, remaining = (
        by_operation(it, NO_TIME) for it in (progress.starts, progress.ends, progress.remaining)
    )
    statuses, machines, units = (
        by_operation(it, NOT_GIVEN) for it in (progress.statuses, progress.machines, progress.units)
    )
    is_done = (statuses == DONE) | (ends != NO_TIME)
    is_running = ~is_done & ((statuses == RUNNING) | (starts != NO_TIME) | (remaining != NO_TIME))
    latest_ends = _latest_ends(
        shop, is_done | is_running, np.where(starts == NO_TIME, ends, starts)
    )
    is_begun = is_done | is_running | (latest_ends != NO_TIME)
    is_untimed = is_begun & ~is_running & (ends == NO_TIME)
    starts = np.where(starts != NO_TIME, starts, np.where(ends != NO_TIME, ends, 0))
    running = np.flatnonzero(is_running)
    running = running[np.argsort(starts[running], kind="stable")]
    _choose_units(shop, running, machines, units)
    machines = np.where(machines == NOT_GIVEN, steps.machines, machines)
    units = np.where((units == NOT_GIVEN) | (units >= shop.resources.capacity[machines]), 0, units)
    # Of work with only a start, all that is known is that it was over when its successor began.
    over_by = np.where(latest_ends == NO_TIME, 0, latest_ends)
    ends = np.where(ends != NO_TIME, ends, np.where(starts < 0, np.maximum(over_by, starts), 0))
    done = np.flatnonzero(is_begun & ~is_running)
    done = done[np.lexsort((starts[done], np.where(is_untimed, over_by, ends)[done]))]
    has_later_step = np.append(is_begun[1:] & (np.diff(steps.jobs) == 0), False)
    is_superseded = is_untimed & has_later_step
    history = np.append(done, running)
    work = Underway(
        is_begun, is_running, starts, ends, machines, units, remaining, is_superseded, history
    )
    _carry_on(shop, work, running)
    return work


def _latest_ends(shop: Parts, is_reported: Mask, starts: Ticks) -> Ticks:
    """Return by when each operation before a begun one was over, and `NO_TIME` for the rest."""
    arcs = shop.precedence.arcs(shop.steps)
    unknown = np.iinfo(np.int64).max
    latest = np.full(len(starts), unknown)
    begun_by = np.where(is_reported, np.where(starts == NO_TIME, 0, starts), unknown)
    # Each round goes one step further back, and most reports leave out few steps.
    while (is_open := begun_by[arcs.after] < latest[arcs.before]).any():
        np.minimum.at(latest, arcs.before[is_open], begun_by[arcs.after[is_open]])
        begun_by = np.minimum(begun_by, latest)
    return np.where(latest == unknown, NO_TIME, latest)


def _choose_units(shop: Parts, running: Ticks, machines: Ticks, units: Ticks) -> None:
    """Give running work whose place is not reported a unit on which nothing else runs, if any."""
    steps, capacity = shop.steps, shop.resources.capacity
    places: dict[int, list[tuple[int, int]]] = {}
    for at in running.tolist():
        own = steps.choice_machines[steps.choice_offsets[at] : steps.choice_offsets[at + 1]]
        places[at] = [
            (machine, unit)
            for machine in (own.tolist() if machines[at] == NOT_GIVEN else [int(machines[at])])
            for unit in range(capacity[machine])
            if units[at] in (NOT_GIVEN, unit)
        ]
    taken: set[tuple[int, int]] = set()
    for at in sorted(places, key=lambda at: len(places[at])):
        machines[at], units[at] = place = min(places[at], key=taken.__contains__)
        taken.add(place)


def _carry_on(shop: Parts, work: Underway, running: Ticks) -> None:
    """Fill in the time left and the ends of running work, which is in the order of its starts."""
    resources = shop.resources
    durations = shop.steps.durations_on(running, work.machines[running])
    free: dict[tuple[int, int], int] = {}
    for at, duration in zip(running.tolist(), durations.tolist(), strict=True):
        machine, unit = place = int(work.machines[at]), int(work.units[at])
        if work.remaining[at] == NO_TIME:
            worked = working_time.hours_before_the_start(resources, machine, int(work.starts[at]))
            work.remaining[at] = max(duration - worked, 0)
        since, left = free.get(place, 0), int(work.remaining[at])
        work.ends[at] = working_time.finish_after(resources, machine, unit, since, left)
        if resources.has_queue[machine]:
            free[place] = int(work.ends[at])
