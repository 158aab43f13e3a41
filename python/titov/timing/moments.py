"""Moments as users give them: numbers or, in a shop with a start, dates."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from titov.timing.clock import SECONDS_IN, Clock, When, is_date
from titov.timing.ticks import Given, Ticks, to_ticks

_ISO_DAY = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")
# About a century, within which every time has a date.
_MOST_DATED_SECONDS = 3e9


@dataclass
class DateResolver:
    """Turns dates into times, and keeps the scale that holds them all exactly."""

    clock: Clock | None
    scale: int = 1

    def resolve(self, given: Given) -> Given:
        """Unless the times are signed, a date before the start counts as the start."""
        if isinstance(given.values, np.ndarray) and given.values.dtype.kind in "iuf":
            return given
        values = list(given.values)
        for at, value in enumerate(values):
            if is_date(value) and self.clock:
                time = self.clock.time_at(value, given.where(at), self.scale)
                values[at] = time if given.is_signed else max(time, Fraction(0))
                self.scale = math.lcm(self.scale, values[at].denominator)
            elif is_date(value) and (not isinstance(value, str) or _ISO_DAY.match(value)):
                raise given.refuse(at, "is a date, so the shop needs a start and a time_unit")
        return given._replace(values=values)

    def ticks(self, *groups: Given) -> tuple[list[Ticks], int]:
        """Resolved times in ticks, and their scale.

        Twenty minutes are no decimal of an hour, yet stay exact: rounded up, three of them would
        overrun a shift.
        """
        milliseconds = 1000 * SECONDS_IN[self.clock.unit] if self.clock else 1
        return to_ticks(*groups, scale=self.scale, parts=milliseconds)


def stated_moment(time: float, clock: Clock | None) -> When:
    """Return a time as a date if one says it exactly, so that it holds under any other start."""
    is_dated = clock is not None and abs(time) * SECONDS_IN[clock.unit] < _MOST_DATED_SECONDS
    date = clock.date_at(time) if clock and is_dated else None
    return time if date is None or date.microsecond else date
