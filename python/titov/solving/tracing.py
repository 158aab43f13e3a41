"""Following the heuristic stage by stage, and checking one backend against the other."""

from __future__ import annotations

import math
from itertools import zip_longest

import numpy as np

from titov.errors import MismatchError
from titov.model.instance import Instance
from titov.native.translation import Translation, covering, translations
from titov.schedule import Schedule
from titov.solving.backends import BackendName, backend_for, plan_of
from titov.stages import Candidates, Stage, Trial, UnitStage
from titov.timing.ticks import from_tick
from titov.validation.checking import validate


def trace(
    shop: Instance, *, candidates: Candidates = "conflict", backend: BackendName = "native"
) -> list[Stage]:
    """Every stage of the heuristic: what was tried, what won, and by which rule."""
    chosen = backend_for(shop, backend, candidates)
    for translation in translations(shop):
        stages = list(chosen.stages(shop, translation, candidates))
        if translation.holds(int(max((stage.end for stage in stages), default=0))):
            break
    return [_labelled(shop, translation, stage) for stage in stages]


def cross_check(shop: Instance, *, candidates: Candidates = "conflict") -> Schedule:
    """Run both backends and return the schedule that they agree on, after validating it.

    Raises `MismatchError` at the first stage that differs.
    """
    native = backend_for(shop, "native", candidates)
    plan = native.solve(shop, candidates)
    translation = covering(shop, plan.makespan_ticks)
    found = native.stages(shop, translation, candidates)
    expected = backend_for(shop, "reference", candidates).stages(shop, translation, candidates)
    # A utility near 0 is a difference of large terms, so its error follows the durations.
    noise = 1e-11 * int(shop.duration_ticks.max(initial=0))
    agreed = []
    for number, (ours, theirs) in enumerate(zip_longest(found, expected)):
        if field := _differing_field(ours, theirs, noise):
            ours, theirs = (
                stage and _labelled(shop, translation, stage) for stage in (ours, theirs)
            )
            raise MismatchError(
                f"stage {number + 1} differs in {field}:\n"
                f"  native:    {ours}\n  reference: {theirs}",
                number + 1,
                ours,
                theirs,
            )
        agreed.append(theirs)

    # Without a trace the native code skips trials that cannot win, so that run is checked too.
    _check_same_starts(plan, translation, agreed)
    validate(shop, plan)
    return plan


def _check_same_starts(plan: Schedule, translation: Translation, stages: list[Stage]) -> None:
    starts, _, _, units = translation.outward(plan_of(plan.shop, stages))
    differs = (plan.start_ticks != starts) | (plan.units != units)
    operations = np.argsort([stage.job for stage in stages], kind="stable")
    if differs.any():
        index = int(operations[differs].min())
        stage = _labelled(plan.shop, translation, stages[index])
        message = f"stage {index + 1} differs when the native backend keeps no trace: {stage}"
        raise MismatchError(message, index + 1, None, stage)


def _differing_field(ours: Stage | None, theirs: Stage | None, noise: float) -> str | None:
    if ours is None or theirs is None:
        return "being there at all"
    for field in ("job", "machine", "unit", "start", "end", "rule", "target", "overrun"):
        if getattr(ours, field) != getattr(theirs, field):
            return field
    trials = zip_longest(ours.trials, theirs.trials)
    return None if all(a and b and _same_trial(a, b, noise) for a, b in trials) else "trials"


def _same_trial(ours: Trial, theirs: Trial, noise: float) -> bool:
    if ours.utility is None or theirs.utility is None:
        return ours == theirs
    is_close = math.isclose(ours.utility, theirs.utility, rel_tol=1e-9, abs_tol=noise)
    return is_close and (ours.job, ours.overrun) == (theirs.job, theirs.overrun)


def _labelled(shop: Instance, translation: Translation, stage: Stage) -> Stage:
    """A backend's stage in the user's labels and unit."""

    def time(ticks: float) -> float:
        return from_tick(int(ticks), shop.scale)

    trials = tuple(
        Trial(
            shop.job_labels[int(trial.job)],
            time(trial.overrun),
            None if trial.utility is None else trial.utility / shop.scale,
        )
        for trial in stage.trials
    )
    start = translation.started(int(stage.start))
    fields = (
        shop.job_labels[int(stage.job)],
        shop.machine_labels[int(stage.machine)],
        time(start),
        time(max(start, translation.ended(int(stage.end)))),
        stage.rule,
        time(translation.ended(int(stage.target))),
        time(stage.overrun),
        trials,
    )
    has_groups = shop._workshop and shop._workshop.has_groups
    return UnitStage(*fields, stage.unit) if has_groups else Stage(*fields)
