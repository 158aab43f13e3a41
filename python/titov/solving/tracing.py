"""Following the heuristic stage by stage, and checking one backend against the other."""

from __future__ import annotations

import math
from itertools import zip_longest

import numpy as np

from titov.errors import MismatchError, shown
from titov.model.assignment import Assignment, Placement, PlacingOrder
from titov.model.features import STAGED
from titov.model.instance import Instance, checked_shop
from titov.model.naming import describe, tick_text
from titov.model.parts import unsupported
from titov.model.remainder import open_shop
from titov.native.placing import placed_on
from titov.native.translation import Translation, translations
from titov.schedule import Schedule, schedule_of
from titov.solving.backends import Backend, BackendName, Reference, backend_for, placement_from
from titov.stages import Candidates, Stage, Trial, UnitStage
from titov.timing.ticks import Ticks, from_tick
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
    shop = open_shop(checked_shop(shop))
    _, stages = _traced(shop, chosen, candidates)
    return [_labelled(shop, stage) for stage in stages]


def cross_check(shop: Instance, *, candidates: Candidates = "conflict") -> Schedule:
    """Run the Rust core and the Python reference, and compare their stages and their placers.

    Args:
        shop: The shop. The reference takes minutes beyond a few thousand operations.
        candidates: Which jobs are tried at each stage: the conflict set, or all.

    Returns:
        The schedule that they agree on, validated.

    Raises:
        MismatchError: At the first stage that differs, or operation that is placed otherwise.

    Examples:
        >>> shop = titov.generate(4, 4)
        >>> titov.cross_check(shop) == titov.solve(shop)
        True
    """
    native = backend_for("native", candidates)
    whole, shop = shop, open_shop(checked_shop(shop))
    first = native.place(shop, candidates)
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

    staged = placement_from(shop, agreed)
    assert staged.order is not None
    order = np.asarray(staged.order, np.int64)
    # Without a trace the native code skips trials that cannot win, so that run is checked too.
    if unsupported(shop, STAGED):
        _check_same_places(
            shop, order, first, Reference().place(shop, candidates), "the first plan"
        )
    else:
        _check_same_places(shop, order, first, staged, "the plan that is made without a trace")
    for fills_gaps in (True, False):
        placing = PlacingOrder(order, fills_gaps=fills_gaps)
        placements = placed_on(translation, placing), Reference().placed(shop, translation, placing)
        # Beyond the horizon the hours are not true, and the two need not stand in for them alike.
        if translation.reaches_real_time(max(it.makespan for it in placements)):
            _check_same_places(shop, order, *placements, "the placing of the stages' order")
    plan = schedule_of(whole, first)
    validate(whole, plan)
    return plan


def _traced(
    shop: Instance, backend: Backend, candidates: Candidates
) -> tuple[Translation, list[Stage]]:
    """Return the stages on the translation that `solve` takes: the first that their plan fits."""
    for translation in translations(shop):
        stages = list(backend.stages(shop, translation, candidates))
        if translation.reaches_real_time(int(max((stage.end for stage in stages), default=0))):
            break
    return translation, stages


def _check_same_places(
    shop: Instance, order: Ticks, ours: Placement, theirs: Placement, subject: str
) -> None:
    def places(placement: Placement) -> Ticks:
        machines, _, units = Assignment.of(shop, placement.units, placement.machines)
        return np.column_stack((placement.starts, machines, units))

    native, reference = places(ours), places(theirs)
    for index in np.flatnonzero((native != reference).any(axis=1)[order]).tolist():
        at = order[index]
        texts = (
            f"at {tick_text(shop, start)} on machine {shown(shop.machine_labels[machine])}, "
            f"unit {unit}"
            for start, machine, unit in (native[at], reference[at])
        )
        message = f"stage {index + 1} differs in {subject}: {describe(shop, at)} starts"
        message += "\n  native:    {}\n  reference: {}".format(*texts)
        raise MismatchError(message, index + 1, None, None)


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
    """Return a backend's stage in the user's labels and unit."""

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
