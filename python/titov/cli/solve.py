"""`titov solve`"""

from __future__ import annotations

import json
import sys
import time
from typing import Annotated, Any

import typer

import titov
from titov.cli.console import BAD_INPUT, explanation, note, table
from titov.cli.options import BackendOption, CandidatesOption
from titov.formats.documents import plan_document
from titov.ticks import time_text


def solve(
    files: Annotated[list[str], typer.Argument(metavar="SHOP...", help="Files, or - for stdin.")],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each whole plan as a line of JSON.")
    ] = False,
    threads: Annotated[int | None, typer.Option(min=1, help="Default: every core.")] = None,
    candidates: CandidatesOption = "conflict",
    backend: BackendOption = "native",
) -> None:
    """Schedule one shop, or many."""
    options: dict[str, Any] = {"candidates": candidates, "backend": backend}
    if len(files) > 1:
        return _solve_many(files, as_json, options | {"threads": threads})
    shop = titov.read(files[0])
    began = time.perf_counter()
    plan = titov.solve(shop, **options)
    seconds = time.perf_counter() - began
    if as_json:
        print(json.dumps(plan_document(plan) | {"seconds": seconds}))
    else:
        print(*summary(plan, seconds), sep="\n")
    return None


def _solve_many(files: list[str], as_json: bool, options: dict[str, Any]) -> None:
    """A bad file is reported, and does not hold up the others."""
    names, shops = [], []
    for file in files:
        try:
            shops.append(titov.read(file))
            names.append(file)
        except (titov.InstanceError, OSError) as error:
            note(explanation(error))
    began = time.perf_counter()
    plans = titov.solve_many(shops, progress=sys.stderr.isatty(), **options)
    seconds = time.perf_counter() - began
    if as_json:
        for name, plan in zip(names, plans, strict=True):
            print(json.dumps({"file": name} | plan_document(plan)))
    elif plans:
        rows = [(name, *_figures(plan)) for name, plan in zip(names, plans, strict=True)]
        print(*table([("shop", "makespan", "lower bound", "gap"), *rows], {1, 2, 3}), sep="\n")
        print(f"time {_duration(seconds)}")
    if len(plans) < len(files):
        raise typer.Exit(BAD_INPUT)


def _figures(plan: titov.Schedule) -> tuple[str, str, str]:
    return time_text(plan.makespan), time_text(plan.lower_bound), f"{plan.gap * 100:.2f} %"


def _duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.2f} ms"


def summary(plan: titov.Schedule, seconds: float) -> list[str]:
    shop = plan.shop
    size = (
        f"{shop.job_count} jobs, {shop.machine_count} machines, {shop.operation_count} operations"
    )
    makespan, bound, gap = _figures(plan)
    rows = [
        ("shop", f"{shop.name}: {size}" if shop.name else size),
        ("makespan", makespan),
        ("lower bound", bound),
        ("gap", gap + " (optimal)" * plan.is_optimal),
        ("time", _duration(seconds)),
    ]
    return list(table(rows))
