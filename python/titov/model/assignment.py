"""Where each operation runs. That is the schedule's to say, and not the shop's."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from titov.model.instance import Instance
from titov.model.labels import Indices
from titov.model.naming import describe
from titov.timing.ticks import Ticks


class Assignment(NamedTuple):
    """Each operation's machine, its duration there, and its unit within that machine."""

    machines: Indices
    durations: Ticks
    units: Ticks

    @classmethod
    def of(
        cls,
        shop: Instance,
        units: NDArray[np.integer] | None = None,
        machines: NDArray[np.integer] | None = None,
        may_stray: bool = False,
    ) -> Assignment:
        """Make an assignment. Without `units` or `machines`, everything is on the first.

        A fact may stray to a machine that its step does not have. It then has the first duration.
        """
        steps, chosen = shop.steps, np.zeros(shop.operation_count, np.int64)
        if units is not None:
            chosen[:] = units
        chosen.flags.writeable = False
        if machines is None:
            return cls(steps.machines, steps.durations, chosen)
        choices = steps.choice_of(np.arange(steps.count), machines)
        if (choices < 0).any() and not may_stray:
            raise ValueError(f"{describe(shop, int(choices.argmin()))} cannot run on that machine")
        indices = np.array(machines, np.int32)
        durations = np.where(choices < 0, steps.durations, steps.choice_durations[choices])
        indices.flags.writeable = durations.flags.writeable = False
        return cls(indices, durations, chosen)

    def unit_numbers(self, shop: Instance) -> Ticks:
        """Return each operation's unit, counted over the whole shop."""
        numbers: Ticks = shop.resources.unit_offsets[self.machines] + self.units
        return numbers

    def unit_counts(self, shop: Instance) -> Ticks:
        """Return for each operation how many units its machine has."""
        return shop.resources.capacity[self.machines]

    def ends(self, shop: Instance, starts: Ticks) -> Ticks:
        """Return when the operations end, pauses included."""
        return shop.resources.ends(self.machines, starts, self.durations)


class Placement(NamedTuple):
    """A schedule without its shop, in ticks: what the backends take and give."""

    starts: Ticks
    makespan: int
    iterations: int = 0
    units: NDArray[np.integer] | None = None
    machines: NDArray[np.integer] | None = None
    """Each operation's machine, by index, if the shop has choices."""
    order: NDArray[np.integer] | None = None
    """The operations as they were placed, if known. Times alone do not tell the search which of
    two came first that take no time, and a changeover may depend on it."""
    bound: int | None = None
    """An exact cost that a search has shown no schedule of the shop to beat."""


class PlacingOrder(NamedTuple):
    """What a placer is asked to do. `docs/placer.md` defines the outcome."""

    operations: Ticks
    """In the order in which they are placed."""
    machines: NDArray[np.integer] | None = None
    """Each operation's machine, by index. Without them the placer chooses."""
    units: NDArray[np.integer] | None = None
    """Each operation's unit on that machine, likewise."""
    fills_gaps: bool = True
    """If false, each operation goes after all that its unit has so far."""
