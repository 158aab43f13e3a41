"""The options of a shop that is like another, but for some changes."""

from __future__ import annotations

import datetime as dt
from collections.abc import Container, Mapping, Sequence
from typing import Any

import numpy as np

from titov.model.building import checked_machines
from titov.model.labels import Label, from_series
from titov.model.options import BY_JOB, BY_MACHINE, MOMENTS
from titov.model.resources import Resources
from titov.model.routes import Routes
from titov.timing.clock import Clock, as_datetime
from titov.timing.ticks import is_list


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
    # A new machine gets shifts only if all the others have the same.
    if len(set(resources.shifts)) == 1 and resources.shifts[0]:
        kept["shifts"] = dict.fromkeys(machines, resources.shifts[0])
    if resources.clock and (changes.get("start") or changes.get("time_unit")):
        kept |= _on_another_clock(kept, resources.clock, changes)
    return kept | changes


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
