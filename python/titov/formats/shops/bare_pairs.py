"""A text with no header at all: a row of machine-duration pairs for each job."""

from __future__ import annotations

import re
from typing import NamedTuple

from titov.formats.benchmark.choices import placed_shop
from titov.formats.files.options import ReadOptions
from titov.model.instance import Instance
from titov.model.labels import Label

# A comment is skipped, but not a row that begins with an error such as `#REF!`.
_LINE = re.compile(r"^[^\S\n]*((?:[^\s#]|#(?=N/A|[A-Z/0]+[!?])).*)", re.M)
_WHOLE = re.compile(r"[0-9]{1,9}(\.0+)?")
_NAME = re.compile(r"[^\W\d_][^\"]*")
# A comma before three digits may part thousands.
_TIME = re.compile(r"[0-9]{1,15}(\.[0-9]{1,9}|,[0-9]{1,2})?")
# A first row of fewer pairs may be a header, `jobs machines`.
_FEWEST_PAIRS = 2


class Route(NamedTuple):
    line: int
    machines: list[Label]
    durations: list[float]


def rows_of(text: str) -> list[Route]:
    """Return the routes, or none unless every row has pairs whose machines look like machines."""
    routes: list[Route] = []
    delimiter, line, at = None, 1, 0
    for match in _LINE.finditer(text):
        line += text.count("\n", at, match.start())
        at = match.start()
        if not routes:
            delimiter = next((mark for mark in "\t;," if mark in match[1]), None)
        if not (row := match[1].rstrip(f" \t{delimiter or ''}")):
            continue
        route = _route(line, [cell.strip().strip('"') for cell in row.split(delimiter)])
        if route is None or (not routes and len(route.machines) < _FEWEST_PAIRS):
            return []
        routes.append(route)
    return routes if routes and _look_like_machines(routes) else []


def _route(line: int, cells: list[str]) -> Route | None:
    names, times = cells[::2], cells[1::2]
    if len(names) != len(times) or not all(map(_TIME.fullmatch, times)):
        return None
    machines: list[Label]
    if all(map(_WHOLE.fullmatch, names)):
        machines = [int(float(name)) for name in names]
    elif all(map(_NAME.fullmatch, names)):
        machines = list(names)
    else:
        return None
    # A job that comes back to a machine cannot be told from a table of other numbers.
    if len(set(machines)) < len(machines):
        return None
    return Route(line, machines, [float(time.replace(",", ".")) for time in times])


def _look_like_machines(routes: list[Route]) -> bool:
    """Tell pairs from a matrix of times, and from a table of `job, step, machine, duration`."""
    used = {machine for route in routes for machine in route.machines}
    numbers = {machine for machine in used if isinstance(machine, int)}
    if numbers and used not in (set(range(len(used))), set(range(1, len(used) + 1))):
        return False
    if _visit_all(routes):
        return bool(numbers) or len(routes) > 1
    # In such a table each row is as long as the next, and the first column has jobs.
    return len({len(route.machines) for route in routes}) > 1 or len(routes[0].machines) > 2


def _visit_all(routes: list[Route]) -> bool:
    return len({frozenset(route.machines) for route in routes}) == 1


def shop_of(routes: list[Route], options: ReadOptions, name: str | None) -> Instance:
    reading = "there is no header, so each row is read as a job's machine-duration pairs"
    if _visit_all(routes):
        options.note(reading)
    else:
        options.warn(f"{reading}; if it is something else, add a header")
    used = dict.fromkeys(machine for route in routes for machine in route.machines)
    return placed_shop(
        [list(zip(route.machines, route.durations, strict=True)) for route in routes],
        lambda job, _: f"line {routes[job].line}",
        machines=sorted(used) if isinstance(routes[0].machines[0], int) else None,
        name=name,
    )
