"""Weekly working hours, holidays, and the hours of single days."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from titov.errors import InstanceError, shown
from titov.frozen import Frozen
from titov.timing.clock import SECONDS_IN, Clock, as_datetime
from titov.timing.intervals import Hours, merged
from titov.timing.ticks import is_list

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_DAY = 86400
# Far more than anyone writes, and far less than Python's stack holds.
_DEEPEST_NESTING = 20
_DASH = r"\s*(?:[-–—]|\bto\b)\s*"
_TIME = re.compile(r"([0-9]{1,2})(?:[:.]([0-5][0-9])(?::([0-5][0-9]))?)?")


class Shifts(Frozen):
    """Weekly working hours, and holidays.

    A shift that ends no later than it begins runs into the next day.

    Args:
        hours: A mapping from days, such as `"Mon-Fri"`, `"Sat, Sun"` or `"daily"`, to hours:
            `"08:00-16:00"`, a pair of times, or several of either.
        holidays: Days off. Each cancels the shifts that begin on it.
        dates: A mapping from single days to their hours, in place of the usual ones or a holiday.

    Attributes:
        week: Each shift's day, from Monday as 0, and its start and end in seconds from that
            midnight.
        holidays: The days off, in order.
        single_days: Each shift of `dates`: its day, and its start and end as in `week`.

    Raises:
        InstanceError: If days or hours cannot be read, or there are no hours at all.

    Examples:
        >>> titov.Shifts({"Mon-Fri": "08:00-12:00, 13:00-17:00"}, holidays=["2027-03-26"])
        <Shifts: 40 hours a week, 1 holidays>
    """

    week: tuple[tuple[int, int, int], ...]
    holidays: tuple[dt.date, ...]

    single_days: tuple[tuple[dt.date, int, int], ...] = ()

    _fields = ("week", "holidays", "single_days")

    def __init__(
        self,
        hours: Mapping[Any, Any],
        *,
        holidays: Iterable[dt.date | str] = (),
        dates: Mapping[Any, Any] | None = None,
    ) -> None:
        if not isinstance(hours, Mapping):
            raise InstanceError(
                f"hours must be like {{'Mon-Fri': '08:00-16:00'}}, not {shown(hours)}"
            )
        if isinstance(holidays, str) or not isinstance(holidays, Iterable):
            raise InstanceError(f"holidays must be a list of dates, not {shown(holidays)}")
        week = {
            (day, *span)
            for days, spans in hours.items()
            for span in _spans(spans)
            for day in _days(days)
        }
        if not week:
            raise InstanceError("these shifts have no working hours, so a machine would never work")
        days_off = {as_datetime(day, "holiday").date() for day in holidays}
        if not isinstance(dates, Mapping | None):
            raise InstanceError(
                f"dates must be like {{'2027-05-08': '06:00-12:00'}}, not {shown(dates)}"
            )
        single_days = set()
        for day, spans in (dates or {}).items():
            date, found = as_datetime(day, "dates: the day").date(), list(_spans(spans))
            single_days |= {(date, *span) for span in found}
            days_off |= set() if found else {date}
        fields: dict[str, set[Any]] = {
            "week": week,
            "holidays": days_off,
            "single_days": single_days,
        }
        self.__setstate__({name: tuple(sorted(values)) for name, values in fields.items()})

    @property
    def hours(self) -> dict[str, list[str]]:
        """A new mapping, in the form that the constructor takes."""
        hours: dict[str, list[str]] = {}
        for day, opens, closes in self.week:
            hours.setdefault(DAYS[day][:3], []).append(f"{_text(opens)}-{_text(closes)}")
        return hours

    @property
    def dates(self) -> dict[str, list[str]]:
        """A new mapping, in the form that the constructor takes."""
        dates: dict[str, list[str]] = {}
        for date, opens, closes in self.single_days:
            dates.setdefault(str(date), []).append(f"{_text(opens)}-{_text(closes)}")
        return dates

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Shifts):
            return NotImplemented
        return all(getattr(self, name) == getattr(other, name) for name in self._fields)

    def __hash__(self) -> int:
        return hash((self.week, self.holidays, self.single_days))

    def __repr__(self) -> str:
        hours = sum(closes - opens for _, opens, closes in self.week) / 3600
        single = f", {len(self.dates)} single days" if self.single_days else ""
        return f"<Shifts: {hours:g} hours a week, {len(self.holidays)} holidays{single}>"


# Shops that are made of one another, as in replanning, share the work of laying out their hours.
@lru_cache(maxsize=128)
def laid_out(shifts: Shifts, clock: Clock, scale: int, days: int) -> Hours:
    """Return the working hours of so many days from the start, in ticks."""
    unit = SECONDS_IN[clock.unit]
    spans = [[seconds * scale // unit for seconds in it] for it in _openings(shifts, clock, days)]
    return Hours.of(spans, days * (_DAY * scale // unit))


def _openings(shifts: Shifts, clock: Clock, days: int) -> Iterator[tuple[int, int]]:
    """Yield when each shift opens and closes, in seconds, from the eve of the start on."""
    eve, holidays = clock.start.date() - dt.timedelta(days=1), set(shifts.holidays)
    by_day = [[span for day, *span in shifts.week if day == weekday] for weekday in range(7)]
    by_date: dict[dt.date, list[list[int]]] = {}
    for date, *hours in shifts.single_days:
        by_date.setdefault(date, []).append(hours)
    for date in (eve + dt.timedelta(days=count) for count in range(days + 3)):
        midnight = dt.datetime.combine(date, dt.time())
        for span in by_date.get(date, [] if date in holidays else by_day[date.weekday()]):
            opens, closes = (midnight + dt.timedelta(seconds=seconds) for seconds in span)
            yield clock.seconds_to(opens), clock.seconds_to(closes)


def longest_stretch(shifts: Shifts) -> int | None:
    """Return the most seconds on end that an ordinary week works, or `None` if it never stops.

    Holidays and single days come to an end, so work cannot count on them.
    """
    # Two weeks hold every stretch whole, also one that runs from Sunday into Monday.
    spans = [
        (opens + (day + monday) * _DAY, closes + (day + monday) * _DAY)
        for monday in (0, 7)
        for day, opens, closes in shifts.week
    ]
    longest = max(closes - opens for opens, closes in merged(spans).tolist())
    return int(longest) if longest < 7 * _DAY else None


def _days(days: object) -> Iterator[int]:
    text = str(days).strip().lower()
    text = {"daily": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun"}.get(text, text)
    for part in re.split(r"\s*[,;]\s*", text):
        ends = [
            [day for day, name in enumerate(DAYS) if name.lower().startswith(word.rstrip("."))]
            for word in re.split(_DASH, part)
        ]
        if len(ends) > 2 or any(len(matches) != 1 for matches in ends):
            raise InstanceError(
                f"{shown(days)} are no days of the week, as in 'Mon-Fri' or 'Sat, Sun'"
            )
        (first,), (last,) = ends[0], ends[-1]
        yield from ((first + count) % 7 for count in range((last - first) % 7 + 1))


def _spans(spans: Any, depth: int = 0) -> Iterator[tuple[int, int]]:
    """Yield the hours in a text, a pair of times, or a list of either."""
    if isinstance(spans, str):
        pairs = [re.split(_DASH, part.strip()) for part in re.split("[,;]", spans) if part.strip()]
    elif is_list(spans) and len(spans) == 2 and None not in map(_seconds_of_day, spans):
        pairs = [spans]
    elif is_list(spans) and depth < _DEEPEST_NESTING:
        yield from (span for part in spans for span in _spans(part, depth + 1))
        return
    else:
        pairs = [[spans]]
    for pair in pairs:
        opens, closes = map(_seconds_of_day, pair) if len(pair) == 2 else (None, None)
        if opens is None or closes is None or opens == _DAY:
            raise InstanceError(f"{shown(spans)} are no working hours, as in '08:00-16:00'")
        yield opens, (closes if closes > opens else closes + _DAY)


def _seconds_of_day(time: object) -> int | None:
    match = _TIME.fullmatch(str(time)) if isinstance(time, str | dt.time) else None
    seconds = match and 3600 * int(match[1]) + 60 * int(match[2] or 0) + int(match[3] or 0)
    return seconds if isinstance(seconds, int) and seconds <= _DAY else None


def _text(seconds: int) -> str:
    minutes, rest = divmod(seconds if seconds <= _DAY else seconds - _DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")
