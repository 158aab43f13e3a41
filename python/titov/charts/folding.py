"""An axis of time on which nights, weekends and holidays take little room."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from titov.timing.intervals import Hours, merged
from titov.timing.ticks import Ticks

# In days. A lunch break is not worth a fold.
_SHORTEST_FOLD = 1.5 / 24
# Longer work, such as days at a plater's, may run through folds. This much of it stays outside.
_LONGEST_UNFOLDED_WORK, _LEAST_SHOWN = 16 / 24, 2 / 24
# As shares of the time that is not folded.
_ONE_FOLD, _ALL_FOLDS = 0.009, 0.12


class TimeAxis(NamedTuple):
    """Times and their places, with straight lines between. Outside folds a unit is a unit."""

    times: NDArray[np.float64]
    """The first time, the two edges of each fold, and the last time."""
    places: NDArray[np.float64]

    @classmethod
    def of(cls, first: float, last: float, folds: Any) -> TimeAxis:
        times = np.concatenate(([first], np.ravel(folds), [last]))
        widths = np.diff(times)
        if len(folds):
            widest = widths[::2].sum() * min(_ONE_FOLD, _ALL_FOLDS / len(folds))
            widths[1::2] = np.minimum(widths[1::2], widest or np.inf)
        return cls(times, first + np.append(0, np.cumsum(widths)))

    @property
    def first(self) -> float:
        return float(self.times[0])

    @property
    def last(self) -> float:
        return float(self.times[-1])

    @property
    def folds(self) -> NDArray[np.float64]:
        return self.times[1:-1].reshape(-1, 2)

    def place(self, times: Any) -> Any:
        return times + np.interp(times, self.times, self.places - self.times)

    def time_at(self, places: Any) -> Any:
        return places + np.interp(places, self.places, self.times - self.places)

    def share(self, times: Any) -> Any:
        """How far along the axis these times are, from 0 to 1."""
        return (self.place(times) - self.first) / (self.places[-1] - self.first)

    def is_folded(self, time: float) -> bool:
        return bool(((self.folds[:, 0] < time) & (time < self.folds[:, 1])).any())


def folds(hours: Sequence[Hours | None], work: Ticks, first: int, last: int, day: int) -> Ticks:
    """The spans in which at least half of these machines are closed, and only long work goes on.

    To ask that all are closed would fold nothing in a shop with one night shift or one supplier.
    """
    closed = [each.closed(last) for each in hours if each]
    if not closed:
        return np.empty((0, 2), np.int64)
    # Working hours are not known before the start, so there only the work counts.
    quiet = merged(np.vstack(([first, 0], _covered(np.vstack(closed), len(hours) / 2))))
    is_long = work[:, 1] - work[:, 0] > _LONGEST_UNFOLDED_WORK * day
    quiet = _without(quiet, work[~is_long])

    long, least = work[is_long], round(_LEAST_SHOWN * day)
    hidden = np.diff(Hours.of(quiet - first, last - first).worked_by(long - first)).ravel()
    starts = long[long[:, 1] - long[:, 0] - hidden < least, 0]
    quiet = _without(quiet, np.column_stack((starts, starts + least)))
    return np.asarray(quiet[quiet[:, 1] - quiet[:, 0] >= _SHORTEST_FOLD * day])


def _covered(spans: Ticks, depth: float) -> Ticks:
    """Where at least this many of the spans overlap."""
    edges = np.unique(spans)
    begun, ended = (np.searchsorted(np.sort(side), edges[:-1], "right") for side in spans.T)
    return merged(np.column_stack((edges[:-1], edges[1:]))[begun - ended >= depth])


def _without(spans: Ticks, others: Ticks) -> Ticks:
    """What is left of spans that are in order and apart."""
    if not len(spans) or not len(others):
        return spans
    edges = [min(spans.min(), others.min()), *merged(others).flat, max(spans.max(), others.max())]
    return _covered(np.vstack((spans, np.reshape(edges, (-1, 2)))), 2)
