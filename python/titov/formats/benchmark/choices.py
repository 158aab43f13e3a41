"""What the flexible layouts have in common: operations with a choice of numbered machines."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Unpack

import numpy as np

from titov.errors import InstanceError
from titov.formats.benchmark.numbered import first_machine, listed_machines
from titov.model.instance import Instance, shop_from_routes
from titov.model.options import ShopOptions
from titov.model.routes import from_lists


class Choice(NamedTuple):
    """An operation as a row has it: the machines that can do it, and its time on each."""

    place: str
    machines: list[float]
    durations: list[float]

    def times(self) -> dict[Any, float]:
        """Map each machine to its time. One that is listed twice must have just one."""
        times: dict[Any, float] = {}
        for machine, duration in zip(map(int, self.machines), self.durations, strict=True):
            if times.setdefault(machine, duration) != duration:
                raise InstanceError(
                    f"{self.place}: an operation has two times on machine {machine}"
                )
        return times


class Numbering(NamedTuple):
    """The number of the first machine, and all machines unless a header names too many."""

    first: int
    machines: range | None


def choices_in(numbers: list[float], place: str = "") -> list[Choice] | None:
    """Read counts, each with as many `machine duration` pairs, if the numbers add up so."""
    choices, at = [], 0
    while at < len(numbers) and numbers[at] >= 1 and numbers[at].is_integer():
        end = at + 1 + 2 * int(numbers[at])
        choices.append(Choice(place, numbers[at + 1 : end : 2], numbers[at + 2 : end : 2]))
        at = end
    return choices if at == len(numbers) else None


def numbering(choices: Sequence[Choice], machine_count: int, usual_first: int) -> Numbering:
    """Check the machines' numbers against the header, and tell where they count from."""
    machines = np.array([machine for choice in choices for machine in choice.machines])
    places = [choice.place for choice in choices for _ in choice.machines]
    first = first_machine(machines, machine_count, places.__getitem__, usual_first)
    return Numbering(first, listed_machines(first, machine_count, len(machines)))


def placed_shop(
    jobs: Sequence[Sequence[Any]], place: Callable[[int, int], str], **options: Unpack[ShopOptions]
) -> Instance:
    """Make a shop whose errors name the `place` of a job's operation, counted over all jobs."""
    return shop_from_routes(replace(from_lists(jobs), place_in_file=place), **options)
