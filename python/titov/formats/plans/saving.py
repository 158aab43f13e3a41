"""Saves a plan in the format that the file's name asks for."""

from __future__ import annotations

from titov import charts
from titov.formats.files import json
from titov.formats.files.output import Target, check_writable, ending_of, replacing
from titov.formats.files.source import check_readable
from titov.formats.plans.document import plan_document
from titov.formats.plans.limits import ADVICE, check_fits
from titov.formats.plans.table import render_csv
from titov.formats.plans.workbook import write_workbook
from titov.formats.tabular.xlsx_write import unpacked_size
from titov.model.instance import Instance
from titov.schedule import Schedule

PLAN_ENDINGS = (".csv", ".json", ".xlsx", *charts.ENDINGS)


def check_plan_target(target: Target, shop: Instance) -> str:
    """Raise what saving a plan of this shop would, or else return the file's ending."""
    ending = ending_of(target, PLAN_ENDINGS, "a plan")
    check_writable(target)
    if ending in charts.ENDINGS:
        charts.check_installed(ending)
    else:
        check_fits(shop, target, ending)
    return ending


def save_plan(plan: Schedule, target: Target, by: charts.Rows = "machine") -> None:
    """Save a plan as a table, a document or a chart whose rows go `by` machine or job."""
    ending = check_plan_target(target, plan.shop)
    with replacing(target) as file:
        if ending == ".json":
            file.write(json.render(plan_document(plan)))
        elif ending == ".csv":
            file.write(render_csv(plan))
        elif ending == ".xlsx":
            write_workbook(plan, file)
        else:
            charts.write(plan, file, ending, by)
            return
        size = unpacked_size(file) if ending == ".xlsx" else file.tell()
        check_readable(size, target, ADVICE[ending])
