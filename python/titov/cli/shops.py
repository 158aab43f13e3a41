"""The commands that write a shop: `titov generate`, `titov convert` and `titov template`"""

from __future__ import annotations

import datetime as dt
from pathlib import Path
from typing import Annotated

import typer

import titov
from titov.cli.options import Reading, ShopFile
from titov.cli.overwriting import check_not_overwritten
from titov.errors import OptionError
from titov.formats.benchmark import standard
from titov.formats.files.output import ending_of, replacing
from titov.formats.tabular.dates import typed_date
from titov.samples.generator import MACHINE_SEED, TIME_SEED
from titov.timing.clock import Clock


def generate(
    jobs: int,
    machines: int,
    seed: Annotated[int | None, typer.Option(help="Seeds the whole shop.")] = None,
    time_seed: Annotated[int, typer.Option(help="Or Taillard's, of the durations.")] = TIME_SEED,
    machine_seed: Annotated[int, typer.Option(help="And his of the routes.")] = MACHINE_SEED,
    output: Annotated[
        str | None, typer.Option("--output", "-o", help="A .txt or .json file.")
    ] = None,
) -> None:
    """Make a random shop, of the kind that Taillard made."""
    shop = titov.generate(jobs, machines, seed=seed, time_seed=time_seed, machine_seed=machine_seed)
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
    shop = reading.read(file)
    check_not_overwritten(reading.inputs([file]), [output])
    shop.save(output)


def template(
    output: Annotated[str, typer.Argument(metavar="WORKBOOK", help="A new .xlsx file.")],
    start: Annotated[str | None, typer.Option(help="A date. Default: next Monday.")] = None,
    timezone: Annotated[str | None, typer.Option(help="As in Europe/Berlin.")] = None,
) -> None:
    """Write a workbook to fill in, with an example workshop."""
    from titov.formats.shops.template import write

    ending_of(output, [".xlsx"], "a template")
    if Path(output).exists():
        raise OptionError(f"{output} exists already: choose another name")
    first_day = typed_date(start, "--start", "the start") if start else _next_monday()
    clock = Clock.of(first_day, "minutes", timezone)
    assert clock
    with replacing(output) as file:
        write(file, clock.start.replace(tzinfo=None), timezone)


def _next_monday() -> dt.date:
    today = dt.date.today()
    return today + dt.timedelta(days=7 - today.weekday())
