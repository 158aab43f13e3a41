"""Dates as people type them."""

from __future__ import annotations

import datetime as dt
import re

from titov.errors import InstanceError, shown
from titov.formats.tabular.values import Cell
from titov.timing.clock import as_datetime

# A year, or a day or month if a year follows; then a mark, and two more numbers.
_DATE = re.compile(r"([0-9]{4}|[0-9]{1,2}(?=.{3,4}[0-9]{4}))([-./])([0-9]{1,2})\2([0-9]{1,4})")


def is_date(cell: Cell) -> bool:
    value = cell.value
    return isinstance(value, dt.date) or (isinstance(value, str) and bool(_DATE.match(value)))


def is_whole_day(cell: Cell) -> bool:
    """Tell whether it is a date without an hour. A worksheet's midnight is one too."""
    value = cell.value
    return type(value) is dt.date or (isinstance(value, str) and bool(_DATE.fullmatch(value)))


def date(cell: Cell, noun: str) -> dt.datetime:
    if cell.value is None:
        raise cell.refuse(f"the {noun} is missing")
    return typed_date(cell.value, cell.place, noun)


def typed_date(value: object, place: str, noun: str) -> dt.datetime:
    """Read a date, or text with the year first, or with points and the day first."""
    if isinstance(value, str) and (match := _DATE.match(value)):
        first, mark, second, third = match.groups()
        year, month, day = (first, second, third) if len(first) == 4 else (third, second, first)
        if len(first) < 4 and mark != ".":
            if int(first) != int(second) and max(int(first), int(second)) <= 12:
                raise InstanceError(
                    f"{place}: {shown(value)} is one of two dates; write it as 2027-03-22"
                )
            month, day = sorted((first, second), key=int)
        time = re.sub(r"^[ T,]+([0-9]:)", r" 0\1", value[match.end() :])
        value = f"{year}-{month:0>2}-{day:0>2}{time}"
    return as_datetime(value, f"{place}: {noun}")
