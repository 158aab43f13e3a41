"""From the cells of each operation to a shop: what all tables have in common."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from titov.errors import shown
from titov.formats.files.options import ReadOptions
from titov.formats.shops.due_dates import OtherTimes
from titov.formats.shops.goal_columns import check_has_due_dates, shop_with_goal
from titov.formats.tabular import dates, headings, lengths, values
from titov.formats.tabular.columns import Table
from titov.formats.tabular.lengths import TimeCell
from titov.formats.tabular.values import Cell, Number, NumberReader
from titov.model.instance import Instance, shop_from_routes
from titov.model.labels import Label
from titov.model.routes import Routes, check_size


@dataclass(frozen=True, slots=True)
class OperationCells:
    """The cells of one operation. An optional one is `None` if the table has no such column."""

    machine: Cell
    duration: TimeCell
    setup: TimeCell | None = None
    quantity: Cell | None = None
    release: TimeCell | None = None


Jobs: TypeAlias = dict[Label, list[OperationCells]]
# What each time cell holds, by its `id`: a cell holds its sheet, and so cannot be hashed.
_TimesRead: TypeAlias = dict[int, Any]


def shop_from(
    jobs: Jobs, table: Table | None, options: ReadOptions, **shop_options: Any
) -> Instance:
    """Make the shop. Given a `start` but no `time_unit`, it counts in the table's own unit."""
    operations = [operation for route in jobs.values() for operation in route]
    check_size(len(operations), "operations")
    has_start = shop_options.get("start") is not None
    setups_and_releases = [
        time
        for operation in operations
        for time in (operation.setup, operation.release)
        if time and time.cell.value is not None
    ]
    time_of = _release_dates([t for t in setups_and_releases if t.noun == "release"], has_start)

    length_cells = [operation.duration for operation in operations]
    length_cells += [time for time in setups_and_releases if id(time) not in time_of]
    quantity_cells = [operation.quantity for operation in operations if operation.quantity]
    numbers = NumberReader([*(time.cell for time in length_cells), *quantity_cells], options)
    given_unit = shop_options.get("time_unit")
    read, unit = lengths.read_all(length_cells, numbers, options, headings.unit_named(given_unit))
    time_of |= zip(map(id, length_cells), read, strict=True)
    if has_start:
        shop_options["time_unit"] = given_unit or unit

    durations, release = _durations_and_releases(jobs, time_of, numbers)
    routes = Routes(
        list(jobs),
        np.array([len(route) for route in jobs.values()], np.int64),
        values.labels([operation.machine for operation in operations], "machine"),
        durations,
        lambda _, at: operations[at].duration.cell.place,
    )
    shop_options.setdefault("release", release)
    if table is None or not table.has_goal_columns():
        return check_has_due_dates(shop_from_routes(routes, **shop_options))
    work = np.add.reduceat(np.array(durations, float), np.cumsum(routes.lengths) - routes.lengths)
    times = OtherTimes(length_cells, unit, has_start, dict(zip(jobs, work.tolist(), strict=True)))
    rows = {job: [operation.machine.row for operation in route] for job, route in jobs.items()}
    return check_has_due_dates(shop_with_goal(routes, table, rows, times, shop_options))


def _release_dates(releases: Sequence[TimeCell], has_start: bool) -> _TimesRead:
    """Read the releases that are dates, and check that the others can be taken for times."""
    dated = [time for time in releases if dates.is_date(time.cell)]
    date_of = {id(time): dates.date(time.cell, "release") for time in dated}
    if dated and not has_start:
        raise dated[0].cell.refuse(
            "a release date needs the shop's start, on a Settings sheet; "
            "or leave the column out with --column release="
        )
    if has_start:
        for time in releases:
            is_bare_number = id(time) not in date_of and not time.heading_unit
            if is_bare_number and time.cell.value not in (0, "0"):
                # It may well be a date that has lost its format.
                raise time.cell.refuse(
                    f"release {shown(time.cell.value)} is not a date; if it counts from the start, "
                    "put its unit in the heading"
                )
    return date_of


def _durations_and_releases(
    jobs: Jobs, time_of: _TimesRead, numbers: NumberReader
) -> tuple[list[float], dict[Label, Any]]:
    durations = []
    release: dict[Label, Any] = {}
    for job, route in jobs.items():
        for operation, quantity in zip(route, _quantities(job, route, numbers), strict=True):
            per_piece = time_of[id(operation.duration)]
            setup = time_of.get(id(operation.setup), 0)
            durations.append(values.as_time(setup + quantity * per_piece))
            if operation.release is None or id(operation.release) not in time_of:
                continue
            given = time_of[id(operation.release)]
            moment = given if isinstance(given, dt.date) else values.as_time(given)
            if release.setdefault(job, moment) != moment:
                raise operation.release.cell.refuse(f"job {shown(job)} has another release above")
    return durations, release


def _quantities(job: Label, route: Sequence[OperationCells], numbers: NumberReader) -> list[Number]:
    """Read each operation's quantity. One that is given once holds for the whole job."""
    cells = [operation.quantity for operation in route if operation.quantity]
    if not cells:
        return [1] * len(route)
    given = [None if cell.value is None else numbers.read(cell, "quantity") for cell in cells]
    known = {quantity for quantity in given if quantity is not None}
    if None in given and len(known) != 1:
        raise cells[given.index(None)].refuse(f"the quantity of job {shown(job)} is missing")
    return [min(known) if quantity is None else quantity for quantity in given]
