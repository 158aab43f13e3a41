"""What the layouts with a `jobs machines` header and numbered machines have in common."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from titov._native import MAX_OPERATIONS
from titov.errors import InstanceError, shown
from titov.formats.benchmark.lines import Lines, first_true
from titov.model.instance import Instance, shop_from_routes
from titov.model.routes import Routes

# Unused machines are kept up to this many, or one per operation: memory must not follow a header.
_SPARE_MACHINES = 1000


def header(lines: Lines, most_numbers: int = 2) -> tuple[int, int]:
    """Read the counts of jobs and machines on the first line."""
    if not len(lines):
        raise InstanceError("there is no shop here, only blank lines or comments")
    row = lines.row(0)
    if not 2 <= len(row) <= most_numbers or any(n < 0 or not n.is_integer() for n in row[:2]):
        found = shown(lines.text(0))
        raise lines.refuse(0, f"expected the numbers of jobs and of machines, but found {found}")
    for count, things in zip(row, ("jobs", "machines"), strict=False):
        if count > MAX_OPERATIONS:
            raise lines.refuse(0, f"{count:,.0f} {things} are past the limit of {MAX_OPERATIONS:,}")
    return int(row[0]), int(row[1])


def require_rows(lines: Lines, promised: int, what: str = "jobs") -> Lines:
    """Return the lines after the header, which must be as many as it promises."""
    rows = lines[1:]
    rows.require_numbers()
    if len(rows) < promised:
        raise lines.refuse(
            0,
            f"the header promises {promised:,} {what}, but only {len(rows):,} rows follow, "
            f"up to {lines.place(-1)}; is the file cut short?",
        )
    if len(rows) > promised:
        raise rows.refuse(promised, f"the header promises only {promised:,} {what}")
    return rows


def numbered_shop(routes: Routes, machine_count: int, name: str | None) -> Instance:
    """Make a shop whose machines count from 0 or from 1, and keep their numbers as labels."""
    given = np.asarray(routes.machines)
    first = first_machine(given, machine_count, routes.locate)
    machines = listed_machines(first, machine_count, given.size)
    numbered = replace(routes, machines=given.astype(np.int64))
    return shop_from_routes(numbered, machines=machines, name=name)


def first_machine(
    given: NDArray[np.float64], machine_count: int, locate: Callable[[int], str], usual: int = 0
) -> int:
    """Check machine numbers, and tell whether they count from 0 or 1: `usual` if both would fit."""
    numbers = given.astype(np.int64)

    def refuse(at: int, problem: str) -> InstanceError:
        return InstanceError(f"{locate(at)}: machine {given[at]:.15g} {problem}")

    if (at := first_true((numbers != given) | (numbers < 0))) is not None:
        raise refuse(at, "is not a machine number")
    lowest, highest = (int(numbers.min()), int(numbers.max())) if numbers.size else (0, -1)
    first = usual
    if lowest == 0:
        first = 0
    elif highest >= machine_count:
        first = 1
    if highest >= first + machine_count:
        at = int((numbers >= first + machine_count).argmax())
        raise refuse(at, f"is not among the header's {machine_count}, counted from {first}")
    return first


def listed_machines(first: int, machine_count: int, uses: int) -> range | None:
    """Return all of a header's machines, or `None` if only those that are used are to be kept."""
    keeps_unused = machine_count <= max(_SPARE_MACHINES, uses)
    return range(first, first + machine_count) if keeps_unused else None
