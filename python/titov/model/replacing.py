"""The options of a shop that is like another, but for some changes."""

from __future__ import annotations

import datetime as dt
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from titov.errors import InstanceError, ShopWarning, shown, warn
from titov.model.building import checked_machines
from titov.model.changeovers import changeover_option, initial_family_option
from titov.model.facts import Actual
from titov.model.labels import Label, from_series
from titov.model.naming import Key, job_and_step
from titov.model.objective import objective_options
from titov.model.options import BY_JOB, BY_MACHINE, MOMENTS
from titov.model.parts import Parts
from titov.model.precedence import after_option, remaining_after
from titov.model.progress import reports_of
from titov.model.resources import resource_options
from titov.model.routes import Routes
from titov.model.steps import Steps
from titov.timing.clock import Clock, as_datetime
from titov.timing.ticks import Ticks, from_ticks, is_list


def options_of(shop: Parts) -> dict[str, Any]:
    """Return the options with which its routes would make this shop again."""
    of_machines = (shop.changeovers, shop.resources, shop.machine_labels)
    if_used = {
        "after": after_option(shop.precedence, shop.job_labels, shop.steps),
        "changeover": changeover_option(*of_machines),
        "initial_family": initial_family_option(*of_machines),
    }
    release = from_ticks(shop.steps.release, shop.scale).tolist()
    return {
        "name": shop.name,
        "machines": shop.machine_labels,
        "release": dict(zip(shop.job_labels, release, strict=True)),
        **objective_options(shop.goal, shop.job_labels, shop.scale),
        **resource_options(shop.resources, shop.machine_labels),
        **{name: option for name, option in if_used.items() if option},
        **({"actual": actual_option(shop)} if shop.progress.is_reported else {}),
    }


def actual_option(shop: Parts) -> dict[Key, Actual]:
    keys = (job_and_step(shop, at) for at in shop.progress.operations.tolist())
    return dict(zip(keys, reports_of(shop.progress, shop.machine_labels, shop.scale), strict=True))


def replaced_options(shop: Parts, routes: Routes, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the shop's options with the changes, less what they say of what is gone."""
    kept, changes, resources = options_of(shop), dict(changes), shop.resources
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
        kept["changeover"] = _only(kept["changeover"], {None, *machines})
    if "actual" in kept and "actual" not in changes:
        kept["actual"] = _remaining_reports(shop, kept["actual"], routes, set(machines))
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


def _remaining_reports(
    shop: Parts, actual: Mapping[Key, Actual], routes: Routes, machines: Container[Label]
) -> dict[Key, Actual]:
    """Return the reports under their steps' new positions, which labels tell if there are any."""
    offsets = [0, *np.cumsum(routes.lengths).tolist()]
    spans = dict(zip(routes.job_labels, pairwise(offsets), strict=True))
    old_lengths = dict(zip(shop.job_labels, np.diff(shop.steps.job_offsets).tolist(), strict=True))
    kept = {}
    for at, ((job, step), fact) in zip(
        shop.progress.operations.tolist(), actual.items(), strict=True
    ):
        if job not in spans:
            continue
        first, end = spans[job]
        label = shop.steps.labels[at] if shop.steps.labels else None
        labels = list(routes.labels[first:end]) if routes.labels else []
        if label is not None and set(labels) - {None}:
            if label not in labels:
                continue
            step = labels.index(label)
        elif end - first < old_lengths[job]:
            raise InstanceError(
                f"job {shown(job)} has lost steps, so its progress may mean others now: "
                "give actual= too, or label its steps"
            )
        is_gone = fact.machine is not None and fact.machine not in machines
        kept[job, step] = replace(fact, machine=None, unit=None) if is_gone else fact
    return kept


def _machine_sets(machines: Any, counts: Ticks | None) -> list[set[Any]]:
    """Return each operation's machines. What is no label is left out here, and refused later."""
    offsets = range(len(machines) + 1) if counts is None else [0, *np.cumsum(counts).tolist()]
    return [
        {it for it in machines[first:end] if isinstance(it, str | int | np.integer)}
        for first, end in pairwise(offsets)
    ]


def _lists_machines(changes: Mapping[str, Any], machines: Sequence[Label]) -> bool:
    """A list goes by machine number, and so says itself which machines there are."""
    given = (from_series(changes.get(name), name) for name in ("machine_available", "capacity"))
    return any(map(is_list, given)) and not any(isinstance(machine, str) for machine in machines)


def _only(by_label: Mapping[Any, Any], labels: Container[Label | None]) -> dict[Any, Any]:
    """Keep the entries whose key is one of the labels, or a pair that begins with one."""
    return {
        key: value
        for key, value in by_label.items()
        if (key[0] if isinstance(key, tuple) else key) in labels
    }


def _on_another_clock(
    kept: dict[str, Any], clock: Clock, changes: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the moments among the options as dates, and the zone in which they are meant."""
    start = as_datetime(changes.get("start") or clock.start, "start")
    # A fixed offset has no name, and gives way to that of a new start.
    zone = changes.get("timezone", clock.zone_name or (None if start.tzinfo else clock.zone))

    def date_at(time: float) -> dt.datetime:
        date = clock.date_at(time)
        return date if zone or start.tzinfo else date.replace(tzinfo=None)

    def dated(value: Any, keeps_zero: bool) -> Any:
        if isinstance(value, dict):
            return {key: dated(inner, keeps_zero) for key, inner in value.items()}
        if isinstance(value, Actual):
            return replace(value, start=dated(value.start, False), end=dated(value.end, False))
        if value is None:
            return None
        if is_list(value):
            return [dated(inner, keeps_zero) for inner in value]
        return 0 if keeps_zero and value == 0 else date_at(value)

    if "actual" in kept and "actual" not in changes and changes.get("start"):
        warn(
            "the shop's actual was the whole truth at its old start: whatever has been done since "
            "is planned again, unless you give actual= too",
            ShopWarning,
        )
    # What could begin at the old start can begin at the new one.
    from_the_start = ("release", "machine_available")
    moments = {name: dated(kept[name], name in from_the_start) for name in MOMENTS if name in kept}
    return moments | {"timezone": zone}
