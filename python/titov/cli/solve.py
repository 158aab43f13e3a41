"""`titov solve`"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Annotated, Any

import typer

import titov
from titov.cli.console import BAD_INPUT, INTERRUPTED, explanation, note, table
from titov.cli.options import BackendOption, CandidatesOption, Reading, Searching, option
from titov.cli.outputs import Outputs, duration_text, figures
from titov.formats.plans.document import plan_document


def solve(
    files: Annotated[list[str], typer.Argument(metavar="SHOP...", help="Files, or - for stdin.")],
    searching: Searching,
    outputs: Outputs,
    reading: Reading,
    initial: Annotated[
        str | None, option("Search", "Go on from this plan.", metavar="PLAN")
    ] = None,
    every: Annotated[bool, option("Reading", "Take every shop in each file.", "--all")] = False,
    candidates: CandidatesOption = "conflict",
    backend: BackendOption = "native",
) -> None:
    """Schedule one shop, or many."""
    options: dict[str, Any] = asdict(searching) | {"candidates": candidates, "backend": backend}
    options["progress"] = sys.stderr.isatty()
    if len(files) > 1 or every:
        if initial is not None:
            raise ValueError("--initial is the plan of one shop")
        _solve_many(files, every, reading, outputs, options)
        return
    shop = reading.read(files[0])
    outputs.check([shop], files)
    if initial is not None:
        options["initial"] = reading.read_plan(initial, shop)
    deliver(lambda: titov.solve(shop, **options), searching, outputs)


def deliver(
    work: Callable[[], titov.Schedule],
    searching: Searching,
    outputs: Outputs,
    show: Callable[..., None] = Outputs.show,
) -> None:
    """Makes a plan, saves it and shows it. After Ctrl-C, does so with the best so far and exits."""
    began, is_interrupted = time.perf_counter(), False
    try:
        plan = work()
    except titov.Interrupted as interrupted:
        plan, is_interrupted = interrupted.schedule, True
        note("interrupted: this is the best plan so far")
    seconds = time.perf_counter() - began
    rows = [("time", duration_text(seconds))]
    if plan.iterations:
        rows.append(("to repeat", f"--iterations {plan.iterations} --seed {searching.seed}"))
    try:
        outputs.save(plan)
    finally:
        show(outputs, plan, rows, seconds=seconds, seed=searching.seed)
    if is_interrupted:
        raise typer.Exit(INTERRUPTED)


def _solve_many(
    files: list[str], every: bool, reading: Reading, outputs: Outputs, options: dict[str, Any]
) -> None:
    """A bad file is reported, and does not hold up the others."""
    sources, shops, status = [], [], 0
    for file in files:
        try:
            found = reading.read_all(file) if every else [reading.read(file)]
        except (titov.InstanceError, OSError) as error:
            note(explanation(error))
            status = BAD_INPUT
        else:
            shops += found
            sources += [f"{file}: {shop.name}" if len(found) > 1 else file for shop in found]
    outputs.check(shops, files)
    began = time.perf_counter()
    try:
        plans: Sequence[titov.Schedule | None] = titov.solve_many(shops, **options)
    except titov.Interrupted as interrupted:
        plans, status = interrupted.schedules, INTERRUPTED
        note("interrupted: these are the best plans so far")
    seconds = time.perf_counter() - began
    solved = [(source, plan) for source, plan in zip(sources, plans, strict=True) if plan]
    for _, plan in solved:
        outputs.save(plan)
    if outputs.as_json:
        for source, plan in solved:
            print(json.dumps({"file": source} | plan_document(plan)))
    elif solved:
        rows = [(source, *figures(plan)) for source, plan in solved]
        print(*table([("shop", "makespan", "lower bound", "gap"), *rows], {1, 2, 3}), sep="\n")
        print(f"time {duration_text(seconds)}")
    if status:
        raise typer.Exit(status)
