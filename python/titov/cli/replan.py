"""`titov replan`"""

from __future__ import annotations

import re
import sys
import time
from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Any

import typer

import titov
from titov.cli.console import table
from titov.cli.options import CandidatesOption, Reading, Searching
from titov.cli.outputs import Outputs
from titov.cli.solve import deliver
from titov.errors import shown
from titov.formats.files.options import ReadOptions
from titov.formats.plans.reading import read_operations
from titov.formats.tabular.dates import typed_date
from titov.model.naming import Key, moment_text, unit_name
from titov.replanning import replan_operations
from titov.timing.clock import When

_MOST_MOVES_SHOWN = 40


def replan(
    plan_file: Annotated[str, typer.Argument(metavar="PLAN", help="A plan that titov saved.")],
    now: Annotated[str, typer.Option(help="A time, or a date as in '2027-03-23 10:00'.")],
    searching: Searching,
    outputs: Outputs,
    reading: Reading,
    shop_file: Annotated[
        str | None,
        typer.Option(
            "--shop", metavar="SHOP", help="The shop as it is now. A JSON plan has its own."
        ),
    ] = None,
    redo: Annotated[
        list[str] | None,
        typer.Option(
            metavar="JOB:STEP", help="Plan a begun operation, and those after it, afresh."
        ),
    ] = None,
    candidates: CandidatesOption = "conflict",
) -> None:
    """Keep what has begun, and plan the rest again from now."""
    changed = None if shop_file is None else reading.read(shop_file)
    previous, shop = read_operations(
        plan_file, changed, ReadOptions({}, reading.encoding, reading.decimal)
    )
    outputs.check([shop], [shop_file] if shop_file else [])
    moment = _moment(now, shop)
    keys = [_key(text, previous) for text in redo or ()]
    options: Any = asdict(searching) | {"candidates": candidates, "progress": sys.stderr.isatty()}
    deliver(
        lambda: replan_operations(previous, moment, shop, keys, options, time.perf_counter()),
        searching,
        outputs,
        _show,
    )


def _moment(text: str, shop: titov.Instance) -> When:
    is_number = re.fullmatch(r"[-+]?[0-9]*\.?[0-9]+", text)
    if not shop.start:
        return float(text) if is_number else text
    if re.fullmatch(r"(19|2[0-9])[0-9]{2}[01][0-9][0-3][0-9]([0-9]{2}){0,3}", text):
        raise ValueError(f"--now: is {text} a date? Write it as 2027-03-23, or a time as {text}.0")
    return float(text) if is_number else typed_date(text, "--now", "the moment")


def _key(text: str, previous: Sequence[titov.Operation]) -> Key:
    for job, step, *_ in previous:
        if text == f"{job}:{step}":
            return job, step
    raise ValueError(f"--redo: the plan has no JOB:STEP {shown(text)}")


def _show(
    outputs: Outputs, plan: titov.Replanned, rows: list[tuple[str, str]], **fields: Any
) -> None:
    changes = {
        "moved": [{"before": old._asdict(), "after": new._asdict()} for old, new in plan.moved],
        "added": [operation._asdict() for operation in plan.added],
        "removed": [operation._asdict() for operation in plan.removed],
    }
    counts = ", ".join(f"{len(operations)} {what}" for what, operations in changes.items())
    outputs.show(plan, [*rows, ("operations", counts)], **fields | changes)
    capacity = plan.shop.capacity

    def slot(operation: titov.Operation | None) -> str:
        if operation is None:
            return "-"
        unit = unit_name(operation.machine, operation.unit, capacity.get(operation.machine, 1))
        return f"{moment_text(plan.shop, operation.start)} on {unit}"

    lines = [(*new[:2], slot(old), slot(new)) for old, new in plan.moved]
    lines += [(*new[:2], slot(None), slot(new)) for new in plan.added]
    lines += [(*old[:2], slot(old), slot(None)) for old in plan.removed]
    if lines and not outputs.as_json:
        print("", *table([("job", "step", "was", "is"), *lines[:_MOST_MOVES_SHOWN]], {1}), sep="\n")
        if len(lines) > _MOST_MOVES_SHOWN:
            print(f"and {len(lines) - _MOST_MOVES_SHOWN:,} more, which --json lists")
