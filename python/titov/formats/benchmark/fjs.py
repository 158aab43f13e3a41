"""The flexible job shop layout, where each operation has only one machine.

After `jobs machines [mean choices]`, a row has its count of operations, and for each a count
of machines and as many `machine duration` pairs.
"""

from __future__ import annotations

import numpy as np

from titov.formats.benchmark.lines import Lines
from titov.formats.benchmark.numbered import header, numbered_shop, require_rows
from titov.model.instance import Instance
from titov.model.routes import Routes


def parse(lines: Lines, name: str | None) -> Instance:
    job_count, machine_count = header(lines, most_numbers=3)
    rows = require_rows(lines, job_count)
    steps = []
    for job in range(job_count):
        row = rows.row(job)
        choices = _choices(row)
        if choices is None:
            raise rows.refuse(job, "the counts in this row do not match its numbers")
        for step, count in enumerate(choices):
            if count > 1:
                raise rows.refuse(
                    job,
                    f"job {job}, step {step} has {count} alternative machines: this is a "
                    "flexible job shop, and titov needs one machine for each operation",
                )
        steps += row[1:]
    _, machines, durations = np.reshape(steps, (-1, 3)).T
    routes = Routes(
        range(job_count), rows.counts // 3, machines, durations, lambda job, _: rows.place(job)
    )
    return numbered_shop(routes, machine_count, name)


def fits(lines: Lines) -> bool:
    """Tell whether the counts in every row after the header add up."""
    return len(lines) > 1 and all(_choices(lines.row(row)) for row in range(1, len(lines)))


def _choices(row: list[float]) -> list[int] | None:
    """Count each operation's machines, if the row adds up."""
    counts, at = [], 1
    while at < len(row) and row[at] >= 1 and row[at].is_integer():
        counts.append(int(row[at]))
        at += 1 + 2 * counts[-1]
    return counts if at == len(row) and len(counts) == row[0] else None
