"""What a general shop has beyond routes and equipment, as the Rust core takes it."""

from __future__ import annotations

from typing import NamedTuple

from titov.model.instance import Instance
from titov.model.labels import Indices
from titov.model.step_options import fitting_choices
from titov.model.steps import Mask, Steps
from titov.timing.ticks import Ticks


class ChangeoverArrays(NamedTuple):
    family_count: int
    families: Indices
    initial_families: Indices
    tables: list[tuple[Indices, Ticks]]
    table_of_machine: Indices


class Constraints(NamedTuple):
    """Each is `None` if the shop does not use it."""

    choices: tuple[Ticks, Indices, Ticks] | None
    """The offsets, machines and durations of the alternatives."""
    arcs: Ticks | None
    waits: Ticks | None
    is_unbroken: Mask | None
    is_unlimited: Mask | None
    changeovers: ChangeoverArrays | None


def usable_steps(shop: Instance) -> Steps:
    """The steps, less the machines whose hours are too short for one that cannot pause."""
    steps = shop.steps
    if steps.is_unbroken is None or not steps.has_choices:
        return steps
    return steps.with_only(fitting_choices(steps, shop.resources.longest_stretches))


def constraints_of(shop: Instance, steps: Steps) -> Constraints | None:
    choices = arcs = changeovers = None
    if steps.has_choices:
        choices = (steps.choice_offsets, steps.choice_machines, steps.choice_durations)
    if len(shop.precedence.pairs):
        arcs = shop.precedence.pairs
    if (given := shop.changeovers).is_used:
        changeovers = ChangeoverArrays(
            len(given.family_labels),
            given.families,
            given.initial_families,
            [(table.pairs, table.times) for table in given.tables],
            given.table_of_machine,
        )
    fields = (choices, arcs, steps.waits, steps.is_unbroken, shop.resources.is_unlimited)
    for field in (*fields, changeovers):
        if field is not None:
            return Constraints(*fields, changeovers)
    return None
