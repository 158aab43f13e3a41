"""Where a changeover fits into the time between two operations on a unit."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from titov.model.instance import Instance
from titov.model.resources import Resources
from titov.timing.ticks import Ticks

NOWHERE = -1


class Gaps(NamedTuple):
    """Spans of real time, each on a unit that is counted over the whole shop."""

    units: Ticks
    since: Ticks
    until: Ticks


def earliest_runs(resources: Resources, gaps: Gaps, work: Ticks) -> tuple[Ticks, Ticks]:
    """The first start and end of each gap's work, which is above 0, or `NOWHERE` for both."""
    owners, pieces = _between_downtime(resources, gaps)
    needed = work[owners]
    starts, ends = pieces.since.copy(), pieces.since + needed
    machines = np.searchsorted(resources.unit_offsets, pieces.units, side="right") - 1
    for shifts, hours in resources.hours_beyond(int(gaps.until.max(initial=0))).items():
        here = np.isin(machines, resources.calendars[shifts])
        worked = hours.worked_by(starts[here])
        starts[here], ends[here] = hours.resumption(worked), hours.completion(worked + needed[here])
    fitting = np.flatnonzero(ends <= pieces.until)
    served, firsts = np.unique(owners[fitting], return_index=True)
    runs = np.full((2, len(work)), NOWHERE, np.int64)
    runs[:, served] = starts[fitting[firsts]], ends[fitting[firsts]]
    return runs[0], runs[1]


def _between_downtime(resources: Resources, gaps: Gaps) -> tuple[Ticks, Gaps]:
    """The gaps cut into pieces that meet no downtime, and before them the gap of each piece."""
    first_stops, stop_counts = np.zeros((2, len(gaps.units)), np.int64)
    for unit in np.intersect1d(gaps.units, resources.downtime_units).tolist():
        stops, here = resources.downtime_by_unit[unit], np.flatnonzero(gaps.units == unit)
        first = np.searchsorted(stops[:, 1], gaps.since[here], side="right")
        stop_counts[here] = np.maximum(np.searchsorted(stops[:, 0], gaps.until[here]) - first, 0)
        first_stops[here] = first + np.searchsorted(resources.downtime_units, unit)
    owners = np.repeat(np.arange(len(gaps.units)), stop_counts + 1)
    places = np.arange(len(owners)) - np.searchsorted(owners, owners)
    pieces = Gaps(*(column[owners] for column in gaps))
    next_stops = first_stops[owners] + places
    follows_stop, meets_stop = places > 0, places < stop_counts[owners]
    pieces.since[follows_stop] = resources.downtime[next_stops[follows_stop] - 1, 1]
    pieces.until[meets_stop] = resources.downtime[next_stops[meets_stop], 0]
    return owners, pieces


class UnitState(NamedTuple):
    """How the work so far leaves a unit."""

    free: int
    family: int


class Room:
    """Answers for one gap at a time, as the searches for an order and for units ask."""

    def __init__(self, shop: Instance) -> None:
        self._shop = shop
        self.changeover_time = cache(self._changeover_time)
        self._holds = cache(self._has_working_time)

    def first_state(self, unit: int) -> UnitState:
        available, families = (
            self._shop.resources.available,
            self._shop.changeovers.initial_families,
        )
        return UnitState(int(available[unit]), int(families[unit]))

    def allows(self, machine: int, unit: int, state: UnitState, family: int, start: int) -> bool:
        """Whether the unit can be changed over to the family by `start`."""
        work = self.changeover_time(machine, state.family, family)
        if state.free + work > start:
            return False
        if not work or not self._shop.resources.has_calendars:
            return True
        return self._holds(unit, state.free, start, work)

    def _changeover_time(self, machine: int, before: int, after: int) -> int:
        return int(self._shop.changeovers.times(*np.array([[machine], [before], [after]]))[0])

    def _has_working_time(self, unit: int, since: int, until: int, work: int) -> bool:
        gap = Gaps(*np.array([[unit], [since], [until]]))
        starts, _ = earliest_runs(self._shop.resources, gap, np.array([work]))
        return bool(starts[0] != NOWHERE)
