"""The commands that check: `titov cross-check` and `titov validate`."""

from __future__ import annotations

import json
import random
from typing import Annotated

import typer

import titov
from titov.cli.console import note
from titov.cli.options import CandidatesOption, Reading, ShopFile
from titov.cli.summary import cost_text, figures_in_a_line, print_late_jobs
from titov.errors import OptionError
from titov.formats.shops.document import shop_document
from titov.model.labels import printable
from titov.samples.awkward import awkward_general, awkward_goal, awkward_shop, awkward_workshop

# The reference is slow on workshops, so only some of the small random shops are made one.
_WORKSHOP_EVERY = 4
_MOST_WORKSHOP_OPERATIONS = 40
# It shares no factor with the above, so that workshops come with due dates and without.
_DUE_DATES_EVERY = 3
# Likewise, for choices, waits, assemblies and changeovers.
_GENERAL_EVERY = 5


def cross_check(
    reading: Reading,
    files: Annotated[list[str] | None, typer.Argument(metavar="[SHOP]...")] = None,
    count: Annotated[
        int, typer.Option("--random", min=0, metavar="N", help="Check N random shops.")
    ] = 0,
    seed: Annotated[int, typer.Option(help="Seeds the random shops.")] = 0,
    candidates: CandidatesOption = "conflict",
) -> None:
    """Check that the Rust core and the Python reference agree, stage by stage."""
    if not files and not count:
        raise OptionError("give some shop files, or --random N")
    for file in files or ():
        shop = reading.read(file)
        try:
            plan = titov.cross_check(shop, candidates=candidates)
        except titov.MismatchError:
            note(f"the backends disagree on {file}")
            raise
        agreed = f"agree on {shop.operation_count} stages, {cost_text(plan)}"
        print(f"{printable(file)}: the backends {agreed}", flush=True)
    chance = random.Random(seed)
    for number in range(1, count + 1):
        shop = awkward_shop(chance)
        if number % _WORKSHOP_EVERY == 0 and shop.operation_count <= _MOST_WORKSHOP_OPERATIONS:
            shop = awkward_workshop(chance, shop)
        if number % _GENERAL_EVERY == 0 and shop.operation_count <= _MOST_WORKSHOP_OPERATIONS:
            shop = awkward_general(chance, shop)
        if number % _DUE_DATES_EVERY == 0:
            shop = awkward_goal(chance, shop)
        try:
            titov.cross_check(shop, candidates=candidates)
        except titov.MismatchError:
            note(
                f"the backends disagree on random shop {number}: {json.dumps(shop_document(shop))}"
            )
            raise
    if count:
        print(f"the backends agree on {count} random shops")


def validate(
    file: ShopFile,
    plan_file: Annotated[str, typer.Argument(metavar="PLAN", help="A plan that titov saved.")],
    reading: Reading,
) -> None:
    """Check that a shop can carry out a plan."""
    plan = reading.read_plan(plan_file, reading.read(file))
    print(f"feasible: {figures_in_a_line(plan)}")
    print_late_jobs(plan)
