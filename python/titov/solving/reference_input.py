"""A shop as the references take it: plain lists, in ticks of real time."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from titov.model.changeovers import NO_FAMILY, NO_TABLE, Changeovers
from titov.model.features import STAGED, Feature
from titov.model.instance import Instance
from titov.model.parts import check_supported, is_plain
from titov.reference import general, plain
from titov.stages import Candidates, Stage
from titov.timing.ticks import Ticks

# What the records hold. Progress never reaches them, as they are made of a shop's remainder.
_SUPPORTED = STAGED | {Feature.STEP_RELEASES}


def reference_stages(shop: Instance, days: int, candidates: Candidates) -> Iterator[Stage]:
    """Yield the stages, by the paper's own method if the shop is plain."""
    records = general_shop(shop, days)
    if not is_plain(shop):
        return general.stages(records, candidates)
    routes = [
        [plain.Step(*pair) for step in job.route for pair in step.durations.items()]
        for job in records.jobs
    ]
    release, available = shop.release_ticks.tolist(), shop.available_ticks.tolist()
    return plain.stages(routes, release, available, candidates)


def general_shop(shop: Instance, days: int) -> general.Shop:
    """Return the shop's records, with calendars that are true for that many days."""
    check_supported(shop, _SUPPORTED, "the reference")
    return general.Shop(_jobs(shop), _machines(shop, days), shop.goal.kind)


def _jobs(shop: Instance) -> list[general.Job]:
    steps = _steps(shop)
    routes = (steps[first:end] for first, end in pairwise(shop.job_offsets.tolist()))
    release, goal = shop.release_ticks.tolist(), shop.goal
    if goal.is_makespan:
        return list(map(general.Job, routes, release))
    due = [int(time) if has else None for time, has in zip(goal.due, goal.has_due, strict=True)]
    return list(map(general.Job, routes, release, due, goal.weights.tolist()))


def _steps(shop: Instance) -> list[general.Step]:
    steps, count = shop.steps, shop.operation_count
    choices = list(
        zip(steps.choice_machines.tolist(), steps.choice_durations.tolist(), strict=True)
    )
    durations = [dict(choices[first:end]) for first, end in pairwise(steps.choice_offsets.tolist())]
    waits = steps.waits.tolist()
    pausable = steps.column("pausable").tolist()
    families = shop.changeovers.families.tolist() or [NO_FAMILY] * count
    after: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for earlier, later in shop.precedence.pairs.tolist():
        job = int(steps.jobs[earlier])
        after[later].append((job, earlier - int(steps.job_offsets[job])))
    releases = steps.column("release").tolist()
    return list(map(general.Step, durations, waits, pausable, families, after, releases))


def _machines(shop: Instance, days: int) -> list[general.Machine]:
    resources, hours = shop.resources, shop.resources.hours(days)
    stops = map(_spans, resources.downtime_by_unit)
    families = shop.changeovers.initial_families.tolist() or [NO_FAMILY] * len(resources.available)
    units = list(map(general.Unit, resources.available.tolist(), stops, families))
    return [
        general.Machine(
            [units[unit] for unit in resources.units(machine)],
            hours=_spans(hours[shifts].spans) if shifts else None,
            longest_stretch=int(resources.longest_stretches[machine]) if shifts else None,
            changeovers=_changeovers(shop.changeovers, machine),
            is_infinite=resources.is_unlimited is not None
            and bool(resources.is_unlimited[machine]),
        )
        for machine, shifts in enumerate(resources.shifts)
    ]


def _changeovers(changeovers: Changeovers, machine: int) -> dict[tuple[int | None, int], int]:
    if not changeovers.is_used or changeovers.table_of_machine[machine] == NO_TABLE:
        return {}
    table = changeovers.tables[changeovers.table_of_machine[machine]]
    return dict(zip(map(tuple, table.pairs.tolist()), table.times.tolist(), strict=True))


def _spans(rows: Ticks) -> list[general.Span]:
    return [general.Span(*row) for row in rows.tolist()]
