"""Data frames to and from rows of cells, through Narwhals."""

from __future__ import annotations

from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from titov.errors import OptionError, shown
from titov.formats.tabular.sheet import Row, Sheet

if TYPE_CHECKING:
    import narwhals

_LIBRARIES = ("pandas", "polars")


def header_and_sheet(frame: Any) -> tuple[Row, Sheet]:
    """Messages number the rows by position, from 0."""
    eager = _as_eager_frame(frame)
    rows = zip(*map(_cells, eager.iter_columns()), strict=True)
    return Row(-1, [str(name) for name in eager.columns]), Sheet.of(enumerate(rows))


def sheet_of(frame: Any) -> Sheet:
    """With the header as its first row."""
    header, sheet = header_and_sheet(frame)
    return replace(sheet, rows=[header, *sheet.rows])


def frame_of(columns: dict[str, list[Any]], library: str | None) -> Any:
    """Make a frame in this library, or in the first one installed."""
    import narwhals

    if library not in (None, *_LIBRARIES):
        raise OptionError(f"library must be 'pandas' or 'polars', not {shown(library)}")
    wanted = [library] if library else _LIBRARIES
    backend: Any = next((name for name in wanted if find_spec(name)), None)
    if backend is None:
        raise ImportError(f"to_frame needs a data frame library: pip install {wanted[0]}")
    uniform = {name: _of_one_type(values) for name, values in columns.items()}
    return narwhals.from_dict(uniform, backend=backend).to_native()


def _of_one_type(values: list[Any]) -> list[Any]:
    """Labels may be names and numbers, or missing, which would make floats of the numbers."""
    kinds = set(map(type, values))
    if len(kinds) > 1 and kinds <= {str, int, type(None)}:
        return [None if value is None else str(value) for value in values]
    return values


def _as_eager_frame(native: Any) -> narwhals.DataFrame[Any]:
    import narwhals

    # Each named level of a pandas index is a column like any other.
    levels = getattr(getattr(native, "index", None), "names", ())
    if named := [name for name in levels if name is not None and name not in native.columns]:
        native = native.reset_index(level=named)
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
