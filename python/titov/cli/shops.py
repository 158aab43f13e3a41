"""`titov generate`"""

from __future__ import annotations

from typing import Annotated

import typer

import titov
from titov.formats import standard


def generate(
    jobs: int,
    machines: int,
    time_seed: Annotated[int, typer.Option(help="Seeds the durations.")] = 1,
    machine_seed: Annotated[int, typer.Option(help="Seeds the routes.")] = 2,
) -> None:
    """Make a random shop with Taillard's generator."""
    shop = titov.generate(jobs, machines, time_seed=time_seed, machine_seed=machine_seed)
    print(standard.render(shop), end="")
