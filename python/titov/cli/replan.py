"""The command `titov replan`."""

from __future__ import annotations

import re
import sys
import time
from dataclasses import asdict
from typing import Annotated, Any

import typer

import titov
from titov.cli.console import print_table
from titov.cli.options import CandidatesOption, Reading, Searching, refusing_deep_nesting
from titov.cli.outputs import Outputs
from titov.cli.solve import deliver
from titov.cli.summary import Figure
from titov.errors import OptionError, shown
from titov.formats.files.options import ReadOptions
from titov.formats.plans.changes import slot_texts
from titov.formats.plans.document import operation_record
from titov.formats.plans.reading import read_previous
from titov.formats.shops.reading import with_objective
from titov.formats.tabular.dates import typed_date
from titov.model.labels import printable
from titov.model.naming import Key
from titov.replanning import Previous, Request, changes_of, run_replan
from titov.timing.clock import When

_MOST_CHANGES_SHOWN = 40
_NUMBER = re.compile(r"[-+]?[0-9]*\.?[0-9]+")
# As in 20270323 or 202703231000, which could also be meant as a time.
_DATE_WITHOUT_MARKS = re.compile(r"(19|2[0-9])[0-9]{2}[01][0-9][0-3][0-9]([0-9]{2}){0,3}")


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
            metavar="JOB@STEP",
            help="Plan a begun step, and those after it, afresh. JOB:N goes by position.",
        ),
    ] = None,
    freeze: Annotated[
        str | None, typer.Option(help="What was to start before this moves only if it must.")
    ] = None,
    candidates: CandidatesOption = "conflict",
) -> None:
    """Keep what has begun, and plan the rest again from now."""
    changed = None if shop_file is None else reading.read(shop_file)
    with refusing_deep_nesting(plan_file):
        previous, shop = read_previous(
            plan_file, changed, ReadOptions({}, reading.encoding, reading.decimal)
        )
    shop = with_objective(shop, reading.objective)
    # The new plan may take the place of the old one.
    outputs.check([shop], reading.inputs([shop_file] if shop_file else []))
    moments = (
        _moment(now, shop, "--now"),
        None if freeze is None else _moment(freeze, shop, "--freeze"),
    )
    request = Request(previous, shop, *moments, [_key(text, previous) for text in redo or ()], None)
    options: Any = asdict(searching) | {"candidates": candidates, "backend": "native"}
    options["progress"] = sys.stderr.isatty()
    deliver(lambda: run_replan(request, options, time.perf_counter()), searching, outputs, _show)


def _moment(text: str, shop: titov.Instance, flag: str) -> When:
    """The time or date that an option gives."""
    if shop.start and _DATE_WITHOUT_MARKS.fullmatch(text):
        raise OptionError(
            f"{flag}: is {text} a date? Write it as 2027-03-23, or a time as {text}.0"
        )
    if _NUMBER.fullmatch(text):
        return float(text)
    return typed_date(text, flag, "the moment") if shop.start else text


def _key(text: str, previous: Previous) -> Key:
    """The operation that `--redo` names, by its position or its label."""
    keys = [(operation.job, operation.step) for operation in previous.operations]
    labelled = zip(keys, previous.labels or [None] * len(keys), strict=True)
    names = {f"{key[0]}@{key[1] if label is None else label}": key for key, label in labelled}
    names |= {f"{job}:{step}": (job, step) for job, step in keys}
    if text in names:
        return names[text]
    by_label = "@".join(text.rsplit(":", 1))
    hint = f"; for the step of that label, write {shown(by_label)}" if by_label in names else ""
    raise OptionError(f"--redo: the plan has no JOB:STEP {shown(text)}{hint}")


def _show(
    outputs: Outputs, plan: titov.Replanned, figures: list[Figure], fields: dict[str, Any]
) -> None:
    """Print the plan, and how it differs from the old one."""
    counts = f"{len(plan.moved)} moved, {len(plan.added)} added, {len(plan.removed)} removed"
    outputs.show(plan, [*figures, Figure("operations", counts)], fields | _change_records(plan))
    if not outputs.as_json:
        _print_changes(plan)
        _print_assumptions(plan)


def _change_records(plan: titov.Replanned) -> dict[str, Any]:
    shop = plan.shop
    return {
        "moved": [
            {"before": operation_record(old, shop), "after": operation_record(new, shop)}
            for old, new in plan.moved
        ],
        "added": [operation_record(operation, shop) for operation in plan.added],
        "removed": [operation_record(operation, shop) for operation in plan.removed],
        "assumed": [asdict(assumption) for assumption in plan.assumed],
    }


def _print_changes(plan: titov.Replanned) -> None:
    rows = [(it.job, it.step, *slot_texts(plan.shop, it)) for it in changes_of(plan)]
    if not rows:
        return
    print()
    print_table([("job", "step", "was", "is"), *rows[:_MOST_CHANGES_SHOWN]], numeric={1})
    if len(rows) > _MOST_CHANGES_SHOWN:
        print(
            f"and {len(rows) - _MOST_CHANGES_SHOWN:,} more, which a saved workbook or --json lists"
        )


def _print_assumptions(plan: titov.Replanned) -> None:
    if not plan.assumed:
        return
    print("\nAssumed, as nothing was reported of them:")
    for assumption in plan.assumed[:_MOST_CHANGES_SHOWN]:
        print(f"  {printable(assumption)}")
    if (more := len(plan.assumed) - _MOST_CHANGES_SHOWN) > 0:
        print(f"and {more:,} more, which a saved workbook or --json lists")
