"""What the commands that make a plan do with it."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from rich.console import Console

import titov
from titov import charts
from titov.charts import terminal
from titov.charts.layout import Chart, Rows
from titov.cli.options import Group, option
from titov.cli.overwriting import check_not_overwritten
from titov.cli.summary import Figure, print_summary
from titov.errors import OptionError
from titov.formats.files.output import ending_of
from titov.formats.plans.document import plan_document
from titov.formats.plans.saving import check_plan_target, save_plan

# Wider bars are no easier to read.
_WIDEST_CHART = 120


@dataclass(frozen=True)
class Outputs(Group):
    """Where a plan goes."""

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

    def check(self, shops: Sequence[titov.Instance], inputs: Iterable[str]) -> None:
        """Find before a long search what would otherwise fail after it."""
        for path in self._pictures():
            ending_of(path, charts.ENDINGS, "a chart")
        if self._wants_text_chart() and self.as_json:
            raise OptionError("--gantt - and --json would both print: give one or the other")
        check_not_overwritten(inputs, [path for shop in shops for path in self._paths(shop)])
        for shop in shops:
            for path in self._paths(shop):
                try:
                    check_plan_target(path, shop)
                except ImportError as missing_package:
                    raise OptionError(str(missing_package)) from None

    def save(self, plan: titov.Schedule) -> None:
        """Write the plan to each of the files."""
        for path in self._paths(plan.shop):
            save_plan(plan, path, self.by)

    def show(self, plan: titov.Schedule, figures: list[Figure], fields: dict[str, Any]) -> None:
        """Print the plan's summary with these `figures`, or its JSON with these `fields`."""
        if self.as_json:
            print(json.dumps(plan_document(plan) | fields))
            return
        print_summary(plan, figures)
        if self._wants_text_chart() or (sys.stdout.isatty() and terminal.is_small(plan)):
            console = Console(highlight=False)
            print()
            for line in terminal.lines(Chart.of(plan, self.by), min(console.width, _WIDEST_CHART)):
                console.print(line, soft_wrap=True)

    def _wants_text_chart(self) -> bool:
        return "-" in (self.gantt or ())

    def _pictures(self) -> list[str]:
        return [path for path in self.gantt or () if path != "-"]

    def _paths(self, shop: titov.Instance) -> list[str]:
        """The files to write. `{name}` stands for the shop's, so that each of many has its own."""
        name = _file_name(shop.name or "shop")
        return [path.replace("{name}", name) for path in (self.output or []) + self._pictures()]


def _file_name(name: str) -> str:
    """A name with nothing in it that could lead to another folder."""
    safe = (letter if letter.isalnum() or letter in "-_. " else "_" for letter in name)
    return "".join(safe).strip(".")
