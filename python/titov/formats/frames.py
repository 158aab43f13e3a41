"""Data frames in and out, through Narwhals."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Any

import narwhals

from titov.errors import shown
from titov.formats.files.options import Hints
from titov.formats.plans.table import plan_columns
from titov.formats.shops import tables
from titov.formats.shops.entries import shop_from
from titov.formats.tabular.columns import Table
from titov.formats.tabular.sheet import Row, Sheet
from titov.model.instance import Instance
from titov.schedule import Schedule


def shop_of(native: Any, hints: Hints, **options: Any) -> Instance:
    """Rows are numbered by position, from 0."""
    if getattr(getattr(native, "index", None), "names", [None])[0] is not None:
        native = native.reset_index(drop=native.index.names[0] in native.columns)
    frame = narwhals.from_native(native, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, narwhals.DataFrame):
        raise TypeError(f"expected a pandas or Polars data frame, not {shown(type(native))}")
    sheet = Sheet.of(enumerate(zip(*map(_cells, frame.iter_columns()), strict=True)))
    table = Table(sheet, Row(-1, [str(name) for name in frame.columns]), sheet.rows, hints)
    return shop_from(tables.jobs_of(table), hints, **options)._noted(hints.notes)


def _cells(column: narwhals.Series[Any]) -> list[Any]:
    values = column.to_list()
    if column.dtype == narwhals.Float32:
        # A short float stands for the decimal that it prints as.
        values = [float(str(value)) for value in column.to_numpy()]
    nulls = column.is_null().to_list()
    return [None if is_null else value for value, is_null in zip(values, nulls, strict=True)]


def frame_of(plan: Schedule, library: str | None) -> Any:
    if library not in (None, "pandas", "polars"):
        raise ValueError(f"library must be 'pandas' or 'polars', not {shown(library)}")
    installed = [
        name for name in ([library] if library else ["pandas", "polars"]) if find_spec(name)
    ]
    if not installed:
        raise ImportError(f"to_frame needs a data frame library: pip install {library or 'pandas'}")
    columns = plan_columns(plan)
    for name in ("job", "machine"):
        if len(set(map(type, columns[name]))) > 1:
            columns[name] = list(map(str, columns[name]))
    backend: Any = installed[0]
    return narwhals.from_dict(columns, backend=backend).to_native()
