"""The rules that a schedule must keep, a function for each."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from titov.errors import Violation, shown
from titov.model.naming import describe, job_and_step
from titov.timing.ticks import from_tick, time_text
from titov.validation.gaps import NOWHERE
from titov.validation.sequences import NOBODY, has_queue
from titov.validation.timetable import Timetable


def releases(plan: Timetable) -> Iterator[Violation]:
    release = plan.shop.release_ticks[plan.shop.job_indices]
    for at in np.flatnonzero(plan.starts < release).tolist():
        problem = f"before its job's release at {plan.time_text(release[at])}"
        yield plan.violation("release", at, problem)


def availability(plan: Timetable) -> Iterator[Violation]:
    available = plan.shop.resources.available[plan.unit_numbers]
    for at in np.flatnonzero((plan.starts < available) & (available > 0)).tolist():
        problem = f"before {plan.machine_text(at)} is available at {plan.time_text(available[at])}"
        yield plan.violation("availability", at, problem)


def precedence(plan: Timetable) -> Iterator[Violation]:
    arcs = plan.shop.precedence.arcs(plan.shop.steps)
    is_broken = plan.starts[arcs.after] < plan.ends[arcs.before]
    for before, after in np.column_stack(arcs)[is_broken].tolist():
        end = plan.time_text(plan.ends[before])
        problem = f"before {_predecessor_text(plan, before, after)} ends at {end}"
        yield plan.violation("precedence", after, problem, before)


def waits(plan: Timetable) -> Iterator[Violation]:
    wait = plan.shop.steps.waits
    if wait is None:
        return
    arcs = plan.shop.precedence.arcs(plan.shop.steps)
    waited = plan.starts[arcs.after] - plan.ends[arcs.before]
    for before, after in np.column_stack(arcs)[
        (waited >= 0) & (waited < wait[arcs.after])
    ].tolist():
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
        if units[at] == units[holder] and starts[at] < ends[holder]:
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
        for at in np.flatnonzero(is_closed).tolist():
            yield plan.violation("shift", at, f"outside the hours of {plan.machine_text(at)}")


def downtime(plan: Timetable) -> Iterator[Violation]:
    resources = plan.shop.resources
    # An operation of no duration still needs the moment at which it starts.
    ends = np.maximum(plan.ends, plan.starts + 1)
    for unit in np.unique(resources.downtime_units).tolist():
        stops, here = resources.downtime_by_unit[unit], np.flatnonzero(plan.unit_numbers == unit)
        following = np.searchsorted(stops[:, 1], plan.starts[here], side="right")
        is_hit = following < np.searchsorted(stops[:, 0], ends[here], side="left")
        for at, (down, up) in zip(here[is_hit].tolist(), stops[following[is_hit]], strict=True):
            problem = (
                f"and meets the downtime of {plan.machine_text(at)} "
                f"from {plan.time_text(down)} to {plan.time_text(up)}{plan.doubt_about_units(at)}"
            )
            yield plan.violation("downtime", at, problem)


def no_pause(plan: Timetable) -> Iterator[Violation]:
    is_unbroken = plan.shop.steps.is_unbroken
    if is_unbroken is None:
        return
    is_paused = plan.ends > plan.starts + plan.assignment.durations
    for at in np.flatnonzero(is_unbroken & is_paused).tolist():
        problem = f"and cannot pause, but does not fit the hours of {plan.machine_text(at)}"
        yield plan.violation("pause", at, problem)


def changeovers(plan: Timetable) -> Iterator[Violation]:
    if not plan.shop.changeovers.is_used:
        return
    sequences, labels = plan.sequences, plan.shop.changeovers.family_labels
    changes = sequences.changes
    # A start before the unit is even free breaks another rule.
    is_free = sequences.free[changes.operations] <= plan.starts[changes.operations]
    for change in np.flatnonzero(is_free & (changes.starts == NOWHERE)).tolist():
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
    """Those of every rule, but for what really happened."""
    facts = np.flatnonzero(plan.facts.is_fact).tolist() if plan.facts else []
    exempt = {job_and_step(plan.shop, at) for at in facts}
    return (it for rule in RULES for it in rule(plan) if it.operations[0] not in exempt)


RULES = (
    releases,
    availability,
    precedence,
    waits,
    no_overlap,
    working_hours,
    downtime,
    no_pause,
    changeovers,
)
