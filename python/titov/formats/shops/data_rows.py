"""The rows of a table that hold data: not its comments and totals."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from titov.formats.tabular import vocabulary
from titov.formats.tabular.columns import Table
from titov.formats.tabular.sheet import Row, column_of
from titov.formats.tabular.words import key, keys, words

_TOTALS = keys(vocabulary.TOTAL_ROWS)


def data_rows(table: Table, main: int, others: Sequence[int]) -> list[Row]:
    """Skip comments, totals, and rows with nothing in any of these columns.

    A total has nothing in the `main` column, unless that is where it says so.
    """
    sheet, width = table.sheet, len(table.header.cells)
    kept, skipped = [], []
    for row, value in zip(table.rows, column_of(table.rows, main), strict=True):
        is_doubtful = value is None or len(row.cells) == 1 or _is_total(value)
        if is_doubtful and _is_no_data(row, main, others):
            skipped.append(row)
        elif len(row.cells) > width and sheet.delimiter:
            problem = "there are more cells than headings; does a name or a number need quotes?"
            raise sheet.refuse(row, None, problem)
        else:
            kept.append(row)
    if skipped:
        more = f", and so were {len(skipped) - 1:,} more" if len(skipped) > 1 else ""
        table.options.note(f"{sheet.place(skipped[0])} is no operation, and was skipped{more}")
    if not kept:
        raise sheet.refuse(table.header, None, "no operations follow this header")
    return kept


def _is_no_data(row: Row, main: int, others: Sequence[int]) -> bool:
    cells = row.filled
    if len(cells) == 1 and str(cells[0]).startswith("# "):
        return True
    if row.at(main) is not None:
        # A machine might be called so, but hardly anything else.
        return _is_total(row.at(main)) and (row.at(main) == cells[0] or key(row.at(main)) != "sum")
    texts = (cell for cell in cells if isinstance(cell, str))
    return all(row.at(it) is None for it in others) or any(
        _TOTALS.intersection(words(it)) for it in texts
    )


@lru_cache(maxsize=4096)
def _is_total(value: object) -> bool:
    return key(value).removeprefix("grand") in _TOTALS
