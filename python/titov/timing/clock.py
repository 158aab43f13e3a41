"""The passage between a shop's times and dates."""

from __future__ import annotations

import datetime as dt
import math
from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np

from titov.errors import InstanceError, shown
from titov.timing.zones import standard_zone

TimeUnit: TypeAlias = Literal["seconds", "minutes", "hours", "days"]
When: TypeAlias = float | dt.date | str
"""A time in the shop's unit or, if the shop has a start, a date."""

SECONDS_IN: dict[str, int] = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
# A worksheet keeps dates to the millisecond.
_WORKSHEET_NOISE = Fraction(1, 1000)
_SECOND = dt.timedelta(seconds=1)
_FIRST_YEAR, _LAST_YEAR = 1900, 9000


def is_date(value: object) -> bool:
    return isinstance(value, dt.date | np.datetime64 | str)


def as_datetime(value: Any, what: str) -> dt.datetime:
    """A day stands for its first moment."""
    date = value.astype("datetime64[us]").item() if isinstance(value, np.datetime64) else value
    try:
        date = dt.datetime.fromisoformat(date.isoformat() if isinstance(date, dt.date) else date)
    except (TypeError, ValueError):
        raise InstanceError(
            f"{what} {shown(value)} is not a date, as in '2027-03-22 08:00'"
        ) from None
    if not _FIRST_YEAR <= date.year <= _LAST_YEAR:
        raise InstanceError(f"{what} {shown(str(value))} is not from {_FIRST_YEAR} to {_LAST_YEAR}")
    if isinstance(value, dt.datetime):
        date = date.replace(tzinfo=value.tzinfo, fold=value.fold)
    return date


def as_deadline(value: object) -> object:
    """A day stands for its end. Anything else stays as it is."""
    day = value
    if isinstance(value, np.datetime64) and np.datetime_data(value.dtype)[0] == "D":
        day = value.item()
    elif isinstance(value, str):
        with suppress(ValueError):
            day = dt.date.fromisoformat(value)
    if isinstance(day, dt.datetime) or not isinstance(day, dt.date):
        return value
    return day + dt.timedelta(days=1) if _FIRST_YEAR <= day.year <= _LAST_YEAR else value


@dataclass(frozen=True)
class Clock:
    """Times count real time from the start, so a day with a clock change has 23 or 25 hours."""

    origin: dt.datetime
    """In UTC, if there is a zone."""
    unit: str
    zone: dt.tzinfo | None

    @classmethod
    def of(cls, start: object, unit: object, timezone: object) -> Clock | None:
        if start is None and unit is None and timezone is None:
            return None
        if start is None or unit is None:
            raise InstanceError("dates need both a start and a time_unit")
        names = (
            [name for name in SECONDS_IN if unit in (name, name[:-1])]
            if isinstance(unit, str)
            else []
        )
        if not names:
            raise InstanceError(f"time_unit {shown(unit)} is none of {', '.join(SECONDS_IN)}")
        date = as_datetime(start, "start").replace(microsecond=0)
        zone = standard_zone(date.tzinfo if timezone is None else timezone, date)
        if zone is None:
            return cls(date, names[0], None)
        return cls(
            (date if date.tzinfo else date.replace(tzinfo=zone)).astimezone(dt.UTC), names[0], zone
        )

    @property
    def start(self) -> dt.datetime:
        return self.date_at(0)

    @property
    def zone_name(self) -> str | None:
        return getattr(self.zone, "key", None)

    def seconds_to(self, date: dt.datetime) -> int:
        """A date without a zone is local time. One that a clock change skips is that change."""
        if not self.zone or date.tzinfo:
            return (date - self.origin) // _SECOND
        local = date.replace(tzinfo=self.zone)
        seconds, earlier = ((it - self.origin) // _SECOND for it in (local, local.replace(fold=1)))
        if earlier >= seconds:
            return seconds
        skipped = range(earlier, seconds + 1)
        return skipped[bisect_left(skipped, date, key=self._wall_time)]

    def _wall_time(self, seconds: int) -> dt.datetime:
        return (self.origin + seconds * _SECOND).astimezone(self.zone).replace(tzinfo=None)

    def time_at(self, value: object, what: str, scale: int) -> Fraction:
        """A part of a second rounds up, unless it stands for a tick of `scale`."""
        date = as_datetime(value, what)
        if date.tzinfo and not self.zone:
            raise InstanceError(
                f"{what} {shown(str(value))} has a time zone, but the shop has none"
            )
        unit, whole = SECONDS_IN[self.unit], self.seconds_to(date)
        seconds = whole + Fraction(date.microsecond, 10**6)
        tick = Fraction(round(seconds * scale / unit), scale)
        if abs(tick * unit - seconds) <= Fraction(1, 10**6):
            return tick
        is_noise = abs(seconds - round(seconds)) <= _WORKSHEET_NOISE
        return Fraction(round(seconds) if is_noise else math.ceil(seconds), unit)

    def date_at(self, time: float) -> dt.datetime:
        try:
            date = self.origin + dt.timedelta(seconds=float(time) * SECONDS_IN[self.unit])
            return date.astimezone(self.zone) if self.zone else date
        except OverflowError:
            raise InstanceError(
                f"{time:,.0f} {self.unit} from the start is past any date"
            ) from None

    def scale_for(self, *seconds_of_day: int) -> int:
        """The fewest ticks to the unit that hold these times of every day."""
        start, unit = self.start, SECONDS_IN[self.unit]
        wall = start.replace(tzinfo=None)
        since_midnight = (wall - wall.replace(hour=0, minute=0, second=0)).seconds
        days = (wall + dt.timedelta(days=30 * month) for month in range(25))
        changes = [self.seconds_to(day) % 86400 for day in days]
        # A clock changes on the hour, and a shift may open or close right then.
        times = (*seconds_of_day, 0) if any(changes) else seconds_of_day
        return unit // math.gcd(unit, *changes, *(time - since_midnight for time in times))


def date_text(date: dt.datetime) -> str:
    """Local time. The offset is added only in the hour that a clock change repeats."""
    text = date if is_ambiguous(date) else date.replace(tzinfo=None)
    return text.isoformat(" ", "auto" if date.second or date.microsecond else "minutes")


def is_ambiguous(date: dt.datetime) -> bool:
    return date.replace(fold=0).utcoffset() != date.replace(fold=1).utcoffset()
