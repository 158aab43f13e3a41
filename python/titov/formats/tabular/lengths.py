"""Lengths of time as people type them into cells, brought to one unit."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from titov.errors import shown
from titov.formats.files.options import ReadOptions
from titov.formats.tabular.headings import MINUTES_AND_SECONDS, unit_named
from titov.formats.tabular.values import Cell, Number, NumberReader
from titov.timing.clock import SECONDS_IN

_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,6})?))?")
# The unit of a time such as `1:30`, which is read as seconds.
_CLOCK_UNIT = "clock"
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([^\W\d_]+)\.?")


class TimeCell(NamedTuple):
    """A cell that holds a time, what messages call it, and the unit that its heading names."""

    cell: Cell
    noun: str
    heading_unit: str | None

    @property
    def has_no_hours(self) -> bool:
        """Whether the heading says that `1:30` is a minute and a half."""
        return self.heading_unit == MINUTES_AND_SECONDS

    @property
    def plain_unit(self) -> str | None:
        """What the heading says of a plain number."""
        return None if self.has_no_hours else self.heading_unit


def read_all(
    cells: Sequence[TimeCell], numbers: NumberReader, options: ReadOptions, unit: str | None = None
) -> tuple[list[Number], str | None]:
    """Return the times in `unit`, or else in the finest that the table names, and that unit."""
    _check_time_cells([time.cell for time in cells if time.has_no_hours])
    read = [_length(numbers, time) for time in cells]
    values = [value for value, _ in read]
    own_units = [own for _, own in read]
    units = [own or time.plain_unit for own, time in zip(own_units, cells, strict=True)]
    named = {*units, *(time.plain_unit for time in cells)} - {None, _CLOCK_UNIT}
    # Zero needs no unit.
    is_bare = [its is None and value != 0 for value, its in zip(values, units, strict=True)]
    target = unit or min(filter(None, named), key=SECONDS_IN.__getitem__, default=None)
    if any(is_bare) and unit is None and (len(named) > 1 or any(own_units)):
        cell, noun, _ = cells[is_bare.index(True)]
        raise cell.refuse(
            f"{noun} {shown(cell.value)} has no unit, though other times have; "
            "put one in its heading, as in 'Time (min)'"
        )
    if _CLOCK_UNIT in units:
        _check_clock_times(cells, units)
        target = target or "minutes"
    if any(_is_short_clock(time.cell) and not time.has_no_hours for time in cells):
        options.note("times such as 1:30 read as hours and minutes")
    if target is None or set(units) <= {target, None}:
        if target and any(is_bare):
            options.note(f"times without a unit taken as {target}")
        return values, target
    options.note(f"all times converted to {target}")
    seconds = SECONDS_IN | {_CLOCK_UNIT: 1}
    factors = {its: Fraction(seconds[its or target], seconds[target]) for its in set(units)}
    return [value * factors[its] for value, its in zip(values, units, strict=True)], target


def names_its_unit(time: TimeCell) -> bool:
    """Tell whether the heading or the cell has a unit. `14:00` alone may be a time of day."""
    value = time.cell.value
    match = _WITH_UNIT.fullmatch(value) if isinstance(value, str) else None
    has_own_unit = isinstance(value, dt.timedelta) or bool(match and unit_named(match[2]))
    return has_own_unit or time.heading_unit is not None


def _is_short_clock(cell: Cell) -> bool:
    return isinstance(cell.value, str) and cell.value.count(":") == 1


def _check_time_cells(cells: Sequence[Cell]) -> None:
    """A spreadsheet takes a typed 1:30 for hours and minutes, even under `mm:ss`."""
    if all(str(cell.value).endswith(":00") for cell in cells):
        for cell in cells:
            if isinstance(cell.value, dt.time | dt.timedelta):
                raise cell.refuse(f"is {cell.value} hours or minutes? Head the column h:mm:ss")


def _check_clock_times(cells: Sequence[TimeCell], units: Sequence[str | None]) -> None:
    """Among plain minutes, `1:30` may as well be a minute and a half."""
    plain = {cell.noun for cell, unit in zip(cells, units, strict=True) if unit != _CLOCK_UNIT}
    for cell, noun, unit in cells:
        if _is_short_clock(cell) and (unit == "seconds" or (unit == "minutes" and noun in plain)):
            raise cell.refuse(f"is {shown(cell.value)} hours or minutes? Write it as h:mm:ss")


def _length(numbers: NumberReader, time: TimeCell) -> tuple[Number, str | None]:
    """Read a length of time, and its unit if the cell itself tells: seconds, for `1:30`."""
    cell, noun, _ = time
    value = cell.value
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value, None) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        if value < dt.timedelta(0):
            raise cell.refuse(f"the {noun} is negative")
        # A worksheet keeps a time as a share of a day, which leaves noise below a millisecond.
        return Fraction(round(value / dt.timedelta(milliseconds=1)), 1000), _CLOCK_UNIT
    if isinstance(value, str) and not numbers.knows(value):
        if clock := _CLOCK.fullmatch(value):
            seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) + Fraction(clock[3] or 0)
            return seconds / 60 if time.has_no_hours and not clock[3] else seconds, _CLOCK_UNIT
        if (match := _WITH_UNIT.fullmatch(value)) and (unit := unit_named(match[2])):
            return numbers.read(cell, noun, match[1]), unit
    return numbers.read(cell, noun), None
