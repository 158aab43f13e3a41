"""Reading a saved plan back."""

from __future__ import annotations

from titov.formats import documents
from titov.formats.plan_rows import PlanRow, schedule_from
from titov.formats.source import Source, decode, load, naming
from titov.instance import Instance
from titov.schedule import Schedule


def read_plan(source: Source, shop: Instance | None = None) -> Schedule:
    """Read a saved plan, and validate it against `shop` or else the shop saved with it."""
    with naming(source):
        return _from_json(documents.parse_json(decode(load(source))), shop)


def _from_json(document: object, shop: Instance | None) -> Schedule:
    records = documents.field(document, "operations", "the plan", list)
    assert isinstance(document, dict)
    documents.check_version(document.get("version", documents.VERSION))
    if shop is None:
        shop = documents.parse_shop(documents.field(document, "shop", "the plan"))
    rows = []
    for index, record in enumerate(records):
        place = f"operations[{index}]"
        job, step, start = (documents.field(record, key, place) for key in ("job", "step", "start"))
        rows.append(PlanRow(place, job, step, start, record.get("machine"), record.get("end")))
    return schedule_from(shop, rows)
