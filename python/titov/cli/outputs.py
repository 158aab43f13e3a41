"""What the commands that make a plan do with it."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from rich.console import Console

import titov
from titov import charts
from titov.charts import terminal
from titov.charts.layout import Chart, Rows
from titov.cli.console import table
from titov.cli.options import Group, option
from titov.formats.files.output import ending_of
from titov.formats.plans.document import plan_document
from titov.formats.plans.saving import check_plan_target, save_plan
from titov.model.labels import printable
from titov.timing.clock import date_text
from titov.timing.ticks import time_text


@dataclass(frozen=True)
class Outputs(Group):
    output: Annotated[
        list[str] | None,
        option(
            "Output", "Save the plan as .csv, .json or .xlsx.", "--output", "-o", metavar="PLAN"
        ),
    ] = None
    gantt: Annotated[
        list[str] | None,
        option("Output", "Draw it as .png, .svg, .pdf or .html; - for text.", metavar="PICTURE"),
    ] = None
    by: Annotated[Rows, option("Output", "The rows of the chart.")] = "machine"
    as_json: Annotated[bool, option("Output", "Print the whole plan as JSON.", "--json")] = False

    def _paths(self, shop: titov.Instance) -> list[str]:
        """`{name}` stands for the shop's, so that each of many has its own files."""
        name = "".join(c if c.isalnum() or c in "-_. " else "_" for c in shop.name or "shop")
        paths = [*(self.output or ()), *(path for path in self.gantt or () if path != "-")]
        return [path.replace("{name}", name.strip(".")) for path in paths]

    def check(self, shops: Sequence[titov.Instance], inputs: Iterable[str]) -> None:
        """Finds before a long search what would otherwise fail after it."""
        for path in self.gantt or ():
            if path != "-":
                ending_of(path, charts.ENDINGS, "a chart")
            elif self.as_json:
                raise ValueError("--gantt - and --json would both print: give one or the other")
        read, written = {Path(file).resolve() for file in inputs}, set()
        for shop in shops:
            for path in self._paths(shop):
                check_plan_target(path, shop)
                if (place := Path(path).resolve()) in read:
                    raise ValueError(f"{printable(path)} is an input, and would be overwritten")
                if place in written:
                    raise ValueError(
                        f"{printable(path)} would be written twice; "
                        "{name} in it stands for each shop's name"
                    )
                written.add(place)

    def save(self, plan: titov.Schedule) -> None:
        for path in self._paths(plan.shop):
            save_plan(plan, path, self.by)

    def show(self, plan: titov.Schedule, rows: list[tuple[str, str]], **fields: Any) -> None:
        """Prints the plan's figures and these `rows`, or its JSON with these `fields`."""
        if self.as_json:
            print(json.dumps(plan_document(plan) | fields))
            return
        shop = plan.shop
        size = f"{shop.job_count} jobs, {shop.machine_count} machines"
        size += f", {shop.operation_count} operations"
        makespan, bound, gap = figures(plan)
        heading = [
            ("shop", f"{shop.name}: {size}" if shop.name else size),
            ("makespan", makespan),
            ("lower bound", bound),
            ("gap", gap + " (optimal)" * plan.is_optimal),
        ]
        if shop.start:
            heading[1] = ("makespan", f"{makespan} {shop.time_unit}")
            heading[1:1] = [
                ("start", date_text(shop.start)),
                ("finish", date_text(plan.finish_date)),
            ]
        print(*table(heading + rows), sep="\n")
        if "-" in (self.gantt or ()) or (sys.stdout.isatty() and terminal.is_small(shop)):
            console = Console(highlight=False)
            print()
            for line in terminal.lines(Chart.of(plan, self.by), min(console.width, 120)):
                console.print(line, soft_wrap=True)


def figures(plan: titov.Schedule) -> tuple[str, str, str]:
    return time_text(plan.makespan), time_text(plan.lower_bound), f"{plan.gap * 100:.2f} %"


def duration_text(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.2f} ms"
