"""From the user's routes and options to the fields of an `Instance`.

All times of a shop share one scale. So each part is first a draft that lists its times, and is
finished once they are all in ticks.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.changeovers import ChangeoverDraft
from titov.model.labels import Label, as_label, compact, from_series, index_machines, per_label
from titov.model.objective import ObjectiveDraft
from titov.model.options import BY_JOB, BY_MACHINE, check_names
from titov.model.precedence import checked_precedence
from titov.model.progress import ProgressDraft
from titov.model.resources import ResourceDraft, Resources
from titov.model.routes import Routes, check_size
from titov.model.steps import StepDraft, Steps, fitting_choices
from titov.timing.clock import Clock
from titov.timing.moments import DateResolver
from titov.timing.ticks import Given, Ticks, from_tick, is_list, time_text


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
    steps = StepDraft(routes, machine_indices, release, dates)
    changeovers = ChangeoverDraft(machines, options)
    progress = ProgressDraft(routes, options.get("actual"), dates)
    drafts = (steps, resources, goal, changeovers, progress)
    ticks, scale = dates.ticks(*(times for draft in drafts for times in draft.times))
    remaining = iter(ticks)

    def ticks_of(times: Sequence[Given]) -> list[Ticks]:
        return list(islice(remaining, len(times)))

    built_steps = steps.finish(ticks_of(steps.times))
    built_resources = resources.finish(ticks_of(resources.times), scale)
    _check_unbroken_steps(built_steps, built_resources, routes, machines)
    return {
        "name": name,
        "job_labels": jobs,
        "machine_labels": machines,
        "scale": scale,
        "steps": built_steps,
        "resources": built_resources,
        "precedence": checked_precedence(options.get("after"), jobs, built_steps),
        "goal": goal.finish(ticks_of(goal.times)),
        "changeovers": changeovers.finish(
            ticks_of(changeovers.times), jobs, built_steps, built_resources
        ),
        "progress": progress.finish(ticks_of(progress.times), machines, built_resources),
    }


def _declared_machines(options: Mapping[str, Any], routes: Routes) -> Sequence[Label] | None:
    """Return the machines that the options list, whether a route uses them or not."""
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


def _check_unbroken_steps(
    steps: Steps, resources: Resources, routes: Routes, machines: Sequence[Label]
) -> None:
    """Refuse a step that cannot pause, and is too long for the hours of all its machines."""
    if "pausable" not in steps.columns or not resources.calendars:
        return
    longest = resources.longest_stretches
    fits = np.logical_or.reduceat(fitting_choices(steps, longest), steps.choice_offsets[:-1])
    if fits.all():
        return
    operation = int(fits.argmin())
    choices = np.arange(*steps.choice_offsets[operation : operation + 2])
    excess = steps.choice_durations[choices] - longest[steps.choice_machines[choices]]
    nearest = choices[excess.argmin()]
    machine = steps.choice_machines[nearest]
    duration, stretch = (
        time_text(from_tick(ticks, resources.scale))
        for ticks in (steps.choice_durations[nearest], longest[machine])
    )
    raise InstanceError(
        f"{routes.locate(operation)}: it cannot pause, and fits no shift: it takes {duration} on "
        f"machine {shown(machines[machine])}, which works at most {stretch} at a stretch"
    )
