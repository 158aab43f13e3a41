"""What a message says about naming a table's columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from titov.errors import shown
from titov.formats.files.options import Columns
from titov.formats.tabular import headings
from titov.formats.tabular.sheet import Row
from titov.formats.tabular.values import is_numeric
from titov.model.labels import printable
from titov.wording import IS_COMMAND, either, quoted

_MOST_COLUMNS_SHOWN = 30
_SAMPLE_ROWS, _SAMPLE_VALUES, _SAMPLE_LETTERS = 50, 2, 20
_LONGEST_HEADING = 80


def option(role: str, heading: object) -> str:
    """How to give a column a role, or with `None` to go without the role."""
    return either(_flags({role: heading}), _keyword({role: heading}))


def command(origin: str | None, columns: Columns) -> str:
    """A sentence that ends in something to paste."""
    is_file = origin is not None and origin.isprintable() and Path(origin).exists()
    flags = f"titov solve {quoted(str(origin))} {_flags(columns)}" if is_file else _flags(columns)
    if IS_COMMAND.get():
        return f"Name the right ones, as in: {flags}"
    return f"Name the right ones, as in {_keyword(columns)}, or: {flags}"


def _flags(columns: Columns) -> str:
    pairs = (
        f"{role}={printable(heading or '')[:_LONGEST_HEADING]}"
        for role, given in columns.items()
        for heading in (given if isinstance(given, list) else [given])
    )
    return " ".join(f"--column {quoted(pair)}" for pair in pairs)


def _keyword(columns: Columns) -> str:
    return "columns={" + ", ".join(f"{role!r}: {shown(it)}" for role, it in columns.items()) + "}"


def samples(header: Row, rows: Sequence[Row]) -> str:
    """Each heading, with a value or two."""
    texts = []
    for column, heading in enumerate(header.cells[:_MOST_COLUMNS_SHOWN]):
        some = [printable(it)[:_SAMPLE_LETTERS] for it in _values(rows, column)[:_SAMPLE_VALUES]]
        if heading is not None:
            texts.append(f"{shown(heading)} ({', '.join(some) or 'empty'})")
    more = len(header.cells) - _MOST_COLUMNS_SHOWN
    return ", ".join(texts) + (f" and {more:,} more" if more > 0 else "")


def guessed(
    header: Row, rows: Sequence[Row], wanted: Mapping[str, int | None], free: Sequence[int]
) -> dict[str, object]:
    """A likely heading among the `free` columns for each role that has no example, none twice."""

    def merit(role: str, column: int) -> tuple[bool, bool, bool, int]:
        values, hints = _values(rows, column), headings.parse(str(header.at(column))).hints
        is_time = role not in ("job", "part", "machine")
        fits = bool(values) and all(map(is_numeric, values)) == is_time
        # A job tends to come first, and a time last.
        return role in hints, fits, "harmless" not in hints, column if is_time else -column

    left, found = list(free), dict(wanted)
    for role in sorted(wanted, key=lambda role: role != "duration"):
        if wanted[role] is None and left:
            found[role] = best = max(left, key=lambda column: merit(role, column))
            left.remove(best)
    return {role: "HEADING" if at is None else header.at(at) for role, at in found.items()}


def _values(rows: Sequence[Row], column: int) -> list[object]:
    found = dict.fromkeys(row.at(column) for row in rows[:_SAMPLE_ROWS])
    return [value for value in found if value is not None]
