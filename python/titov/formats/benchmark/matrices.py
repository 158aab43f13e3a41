"""A matrix of durations and one of machines: Taillard's layout, or the two of them bare."""

from __future__ import annotations

import re
from functools import partial

import numpy as np

from titov.formats.benchmark.lines import Lines, first_true
from titov.formats.benchmark.numbered import header, numbered_shop, require_rows
from titov.formats.files.found import FoundShop
from titov.model.instance import Instance
from titov.model.routes import Routes

TITLE = re.compile(r"^[ \t]*(?:processing )?(times|machines)[ \t:]*$", re.I | re.M)
# Jobs, machines, two seeds and two bounds.
_TAILLARD_HEADER = 6
_THIRD_MATRIX = "a third matrix begins here, but this layout holds only times and machines"


def parse_bare(lines: Lines, name: str | None, machines_first: bool = False) -> Instance:
    jobs, machines = header(lines, _TAILLARD_HEADER)
    if has_third(lines):
        raise lines.refuse(1 + 2 * jobs, _THIRD_MATRIX)
    rows = require_rows(lines, 2 * jobs, "rows, two for each job")
    if machines_first:
        routing, times = rows[:jobs], rows[jobs:]
    else:
        times, routing = rows[:jobs], rows[jobs:]
    return _shop(times, routing, machines=machines, name=name)


def fits_bare(lines: Lines) -> bool:
    """Tell whether two rows follow for each job, the first with a number for each machine."""
    if len(lines) < 3 or lines.counts[0] < 2:
        return False
    jobs, machines, *_ = lines.row(0)
    return len(lines) == 1 + 2 * jobs and bool(lines.counts[1] == machines)


def has_third(lines: Lines) -> bool:
    """Tell whether two whole matrices are followed by a row for each job, or for each machine."""
    if len(lines) < 4 or lines.counts[0] < 2:
        return False
    jobs, machines, *_ = lines.row(0)
    if jobs < 1 or not jobs.is_integer() or len(lines) - 1 - 2 * jobs < max(min(jobs, machines), 1):
        return False
    return bool((lines.counts[1 : 1 + 2 * int(jobs)] == machines).all())


def visits_each_machine_once(shop: Instance) -> bool:
    pairs = shop.job_indices.astype(np.int64) * shop.machine_count + shop.machine_indices
    return len(np.unique(pairs)) == shop.operation_count


def parse_taillard(lines: Lines, name: str | None) -> list[FoundShop]:
    """Find each shop: a header, then `Times` and `Machines` in either order, with their rows."""
    prose = np.flatnonzero(lines.counts == 0).tolist()
    titles = [index for index in prose if TITLE.match(lines.text(index))]
    if not titles or titles[0] == 0:
        raise lines.refuse(0, "expected the numbers of jobs and machines, then 'Times'")
    if not any("machines" in lines.text(title).lower() for title in titles):
        problem = "there is no matrix 'Machines'; is this a flow shop's file, or one cut short?"
        raise lines.refuse(titles[0], problem)
    firsts = [title - 1 for title in titles[::2]]
    ends = [*firsts[1:], len(lines)]
    return [
        FoundShop(name, partial(_titled_shop, lines[first:end], name))
        for first, end in zip(firsts, ends, strict=True)
    ]


def _titled_shop(lines: Lines, name: str | None) -> Instance:
    jobs, machines = header(lines, _TAILLARD_HEADER)
    grids = {}
    for title in (1, jobs + 2):
        if title + jobs >= len(lines):
            raise lines.refuse(-1, f"expected two matrices of {jobs} rows; is the file cut short?")
        match = TITLE.match(lines.text(title))
        if not match or match[1].lower() in grids:
            raise lines.refuse(title, f"expected {jobs} rows under each of 'Times' and 'Machines'")
        grids[match[1].lower()] = lines[title + 1 : title + 1 + jobs]
    rest = lines[2 * jobs + 3 :]
    if (extra := first_true(rest.counts > 0)) is not None:
        is_titled = extra > 0 and len(rest) > extra + 1
        problem = _THIRD_MATRIX if is_titled else f"the header promises only {jobs} jobs"
        raise rest.refuse(extra, problem)
    return _shop(grids["times"], grids["machines"], machines=machines, name=name)


def _shop(times: Lines, routing: Lines, *, machines: int, name: str | None) -> Instance:
    for rows in (times, routing):
        rows.require_numbers()
        if (row := first_true(rows.counts != machines)) is not None:
            raise rows.refuse(row, f"expected {machines} numbers, but found {rows.counts[row]}")

    def place(job: int, _: int) -> str:
        return f"lines {times.line_numbers[job]} and {routing.line_numbers[job]}"

    routes = Routes(range(len(times)), times.counts, routing.values, times.values, place)
    return numbered_shop(routes, machines, name)
