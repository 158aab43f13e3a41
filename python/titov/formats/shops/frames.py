"""A shop from a data frame, and as one."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from titov.formats.files.options import Columns, ReadOptions
from titov.formats.shops import orders, tables
from titov.formats.shops.assembling import shop_from
from titov.formats.shops.spreadsheets import check_chosen_columns
from titov.formats.tabular.columns import Table
from titov.formats.tabular.frames import frame_of, header_and_sheet
from titov.model.changeovers import families_of
from titov.model.instance import Instance
from titov.model.naming import job_and_step
from titov.model.step import STEP_FIELDS
from titov.model.steps import routes_of
from titov.timing.ticks import from_ticks


def shop_from_frame(
    frame: Any,
    *,
    routings: Any = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    skip_zeros: bool | None = None,
    **shop_options: Any,
) -> Instance:
    """Read a frame as a table, or as the orders for a frame of routings."""
    options = ReadOptions(columns=columns or {}, decimal=decimal, skip_zeros=skip_zeros)
    header, sheet = header_and_sheet(frame)
    used = [Table(sheet, header, sheet.rows, options, has_partner=routings is not None)]
    if routings is None:
        return shop_from(tables.entries_of(used[0]), used, [], options, shop_options)
    header, sheet = header_and_sheet(routings)
    used.append(Table(replace(sheet, origin="routings"), header, sheet.rows, options, True))
    check_chosen_columns(used)
    entries = orders.joined(used[0], tables.entries_of(used[1]))
    return shop_from(entries, used, [], options, shop_options)


def frame_of_shop(shop: Instance, library: str | None = None) -> Any:
    """Make a frame of `shop_columns`."""
    return frame_of(shop_columns(shop), library)


def shop_columns(shop: Instance, rows: slice = slice(None)) -> dict[str, list[Any]]:
    """A row for each machine of each step. A column that would say nothing is left out."""
    steps = shop.steps
    operations = steps.choice_operations[rows]
    jobs = shop.job_indices[operations]
    columns: dict[str, list[Any]] = {
        "job": [shop.job_labels[job] for job in jobs.tolist()],
        "step": (operations - shop.job_offsets[jobs]).tolist(),
        "machine": [shop.machine_labels[it] for it in steps.choice_machines[rows].tolist()],
        "duration": from_ticks(steps.choice_durations[rows], shop.scale).tolist(),
    }
    if steps.labels and _are_in_order(shop):
        columns["step"] = [steps.labels[it] for it in operations.tolist()]
    stated = routes_of(steps, (), shop.machine_labels, shop.scale, None).columns
    stated = {name: values for name, values in stated.items() if name != "family"}
    if shop.changeovers.is_used:
        stated["family"] = families_of(steps, shop.job_labels)
    for name in (name for name in STEP_FIELDS if name in stated):
        # The heading `release` is the job's.
        heading = "step release" if name == "release" else name
        columns[heading] = [stated[name][at] for at in operations.tolist()]
    if len(shop.precedence.pairs):
        texts = _predecessor_texts(shop)
        columns["after"] = [texts.get(operation) for operation in operations.tolist()]
    if shop.release.any():
        columns["release"] = shop.release[jobs].tolist()
    if not np.isnan(shop.due).all():
        columns["due"] = [None if np.isnan(due) else due for due in shop.due[jobs].tolist()]
    if (shop.weight != 1).any():
        columns["weight"] = shop.weight[jobs].tolist()
    if shop.time_unit:
        timed = {"duration", "due", "step release"}
        timed |= {name for name, field in STEP_FIELDS.items() if field.kind.is_time}
        return {
            f"{it} ({shop.time_unit})" if it in timed else it: values
            for it, values in columns.items()
        }
    return columns


def _are_in_order(shop: Instance) -> bool:
    """Tell whether the labels of the steps are rising numbers, which a reader can go by."""
    labels = shop.steps.labels or ()
    if not labels or not all(isinstance(label, int) for label in labels):
        return False
    return bool(((np.diff(np.array(labels)) > 0) | (np.diff(shop.job_indices) > 0)).all())


def _predecessor_texts(shop: Instance) -> dict[int, str]:
    labels = shop.steps.labels if _are_in_order(shop) else None
    names: dict[int, list[str]] = {}
    for before, after in shop.precedence.pairs.tolist():
        job, step = job_and_step(shop, before)
        names.setdefault(after, []).append(f"{job}:{labels[before] if labels else step}")
    return {operation: ", ".join(texts) for operation, texts in names.items()}
