"""The columns that the plan has no use for, but its readers have: part, description, customer."""

from __future__ import annotations

from typing import Any

import numpy as np

from titov.formats.shops.entries import Entries
from titov.formats.tabular.words import key, keys
from titov.model.steps import Details

# More would fit neither a work list nor a tooltip.
_MOST_COLUMNS = 8
_SHOWN_ROLES = ("part", "quantity")
# A plan that is read as a shop has these, which would soon be wrong.
_OF_A_PLAN = keys(
    "start, end, unit, label, critical, format version, actual start, actual end, time left"
)


def details_of(entries: Entries) -> list[Details] | None:
    """Call it once the other columns are read."""
    firsts = np.flatnonzero(entries.is_first)
    columns: dict[str, list[Any]] = {}
    for source in entries.sources:
        table = source.table
        taken = {at for role, used in table.used.items() if role not in _SHOWN_ROLES for at in used}
        for column in sorted(set(table.columns) - taken - table.ignored):
            heading = table.header.at(column)
            if heading is None or key(heading) in _OF_A_PLAN or len(columns) == _MOST_COLUMNS:
                continue
            field = source.field(column).take(firsts)
            pairs = [_pair(str(heading), cell.value) for cell in field.cells]
            if any(pairs):
                columns.setdefault(str(heading), field.spread(pairs))
    # Operations that have the same share one tuple.
    distinct: dict[Any, Details] = {}
    rows = zip(*columns.values(), strict=True)
    return [
        distinct.get(it) or distinct.setdefault(it, tuple(filter(None, it))) for it in rows
    ] or None


def _pair(heading: str, value: Any) -> tuple[str, str | float] | None:
    if value is None:
        return None
    is_plain_number = isinstance(value, int | float) and abs(value) < 2**53
    return heading, value if is_plain_number else str(value)
