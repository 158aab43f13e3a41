"""A shop from a data frame, and as one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from titov.formats.files.options import ReadOptions
from titov.formats.shops import tables
from titov.formats.shops.operation_cells import shop_from
from titov.formats.tabular.columns import Table
from titov.formats.tabular.frames import frame_of, header_and_sheet
from titov.model.editing import with_notes
from titov.model.instance import Instance
from titov.timing.ticks import from_ticks


def shop_from_frame(
    frame: Any,
    *,
    columns: Mapping[str, str | None] | None = None,
    decimal: str | None = None,
    **shop_options: Any,
) -> Instance:
    """Read a frame as a table."""
    options = ReadOptions(columns=columns or {}, decimal=decimal)
    header, sheet = header_and_sheet(frame)
    table = Table(sheet, header, sheet.rows, options)
    shop = shop_from(tables.jobs_of(table), table, options, **shop_options)
    return with_notes(shop, options.notes)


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
    if shop.release.any():
        columns["release"] = shop.release[jobs].tolist()
    if not np.isnan(shop.due).all():
        columns["due"] = [None if np.isnan(due) else due for due in shop.due[jobs].tolist()]
    if (shop.weight != 1).any():
        columns["weight"] = shop.weight[jobs].tolist()
    return columns
