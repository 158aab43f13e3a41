"""Days and hours as a chart names them: in local time, with the weekday."""

from __future__ import annotations

import datetime as dt
import math
from typing import NamedTuple

from titov.charts.lateness import due_moment
from titov.model.instance import Instance
from titov.timing.clock import SECONDS_IN, Clock, is_ambiguous
from titov.timing.ticks import time_text

# The seconds between two marks of the time of day.
STEPS = (1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 10800, 14400, 21600, 43200)
_MOST_MARKS = 3000


class Day(NamedTuple):
    start: float
    end: float
    date: dt.date
    first_year: int

    @property
    def names(self) -> list[str]:
        """The longest first."""
        return [
            day_text(self.date, self.first_year),
            f"{self.date:%a} {self.date.day}",
            f"{self.date:%a}",
        ]


class Mark(NamedTuple):
    time: float
    second: int
    """Of the day, by the clock on the wall."""

    @property
    def text(self) -> str:
        minute, second = divmod(self.second, 60)
        return f"{minute // 60:02}:{minute % 60:02}" + (f":{second:02}" if second else "")


def day_text(date: dt.date, first_year: int) -> str:
    """The year is named only if it is not the one in which the plan starts."""
    year = "" if date.year == first_year else f" {date.year}"
    return f"{date:%a} {date.day} {date:%b}{year}"


def when_text(shop: Instance, time: float) -> str:
    """As in `Mon 3 May 06:00`, if the shop has dates."""
    if not shop.start:
        return time_text(time)
    date = shop.date_at(time)
    seconds = f":{date:%S}" if shop.time_unit == "seconds" else ""
    offset = f" {date:%z}" if is_ambiguous(date) else ""
    return f"{day_text(date, shop.start.year)} {date:%H:%M}{seconds}{offset}"


def due_day_text(shop: Instance, due: float) -> str:
    """As `when_text`, but a due date at midnight is the day that ends then."""
    moment = due_moment(shop, due)
    if isinstance(moment, dt.datetime):
        return when_text(shop, due)
    if isinstance(moment, dt.date) and shop.start:
        return day_text(moment, shop.start.year)
    return time_text(due)


def days(clock: Clock, first: float, last: float) -> list[Day]:
    """The days between two times, cut off there. Of very many, only evenly spaced ones."""

    def midnight(date: dt.date) -> float:
        return clock.seconds_to(dt.datetime.combine(date, dt.time())) / SECONDS_IN[clock.unit]

    earliest, year = clock.date_at(first).date(), clock.start.year
    count = (clock.date_at(last).date() - earliest).days + 1
    dates = (earliest + dt.timedelta(at) for at in range(0, count, math.ceil(count / _MOST_MARKS)))
    return [
        Day(max(midnight(date), first), min(midnight(date + dt.timedelta(1)), last), date, year)
        for date in dates
    ]


def marks(clock: Clock, first: float, last: float) -> list[Mark]:
    """Round times of day, as close as their number allows. A plan of many months has none."""
    unit = SECONDS_IN[clock.unit]
    start, end = math.ceil(first * unit), math.floor(last * unit)
    # Steps of more than an hour would miss the round times after a clock change.
    step = next((it for it in STEPS if end - start <= it * _MOST_MARKS and it <= 3600), None)
    if step is None:
        return []

    def mark(seconds: int) -> Mark:
        date = clock.date_at(seconds / unit)
        return Mark(seconds / unit, 3600 * date.hour + 60 * date.minute + date.second)

    return list(map(mark, range(start + -mark(start).second % step, end + 1, step)))
