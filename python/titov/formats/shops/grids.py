"""A grid of machines and a grid of times, each with a row for every job."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass

from titov.errors import InstanceError, shown
from titov.formats.files.options import ReadOptions
from titov.formats.shops.operation_cells import OperationCells
from titov.formats.shops.tables import Jobs
from titov.formats.tabular import headings, values
from titov.formats.tabular.lengths import TimeCell
from titov.formats.tabular.sheet import Row, Sheet
from titov.formats.tabular.values import Cell
from titov.model.labels import Label

_TIMES = re.compile("time|duration|hour|minute|zeit|dauer|врем|длит")
_ROUTING = re.compile("machine|rout|sequence|resource|maschine|маршрут|стан")

Titled = tuple[str, Sheet]


def kind(title: str) -> str | None:
    key = headings.key(title)
    return "times" if _TIMES.search(key) else "routing" if _ROUTING.search(key) else None


def stacked(sheet: Sheet) -> list[Titled]:
    """The two grids of a sheet that has one below the other, each under its title."""
    titles = {
        kind(" ".join(row.filled)): place
        for place, row in enumerate(sheet.rows)
        if len(row.filled) <= 2
        and all(isinstance(c, str) and c.rstrip(":")[-1:].isalpha() for c in row.filled)
        if len(sheet.rows[min(place + 1, len(sheet.rows) - 1)].filled) > len(row.filled)
    }
    if not {"times", "routing"} <= titles.keys():
        return []
    first, second = sorted((titles["times"], titles["routing"]))
    parts = (first, sheet.part(first + 1, second)), (second, sheet.part(second + 1))
    return [(" ".join(sheet.rows[place].filled), part) for place, part in parts]


def jobs_of(pair: Sequence[Titled], options: ReadOptions) -> Jobs:
    pair = [(title, sheet.without_margins()) for title, sheet in pair]
    (routing_title, routing), (times_title, times) = _routing_first(pair)
    options.note(f"machines from {shown(routing_title)}, times from {shown(times_title)}")
    has_header, has_labels = _frame(times)
    machines, durations = (_Grid.of(sheet, has_header, has_labels) for sheet in (routing, times))
    for one, other in ((machines, durations), (durations, machines)):
        for job in (job for job in one.rows if job not in other.rows):
            raise one.sheet.refuse(one.rows[job], None, f"the other grid has no job {shown(job)}")
    by_machine = _machine_columns(machines, durations)
    if by_machine:
        options.note("the columns of times are headed by machine, and were matched by it")
    unit, jobs = headings.understand(times_title).unit, {}
    for job, row in machines.rows.items():
        time_row, route = durations.rows[job], []
        columns = range(
            int(has_labels), max(len(row.cells), 0 if by_machine else len(time_row.cells))
        )
        for column in columns:
            machine = Cell(machines.sheet, row, column)
            if by_machine and machine.value is None:
                continue
            time_column = by_machine[headings.key(machine.value)] if by_machine else column
            time = Cell(durations.sheet, time_row, time_column)
            if {machine.value, time.value} - {None, "-"}:
                route.append(OperationCells(machine, TimeCell(time, "duration", unit)))
        jobs[job] = route
    return jobs


def _routing_first(pair: Sequence[Titled]) -> Sequence[Titled]:
    kinds = [kind(title) for title, _ in pair]
    if kinds[0] != kinds[1]:
        return pair if "routing" in kinds[:1] or kinds[1] == "times" else pair[::-1]
    fits = [_could_be_routing(sheet) for _, sheet in pair]
    if fits[0] == fits[1]:
        raise InstanceError(
            f"cannot tell which of {shown(pair[0][0])} and {shown(pair[1][0])} has the machines; "
            "name them 'Routing' and 'Times'"
        )
    return pair if fits[0] else pair[::-1]


def _is_time(value: object) -> bool:
    if isinstance(value, str):
        return bool(re.fullmatch(r"[-+]?[0-9.,: ]+", value))
    return isinstance(value, int | float | dt.time | dt.timedelta)


def _could_be_routing(sheet: Sheet) -> bool:
    """Whether it holds names, or numbers from 0 or 1 that no row repeats."""
    rows = [row.cells[1:] for row in sheet.rows[1:]]
    cells = {cell for row in rows for cell in row} - {None}
    if not any(map(_is_time, cells)):
        return True
    numbers = {str(number) for number in range(max(map(len, rows)) + 2)}
    return all(len(set(row)) == len(row) for row in rows) and set(map(str, cells)) <= numbers


def _frame(times: Sheet) -> tuple[bool, bool]:
    """Whether the grids have a header row and a job column, judged by the grid of times."""
    rows = times.rows
    if not rows:
        raise InstanceError("the grid of times is empty")
    corner = rows[0].at(0)
    is_corner = corner is None or headings.understand(str(corner)).is_unnumbered("job")
    has_header = is_corner or not any(map(_is_time, rows[0].filled))
    body = rows[has_header:]
    has_names = not any(_is_time(row.at(0)) for row in body)
    is_header_short = has_header and all(len(row.cells) > len(rows[0].cells) for row in body)
    return has_header, is_corner or has_names or is_header_short


@dataclass(frozen=True)
class _Grid:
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
    """Each machine's column of times, if those are headed by machine and not by step."""
    if not (machines.header and durations.header):
        return {}
    titles = {
        headings.key(c): at for at, c in enumerate(durations.header.cells) if at and c is not None
    }
    numbered = {
        str(heading.number): at
        for title, at in titles.items()
        if (heading := headings.understand(title)).role == "machine"
    }
    used = {
        headings.key(c) for row in machines.rows.values() for c in row.cells[1:] if c is not None
    }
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
