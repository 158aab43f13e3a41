"""The flexible job shop layout, alone or with changeovers.

After `jobs machines [mean choices]`, a row has its count of operations, and for each a count
of machines and as many `machine duration` pairs. A `jobs x jobs` matrix of changeovers may follow
for each machine.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from titov.formats.benchmark.choices import Choice, choices_in, numbering, placed_shop
from titov.formats.benchmark.lines import Lines, first_true
from titov.formats.benchmark.numbered import header, require_rows
from titov.model.instance import Instance


def parse(lines: Lines, name: str | None) -> Instance:
    job_count, machine_count = header(lines, most_numbers=3)
    return _shop(require_rows(lines, job_count), machine_count, None, name)


def parse_with_changeovers(lines: Lines, name: str | None) -> Instance:
    job_count, machine_count = header(lines, most_numbers=3)
    promised = job_count * (1 + machine_count)
    rows = require_rows(lines, promised, "rows, of jobs and of changeovers")
    return _shop(rows[:job_count], machine_count, rows[job_count:], name)


def fits(lines: Lines) -> bool:
    """Tell whether the counts in every row after the header add up."""
    return len(lines) > 1 and all(route_in(lines.row(row)) for row in range(1, len(lines)))


def fits_with_changeovers(lines: Lines) -> bool:
    """Tell whether the jobs' rows add up, and a row with a number for each job follows them."""
    if not len(lines) or lines.counts[0] not in (2, 3):
        return False
    jobs = lines.row(0)[0]
    if not jobs.is_integer() or not 0 < jobs < len(lines) - 1:
        return False
    end = 1 + int(jobs)
    return bool(lines.counts[end] == jobs) and fits(lines[:end])


def lists_choices(lines: Lines) -> bool:
    """Tell whether any operation lists several machines, even if they are all the same."""
    routes = (route_in(lines.row(row)) or () for row in range(1, len(lines)))
    return any(len(choice.machines) > 1 for route in routes for choice in route)


def route_in(row: list[float], place: str = "") -> list[Choice] | None:
    """Read a job's row, if its counts add up."""
    route = choices_in(row[1:], place)
    return route if route is not None and row[:1] == [len(route)] else None


def _shop(rows: Lines, machine_count: int, matrices: Lines | None, name: str | None) -> Instance:
    routes = []
    for job in range(len(rows)):
        route = route_in(rows.row(job), rows.place(job))
        if route is None:
            raise rows.refuse(job, "the counts in this row do not match its numbers")
        routes.append(route)
    choices = [choice for route in routes for choice in route]
    # A plain job shop gets the same machines in every layout.
    is_plain = matrices is None and all(len(choice.machines) == 1 for choice in choices)
    first, machines = numbering(choices, machine_count, usual_first=0 if is_plain else 1)
    return placed_shop(
        [[choice.times() for choice in route] for route in routes],
        lambda job, _: rows.place(job),
        machines=machines,
        changeover=None if matrices is None else _changeovers(matrices, len(rows), first),
        name=name,
    )


def _changeovers(rows: Lines, job_count: int, first_machine: int) -> dict[Any, Any]:
    """Read each machine's matrix. A job is its own family, and changes from row to column."""
    if (row := first_true(rows.counts != job_count)) is not None:
        problem = f"expected {job_count} changeover times, but found {rows.counts[row]}"
        raise rows.refuse(row, problem)
    times = rows.values
    if (at := first_true(times < 0)) is not None:
        raise rows.refuse(at // job_count, f"the changeover time {times[at]:.15g} is negative")
    changeovers: dict[Any, Any] = {}
    for at in np.flatnonzero(times).tolist():
        row, after = divmod(at, job_count)
        machine, before = divmod(row, job_count)
        changeovers.setdefault(first_machine + machine, {})[before, after] = float(times[at])
    return changeovers
