"""What operations leave behind when they are deleted from the shop after they have run.

A unit stays set up for the last of them, and their successors still wait. The new plan keeps both
among its facts for as long as they matter, so that they outlast saving and further replans.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from titov.model.changeovers import NO_TABLE
from titov.model.facts import SetUp
from titov.model.naming import unit_number
from titov.model.remainder import overrules_initial_family
from titov.model.steps import Mask
from titov.replanning.old_plan import OldPlan
from titov.replanning.previous import GONE
from titov.replanning.request import Request
from titov.timing.ticks import NO_TIME, Ticks


def with_leftovers(plan: OldPlan, is_begun: Mask, request: Request) -> OldPlan:
    """Return the plan with what its deleted operations, of now and of before, have left."""
    previous, facts = request.previous, request.previous.facts
    if not (facts.set_ups or facts.releases or GONE in request.numbers):
        return plan
    is_gone = request.numbers == GONE
    ends = np.minimum(facts.ends, request.now)
    has_run = is_gone & ((previous.starts < request.now) | facts.is_fact)
    for place, report in request.reports_of_the_gone.items():
        has_run[place] = report.status != "open"
        ends[place] = ends[place] if report.end is None else report.end
    if request.shop.progress.is_reported:
        # The shop alone tells of the time before its start.
        has_run &= previous.starts >= 0
    gone = np.flatnonzero(has_run)
    set_ups = _latest_set_ups(plan, is_begun, request, gone, ends[gone])
    releases: dict[int, int] = {}
    for at, time in _releases(request, gone, ends):
        if at != GONE and not is_begun[at] and time > request.now:
            releases[at] = max(time, releases.get(at, time))
    return replace(plan, set_ups=set_ups, releases=tuple(sorted(releases.items())))


def _latest_set_ups(
    plan: OldPlan, is_begun: Mask, request: Request, gone: Ticks, ends: Ticks
) -> tuple[SetUp, ...]:
    shop, previous = request.shop, request.previous
    if not shop.changeovers.is_used:
        return ()
    inherited = previous.facts.set_ups
    if shop.progress.is_reported:
        inherited = tuple(it for it in inherited if it.since > 0)
    latest = {(it.machine, it.unit): it for it in inherited}
    for at in np.lexsort((previous.starts[gone], ends)).tolist():
        place = int(gone[at])
        machine, unit = (
            previous.machine_labels[previous.machines[place]],
            int(previous.units[place]),
        )
        if (machine, unit) not in latest or latest[machine, unit].since <= ends[at]:
            latest[machine, unit] = SetUp(machine, unit, previous.family(place), int(ends[at]))
    # A unit has moved on if an operation that is still in the shop held it later.
    held_until = np.full(len(shop.resources.available), NO_TIME)
    holding = np.maximum(plan.ends, plan.starts + 1)
    np.maximum.at(held_until, plan.unit_numbers(is_begun), holding[is_begun])

    def still_holds(set_up: SetUp) -> bool:
        unit = unit_number(shop, set_up.machine, set_up.unit)
        if unit is None or held_until[unit] > set_up.since:
            return False
        has_table = (
            shop.changeovers.table_of_machine[shop.machine_labels.index(set_up.machine)] != NO_TABLE
        )
        return has_table and bool(
            overrules_initial_family(shop, np.array(unit), np.array(set_up.since))
        )

    return tuple(filter(still_holds, latest.values()))


def _releases(request: Request, gone: Ticks, ends: Ticks) -> Iterator[tuple[int, int]]:
    """Yield operations that had a deleted predecessor, each with the end of its wait after that."""
    previous, numbers, steps = request.previous, request.numbers, request.shop.steps
    yield from ((int(numbers[place]), time) for place, time in previous.facts.releases)
    if "wait" not in steps.columns or not len(gone):
        return
    if previous.shop is None:
        before, after = _likely_arcs(request, gone)
    else:
        before, after = previous.shop.precedence.arcs(previous.shop.steps)
    is_lost = np.isin(before, gone) & (numbers[after] != GONE)
    successors = numbers[after[is_lost]]
    times = ends[before[is_lost]] + steps.waits[successors]
    yield from zip(successors.tolist(), times.tolist(), strict=True)


def _likely_arcs(request: Request, gone: Ticks) -> tuple[Ticks, Ticks]:
    """Guess the arcs of a plan that does not hold its shop, erring on the side of waiting.

    Each step that waits is taken to follow the last deleted operation that the plan let it follow.
    """
    previous, numbers = request.previous, request.numbers
    waiting = np.flatnonzero((numbers != GONE) & (request.shop.steps.waits[numbers] > 0))
    planned_ends = previous.facts.ends
    by_end = gone[np.argsort(planned_ends[gone], kind="stable")]
    latest = previous.starts[waiting] - request.shop.steps.waits[numbers[waiting]]
    counts = np.searchsorted(planned_ends[by_end], latest, side="right")
    in_route = gone[gone + 1 < len(numbers)]
    in_route = in_route[previous.jobs[in_route + 1] == previous.jobs[in_route]]
    before = np.append(by_end[counts[counts > 0] - 1], in_route)
    return before, np.append(waiting[counts > 0], in_route + 1)
