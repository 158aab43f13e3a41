"""A shop from a data frame, through Narwhals."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from titov.errors import shown
from titov.formats.files.options import ReadOptions
from titov.formats.shops import tables
from titov.formats.shops.operation_cells import shop_from
from titov.formats.tabular.columns import Table
from titov.formats.tabular.sheet import Row, Sheet
from titov.model.editing import with_notes
from titov.model.instance import Instance

if TYPE_CHECKING:
    import narwhals


def shop_from_frame(
    frame: Any,
    *,
    columns: Mapping[str, str | None] | None = None,
    decimal: str | None = None,
    **shop_options: Any,
) -> Instance:
    """Read a frame as a table. Messages number its rows by position, from 0."""
    options = ReadOptions(columns=columns or {}, decimal=decimal)
    eager = _as_eager_frame(frame)
    rows = zip(*map(_cells, eager.iter_columns()), strict=True)
    sheet = Sheet.of(enumerate(rows))
    header = Row(-1, [str(name) for name in eager.columns])
    table = Table(sheet, header, sheet.rows, options)
    shop = shop_from(tables.jobs_of(table), table, options, **shop_options)
    return with_notes(shop, options.notes)


def _as_eager_frame(native: Any) -> narwhals.DataFrame[Any]:
    import narwhals

    # A named index of pandas is a column like any other.
    index_name = getattr(getattr(native, "index", None), "names", [None])[0]
    if index_name is not None:
        native = native.reset_index(drop=index_name in native.columns)
    frame = narwhals.from_native(native, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, narwhals.DataFrame):
        raise TypeError(f"expected a pandas or Polars data frame, not {shown(type(native))}")
    return frame


def _cells(column: narwhals.Series[Any]) -> list[Any]:
    import narwhals

    values = column.to_list()
    if column.dtype == narwhals.Float32:
        # A short float stands for the decimal that it prints as.
        values = [float(str(value)) for value in column.to_numpy()]
    nulls = column.is_null().to_list()
    return [None if is_null else value for value, is_null in zip(values, nulls, strict=True)]
