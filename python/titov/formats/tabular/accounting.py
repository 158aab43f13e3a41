"""Accounts for all that a reader left: a note if it is harmless, and else a warning."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

from titov.errors import shown
from titov.formats.files.options import ReadOptions
from titov.formats.tabular import advice, dates, headings, vocabulary
from titov.formats.tabular.columns import Table, step_number
from titov.formats.tabular.fields import is_filled
from titov.formats.tabular.sheet import Row, Sheet
from titov.formats.tabular.values import Cell, is_numeric
from titov.formats.tabular.words import key, keys
from titov.model.labels import listing

_MOST_HEADINGS_SHOWN = 30
_MOST_VALUES_JUDGED = 200
_DONE = keys(vocabulary.DONE_WORDS)
_SERIAL_NUMBER = re.compile("0[0-9]+|[0-9]{5,}")
_MEANINGS = {
    "setup": "a set-up",
    "move": "a time that delays the next step",
    "wait": "a wait before its step",
    "release": "a job's release",
    "quantity": "the quantity",
    "duration": "the duration",
    "step": "the order of the steps",
    "due": "a job's due date",
    "weight": "a job's weight, where more is urgent",
    "after": "what must end first",
    "machine": "the machine",
    "family": "the family for changeovers",
}


class Doubt(NamedTuple):
    """Why a column that is not used may bear on the plan, and the role that it might have."""

    reason: str
    role: str | None = None


def account_for(table: Table) -> None:
    """Note which columns were used and which were not, and warn of those that may matter."""
    where = (
        f"{table.sheet.origin or f'sheet {shown(table.sheet.name)}'}: "
        if table.has_partner and (table.sheet.origin or table.sheet.name)
        else ""
    )
    roles = (role for role in headings.ROLES if table.used.get(role))
    used = (f"{role} = {', '.join(map(table.title, table.used[role]))}" for role in roles)
    table.options.note(f"{where}columns used: {'; '.join(used)}")
    if ignored := [table.header.at(column) for column in unused(table) if table.header.at(column)]:
        table.options.note(f"{where}columns ignored: {listing(ignored, _MOST_HEADINGS_SHOWN)}")
    for column, doubt in doubts(table):
        table.options.warn(worded(table, column, doubt))


def warn_of_others(table: Table, columns: Sequence[int]) -> None:
    """For a table that is not of operations, whose unknown columns can be given no role."""
    for column in columns:
        if column not in table.ignored and (doubt := _doubt_about(table, column)):
            place, heading = table.sheet.place(table.header, column), table.header.at(column)
            table.options.warn(
                f"{place}: {shown(heading)} is not used, though {doubt.reason}. "
                f"If it has no bearing on the plan, give {advice.option('ignore', heading)}"
            )


def unused(table: Table) -> list[int]:
    """Also those without a heading."""
    taken = {column for columns in table.used.values() for column in columns}
    width = max(len(row.cells) for row in (table.header, *table.rows))
    return [column for column in range(width) if column not in taken]


def doubts(table: Table) -> list[tuple[int, Doubt]]:
    found = []
    for column in unused(table):
        if column in table.settled or column in table.ignored:
            continue
        doubt = _doubt_about(table, column)
        # The user may have said that there is no such column.
        if doubt and table.options.columns.get(doubt.role or "", True):
            found.append((column, doubt))
    return found


def worded(table: Table, column: int, doubt: Doubt) -> str:
    place, heading = table.sheet.place(table.header, column), table.header.at(column)
    problem = f"{place}: {table.title(column)} is not used"
    if heading is None:
        return f"{place}: a column without a heading is not used, though {doubt.reason}"
    remedy = "If it is a time, a quantity or the order of the steps, give it that role"
    if doubt.role:
        remedy = f"If it is {_MEANINGS[doubt.role]}, give {advice.option(doubt.role, heading)}"
    return f"{problem}: {doubt.reason}. {remedy}; if not, {advice.option('ignore', heading)}"


def _doubt_about(table: Table, column: int) -> Doubt | None:
    hints, cells = table.heading(column).hints, _distinct_cells(table, column)
    values = [cell.value for cell in cells]
    if not values or _repeats_a_used_column(table, column):
        return None
    if "priority" in hints and "weight" not in table.used:
        return Doubt("it does not say whether 1 is the most urgent or the least", "weight")
    if "weight" in hints and "weight" not in table.used:
        return Doubt("it may be a mass", "weight")
    if "due" in hints and "due" not in table.used:
        return Doubt("its heading is not a usual one for due dates", "due")
    if "after" in hints:
        return Doubt("it may name work that must end first", "after")
    if "status" in hints:
        is_done = any(key(value) in _DONE for value in values)
        return Doubt("its rows are all planned, also those that are done") if is_done else None
    if "harmless" in hints or _is_of_an_old_plan(table, column):
        return None
    if 2 * sum(map(dates.is_date, cells)) >= len(cells):
        return _doubt_about_dates(table, hints)
    if 2 * sum(map(is_numeric, values)) >= len(values):
        return _doubt_about_numbers(table, column, values)
    if "step" in hints and "step" not in table.used and None not in map(step_number, values):
        return Doubt("it looks like an order", "step")
    if "alternative" in hints and "machine" in hints:
        return Doubt("it may name other machines for a step: list them with the first", "machine")
    return None


def _doubt_about_dates(table: Table, hints: frozenset[str]) -> Doubt | None:
    if hints & {"release", "start"}:
        return None if "release" in table.used else Doubt("it holds dates", "release")
    is_of_booking = hints == {"job", "date"}
    return None if is_of_booking or "due" in table.used else Doubt("it holds dates", "due")


def _doubt_about_numbers(table: Table, column: int, values: Sequence[Any]) -> Doubt | None:
    hints, texts = table.heading(column).hints, list(map(str, values))
    if not any(re.search("[1-9]", text) for text in texts):
        return None
    for role in ("setup", "move", "wait", "release"):
        if role in hints:
            return Doubt("it looks like a time", role)
    if hints & {"duration", "unit"}:
        return Doubt("it looks like a time", "duration" if "setup" in table.used else "setup")
    if "quantity" in hints:
        return None if texts == ["1"] else Doubt("it looks like a quantity", "quantity")
    if "step" in hints:
        return None if "step" in table.used else Doubt("it looks like an order", "step")
    is_label = hints & {"numbering", "job", "part", "family", "weight", "priority", "due"}
    counts_rows = texts == [str(int(texts[0] == "1") + at) for at in range(len(texts))]
    is_counter = (
        counts_rows and column == 0 and len(texts) == min(len(table.rows), _MOST_VALUES_JUDGED)
    )
    if is_label or is_counter or all(map(_SERIAL_NUMBER.fullmatch, texts)):
        return None
    return Doubt("it holds numbers")


def _distinct_cells(table: Table, column: int) -> list[Cell]:
    rows: dict[Any, Row] = {}
    for row in table.rows:
        if is_filled(value := row.at(column)):
            rows.setdefault(value, row)
            if len(rows) == _MOST_VALUES_JUDGED:
                break
    return [Cell(table.sheet, row, column) for row in rows.values()]


def _repeats_a_used_column(table: Table, column: int) -> bool:
    """A set-up may equal the duration by chance, so their headings must be of one kind."""
    hints = table.heading(column).hints
    others = (at for role, used in table.used.items() if role in hints for at in used)
    return "setup" not in hints and any(
        all(row.at(column) == row.at(at) for row in table.rows) for at in others
    )


def _is_of_an_old_plan(table: Table, column: int) -> bool:
    """Tell whether it is a start, an end or a unit, in a table that has starts and ends."""
    kinds = [table.heading(at).hints & {"start", "end"} for at in table.columns]
    is_plan = {"start"} in kinds and {"end"} in kinds
    heading = table.heading(column)
    return is_plan and (bool(heading.hints & {"start", "end"}) or heading.name == "unit")


def account_for_sheets(sheets: Sequence[Sheet], options: ReadOptions) -> None:
    """Note the sheets that no reader took, and warn of those that speak of work or machines."""
    if sheets:
        options.note(f"sheets ignored: {listing([sheet.name for sheet in sheets])}")
    for sheet in sheets:
        is_ruled_out = key(sheet.name) in map(key, options.ignored)
        if not is_ruled_out and (found := _telling_headings(sheet)):
            options.warn(
                f"sheet {shown(sheet.name)} is not used, though it has {listing(found)}. "
                f"If it has no bearing on the plan, give {advice.option('ignore', sheet.name)}"
            )


def _telling_headings(sheet: Sheet) -> list[str]:
    if "harmless" in headings.parse(sheet.name or "").hints:
        return []
    for row in islice(sheet.top, len(sheet.rows) - 1):
        found = [it for it in row.filled if isinstance(it, str) and headings.parse(it).role]
        is_of_orders = "job" in headings.parse(sheet.name or "").hints and len(row.filled) > 1
        if len(found) > 1 or is_of_orders:
            return found or list(map(str, row.filled))
    return []
