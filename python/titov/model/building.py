"""From the user's routes and options to the fields of an `Instance`.

All times of a shop share one scale. So each part is first a draft that lists its times, and is
finished once they are all in ticks.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from titov.errors import InstanceError, shown
from titov.model.changeover_options import ChangeoverDraft
from titov.model.labels import Label, as_label, compact, from_series, index_machines, per_label
from titov.model.objective_options import ObjectiveDraft
from titov.model.options import BY_JOB, BY_MACHINE, check_names
from titov.model.precedence_options import checked_precedence
from titov.model.resource_options import ResourceDraft
from titov.model.routes import Routes, check_size
from titov.model.step_options import StepDraft, check_unbroken_steps
from titov.timing.clock import Clock
from titov.timing.moments import DateResolver
from titov.timing.ticks import Given, Ticks, is_list


def built_fields(routes: Routes, given: Mapping[str, Any], least_scale: int) -> dict[str, Any]:
    check_names(given)
    options = dict(given)
    for option in (*BY_JOB, *BY_MACHINE):
        if options.get(option) is not None:
            options[option] = from_series(options[option], option)
    check_size(len(routes.durations), "operations")
    if not isinstance(name := options.get("name"), str | None):
        raise InstanceError(f"name {shown(name)} is not text")
    jobs = compact(routes.job_labels)
    machines, machine_indices = index_machines(
        routes.machines,
        lambda at: f"{routes.locate_choice(at)}: machine",
        _declared_machines(options, routes),
    )
    clock = Clock.of(options.get("start"), options.get("time_unit"), options.get("timezone"))
    dates = DateResolver(clock, least_scale)
    release = Given(
        per_label(options.get("release"), jobs, "release", "job"),
        lambda at: f"job {shown(jobs[at])}: release time",
    )
    resources = ResourceDraft(machines, options, dates)
    goal = ObjectiveDraft(jobs, options, dates)
    steps = StepDraft(routes, machine_indices, dates.resolve(release))
    changeovers = ChangeoverDraft(routes, machines, options.get("changeover"))
    ticks, scale = dates.ticks(*steps.times, *resources.times, *goal.times, *changeovers.times)
    remaining = iter(ticks)

    def ticks_of(times: Sequence[Given]) -> list[Ticks]:
        return list(islice(remaining, len(times)))

    built_steps = steps.finish(ticks_of(steps.times))
    built_resources = resources.finish(ticks_of(resources.times), scale)
    check_unbroken_steps(built_steps, built_resources, routes, machines)
    return {
        "name": name,
        "job_labels": jobs,
        "machine_labels": machines,
        "scale": scale,
        "steps": built_steps,
        "resources": built_resources,
        "precedence": checked_precedence(options.get("after"), jobs, built_steps),
        "goal": goal.finish(ticks_of(goal.times)),
        "changeovers": changeovers.finish(ticks_of(changeovers.times), built_resources),
    }


def _declared_machines(options: Mapping[str, Any], routes: Routes) -> Sequence[Label] | None:
    """The machines that the options list, whether a route uses them or not."""
    if options.get("machines") is not None:
        return checked_machines(options["machines"])
    for option in ("machine_available", "capacity"):
        if is_list(options.get(option)):
            if len(routes.machines) and isinstance(routes.machines[0], str):
                raise InstanceError(f"{option} must be a mapping by name, as machines are named")
            return range(len(options[option]))
    return None


def checked_machines(machines: object) -> Sequence[Label]:
    if isinstance(machines, range):
        check_size(len(machines), "machines")
        return machines
    if isinstance(machines, str) or not isinstance(machines, Iterable):
        raise InstanceError(f"machines must be a list of labels, not {shown(machines)}")
    labels = [as_label(machine, "machine") for machine in machines]
    check_size(len(labels), "machines")
    if len(set(labels)) < len(labels):
        repeated, _ = Counter(labels).most_common(1)[0]
        raise InstanceError(f"machine {shown(repeated)} is listed twice")
    return compact(labels)
