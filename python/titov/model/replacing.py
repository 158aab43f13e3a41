"""The options of a shop that is like another, but for some changes."""

from __future__ import annotations

import datetime as dt
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from titov.model.building import checked_machines
from titov.model.changeover_options import remaining_changeover
from titov.model.labels import Label, from_series
from titov.model.objective_options import objective_options
from titov.model.options import BY_JOB, BY_MACHINE, MOMENTS
from titov.model.precedence_options import remaining_after
from titov.model.resource_options import resource_options
from titov.model.resources import Resources
from titov.model.routes import Routes
from titov.model.steps import Steps
from titov.timing.clock import Clock, as_datetime
from titov.timing.ticks import Ticks, is_list

if TYPE_CHECKING:
    from titov.model.instance import Instance


def options_of(shop: Instance) -> dict[str, Any]:
    """The options with which its routes would make this shop again."""
    if_used = {"after": shop.after, "changeover": shop.changeover}
    return {
        "name": shop.name,
        "machines": shop.machine_labels,
        "release": dict(zip(shop.job_labels, shop.release.tolist(), strict=True)),
        **objective_options(shop.goal, shop.job_labels, shop.scale),
        **resource_options(shop.resources, shop.machine_labels),
        **{name: option for name, option in if_used.items() if option},
    }


def replaced_options(
    old: dict[str, Any], resources: Resources, routes: Routes, changes: Mapping[str, Any]
) -> dict[str, Any]:
    """The `old` options with the changes, less what they say of jobs and machines that are gone."""
    kept, changes = dict(old), dict(changes)
    old_machines = kept.pop("machines")
    if changes.get("machines") is not None:
        machines = changes["machines"] = checked_machines(changes["machines"])
    else:
        used: Any = (it for it in routes.machines if isinstance(it, str | int | np.integer))
        # `machines=None` forgets those that no route uses.
        inherited = [] if "machines" in changes else list(old_machines)
        machines = list(dict.fromkeys(inherited + list(used)))
        if not _lists_machines(changes, machines):
            kept["machines"] = machines
    for options, labels in ((BY_JOB, set(routes.job_labels)), (BY_MACHINE, set(machines))):
        kept |= {name: _only(kept[name], labels) for name in options if name in kept}
    if "after" in kept:
        kept["after"] = remaining_after(kept["after"], set(routes.job_labels))
    if "changeover" in kept:
        kept["changeover"] = remaining_changeover(kept["changeover"], routes, set(machines))
    # A new machine gets shifts only if all the others have the same.
    if len(set(resources.shifts)) == 1 and resources.shifts[0]:
        kept["shifts"] = dict.fromkeys(machines, resources.shifts[0])
    if resources.clock and (changes.get("start") or changes.get("time_unit")):
        kept |= _on_another_clock(kept, resources.clock, changes)
    return kept | changes


def with_old_labels(
    routes: Routes, steps: Steps, jobs: Sequence[Label], machines: Sequence[Label]
) -> Routes:
    """A pair has no room for a label, so a job that takes the same way as before keeps its own."""
    if steps.labels is None and steps.details is None:
        return routes
    old_labels = steps.labels or (None,) * steps.count
    old_spans = dict(zip(jobs, pairwise(steps.job_offsets.tolist()), strict=True))
    old_machines = [machines[machine] for machine in steps.choice_machines.tolist()]
    old_choices = _machine_sets(old_machines, np.diff(steps.choice_offsets))
    choices = _machine_sets(routes.machines, routes.choice_counts)
    labels = list(routes.labels or [None] * len(choices))
    details = list(routes.details or [()] * len(choices))
    spans = pairwise([0, *np.cumsum(routes.lengths).tolist()])
    for job, span in zip(routes.job_labels, spans, strict=True):
        new, old = slice(*span), slice(*old_spans.get(job, (0, 0)))
        if choices[new] == old_choices[old]:
            both = zip(labels[new], old_labels[old], strict=True)
            if all(given is None or given == before for given, before in both):
                labels[new] = old_labels[old]
                details[new] = steps.details[old] if steps.details else details[new]
    return replace(routes, labels=labels, details=details)


def _machine_sets(machines: Any, counts: Ticks | None) -> list[set[Any]]:
    """Each operation's machines. What is no label is left out here, and refused later."""
    offsets = range(len(machines) + 1) if counts is None else [0, *np.cumsum(counts).tolist()]
    return [
        {it for it in machines[first:end] if isinstance(it, str | int | np.integer)}
        for first, end in pairwise(offsets)
    ]


def _lists_machines(changes: Mapping[str, Any], machines: Sequence[Label]) -> bool:
    """A list goes by machine number, and so says itself which machines there are."""
    given = (from_series(changes.get(name), name) for name in ("machine_available", "capacity"))
    return any(map(is_list, given)) and not any(isinstance(machine, str) for machine in machines)


def _only(by_label: Mapping[Any, Any], labels: Container[Label]) -> dict[Any, Any]:
    """A key is a label, or a pair that begins with one."""
    return {
        key: value
        for key, value in by_label.items()
        if (key[0] if isinstance(key, tuple) else key) in labels
    }


def _on_another_clock(
    kept: dict[str, Any], clock: Clock, changes: Mapping[str, Any]
) -> dict[str, Any]:
    """The moments among the options as dates, and the zone in which they are meant."""
    start = as_datetime(changes.get("start") or clock.start, "start")
    # A fixed offset has no name, and gives way to that of a new start.
    zone = changes.get("timezone", clock.zone_name or (None if start.tzinfo else clock.zone))

    def date_at(time: float) -> dt.datetime:
        date = clock.date_at(time)
        return date if zone or start.tzinfo else date.replace(tzinfo=None)

    def dated(value: Any, keeps_zero: bool) -> Any:
        if isinstance(value, dict):
            return {key: dated(inner, keeps_zero) for key, inner in value.items()}
        if is_list(value):
            return [dated(inner, keeps_zero) for inner in value]
        return 0 if keeps_zero and value == 0 else date_at(value)

    # What could begin at the old start can begin at the new one.
    from_the_start = ("release", "machine_available")
    moments = {name: dated(kept[name], name in from_the_start) for name in MOMENTS if name in kept}
    return moments | {"timezone": zone}
