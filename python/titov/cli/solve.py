"""The command `titov solve`."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Annotated, Any

import typer

import titov
from titov.cli.console import note
from titov.cli.failures import Status, report
from titov.cli.options import BackendOption, CandidatesOption, Reading, Searching, option
from titov.cli.outputs import Outputs
from titov.cli.summary import Figure, duration_text, print_comparison, print_hint
from titov.errors import OptionError
from titov.formats.plans.document import plan_document


def solve(
    files: Annotated[list[str], typer.Argument(metavar="SHOP...", help="Files, or - for stdin.")],
    searching: Searching,
    outputs: Outputs,
    reading: Reading,
    prove: Annotated[
        bool, option("Search", "Go on until the plan is proved optimal, or a limit.", "--prove")
    ] = False,
    initial: Annotated[
        str | None, option("Search", "Go on from this plan.", metavar="PLAN")
    ] = None,
    every: Annotated[bool, option("Reading", "Take every shop in each file.", "--all")] = False,
    candidates: CandidatesOption = "conflict",
    backend: BackendOption = "native",
) -> None:
    """Schedule one shop, or many."""
    options: dict[str, Any] = asdict(searching) | {"candidates": candidates, "backend": backend}
    options |= {"prove": prove, "progress": sys.stderr.isatty()}
    if len(files) > 1 or every:
        if initial is not None:
            raise OptionError("--initial is the plan of one shop")
        _solve_many(files, every, reading, outputs, options)
        return
    shop = reading.read(files[0])
    outputs.check([shop], reading.inputs(files))
    if initial is not None:
        options["initial"] = reading.read_plan(initial, shop)
    deliver(lambda: titov.solve(shop, **options), searching, outputs, prove=prove)


def deliver(
    work: Callable[[], titov.Schedule],
    searching: Searching,
    outputs: Outputs,
    show: Callable[..., None] = Outputs.show,
    prove: bool = False,
) -> None:
    """Make a plan, save it and show it. After Ctrl-C, do so with the best so far and exit."""
    began = time.perf_counter()
    status = Status.DONE
    try:
        plan = work()
    except titov.Interrupted as interrupted:
        plan = interrupted.schedule
        status = Status.INTERRUPTED
        note("interrupted: this is the best plan so far")
    seconds = time.perf_counter() - began
    figures = [Figure("time", duration_text(seconds))]
    if plan.iterations:
        repeat = f"--iterations {plan.iterations} --seed {searching.seed}" + " --prove" * prove
        figures.append(Figure("to repeat", repeat))
    try:
        outputs.save(plan)
    finally:
        # If saving failed, this is all that is left of the search.
        show(outputs, plan, figures, {"seconds": seconds, "seed": searching.seed})
    if status:
        raise typer.Exit(status)


def _solve_many(
    files: list[str], every: bool, reading: Reading, outputs: Outputs, options: dict[str, Any]
) -> None:
    """Solve the shops of many files. A bad file is reported, and does not hold up the others."""
    sources: list[str] = []
    shops: list[titov.Instance] = []
    status = Status.DONE
    for file in files:
        try:
            found = reading.read_all(file) if every else [reading.read(file)]
        except (titov.InstanceError, OSError) as error:
            status = report(error)
        else:
            shops += found
            sources += [f"{file}: {shop.name}" if len(found) > 1 else file for shop in found]
    outputs.check(shops, reading.inputs(files))
    began = time.perf_counter()
    try:
        plans: Sequence[titov.Schedule | None] = titov.solve_many(shops, **options)
    except titov.Interrupted as interrupted:
        plans = interrupted.schedules
        status = Status.INTERRUPTED
        note("interrupted: these are the best plans so far")
    seconds = time.perf_counter() - began
    solved = [(source, plan) for source, plan in zip(sources, plans, strict=True) if plan]
    for _, plan in solved:
        outputs.save(plan)
    if outputs.as_json:
        for source, plan in solved:
            print(json.dumps({"file": source} | plan_document(plan)))
    elif solved:
        made = [plan for _, plan in solved]
        print_comparison([source for source, _ in solved], made)
        print(f"time {duration_text(seconds)}")
        print_hint(made)
    if status:
        raise typer.Exit(status)
