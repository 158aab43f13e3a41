"""From the cells of each operation to a shop: what all tables have in common."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from titov.errors import shown
from titov.formats.files.options import ReadOptions
from titov.formats.tabular import dates, headings, lengths, values
from titov.formats.tabular.lengths import TimeCell
from titov.formats.tabular.values import Cell, Number, Numbers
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


def shop_from(
    jobs: Mapping[Label, Sequence[OperationCells]], options: ReadOptions, **shop_options: Any
) -> Instance:
    """With a `start` but no `time_unit` among the options, the table's own unit is taken."""
    operations = [operation for route in jobs.values() for operation in route]
    check_size(len(operations), "operations")
    optional = [
        time
        for each in operations
        for time in (each.setup, each.release)
        if time and _is_given(time)
    ]
    dated = [time for time in optional if time.noun == "release" and dates.is_date(time.cell)]
    time_of: dict[int, Any] = {id(time): dates.date(time.cell, "release") for time in dated}
    for time in dated[:1] if shop_options.get("start") is None else ():
        raise time.cell.refuse(
            "a release date needs the shop's start, on a Settings sheet; "
            "or leave the column out with --column release="
        )
    for time in optional if shop_options.get("start") is not None else ():
        is_bare = time.noun == "release" and id(time) not in time_of and not time.heading_unit
        if is_bare and time.cell.value not in (0, "0"):
            # It may well be a date that has lost its format.
            raise time.cell.refuse(
                f"release {shown(time.cell.value)} is not a date; if it counts from the start, "
                "put its unit in the heading"
            )
    timed = [operation.duration for operation in operations] + [
        t for t in optional if id(t) not in time_of
    ]
    counted = [operation.quantity for operation in operations if operation.quantity]
    numbers = Numbers([*(time.cell for time in timed), *counted], options)
    read, unit = lengths.times(
        timed, numbers, options, headings.unit_named(shop_options.get("time_unit"))
    )
    time_of |= {id(time): value for time, value in zip(timed, read, strict=True)}
    if shop_options.get("start") is not None:
        shop_options["time_unit"] = shop_options.get("time_unit") or unit

    durations = []
    release: dict[Label, Any] = {}
    for job, route in jobs.items():
        for operation, quantity in zip(route, _quantities(job, route, numbers), strict=True):
            piece, setup = time_of[id(operation.duration)], time_of.get(id(operation.setup), 0)
            durations.append(values.as_time(setup + quantity * piece))
            if operation.release and (given := time_of.get(id(operation.release))) is not None:
                moment = given if isinstance(given, dt.date) else values.as_time(given)
                if release.setdefault(job, moment) != moment:
                    raise operation.release.cell.refuse(
                        f"job {shown(job)} has another release above"
                    )
    routes = Routes(
        list(jobs),
        np.array([len(route) for route in jobs.values()], np.int64),
        values.labels([operation.machine for operation in operations], "machine"),
        durations,
        lambda _, at: operations[at].duration.cell.place,
    )
    shop_options.setdefault("release", release)
    return shop_from_routes(routes, **shop_options)


def _is_given(time: TimeCell | None) -> bool:
    return time is not None and time.cell.value is not None


def _quantities(job: Label, route: Sequence[OperationCells], numbers: Numbers) -> list[Number]:
    """A quantity given once holds for the whole job."""
    cells = [operation.quantity for operation in route if operation.quantity]
    if not cells:
        return [1] * len(route)
    given = [None if cell.value is None else numbers.read(cell, "quantity") for cell in cells]
    known = {quantity for quantity in given if quantity is not None}
    if None in given and len(known) != 1:
        raise cells[given.index(None)].refuse(f"the quantity of job {shown(job)} is missing")
    return [min(known) if quantity is None else quantity for quantity in given]
