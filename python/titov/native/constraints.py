"""What a general shop has beyond routes and equipment, as the Rust core takes it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from titov.model.instance import Instance
from titov.model.labels import Indices
from titov.model.steps import Mask, Steps, fitting_choices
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
    pausable: Mask | None
    is_unlimited: Mask | None
    changeovers: ChangeoverArrays | None
    releases: Ticks | None
    """Those of single steps, on the shop's clock."""


def usable_steps(shop: Instance) -> Steps:
    """Return the steps, less the machines whose hours are too short for one that cannot pause."""
    steps = shop.steps
    if "pausable" not in steps.columns or not steps.has_choices:
        return steps
    return steps.with_only(fitting_choices(steps, shop.resources.longest_stretches))


def constraints_of(shop: Instance, steps: Steps, on_clock: Callable[[Ticks], Ticks]) -> Constraints:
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
    columns = steps.columns
    return Constraints(
        choices,
        arcs,
        columns.get("wait"),
        columns.get("pausable"),
        shop.resources.is_unlimited,
        changeovers,
        on_clock(columns["release"]) if "release" in columns else None,
    )
