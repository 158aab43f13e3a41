"""A shop as the references take it: plain lists, in ticks of real time."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from titov.model.instance import Instance, check_passed_on, is_plain
from titov.reference import general, plain
from titov.stages import Candidates, Stage
from titov.timing.ticks import Ticks

# The fields of each part that the records account for. A shop that uses another is refused.
_PASSED_ON = {
    "steps": ("job_offsets", "release", "machines", "durations"),
    "resources": (
        "scale",
        "unit_offsets",
        "available",
        "downtime",
        "downtime_units",
        "shifts",
        "clock",
    ),
    "goal": ("kind", "due", "has_due", "weights", "weight_scale", "is_chosen"),
}


def reference_stages(shop: Instance, days: int, candidates: Candidates) -> Iterator[Stage]:
    """By the paper's method if that serves the shop. Calendars are true for that many days."""
    records = general_shop(shop, days)
    if not is_plain(shop):
        return general.stages(records, candidates)
    routes = [[plain.Step(it.machine, it.duration) for it in job.route] for job in records.jobs]
    release, available = shop.release_ticks.tolist(), shop.available_ticks.tolist()
    return plain.stages(routes, release, available, candidates)


def general_shop(shop: Instance, days: int) -> general.Shop:
    check_passed_on(shop, _PASSED_ON, "the reference")
    return general.Shop(_jobs(shop), _machines(shop, days), shop.goal.kind)


def _jobs(shop: Instance) -> list[general.Job]:
    steps = list(map(general.Step, shop.steps.machines.tolist(), shop.steps.durations.tolist()))
    routes = (steps[first:end] for first, end in pairwise(shop.job_offsets.tolist()))
    release, goal = shop.release_ticks.tolist(), shop.goal
    if goal.is_makespan:
        return list(map(general.Job, routes, release))
    due = [int(time) if has else None for time, has in zip(goal.due, goal.has_due, strict=True)]
    return list(map(general.Job, routes, release, due, goal.weights.tolist()))


def _machines(shop: Instance, days: int) -> list[general.Machine]:
    resources, hours = shop.resources, shop.resources.hours(days)
    stops = map(_spans, resources.downtime_by_unit)
    units = list(map(general.Unit, resources.available.tolist(), stops))
    return [
        general.Machine(
            [units[unit] for unit in resources.units(machine)],
            _spans(hours[shifts].spans) if shifts else None,
        )
        for machine, shifts in enumerate(resources.shifts)
    ]


def _spans(rows: Ticks) -> list[general.Span]:
    return [general.Span(*row) for row in rows.tolist()]
