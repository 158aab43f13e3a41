"""Following the heuristic stage by stage, and checking one backend against the other."""

from __future__ import annotations

import math
from itertools import zip_longest

import numpy as np

from titov.errors import MismatchError
from titov.model.instance import Instance, checked_shop
from titov.native.translation import Translation, translations
from titov.schedule import Schedule, trusted
from titov.solving.backends import Backend, BackendName, backend_for, placement_from
from titov.stages import Candidates, Stage, Trial, UnitStage
from titov.timing.ticks import from_tick
from titov.validation import validate

_EXACT_FIELDS = ("job", "machine", "unit", "start", "end", "rule", "target", "overrun")
_UTILITY_TOLERANCE = 1e-9
# A utility near 0 is a difference of large terms, so its error follows the longest duration.
_UTILITY_NOISE = 1e-11


def trace(
    shop: Instance, *, candidates: Candidates = "conflict", backend: BackendName = "native"
) -> list[Stage]:
    """List every stage of the heuristic: what was tried, what won, and by which rule.

    Args:
        shop: The shop.
        candidates: Which jobs are tried at each stage: the conflict set, or all.
        backend: The Rust core, or the Python reference.

    Returns:
        A stage for each operation, in the order in which they were placed.

    Raises:
        OptionError: If an option has a value that it cannot take.

    Examples:
        >>> shop = titov.Instance({"a": [("saw", 2)], "b": [("saw", 1), ("drill", 4)]})
        >>> [(stage.job, stage.rule) for stage in titov.trace(shop)]
        [('b', 3), ('a', 1), ('b', 1)]
    """
    chosen = backend_for(backend, candidates)
    _, stages = _traced(checked_shop(shop), chosen, candidates)
    return [_labelled(shop, stage) for stage in stages]


def cross_check(shop: Instance, *, candidates: Candidates = "conflict") -> Schedule:
    """Run the Rust core and the Python reference, and compare them stage by stage.

    Args:
        shop: The shop. The reference takes minutes beyond a few thousand operations.
        candidates: Which jobs are tried at each stage: the conflict set, or all.

    Returns:
        The schedule that they agree on, validated.

    Raises:
        MismatchError: At the first stage that differs.

    Examples:
        >>> shop = titov.generate(4, 4)
        >>> titov.cross_check(shop) == titov.solve(shop)
        True
    """
    native = backend_for("native", candidates)
    plan: Schedule = trusted(shop, native.place(checked_shop(shop), candidates))
    translation, found = _traced(shop, native, candidates)
    expected = backend_for("reference", candidates).stages(shop, translation, candidates)
    noise = _UTILITY_NOISE * int(shop.steps.choice_durations.max(initial=0))
    agreed = []
    for number, (ours, theirs) in enumerate(zip_longest(found, expected), 1):
        if field := _differing_field(ours, theirs, noise):
            ours, theirs = (_labelled(shop, stage) if stage else None for stage in (ours, theirs))
            message = (
                f"stage {number} differs in {field}:\n  native:    {ours}\n  reference: {theirs}"
            )
            raise MismatchError(message, number, ours, theirs)
        agreed.append(theirs)

    # Without a trace the native code skips trials that cannot win, so that run is checked too.
    _check_same_plan(plan, agreed)
    validate(shop, plan)
    return plan


def _traced(
    shop: Instance, backend: Backend, candidates: Candidates
) -> tuple[Translation, list[Stage]]:
    """The stages on the translation that `solve` takes: the first whose own plan fits in it."""
    for translation in translations(shop):
        stages = list(backend.stages(shop, translation, candidates))
        if translation.reaches_real_time(int(max((stage.end for stage in stages), default=0))):
            break
    return translation, stages


def _check_same_plan(plan: Schedule, stages: list[Stage]) -> None:
    traced: Schedule = trusted(plan.shop, placement_from(plan.shop, stages))
    differs = plan.start_ticks != traced.start_ticks
    differs |= (plan.machine_indices != traced.machine_indices) | (plan.units != traced.units)
    if differs.any():
        stage_of_operation = np.argsort([stage.job for stage in stages], kind="stable")
        index = int(stage_of_operation[differs].min())
        stage = _labelled(plan.shop, stages[index])
        message = f"stage {index + 1} differs when the native backend keeps no trace: {stage}"
        raise MismatchError(message, index + 1, None, stage)


def _differing_field(ours: Stage | None, theirs: Stage | None, noise: float) -> str | None:
    if ours is None or theirs is None:
        return "being there at all"
    for field in _EXACT_FIELDS:
        if getattr(ours, field) != getattr(theirs, field):
            return field
    trials = zip_longest(ours.trials, theirs.trials)
    return None if all(a and b and _same_trial(a, b, noise) for a, b in trials) else "trials"


def _same_trial(ours: Trial, theirs: Trial, noise: float) -> bool:
    if ours.utility is None or theirs.utility is None:
        return ours == theirs
    is_close = math.isclose(ours.utility, theirs.utility, rel_tol=_UTILITY_TOLERANCE, abs_tol=noise)
    return is_close and (ours.job, ours.overrun) == (theirs.job, theirs.overrun)


def _labelled(shop: Instance, stage: Stage) -> Stage:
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
    fields = (
        shop.job_labels[int(stage.job)],
        shop.machine_labels[int(stage.machine)],
        time(stage.start),
        time(stage.end),
        stage.rule,
        time(stage.target),
        time(stage.overrun),
        trials,
    )
    return UnitStage(*fields, stage.unit) if shop.resources.has_groups else Stage(*fields)
