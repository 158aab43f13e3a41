"""Due dates, waits and changeovers: times that follow the unit of the durations."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from titov.errors import shown
from titov.formats.files.options import ReadOptions
from titov.formats.tabular import dates, lengths, values
from titov.formats.tabular.lengths import TimeCell
from titov.formats.tabular.values import Cell, NumberReader
from titov.model.labels import Label

T = TypeVar("T")

# A worksheet counts the days since 1900, so a date that has lost its format is at least this.
_SERIAL_OF_2000 = 36526


@dataclass(frozen=True)
class OtherTimes:
    """What the rest of a table says of time. The others follow it, and never change it."""

    cells: Sequence[TimeCell]
    unit: str | None
    has_start: bool
    work: Mapping[Label, float]
    """The sum of each job's durations."""

    @cached_property
    def has_one_unit(self) -> bool:
        """Whether a bare number has one meaning: no unit is named, or just one, in headings."""
        return {time.heading_unit for time in self.cells} - {None} == {self.unit} - {None}


def read_due_dates(
    cells: Sequence[tuple[Label, Cell]], unit: str | None, others: OtherTimes, options: ReadOptions
) -> list[float | str]:
    """Read each cell as ISO text, or as a time. `unit` is the one that their heading names."""
    if others.has_start and unit is None:
        cells = [(job, dates.without_serial(cell)) for job, cell in cells]
    timed = [(job, TimeCell(cell, "due date", unit)) for job, cell in cells]
    timed = [(job, time) for job, time in timed if not dates.is_date(time.cell)]
    times = iter(_times(timed, others, options) if timed else ())
    return [_date(cell, others) if dates.is_date(cell) else next(times) for _, cell in cells]


def _date(cell: Cell, others: OtherTimes) -> str:
    if not others.has_start:
        raise cell.refuse("a due date needs the shop's start, on a Settings sheet or as start=")
    date = dates.date(cell, "due date")
    is_midnight_cell = isinstance(cell.value, dt.datetime) and date.time() == dt.time(0)
    if dates.is_whole_day(cell) or is_midnight_cell:
        date += dt.timedelta(days=1)
    return date.isoformat()


def _times(
    timed: Sequence[tuple[Label, TimeCell]], others: OtherTimes, options: ReadOptions
) -> list[float]:
    cells = [time for _, time in timed]
    for cell, noun, _ in cells:
        if isinstance(cell.value, str) and not any(map(str.isdigit, cell.value)):
            raise cell.refuse(f"{noun} {shown(cell.value)} is neither a date nor a time")
    times = _in_its_unit(cells, others, options, signed=True)
    bare = [
        (job, time.cell, value)
        for (job, time), value in zip(timed, times, strict=True)
        if value and not lengths.names_its_unit(time)
    ]
    if bare:
        _check_bare_numbers(bare, others)
        if others.unit:
            options.note(f"due dates without a unit taken as {others.unit}")
    return times


def read_lengths(
    cells: Sequence[TimeCell], others: OtherTimes, options: ReadOptions
) -> list[float]:
    """Read lengths of time. A bare number is in the unit of the others, if they have just one."""
    times = _in_its_unit(cells, others, options, signed=False)
    named = {time.heading_unit for time in others.cells} - {None, others.unit}
    for time, value in zip(cells, times, strict=True):
        is_clock = isinstance(time.cell.value, dt.time) or ":" in str(time.cell.value)
        if value and named and not (lengths.names_its_unit(time) or is_clock):
            raise time.cell.refuse(
                f"{time.noun} {shown(time.cell.value)} has no unit; "
                "put one in its heading, as in '(min)'"
            )
    return times


def one_for_each(
    cells: Sequence[tuple[Label, Cell]], read: Sequence[T], noun: str
) -> dict[Label, T]:
    """A value that is given once holds for the whole job."""
    found: dict[Label, T] = {}
    for (job, cell), value in zip(cells, read, strict=True):
        if found.setdefault(job, value) != value:
            raise cell.refuse(f"job {shown(job)} has another {noun} in an earlier step")
    return found


def _in_its_unit(
    cells: Sequence[TimeCell], others: OtherTimes, options: ReadOptions, signed: bool
) -> list[float]:
    numbers = NumberReader((time.cell for time in (*cells, *others.cells)), options, signed=signed)
    # Its notes would speak of all times.
    read, unit = lengths.read_all(cells, numbers, options.with_own_notes(), others.unit)
    if unit != others.unit:
        raise cells[0].cell.refuse(
            f"the {cells[0].noun}s have a unit, but the durations have none; "
            "put one in their heading, as in 'Time (min)'"
        )
    return list(map(values.as_time, read))


def _check_bare_numbers(bare: Sequence[tuple[Label, Cell, float]], others: OtherTimes) -> None:
    """Refuse numbers that may be dates, hours of the day, or in another unit than the work."""
    _, cell, _ = bare[0]
    is_clock = isinstance(cell.value, dt.time) or ":" in str(cell.value)
    may_be_dates = min(due for _, _, due in bare) > max(_SERIAL_OF_2000, sum(others.work.values()))
    may_be_days = others.unit is not None and all(due < others.work[job] for job, _, due in bare)
    if others.has_start or not others.has_one_unit or is_clock or may_be_dates or may_be_days:
        raise cell.refuse(
            f"due date {shown(cell.value)} is not a date, and its unit is not known; "
            "if it counts from the start, put the unit in the heading, as in 'Due (h)'"
        )
