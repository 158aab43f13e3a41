"""`titov solve`"""

from __future__ import annotations

import json
import time
from typing import Annotated

import typer

import titov
from titov.cli.console import table
from titov.cli.options import BackendOption, CandidatesOption, ShopFile
from titov.formats.documents import plan_document
from titov.ticks import time_text


def solve(
    file: ShopFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print the whole plan as JSON.")] = False,
    candidates: CandidatesOption = "conflict",
    backend: BackendOption = "native",
) -> None:
    """Schedule a shop."""
    shop = titov.read(file)
    began = time.perf_counter()
    plan = titov.solve(shop, candidates=candidates, backend=backend)
    seconds = time.perf_counter() - began
    if as_json:
        print(json.dumps(plan_document(plan) | {"seconds": seconds}))
    else:
        print(*summary(plan, seconds), sep="\n")


def summary(plan: titov.Schedule, seconds: float) -> list[str]:
    shop = plan.shop
    size = (
        f"{shop.job_count} jobs, {shop.machine_count} machines, {shop.operation_count} operations"
    )
    rows = [
        ("shop", f"{shop.name}: {size}" if shop.name else size),
        ("makespan", time_text(plan.makespan)),
        ("lower bound", time_text(plan.lower_bound)),
        ("gap", f"{plan.gap * 100:.2f} %" + " (optimal)" * plan.is_optimal),
        ("time", f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.2f} ms"),
    ]
    return list(table(rows))
