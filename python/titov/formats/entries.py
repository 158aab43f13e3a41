"""From the cells of each operation to a shop: what all tables have in common."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from titov.errors import shown
from titov.formats import values
from titov.formats.hints import Hints
from titov.formats.values import Cell, Number, Numbers, TimeCell
from titov.instance import Instance
from titov.labels import Label
from titov.routes import Routes, check_size


@dataclass(frozen=True, slots=True)
class Entry:
    """The cells of one operation. An optional one is `None` if the table has no such column."""

    machine: Cell
    duration: TimeCell
    setup: TimeCell | None = None
    quantity: Cell | None = None
    release: TimeCell | None = None


def shop_from(jobs: Mapping[Label, Sequence[Entry]], hints: Hints, **options: Any) -> Instance:
    entries = [entry for route in jobs.values() for entry in route]
    check_size(len(entries), "operations")
    timed = [entry.duration for entry in entries]
    timed += [time for e in entries for time in (e.setup, e.release) if _is_given(time) and time]
    counted = [entry.quantity for entry in entries if entry.quantity]
    numbers = Numbers([*(time.cell for time in timed), *counted], hints)
    read, _ = values.times(timed, numbers, hints)
    time_of = {id(time): value for time, value in zip(timed, read, strict=True)}

    durations = []
    release: dict[Label, float] = {}
    for job, route in jobs.items():
        for entry, quantity in zip(route, _quantities(job, route, numbers), strict=True):
            piece, setup = time_of[id(entry.duration)], time_of.get(id(entry.setup), 0)
            durations.append(values.as_time(setup + quantity * piece))
            if entry.release and _is_given(entry.release):
                time = values.as_time(time_of[id(entry.release)])
                if release.setdefault(job, time) != time:
                    raise entry.release.cell.refuse(f"job {shown(job)} has another release above")
    routes = Routes(
        list(jobs),
        np.array([len(route) for route in jobs.values()], np.int64),
        values.labels([entry.machine for entry in entries], "machine"),
        durations,
        lambda _, operation: entries[operation].duration.cell.place,
    )
    return Instance._from_routes(routes, **{"release": release} | options)


def _is_given(time: TimeCell | None) -> bool:
    return time is not None and time.cell.value is not None


def _quantities(job: Label, route: Sequence[Entry], numbers: Numbers) -> list[Number]:
    """A quantity given once holds for the whole job."""
    cells = [entry.quantity for entry in route if entry.quantity]
    if not cells:
        return [1] * len(route)
    given = [None if cell.value is None else numbers.read(cell, "quantity") for cell in cells]
    known = {quantity for quantity in given if quantity is not None}
    if None in given and len(known) != 1:
        raise cells[given.index(None)].refuse(f"the quantity of job {shown(job)} is missing")
    return [min(known) if quantity is None else quantity for quantity in given]
