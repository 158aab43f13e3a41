"""The commands that write a shop: `titov generate` and `titov convert`"""

from __future__ import annotations

from typing import Annotated

import typer

import titov
from titov.cli.options import Reading, ShopFile
from titov.formats import standard
from titov.generator import MACHINE_SEED, TIME_SEED


def generate(
    jobs: int,
    machines: int,
    time_seed: Annotated[int, typer.Option(help="Seeds the durations.")] = TIME_SEED,
    machine_seed: Annotated[int, typer.Option(help="Seeds the routes.")] = MACHINE_SEED,
    output: Annotated[
        str | None, typer.Option("--output", "-o", help="A .txt or .json file.")
    ] = None,
) -> None:
    """Make a random shop with Taillard's generator."""
    shop = titov.generate(jobs, machines, time_seed=time_seed, machine_seed=machine_seed)
    if output is None:
        print(standard.render(shop), end="")
    else:
        shop.save(output)


def convert(
    file: ShopFile,
    output: Annotated[str, typer.Argument(metavar="OUTPUT", help="A .json or .txt file.")],
    reading: Reading,
) -> None:
    """Save a shop as titov's JSON, or in the standard layout."""
    reading.read(file).save(output)
