"""Takes a schedule in any of the forms that users have, and holds it to every rule."""

from __future__ import annotations

import math
from typing import Any, Protocol, cast

import numpy as np
from numpy.typing import ArrayLike

from titov.errors import InfeasibleError, InstanceError, Violation, shown
from titov.model.assignment import Assignment
from titov.model.facts import Facts
from titov.model.instance import Instance, checked_shop
from titov.model.labels import Indices
from titov.model.naming import describe
from titov.model.parts import at_scale
from titov.model.remainder import open_shop
from titov.model.routes import PADDING
from titov.model.underway import goes_beyond_progress, underway, with_progress
from titov.timing.moments import DateResolver
from titov.timing.ticks import Given, Times, is_list, to_ticks
from titov.validation.machines import check_no_choice, given_machines
from titov.validation.rules import violations_of
from titov.validation.timetable import Timetable
from titov.validation.units import free_units, given_units


class ScheduleLike(Protocol):
    """A `Schedule`, or anything else that has starts."""

    @property
    def starts(self) -> Times: ...


def validate(
    shop: Instance,
    starts: ScheduleLike | ArrayLike,
    *,
    machines: ArrayLike | None = None,
    units: ArrayLike | None = None,
) -> None:
    """Check that a shop can carry out a schedule.

    Args:
        shop: The shop.
        starts: A `Schedule` or its frame, or each operation's start: flat, job after job, or a row
            per job.
        machines: The label of each operation's machine, in the same form. They are needed if a
            step has a choice, unless a `Schedule` brings them.
        units: Each operation's unit, in the same form. Without them, free ones are looked for.

    Raises:
        InfeasibleError: If any rule is broken. Its `violations` list them all.
        OptionError: If `machines` are needed and missing.

    Examples:
        >>> shop = titov.Instance({"gear": [("saw", 3)], "shaft": [("saw", 2)]})
        >>> titov.validate(shop, [0, 3])
        >>> titov.validate(shop, [0, 2])
        Traceback (most recent call last):
        titov.errors.InfeasibleError: job 'shaft', step 0 starts at 2, while machine 'saw' is busy
        with job 'gear', step 0 until 3
    """
    checked(shop, starts, units, machines)


def checked(
    shop: Instance,
    plan: ScheduleLike | ArrayLike,
    units: ArrayLike | None = None,
    machines: ArrayLike | None = None,
    facts: Facts | None = None,
) -> Timetable:
    """Validate a schedule, and return it in ticks. `facts` count in the shop's ticks."""
    checked_shop(shop)
    if hasattr(plan, "columns") and {"job", "start"} <= set(plan.columns):
        from titov.formats import read_plan

        plan = read_plan(cast(Any, plan), shop)
    values = flat(shop, getattr(plan, "starts", plan), "starts")
    scale_of_facts = shop.scale
    if facts is None and (own := getattr(plan, "facts", None)):
        # The progress of another shop does not count for this one.
        facts = own if goes_beyond_progress(cast(Any, plan).shop, own) else None
        scale_of_facts = cast(Any, plan).scale
    indices = _machine_indices(shop, plan, machines, facts)
    try:
        dates = DateResolver(shop.resources.clock, math.lcm(shop.scale, getattr(plan, "scale", 1)))
        given = dates.resolve(Given(values, lambda at: f"{describe(shop, at)}: start", True))
        (starts,), scale = to_ticks(given, scale=dates.scale)
        shop = at_scale(shop, scale)
        facts = with_progress(shop, facts and facts.refined(scale // scale_of_facts))
        assignment = Assignment.of(shop, machines=indices, may_stray=facts is not None)
        ends = assignment.ends(shop, starts)
        if facts:
            ends = np.where(facts.is_fact, facts.ends, ends)
    except InstanceError as error:
        raise InfeasibleError([Violation("value", str(error))]) from None
    units = getattr(plan, "units", None) if units is None else units
    if units is None:
        chosen = free_units(shop, assignment, starts, ends)
    else:
        chosen = given_units(shop, assignment, flat(shop, units, "units"))
    timetable = Timetable(
        shop, assignment._replace(units=chosen), starts, ends, units is None, facts
    )
    if violations := list(violations_of(timetable)):
        raise InfeasibleError(violations)
    return timetable


def _machine_indices(shop: Instance, plan: Any, labels: Any, facts: Facts | None) -> Indices | None:
    """Return each operation's machine, or `None` if the steps' only machines are meant."""
    own, is_fact = getattr(plan, "shop", None), facts.is_fact if facts else None
    if shop.progress.is_used:
        is_fact = underway(shop).is_begun | (False if is_fact is None else is_fact)
    # Without choices, a plan also fits a shop that has other names for its machines.
    if (
        labels is None
        and own is not None
        and (shop.steps.has_choices or own.steps.has_choices or facts or own.progress.is_used)
    ):
        labels = [own.machine_labels[machine] for machine in plan.machine_indices.tolist()]
    if labels is not None:
        return given_machines(shop, flat(shop, labels, "machines"), is_fact)
    check_no_choice(open_shop(shop))
    return underway(shop).machines.astype(np.int32) if shop.progress.is_used else None


def flat(shop: Instance, values: Any, what: str) -> Any:
    """Return one value per operation. A row per job may be padded at its end, as in a batch."""
    values = np.asarray(values) if hasattr(values, "__array__") else values
    if not is_list(values):
        raise TypeError(f"expected a Schedule or a list of {what}, not {shown(values)}")
    if len(values) != shop.job_count or not all(map(is_list, values)):
        if len(values) != shop.operation_count:
            message = f"there are {len(values):,} {what} for {shop.operation_count:,} operations"
            raise InfeasibleError([Violation("count", message)])
        return values
    lengths, flat = np.diff(shop.job_offsets).tolist(), []
    for label, row, length in zip(shop.job_labels, values, lengths, strict=True):
        if len(row) < length or any(value != PADDING for value in row[length:]):
            message = f"job {shown(label)} has {length} steps, but {len(row)} {what}"
            raise InfeasibleError([Violation("count", message)])
        flat.extend(row[:length])
    return flat
