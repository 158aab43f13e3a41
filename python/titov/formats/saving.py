"""Saves plans and shops, in the format that the file's name asks for."""

from __future__ import annotations

from titov import charts
from titov.formats.benchmark import standard
from titov.formats.files.output import Target, check_writable, ending_of, replacing
from titov.formats.plans import table as plan_table
from titov.formats.shops import json as documents
from titov.model.instance import Instance
from titov.schedule import Schedule

PLAN_ENDINGS = (".csv", ".json", ".xlsx", *charts.ENDINGS)
SHOP_ENDINGS = (".json", ".txt")


def check_plan_target(target: Target, shop: Instance) -> str:
    """Raises what saving a plan of this shop would, and returns the file's ending."""
    ending = ending_of(target, PLAN_ENDINGS, "a plan")
    check_writable(target)
    if ending in charts.ENDINGS:
        charts.check_installed(ending)
    if ending == ".xlsx":
        from titov.formats.tabular import xlsx_write as book

        book.check_fits(shop.operation_count, (*shop.job_labels, *shop.machine_labels))
    return ending


def save_plan(plan: Schedule, target: Target, by: charts.Rows = "machine") -> None:
    ending = check_plan_target(target, plan.shop)
    with replacing(target) as file:
        if ending == ".json":
            file.write(documents.render(documents.plan_document(plan)))
        elif ending == ".csv":
            file.write(plan_table.render_csv(plan))
        elif ending == ".xlsx":
            from titov.formats.plans import workbook as plan_book

            plan_book.write(plan, file)
        else:
            charts.write(plan, file, ending, by)


def save_shop(shop: Instance, target: Target) -> None:
    is_json = ending_of(target, SHOP_ENDINGS, "a shop") == ".json"
    content = (
        documents.render(documents.shop_document(shop))
        if is_json
        else standard.render(shop).encode()
    )
    with replacing(target) as file:
        file.write(content)
