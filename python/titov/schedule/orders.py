"""A schedule as an order of its jobs, or as a sequence for each machine, and back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from titov.errors import InfeasibleError, InstanceError, OptionError, Violation, shown
from titov.model.assignment import Assignment, Placement, PlacingOrder
from titov.model.instance import Instance
from titov.model.labels import Indices, per_label
from titov.model.naming import describe, job_and_step
from titov.model.remainder import open_shop, remainder_of
from titov.model.routes import PADDING
from titov.model.steps import fitting_choices
from titov.model.underway import underway
from titov.native.placing import placed
from titov.timing.ticks import NO_TIME, Ticks, as_whole, is_list
from titov.validation import (
    Timetable,
    earliest_first,
    flat,
    given_machines,
    given_units,
    has_queue,
    placing_order,
)

Sequences: TypeAlias = Mapping[Any, ArrayLike] | Iterable[ArrayLike]


def operations_in_order(plan: Timetable) -> Ticks:
    """Sort the operations by start, with none before one that it must follow."""
    shop, is_instant = plan.shop, plan.assignment.durations == 0
    moments = 2 * plan.starts + ~is_instant
    if plan.shop.progress.is_used:
        # What had begun comes first, whether its times are known or not.
        moments = np.where(underway(shop).is_begun, NO_TIME, moments)
    if not is_instant.any():
        return np.argsort(moments, kind="stable")
    ties = plan.sequences.ties if shop.changeovers.is_used else np.empty((0, 2), np.int64)
    return placing_order(shop, moments, ties)


def sequences_of(plan: Timetable) -> list[list[int]]:
    order = operations_in_order(plan)
    jobs, machines = plan.shop.job_indices[order], plan.assignment.machines[order]
    sequences: list[list[int]] = [[] for _ in plan.shop.machine_labels]
    for job, machine in zip(jobs.tolist(), machines.tolist(), strict=True):
        sequences[machine].append(job)
    return sequences


def from_order(
    shop: Instance, order: ArrayLike, machines: ArrayLike | None, units: ArrayLike | None
) -> Placement:
    jobs = _job_indices(shop, order, "the order")
    _check_counts(shop, jobs, shop.job_indices, "the order", "operations")
    # Operations are numbered job after job, so this gives each its place in the order.
    ranks = np.argsort(jobs, kind="stable")
    left = _open_operations(shop)
    for before, after in shop.precedence.pairs[np.isin(shop.precedence.pairs[:, 0], left)].tolist():
        if ranks[after] < ranks[before]:
            problem = f"the order has {describe(shop, after)} before {describe(shop, before)}"
            _refuse(shop, "precedence", f"{problem}, which must end first", after, before)
    chosen, on = (None if it is None else it[left] for it in _given_places(shop, machines, units))
    return placed(open_shop(shop), PlacingOrder(np.argsort(ranks[left]), chosen, on, False))


def _open_operations(shop: Instance) -> Ticks:
    if shop.progress.is_used:
        return remainder_of(shop).operations
    return np.arange(shop.operation_count)


def _given_places(shop: Instance, machines: Any, units: Any) -> tuple[Any, Any]:
    """Check the machines and units that an order comes with, and return them as indices."""
    indices, is_begun = None, underway(shop).is_begun if shop.progress.is_used else None
    if machines is not None:
        indices = given_machines(shop, flat(shop, machines, "machines"), is_begun)
        _check_fit_their_hours(shop, indices)
    if units is None:
        return indices, None
    if indices is None and open_shop(shop).steps.has_choices:
        raise OptionError("a unit is one of a machine, and this shop has choices: give machines=")
    assignment = Assignment.of(shop, machines=indices, may_stray=True)
    return assignment.machines, given_units(shop, assignment, flat(shop, units, "units"))


def _check_fit_their_hours(shop: Instance, machines: Indices) -> None:
    left = _open_operations(shop)
    choices = shop.steps.choice_of(left, machines[left])
    fits = fitting_choices(shop.steps, shop.resources.longest_stretches)[choices]
    for at in left[~fits].tolist():
        machine = shown(shop.machine_labels[machines[at]])
        problem = f"cannot pause, and fits no shift of machine {machine}"
        _refuse(shop, "pause", f"{describe(shop, at)} {problem}", at)


def from_sequences(shop: Instance, sequences: Sequences) -> Placement:
    if shop.steps.has_choices or shop.resources.has_groups:
        raise OptionError(
            "this shop has groups or a choice of machines, and sequences do not say which: "
            "use Schedule.from_order, with machines= or units="
        )
    arcs = np.column_stack(shop.precedence.arcs(shop.steps)).tolist()
    for machine, given in enumerate(_by_machine(shop, sequences)):
        subject = f"the sequence of machine {shown(shop.machine_labels[machine])}"
        jobs = _job_indices(shop, given, subject)
        visits = np.flatnonzero(shop.machine_indices == machine)
        _check_counts(shop, jobs, shop.job_indices[visits], subject, "operations there")
        if has_queue(shop, shop.machine_indices[visits]).any():
            in_turn = np.empty_like(visits)
            in_turn[np.argsort(jobs, kind="stable")] = visits
            arcs += pairwise(in_turn.tolist())
    order = earliest_first([0] * shop.operation_count, arcs)
    if len(order) < shop.operation_count:
        cycle = _cycle(arcs, set(order))
        names = " waits for ".join(describe(shop, at) for at in [*cycle, cycle[0]])
        _refuse(shop, "cycle", f"the sequences close a cycle: {names}", *cycle)
    ranks = np.argsort(order)[_open_operations(shop)]
    return placed(open_shop(shop), PlacingOrder(np.argsort(ranks), fills_gaps=False))


def _by_machine(shop: Instance, sequences: Sequences) -> Any:
    if not isinstance(sequences, Iterable):
        raise TypeError(f"sequences must be a list or a mapping by machine, not {shown(sequences)}")
    given = sequences if isinstance(sequences, Mapping) else list(sequences)
    try:
        return per_label(given, shop.machine_labels, "sequences", "machine", default=())
    except InstanceError as error:
        _refuse(shop, "count", str(error))


def _job_indices(shop: Instance, values: Any, subject: str) -> Ticks:
    """Padding at the end is dropped, as the rows of a batch may have some."""
    values = np.asarray(values).tolist() if hasattr(values, "__array__") else values
    if not is_list(values):
        raise TypeError(f"{subject} must be a list of job indices, not {shown(values)}")
    jobs = [value if type(value) is int else as_whole(value) for value in values]
    while jobs and jobs[-1] == PADDING:
        jobs.pop()
    known = range(shop.job_count)
    for place, job in enumerate(jobs):
        if job is None or job not in known:
            problem = f"is {shown(values[place])}, not a job's index from 0 to {len(known) - 1}"
            _refuse(shop, "unknown", f"place {place} of {subject} {problem}")
    return np.array(jobs, np.int64)


def _check_counts(shop: Instance, named: Ticks, needed: ArrayLike, subject: str, noun: str) -> None:
    times, counts = (np.bincount(jobs, minlength=shop.job_count) for jobs in (named, needed))
    for job in np.flatnonzero(times != counts).tolist():
        label = shown(shop.job_labels[job])
        problem = f"names job {label} {times[job]} times, for {counts[job]} {noun}"
        _refuse(shop, "count", f"{subject} {problem}")


def _cycle(arcs: list[Any], placed: set[int]) -> list[int]:
    """Each operation that could not be placed waits for another, so following them goes round."""
    awaited = {after: before for before, after in arcs if before not in placed}
    places: dict[int, int] = {}
    at = next(iter(awaited))
    while at not in places:
        places[at] = len(places)
        at = awaited[at]
    return list(places)[places[at] :]


def _refuse(shop: Instance, kind: str, message: str, *operations: int) -> NoReturn:
    involved = tuple(job_and_step(shop, at) for at in operations)
    raise InfeasibleError([Violation(kind, message, involved)]) from None
