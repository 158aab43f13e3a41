"""The rules that a schedule must keep, a function for each."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from titov.errors import Violation, shown
from titov.model.features import Feature
from titov.model.naming import describe
from titov.model.parts import check_supported
from titov.model.underway import underway
from titov.timing.ticks import from_tick, time_text
from titov.validation.gaps import NOWHERE
from titov.validation.sequences import NOBODY, has_queue
from titov.validation.timetable import Timetable


def releases(plan: Timetable) -> Iterator[Violation]:
    release = plan.shop.release_ticks[plan.shop.job_indices]
    for at in plan.breaking(plan.starts < release):
        problem = f"before its job's release at {plan.time_text(release[at])}"
        yield plan.violation("release", at, problem)


def step_releases(plan: Timetable) -> Iterator[Violation]:
    release = plan.shop.steps.column("release").copy()
    for at, time in plan.facts.releases if plan.facts else ():
        release[at] = max(release[at], time)
    for at in plan.breaking((plan.starts < release) & (release > 0)):
        yield plan.violation("release", at, f"before its release at {plan.time_text(release[at])}")


def progress(plan: Timetable) -> Iterator[Violation]:
    """What had begun at the shop's start is as it was reported, and nothing goes ahead of it."""
    if not plan.shop.progress.is_used:
        return
    work, shop = underway(plan.shop), plan.shop
    is_moved = (plan.starts != work.starts) | (plan.assignment.machines != work.machines)
    for at in np.flatnonzero(work.is_begun & is_moved).tolist():
        machine = shown(shop.machine_labels[work.machines[at]])
        problem = f"but had begun at {plan.time_text(work.starts[at])}, on machine {machine}"
        yield plan.violation("actual", at, problem)
    for running in np.flatnonzero(
        work.is_running & shop.resources.has_queue[work.machines]
    ).tolist():
        is_beside = plan.unit_numbers == plan.unit_numbers[running]
        # The rule against overlaps finds those that start after it.
        is_ahead = (plan.starts <= plan.starts[running]) & (plan.ends <= plan.ends[running])
        for at in plan.breaking(is_beside & is_ahead & (plan.starts < plan.ends[running])):
            problem = f"while {plan.machine_text(at)} is busy with {describe(shop, running)}"
            yield plan.violation("overlap", at, problem, running)


def availability(plan: Timetable) -> Iterator[Violation]:
    available = plan.shop.resources.available[plan.unit_numbers]
    for at in plan.breaking((plan.starts < available) & (available > 0)):
        problem = f"before {plan.machine_text(at)} is available at {plan.time_text(available[at])}"
        yield plan.violation("availability", at, problem)


def precedence(plan: Timetable) -> Iterator[Violation]:
    arcs = plan.shop.precedence.arcs(plan.shop.steps)
    is_broken = (plan.starts[arcs.after] < plan.ends[arcs.before]) & plan.is_held[arcs.after]
    for before, after in np.column_stack(arcs)[is_broken].tolist():
        end = plan.time_text(plan.ends[before])
        problem = f"before {_predecessor_text(plan, before, after)} ends at {end}"
        yield plan.violation("precedence", after, problem, before)


def waits(plan: Timetable) -> Iterator[Violation]:
    if "wait" not in plan.shop.steps.columns:
        return
    wait, arcs = plan.shop.steps.waits, plan.shop.precedence.arcs(plan.shop.steps)
    waited = plan.starts[arcs.after] - plan.ends[arcs.before]
    is_broken = (waited >= 0) & (waited < wait[arcs.after]) & plan.is_held[arcs.after]
    for before, after in np.column_stack(arcs)[is_broken].tolist():
        problem = (
            f"but must wait {_length_text(plan, wait[after])} after "
            f"{_predecessor_text(plan, before, after)} ends at {plan.time_text(plan.ends[before])}"
        )
        yield plan.violation("wait", after, problem, before)


def no_overlap(plan: Timetable) -> Iterator[Violation]:
    # An operation of no duration sorts before one that starts with it, and so may touch it.
    units, starts, ends = plan.unit_numbers, plan.starts, plan.ends
    order = np.lexsort((ends, starts, units))
    order = order[has_queue(plan.shop, plan.assignment.machines[order])]
    earlier, later = order[:-1], order[1:]
    if not ((units[earlier] == units[later]) & (starts[later] < ends[earlier])).any():
        return
    holder = order[0]
    for at in later:
        if units[at] == units[holder] and starts[at] < ends[holder] and plan.is_held[at]:
            problem = (
                f"while {plan.machine_text(at)} is busy with {describe(plan.shop, holder)} "
                f"until {plan.time_text(ends[holder])}{plan.doubt_about_units(at)}"
            )
            yield plan.violation("overlap", at, problem, holder)
        if units[at] != units[holder] or ends[at] > ends[holder]:
            holder = at


def working_hours(plan: Timetable) -> Iterator[Violation]:
    resources = plan.shop.resources
    for shifts, hours in resources.hours_beyond(int(plan.ends.max(initial=0))).items():
        is_closed = hours.worked_by(plan.starts + 1) == hours.worked_by(plan.starts)
        is_closed &= np.isin(plan.assignment.machines, resources.calendars[shifts])
        for at in plan.breaking(is_closed):
            yield plan.violation("shift", at, f"outside the hours of {plan.machine_text(at)}")


def downtime(plan: Timetable) -> Iterator[Violation]:
    resources = plan.shop.resources
    # An operation of no duration still needs the moment at which it starts.
    ends = np.maximum(plan.ends, plan.starts + 1)
    for unit in np.unique(resources.downtime_units).tolist():
        stops, here = resources.downtime_by_unit[unit], np.flatnonzero(plan.unit_numbers == unit)
        following = np.searchsorted(stops[:, 1], plan.starts[here], side="right")
        is_hit = following < np.searchsorted(stops[:, 0], ends[here], side="left")
        is_hit &= plan.is_held[here]
        for at, (down, up) in zip(here[is_hit].tolist(), stops[following[is_hit]], strict=True):
            problem = (
                f"and meets the downtime of {plan.machine_text(at)} "
                f"from {plan.time_text(down)} to {plan.time_text(up)}{plan.doubt_about_units(at)}"
            )
            yield plan.violation("downtime", at, problem)


def no_pause(plan: Timetable) -> Iterator[Violation]:
    if "pausable" not in plan.shop.steps.columns:
        return
    is_unbroken = ~plan.shop.steps.columns["pausable"]
    is_paused = plan.ends > plan.starts + plan.assignment.durations
    for at in plan.breaking(is_unbroken & is_paused):
        problem = f"and cannot pause, but does not fit the hours of {plan.machine_text(at)}"
        yield plan.violation("pause", at, problem)


def changeovers(plan: Timetable) -> Iterator[Violation]:
    if not plan.shop.changeovers.is_used:
        return
    sequences = plan.sequences
    changes, labels = sequences.changes, sequences.family_labels
    # A start before the unit is even free breaks another rule.
    is_free = sequences.free[changes.operations] <= plan.starts[changes.operations]
    is_broken = is_free & (changes.starts == NOWHERE) & plan.is_held[changes.operations]
    for change in np.flatnonzero(is_broken).tolist():
        at = int(changes.operations[change])
        previous = int(sequences.previous[at])
        before, after = changes.families_before[change], plan.shop.changeovers.families[at]
        origin = f" from {shown(labels[before])}" if before else ""
        problem = (
            f"but {plan.machine_text(at)} is free only from {plan.time_text(sequences.free[at])}, "
            f"which leaves no room for its changeover of "
            f"{_length_text(plan, changes.durations[change])}{origin} to {shown(labels[after])}"
            f"{plan.doubt_about_units(at)}"
        )
        if sequences.has_given_up:
            problem += "; too many operations of no duration start together to try every order"
        yield plan.violation("changeover", at, problem, *([] if previous == NOBODY else [previous]))


def _predecessor_text(plan: Timetable, before: int, after: int) -> str:
    jobs = plan.shop.job_indices
    is_by_route = before + 1 == after and jobs[before] == jobs[after]
    return "the step before it" if is_by_route else describe(plan.shop, before)


def _length_text(plan: Timetable, ticks: int) -> str:
    return time_text(from_tick(ticks, plan.shop.scale))


def violations_of(plan: Timetable) -> Iterator[Violation]:
    # A feature that no rule checks would let any plan pass.
    check_supported(plan.shop, _CHECKED, "the validator")
    return (violation for rule in RULES for violation in rule(plan))


RULES: dict[Callable[[Timetable], Iterator[Violation]], tuple[Feature, ...]] = {
    releases: (),
    step_releases: (Feature.STEP_RELEASES,),
    progress: (Feature.PROGRESS,),
    availability: (),
    precedence: (Feature.ARCS,),
    waits: (Feature.WAITS,),
    no_overlap: (Feature.GROUPS, Feature.UNLIMITED),
    working_hours: (Feature.SHIFTS,),
    downtime: (Feature.DOWNTIME,),
    no_pause: (Feature.UNBROKEN,),
    changeovers: (Feature.CHANGEOVERS, Feature.INITIAL_FAMILIES),
}
"""Each rule, with the features that it checks."""
# Machines are checked as a plan is taken in, and an objective forbids nothing.
_CHECKED = {Feature.CHOICES, Feature.OBJECTIVE}.union(*RULES.values())
