"""Tables with each job's whole route in one cell, as in `M2[4] -> M1[6]`."""

from __future__ import annotations

import re
from dataclasses import replace

from titov.errors import shown
from titov.formats.shops.data_rows import data_rows
from titov.formats.shops.entries import Entries, Source
from titov.formats.shops.job_columns import job_column
from titov.formats.shops.wide_tables import jobs_by_row
from titov.formats.tabular.columns import Table
from titov.formats.tabular.fields import Field
from titov.formats.tabular.values import Cell

# In order of strength. One inside brackets parts nothing, and nor does a decimal comma.
_SEPARATORS = [
    re.compile(rf"(?:{mark})(?![^(\[]{{0,80}}[)\]])")
    for mark in (r"-+>|=>|→|>|\n", ";", r"\|", r"(?<![0-9]),|,(?![0-9])", r"(?<=[)\]])[- ]+", " - ")
]
_PLAIN_SEPARATORS = [re.compile(mark) for mark in (",", "-", " +")]
_TIME = r"(?P<time>[0-9][0-9.,:]*(?: ?[^\W\d]{1,8})?)"
_STEPS = [
    re.compile(pattern)
    for pattern in (
        rf"[(\[]['\"]?(?P<machine>[^,]+?)['\"]?, *{_TIME}[)\]]",
        rf"(?P<machine>.+?) *[(\[] *{_TIME} *[)\]]",
        rf"(?P<machine>.+?) *[:=/] *{_TIME}",
    )
]
# `Mill 2` is as likely a machine as a machine and its time, so every step must look so.
_SPACED_STEP = re.compile(rf"(?P<machine>.+) {_TIME}")
_LONGEST_STEP = 200


def fits(table: Table) -> bool:
    return bool(table.fitting("route")) and not table.fitting("machine")


def entries_of(table: Table) -> Entries:
    route, job = table.column("route"), job_column(table)
    assert route is not None
    table.use("route", route)
    rows = data_rows(table, route, [job or 0])
    cells = [Cell(table.sheet, row, route) for row in rows]
    times = _times_column(table, cells)
    if times is None:
        routes = list(map(_steps, cells))
    else:
        table.use("duration", times)
        routes = [_paired(cell, cell._replace(column=times)) for cell in cells]
    machines, durations = zip(*(step for steps in routes for step in steps), strict=True)
    headings = [table.heading(route if times is None else times)] * len(machines)
    fields = {
        "machine": Field.of_cells(machines, headings),
        "duration": Field.of_cells(durations, headings),
    }
    entries = Entries.of_routes(jobs_by_row(table, rows, job), list(map(len, routes)), fields)
    return replace(entries, sources=[Source(table, rows, entries.owners, has_steps=False)])


def _times_column(table: Table, routes: list[Cell]) -> int | None:
    """Return the column that lists the times, unless the routes have them."""
    has_times = any(it.fullmatch(piece) for piece in _pieces(routes[0]) for it in _STEPS)
    return None if has_times and not table.is_chosen("duration") else table.column("duration")


def _pieces(cell: Cell, separators: list[re.Pattern[str]] = _SEPARATORS) -> list[str]:
    if cell.value is None:
        raise cell.refuse("the route is missing")
    text = str(cell.value)
    if re.fullmatch(r"\[[^\[\]]*\]|\[\[.*\]\]", text):
        text = text[1:-1]
    pieces = next((it.split(text) for it in separators if it.search(text)), [text])
    return [piece.strip(" '\"")[:_LONGEST_STEP] for piece in pieces if piece.strip()]


def _steps(cell: Cell) -> list[tuple[Cell, Cell]]:
    steps = []
    for piece in _pieces(cell) or [""]:
        match = next(filter(None, (it.fullmatch(piece) for it in (*_STEPS, _SPACED_STEP))), None)
        if not match or re.search(r"[0-9][)\]]|[:=][0-9]", match["machine"]):
            raise cell.refuse(f"{shown(piece)} is not a machine and its time, as in 'Saw (4)'")
        steps.append((cell._replace(meant=match["machine"]), cell._replace(meant=match["time"])))
    return steps


def _paired(route: Cell, times: Cell) -> list[tuple[Cell, Cell]]:
    lengths = _pieces(times, _SEPARATORS + _PLAIN_SEPARATORS) if times.value is not None else []
    for separators in (_SEPARATORS, _SEPARATORS + _PLAIN_SEPARATORS):
        machines = _pieces(route, separators)
        if len(machines) == len(lengths) > 0:
            pairs = zip(machines, lengths, strict=True)
            return [(route._replace(meant=a), times._replace(meant=b)) for a, b in pairs]
    raise times.refuse(
        f"there are {len(lengths)} times for the {len(machines)} machines of the route"
    )
