"""Dates as people type them."""

from __future__ import annotations

import datetime as dt
import re

from titov.errors import InstanceError, shown
from titov.formats.tabular import vocabulary
from titov.formats.tabular.values import Cell
from titov.formats.tabular.words import key, keys
from titov.timing.clock import as_datetime

# A year, or a day or month if a year follows; then a mark, and two more numbers.
_DATE = re.compile(r"([0-9]{4}|[0-9]{1,2}(?=.{3,4}[0-9]{4}))([-./])([0-9]{1,2})\2([0-9]{1,4})")
_YEAR, _DAY, _MONTH = (
    "(?P<year>[0-9]{4}|[0-9]{2}(?![0-9:]))",
    "(?P<day>[0-9]{1,2})",
    r"(?P<month>[^\W\d]{3,})",
)
_WEEKDAY, _GAP = r"(?:[^\W\d]{2,}\.?,? )?", "(?:st|nd|rd|th)?[-./, ]{1,3}(?:de )?"
_SPELLED_OUT = [
    re.compile(_WEEKDAY + _DAY + _GAP + _MONTH + _GAP + _YEAR),
    re.compile(_WEEKDAY + _MONTH + _GAP + _DAY + _GAP + _YEAR),
    re.compile("(?P<year>[0-9]{4})年(?P<month>[0-9]{1,2})月(?P<day>[0-9]{1,2})日"),
]
_MONTHS = [keys(names) for names in vocabulary.MONTHS]
_HALF_DAY = re.compile(r"\b(0?[1-9]|1[0-2])((?::[0-9]{2}){1,2}) ?([ap])m$", re.I)
# A worksheet counts days from here. Those from 2000 to 2099 are taken for dates.
_SERIAL_ZERO, _SERIALS = dt.datetime(1899, 12, 30), (36526, 73051)
_SERIAL = re.compile(r"[0-9]{5}([.,][0-9]+)?")


def is_date(cell: Cell) -> bool:
    value = cell.value
    return isinstance(value, dt.date) or (
        isinstance(value, str) and bool(_DATE.match(_in_figures(value)))
    )


def is_whole_day(cell: Cell) -> bool:
    """Tell whether it is a date without an hour. A worksheet's midnight is one too."""
    value = cell.value
    return type(value) is dt.date or (
        isinstance(value, str) and bool(_DATE.fullmatch(_in_figures(value)))
    )


def without_serial(cell: Cell) -> Cell:
    """Where a date is expected, read the number of one that has lost its format as that date."""
    text = str(cell.value)
    if not _SERIAL.fullmatch(text):
        return cell
    days = float(text.replace(",", "."))
    if not _SERIALS[0] <= days < _SERIALS[1]:
        return cell
    moment = _SERIAL_ZERO + dt.timedelta(minutes=round(days * 24 * 60))
    return cell._replace(meant=moment if days % 1 else moment.date())


def date(cell: Cell, noun: str) -> dt.datetime:
    if cell.value is None:
        raise cell.refuse(f"the {noun} is missing")
    return typed_date(without_serial(cell).value, cell.place, noun)


def typed_date(value: object, place: str, noun: str) -> dt.datetime:
    """Read a date, or text with the year first, the month's name, or points and the day first."""
    if isinstance(value, str) and (match := _DATE.match(value := _in_figures(value))):
        first, mark, second, third = match.groups()
        year, month, day = (first, second, third) if len(first) == 4 else (third, second, first)
        if len(first) < 4 and mark != ".":
            if int(first) != int(second) and max(int(first), int(second)) <= 12:
                raise InstanceError(
                    f"{place}: {shown(value)} is one of two dates; write it as 2027-03-22"
                )
            month, day = sorted((first, second), key=int)
        time = re.sub(
            r"^[ T,]+([0-9]:)", r" 0\1", _HALF_DAY.sub(_of_24_hours, value[match.end() :])
        )
        value = f"{year}-{month:0>2}-{day:0>2}{time}"
    return as_datetime(value, f"{place}: {noun}")


def _of_24_hours(time: re.Match[str]) -> str:
    return f"{int(time[1]) % 12 + 12 * (time[3].lower() == 'p')}{time[2]}"


def _in_figures(text: str) -> str:
    """Write a date that has its month in words as ISO does. Any other text stays as it is."""
    for match in filter(None, (pattern.match(text) for pattern in _SPELLED_OUT)):
        if month := _month(match["month"]):
            year = match["year"] if len(match["year"]) == 4 else f"20{match['year']}"
            return f"{year}-{month}-{match['day']}{text[match.end() :]}"
    return text


def _month(text: str) -> int | None:
    """From its number, or as much of its name as fits no other."""
    if text.isdecimal():
        return int(text)
    start = key(text)
    fitting = [
        at for at, names in enumerate(_MONTHS, 1) if any(it.startswith(start) for it in names)
    ]
    return fitting[0] if len(fitting) == 1 else None
