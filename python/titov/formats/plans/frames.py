"""A plan as a data frame, through Narwhals."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Any

from titov.errors import OptionError, shown
from titov.formats.plans.table import plan_columns
from titov.schedule import Schedule

_LIBRARIES = ("pandas", "polars")


def frame_of_plan(plan: Schedule, library: str | None = None) -> Any:
    """Make a frame with a row for each operation, in this library or the first one installed."""
    import narwhals

    if library not in (None, *_LIBRARIES):
        raise OptionError(f"library must be 'pandas' or 'polars', not {shown(library)}")
    wanted = [library] if library else _LIBRARIES
    backend: Any = next((name for name in wanted if find_spec(name)), None)
    if backend is None:
        raise ImportError(f"to_frame needs a data frame library: pip install {wanted[0]}")
    columns = plan_columns(plan)
    for name in ("job", "label", "machine"):
        # A frame's column has one type.
        if len(set(map(type, columns.get(name, ())))) > 1:
            columns[name] = [None if it is None else str(it) for it in columns[name]]
    return narwhals.from_dict(columns, backend=backend).to_native()
