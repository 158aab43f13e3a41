"""Working hours in ticks, laid out for so many days."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from titov.errors import InstanceError
from titov.timing.ticks import Ticks

FOREVER = 2**60
_MOST_YEARS = 200
MOST_DAYS = 365 * _MOST_YEARS


def horizons(days: float = 0) -> Iterator[int]:
    """Ever longer numbers of days, from about this many. Asking for too long a one is an error."""
    count = 32
    while count < MOST_DAYS:
        if count >= days:
            yield count
        count *= 2
    yield MOST_DAYS
    raise InstanceError(
        f"with these shifts the plan runs past the limit of {_MOST_YEARS} years; "
        "are the durations in the shop's time unit?"
    )


def merged(spans: Any) -> Ticks:
    """Rows of `(from, until)` in order, with those that touch made one."""
    spans = np.asarray(spans, np.int64).reshape(-1, 2)
    spans = spans[np.argsort(spans[:, 0], kind="stable")]
    reach = np.maximum.accumulate(spans[:, 1])
    is_first = np.ones(len(spans), bool)
    is_first[1:] = spans[1:, 0] > reach[:-1]
    return np.column_stack((spans[is_first, 0], reach[np.roll(is_first, -1)]))


@dataclass(frozen=True)
class Hours:
    """True up to a horizon. From there on it is always open, so that all work ends somewhere."""

    spans: Ticks

    @classmethod
    def of(cls, spans: Any, horizon: int) -> Hours:
        spans = np.clip(np.asarray(spans, np.int64).reshape(-1, 2), 0, horizon)
        return cls(merged(np.vstack((spans[spans[:, 0] < spans[:, 1]], [horizon, FOREVER]))))

    @cached_property
    def _worked_before(self) -> Ticks:
        lengths = self.spans[:, 1] - self.spans[:, 0]
        return np.asarray(np.cumsum(lengths) - lengths)

    def worked_by(self, times: Any) -> Any:
        span = np.searchsorted(self.spans[:-1, 1], times, side="right")
        return self._worked_before[span] + np.maximum(times - self.spans[span, 0], 0)

    def resumption(self, worked: Any) -> Any:
        """The moment at which work goes on, after this much."""
        span = np.searchsorted(self._worked_before, worked, side="right") - 1
        return self.spans[span, 0] + worked - self._worked_before[span]

    def completion(self, worked: Any) -> Any:
        """The first moment by which this much is worked."""
        return np.where(worked > 0, self.resumption(np.maximum(worked, 1) - 1) + 1, 0)

    def closed(self, until: int) -> Ticks:
        gaps = np.column_stack((np.append(0, self.spans[:-1, 1]), self.spans[:, 0]))
        gaps = np.minimum(gaps, until)
        return np.asarray(gaps[gaps[:, 0] < gaps[:, 1]])
