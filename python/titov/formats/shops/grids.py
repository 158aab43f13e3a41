"""A grid of machines and a grid of times, each with a row for every job."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from titov.errors import InstanceError, shown
from titov.formats.files.options import ReadOptions
from titov.formats.shops.entries import Entries
from titov.formats.tabular import headings, values, words
from titov.formats.tabular.fields import Field
from titov.formats.tabular.sheet import Row, Sheet
from titov.formats.tabular.values import Cell
from titov.model.labels import Label

_TIMES = re.compile("time|duration|hour|minute|zeit|dauer|врем|длит")
_ROUTING = re.compile("machine|rout|sequence|resource|maschine|маршрут|стан")


class TitledSheet(NamedTuple):
    """A grid, and the name of its worksheet or the title above it."""

    title: str
    sheet: Sheet


def kind(title: str) -> str | None:
    """Tell whether a title is that of the times, of the routing, or of neither."""
    key = words.key(title)
    if _TIMES.search(key):
        return "times"
    return "routing" if _ROUTING.search(key) else None


def stacked(sheet: Sheet) -> list[TitledSheet]:
    """Find the two grids of a sheet that has one below the other, each under its title."""
    titles = {
        kind(" ".join(row.filled)): place
        for place, (row, below) in enumerate(pairwise(sheet.rows))
        if _is_title(row, below)
    }
    if not {"times", "routing"} <= titles.keys():
        return []
    first, second = sorted((titles["times"], titles["routing"]))
    return [
        TitledSheet(" ".join(sheet.rows[first].filled), sheet.part(first + 1, second)),
        TitledSheet(" ".join(sheet.rows[second].filled), sheet.part(second + 1)),
    ]


def _is_title(row: Row, below: Row) -> bool:
    """Tell whether a row is a word or two, above a wider one."""
    cells = row.filled
    if len(cells) > 2 or len(below.filled) <= len(cells):
        return False
    return all(isinstance(cell, str) and cell.rstrip(":")[-1:].isalpha() for cell in cells)


def entries_of(pair: Sequence[TitledSheet], options: ReadOptions) -> Entries:
    """Match the cells of the two grids, job by job."""
    first, second = (TitledSheet(title, sheet.without_margins()) for title, sheet in pair)
    if not _is_routing_first(first, second):
        first, second = second, first
    routing_title, routing = first
    times_title, times = second
    options.note(f"machines from {shown(routing_title)}, times from {shown(times_title)}")
    has_header, has_labels = _header_and_labels(times)
    machines, durations = (_Grid.of(sheet, has_header, has_labels) for sheet in (routing, times))
    for one, other in ((machines, durations), (durations, machines)):
        for job, row in one.rows.items():
            if job not in other.rows:
                raise one.sheet.refuse(row, None, f"the other grid has no job {shown(job)}")
    by_machine = _machine_columns(machines, durations)
    if by_machine:
        options.note("the columns of times are headed by machine, and were matched by it")
    first_column = 1 if has_labels else 0
    routes: list[list[tuple[Cell, Cell]]] = []
    for job, row in machines.rows.items():
        time_row = durations.rows[job]
        width = len(row.cells) if by_machine else max(len(row.cells), len(time_row.cells))
        route = []
        for column in range(first_column, width):
            machine = Cell(machines.sheet, row, column)
            if by_machine and machine.value is None:
                continue
            time_column = by_machine[words.key(machine.value)] if by_machine else column
            time = Cell(durations.sheet, time_row, time_column)
            if {machine.value, time.value} - {None, "-"}:
                route.append((machine, time))
        routes.append(route)
    steps = [step for route in routes for step in route]
    said = [headings.parse(times_title)] * len(steps)
    fields = {
        "machine": Field.of_cells([machine for machine, _ in steps], said),
        "duration": Field.of_cells([time for _, time in steps], said),
    }
    return Entries.of_routes(list(machines.rows), list(map(len, routes)), fields)


def _is_routing_first(first: TitledSheet, second: TitledSheet) -> bool:
    """Judge by the titles, or else by the content."""
    if kind(first.title) != kind(second.title):
        return kind(first.title) == "routing" or kind(second.title) == "times"
    first_fits = _could_be_routing(first.sheet)
    if first_fits == _could_be_routing(second.sheet):
        raise InstanceError(
            f"cannot tell which of {shown(first.title)} and {shown(second.title)} has the "
            "machines; name them 'Routing' and 'Times'"
        )
    return first_fits


def _is_time(value: object) -> bool:
    if isinstance(value, str):
        return bool(re.fullmatch(r"[-+]?[0-9.,: ]+", value))
    return isinstance(value, int | float | dt.time | dt.timedelta)


def _could_be_routing(sheet: Sheet) -> bool:
    """Tell whether it holds names, or numbers from 0 or 1 that no row repeats."""
    rows = [row.cells[1:] for row in sheet.rows[1:]]
    cells = {cell for row in rows for cell in row} - {None}
    if not any(map(_is_time, cells)):
        return True
    numbers = {str(number) for number in range(max(map(len, rows)) + 2)}
    return all(len(set(row)) == len(row) for row in rows) and set(map(str, cells)) <= numbers


def _header_and_labels(times: Sheet) -> tuple[bool, bool]:
    """Tell whether the grids have a header row and a job column, judged by the grid of times."""
    rows = times.rows
    if not rows:
        raise InstanceError("the grid of times is empty")
    corner = rows[0].at(0)
    is_corner = corner is None or headings.parse(str(corner)).is_unnumbered("job")
    has_header = is_corner or not any(map(_is_time, rows[0].filled))
    body = rows[1:] if has_header else rows
    has_names = not any(_is_time(row.at(0)) for row in body)
    is_header_short = has_header and all(len(row.cells) > len(rows[0].cells) for row in body)
    return has_header, is_corner or has_names or is_header_short


@dataclass(frozen=True)
class _Grid:
    """A grid's header, if it has one, and the row of each job."""

    sheet: Sheet
    header: Row | None
    rows: dict[Label, Row]

    @classmethod
    def of(cls, sheet: Sheet, has_header: bool, has_labels: bool) -> _Grid:
        rows = sheet.rows
        header, body = (rows[0], rows[1:]) if has_header and rows else (None, rows)
        if header and all(len(row.cells) == len(header.cells) + 1 for row in body):
            header = Row(header.number, [None, *header.cells])
        cells = [Cell(sheet, row, 0) for row in body]
        labels: Sequence[Label] = values.labels(cells, "job") if has_labels else range(len(body))
        by_job: dict[Label, Row] = {}
        for label, row in zip(labels, body, strict=True):
            if by_job.setdefault(label, row) is not row:
                raise sheet.refuse(row, 0, f"job {shown(label)} has a row already")
        return cls(sheet, header, by_job)


def _machine_columns(machines: _Grid, durations: _Grid) -> dict[str, int]:
    """Find each machine's column of times, if those are headed by machine and not by step."""
    if not (machines.header and durations.header):
        return {}
    titles = {
        words.key(c): at for at, c in enumerate(durations.header.cells) if at and c is not None
    }
    numbered = {
        str(heading.number): at
        for title, at in titles.items()
        if (heading := headings.parse(title)).role == "machine"
    }
    used = {words.key(c) for row in machines.rows.values() for c in row.cells[1:] if c is not None}
    is_named = used <= titles.keys() and not any(map(str.isdigit, used))
    if not (is_named or numbered):
        return {}
    columns = titles if is_named else numbered
    is_alike = list(machines.header.cells[1:]) == list(durations.header.cells[1:])
    if is_alike or not used <= columns.keys():
        raise durations.sheet.refuse(
            durations.header,
            None,
            "cannot tell whether these times are by machine or by step; head the steps "
            "'Op 1', 'Op 2' and so on, and machines as the routing names them",
        )
    return columns
