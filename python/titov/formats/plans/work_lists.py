"""The sheets that are printed and handed out: what each unit is to do, in order."""

from __future__ import annotations

from typing import Any

import numpy as np

from titov.formats.plans.table import as_moment, unit_suffix
from titov.formats.tabular.xlsx_write import WorkbookWriter
from titov.model.instance import Instance
from titov.model.naming import moment_text, step_name, unit_name
from titov.schedule import Schedule

# With more units than this, their lists follow each other on one sheet.
MOST_WORK_LISTS = 50


def add(book: WorkbookWriter, plan: Schedule) -> None:
    """Work that was over when the plan was made is left out."""
    shop = plan.shop
    extras = list(dict.fromkeys(name for pairs in shop.steps.details or () for name, _ in pairs))
    unit = unit_suffix(shop)
    headings = ["start", "end", "job", "step", *extras, f"duration{unit}"]
    rows, by_unit = _rows(plan, extras), _operations_by_unit(plan)
    if len(by_unit) > MOST_WORK_LISTS:
        listed = ((name, *rows[at]) for name, operations in by_unit for at in operations)
        book.add("Work lists", ["machine", *headings], listed, caption=_caption(plan, "Work lists"))
        return
    for name, operations in by_unit:
        book.add(
            name,
            headings,
            (rows[at] for at in operations),
            caption=_caption(plan, f"Work list: {name}"),
        )


def _caption(plan: Schedule, title: str) -> str:
    shop = plan.shop
    since = plan.now if plan.now is not None else 0 if shop.start else None
    parts = [shop.name, None if since is None else f"from {moment_text(shop, since)}"]
    about = ", ".join(filter(None, parts))
    return f"{title} ({about})" if about else title


def _rows(plan: Schedule, extras: list[str]) -> list[tuple[Any, ...]]:
    shop, rows = plan.shop, []
    triples = zip(plan.operations, shop.details, plan.durations.tolist(), strict=True)
    for at, (operation, details, duration) in enumerate(triples):
        times = [
            _to_the_minute(as_moment(it, shop), shop) for it in (operation.start, operation.end)
        ]
        rows.append(
            (*times, operation.job, step_name(shop, at), *map(details.get, extras), duration)
        )
    return rows


def _to_the_minute(moment: Any, shop: Instance) -> Any:
    is_fine = not shop.start or shop.time_unit == "seconds"
    return moment if is_fine else moment.replace(second=0, microsecond=0)


def _operations_by_unit(plan: Schedule) -> list[tuple[str, list[int]]]:
    shop = plan.shop
    names = [
        unit_name(machine if isinstance(machine, str) else f"Machine {machine}", unit, count)
        for machine, count in zip(
            shop.machine_labels, shop.resources.capacity.tolist(), strict=True
        )
        for unit in range(count)
    ]
    lists: list[list[int]] = [[] for _ in names]
    units = plan.assignment.unit_numbers(shop).tolist()
    order = np.lexsort((plan.end_ticks, plan.start_ticks))
    if plan.now is not None:
        order = order[(plan.ends[order] > plan.now) | (plan.starts[order] >= plan.now)]
    for at in order.tolist():
        lists[units[at]].append(at)
    # A machine with nothing to do has one empty list, and not one for each unit.
    firsts = set(shop.resources.unit_offsets.tolist())
    return [(names[unit], work) for unit, work in enumerate(lists) if work or unit in firsts]
