"""The standard layout: `jobs machines`, then a row of `machine duration` pairs for each job."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from titov.errors import InstanceError, warn
from titov.formats.benchmark import fjs
from titov.formats.benchmark.lines import Lines, first_true
from titov.formats.benchmark.numbered import header, numbered_shop, require_rows
from titov.model.instance import Instance
from titov.model.parts import unsupported
from titov.model.routes import Routes, check_size
from titov.timing.ticks import time_text

# Among no more rows than this, one short route may well be meant.
_FEW_ROWS = 5


def parse(lines: Lines, name: str | None) -> Instance:
    job_count, machine_count = header(lines)
    rows = require_rows(lines, job_count)
    if (row := first_true(rows.counts % 2 == 1)) is not None:
        raise rows.refuse(row, f"{rows.counts[row]} numbers do not make machine-duration pairs")
    pairs, lengths = rows.values.reshape(-1, 2), rows.counts // 2
    last_pairs = np.cumsum(lengths) - 1
    is_terminated = (pairs[last_pairs] == -1).all(axis=1)
    lengths = lengths - is_terminated
    check_size(int(lengths.sum()), "operations")
    if _looks_cut(rows, lengths, is_terminated, machine_count):
        raise rows.refuse(-1, "the last row looks cut short; if it is whole, end it with -1 -1")
    if is_terminated.any():
        pairs = np.delete(pairs, last_pairs[is_terminated], axis=0)
    machines, durations = pairs.T
    routes = Routes(range(job_count), lengths, machines, durations, lambda job, _: rows.place(job))
    return numbered_shop(routes, machine_count, name)


def _looks_cut(
    rows: Lines, lengths: NDArray[np.int64], is_terminated: NDArray[np.bool_], machine_count: int
) -> bool:
    """Tell whether the last row breaks a pattern that all the others keep."""
    if len(rows) < 2 or is_terminated[-1]:
        return False
    if is_terminated[:-1].all() and (len(rows) > 2 or rows.ends_abruptly()):
        return True
    is_only_short_row = (lengths[:-1] == machine_count).all() and lengths[-1] < machine_count
    return bool(is_only_short_row) and (rows.ends_abruptly() or len(rows) > _FEW_ROWS)


def render(shop: Instance) -> str:
    """Write the shop with positions for names, as the layout has only numbers."""
    _check_fits(shop)
    first = 1 if shop.machine_labels == tuple(range(1, shop.machine_count + 1)) else 0
    steps = [
        f"{machine + first} {time_text(duration)}"
        for machine, duration in zip(
            shop.machine_indices.tolist(), shop.durations.tolist(), strict=True
        )
    ]
    offsets = shop.job_offsets.tolist()
    is_even = shop.machine_count and (np.diff(offsets) == shop.machine_count).all()
    routes = [steps[offsets[job] : offsets[job + 1]] for job in range(shop.job_count)]
    end = [] if is_even and not all(map(_might_be_flexible, routes)) else ["-1 -1"]
    rows = (" ".join(route + end) for route in routes)
    return "\n".join([f"{shop.job_count} {shop.machine_count}", *rows, ""])


def _might_be_flexible(route: list[str]) -> bool:
    """Tell whether a row without an end begins, or adds up, as a flexible job shop's does."""
    row = [float(word) for step in route for word in step.split()]
    return row[1] == 1 or fjs.route_in(row) is not None


def _check_fits(shop: Instance) -> None:
    """Refuse to drop what bears on the plan, and warn of dropping what is only reported."""
    has_job_terms = shop.goal.has_due.any() or (shop.weight != 1).any()
    is_only_reported = has_job_terms and shop.goal.is_makespan
    kept = shop.replace(due=None, weight=None) if is_only_reported else shop
    is_used = {
        "families": "family" in shop.steps.columns and not shop.changeovers.is_used,
        "release times": shop.release_ticks.any(),
        "machine availability": shop.resources.available.any(),
        "dates": shop.resources.clock is not None,
    }
    lost = unsupported(shop, ()) + [name for name in is_used if is_used[name]]
    if lost or kept != Instance(shop.routes, machines=shop.machine_labels):
        raise InstanceError(
            "the standard layout holds only routes, and would lose the "
            f"{', '.join(lost) or 'options'}: save this shop as JSON"
        )
    if kept != shop:
        warn("the standard layout leaves out due dates and weights; JSON keeps them", UserWarning)
