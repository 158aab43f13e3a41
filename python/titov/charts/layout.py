"""What a Gantt chart shows, whatever draws it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from titov.charts import folding, lateness
from titov.charts.codes import short_codes
from titov.charts.dates import when_text
from titov.charts.load import machine_hours
from titov.charts.rows import UnitRows
from titov.errors import OptionError, shown
from titov.model.labels import Indices, Label, printable
from titov.model.naming import unit_name
from titov.schedule import Changeover, Schedule, critical_indices
from titov.timing.clock import date_text
from titov.timing.intervals import Hours, merged
from titov.timing.ticks import from_tick, time_text

Rows: TypeAlias = Literal["machine", "job"]

# Light enough for black text. Paul Tol's "light" scheme, then ColorBrewer's "Set3" and tints.
# Their number is prime, so that orders that repeat in a cycle do not share a colour.
PALETTE = (
    *("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#aaaa00"),
    *("#bebada", "#fdb462", "#bc80bd", "#ccebc5"),
    *("#d9b38c", "#8dd3c7", "#fccde5", "#a9b8c6", "#ffed6f", "#7fc97f", "#e79aa8"),
)
BOUND_COLOUR, CLOSED_COLOUR, DOWNTIME_COLOUR = "#b2182b", "#ebebeb", "#6b6b6b"
LATE_COLOUR, CHANGEOVER_COLOUR = "#d7191c", "#3d4a5c"
NOW_COLOUR, FOLD_COLOUR = "#0b57d0", "#8793a1"
FOLD_LABEL = "closed time, folded"
DUE_LABELS = {"before": "due earlier", "within": "due", "after": "due later"}
_LONGEST_LABEL = 32
# As a share of a row's height.
BAR_HEIGHT, CHANGEOVER_HEIGHT = 0.8, 0.4


class _Stretches(NamedTuple):
    """Work without a pause: each one's operation, and its start and end in ticks."""

    operations: NDArray[np.int64]
    starts: NDArray[np.int64]
    ends: NDArray[np.int64]


class Bars(NamedTuple):
    """Arrays of each bar's row, and its edges in the shop's unit of time."""

    rows: Any
    lefts: Any
    rights: Any


class ChangeoverBars(NamedTuple):
    bars: Bars
    changeovers: list[Changeover]
    """The one that each bar belongs to."""


class DueMark(NamedTuple):
    """A job's due date on its row."""

    row: int
    time: float
    """Where it is drawn: at an edge of the chart, if it lies beyond."""
    side: Literal["before", "within", "after"]
    finish: float
    late_text: str
    """As in `2 d 4 h late`, or empty if the job is on time."""


@dataclass(frozen=True)
class Chart:
    """A plan as bars: in rows by unit and coloured by job, or in rows by job and by machine."""

    plan: Schedule
    by: Rows
    row_labels: list[str]
    series_labels: list[str]
    rows: NDArray[np.integer]
    """Each operation's place in `row_labels`."""
    series: Indices
    """Each operation's place in `series_labels`, which gives its colour."""
    unit_rows: UnitRows | None = None
    """What the rows stand for, in a chart by machine."""

    @classmethod
    def of(cls, plan: Schedule, by: Rows) -> Chart:
        if by not in ("machine", "job"):
            raise OptionError(f"by must be 'machine' or 'job', not {shown(by)}")
        shop = plan.shop
        jobs = [_short(label) for label in shop.job_labels]
        machines = [_short(label) for label in shop.machine_labels]
        if by == "job":
            return cls(plan, by, jobs, machines, shop.job_indices, plan.machine_indices)
        resources, rows = shop.resources, UnitRows.of(plan)
        units = [
            unit_name(machines[at], unit - resources.unit_offsets[at], resources.capacity[at])
            for at, unit in zip(rows.machines.tolist(), rows.units.tolist(), strict=True)
        ]
        return cls(plan, by, units, jobs, rows.of_operations, shop.job_indices, rows)

    @cached_property
    def operations(self) -> NDArray[np.int64]:
        """The operation of each bar. It has a bar for each stretch between its pauses."""
        return self._stretches.operations

    @cached_property
    def bars(self) -> Bars:
        operations, lefts, rights = self._stretches
        return Bars(self.rows[operations], lefts / self.plan.scale, rights / self.plan.scale)

    @cached_property
    def is_critical(self) -> NDArray[np.bool_]:
        return np.isin(self.operations, critical_indices(self.plan))

    @cached_property
    def labels(self) -> list[str]:
        return [self.series_labels[series] for series in self.series[self.operations].tolist()]

    @cached_property
    def colours(self) -> list[str]:
        return [colour(series) for series in self.series[self.operations].tolist()]

    @cached_property
    def codes(self) -> list[str]:
        """A short form of each of the `series_labels`."""
        return short_codes(self.series_labels)

    @property
    def now(self) -> float | None:
        """The moment at which the plan was made anew, if it was."""
        return getattr(self.plan, "now", None)

    @cached_property
    def axis(self) -> folding.TimeAxis:
        plan, (first, last) = self.plan, self._extent
        changes = np.array([span for _, span in self._changeover_spans], np.int64).reshape(-1, 2)
        work = np.vstack((np.column_stack(self._stretches[1:]), changes))
        hours = [self._hours[machine] for machine in np.unique(plan.machine_indices)]
        folds = folding.folds(hours, work, first, last, plan.shop.resources.day)
        return folding.TimeAxis.of(first / plan.scale, last / plan.scale, folds / plan.scale)

    @cached_property
    def _extent(self) -> tuple[int, int]:
        """The first and the last tick shown. What has happened may lie before the start."""
        plan = self.plan
        now = round((self.now or 0) * plan.scale)
        first = min(int(plan.start_ticks.min(initial=0)), now)
        return first, max(int(plan.end_ticks.max(initial=0)), now) or plan.scale

    @cached_property
    def _hours(self) -> list[Hours | None]:
        return machine_hours(self.plan, self._extent[1])

    @cached_property
    def _stretches(self) -> _Stretches:
        plan = self.plan
        is_paused = plan.end_ticks - plan.start_ticks > plan.duration_ticks
        whole = np.flatnonzero(~is_paused)
        parts = [np.column_stack((whole, plan.start_ticks[whole], plan.end_ticks[whole]))]
        for at in np.flatnonzero(is_paused).tolist():
            spans = self._worked(plan.machine_indices[at], plan.start_ticks[at], plan.end_ticks[at])
            parts.append(np.insert(spans, 0, at, axis=1))
        return _Stretches(*np.vstack(parts).T)

    def _worked(self, machine: int, start: int, end: int) -> NDArray[np.int64]:
        """The stretches of work between two moments, which pauses while its machine is closed."""
        if not (hours := self._hours[machine]):
            return np.array([[start, end]], np.int64)
        spans: NDArray[np.int64] = np.clip(hours.spans, start, end)
        spans = spans[spans[:, 0] < spans[:, 1]]
        if not len(spans):
            return np.array([[start, end]], np.int64)
        # What has happened may have begun or ended outside the hours.
        spans[0, 0], spans[-1, 1] = start, end
        return spans

    @cached_property
    def _changeover_spans(self) -> list[tuple[Changeover, NDArray[np.int64]]]:
        scale = self.plan.scale
        return [
            (change, span)
            for change in self.plan.changeovers
            for span in self._worked(
                self._machines[change.machine],
                round(change.start * scale),
                round(change.end * scale),
            )
        ]

    @cached_property
    def _machines(self) -> dict[Label, int]:
        return {label: at for at, label in enumerate(self.plan.shop.machine_labels)}

    @cached_property
    def changeovers(self) -> ChangeoverBars:
        """A bar for each stretch of a changeover. It takes a unit's time, and not a job's."""
        shop, scale = self.plan.shop, self.plan.scale
        changes, spans = [], []
        if self.unit_rows is not None:
            for change, span in self._changeover_spans:
                unit = shop.resources.unit_offsets[self._machines[change.machine]] + change.unit
                changes.append(change)
                spans.append((np.searchsorted(self.unit_rows.units, unit), *span))
        rows, lefts, rights = np.array(spans, np.int64).reshape(-1, 3).T
        return ChangeoverBars(Bars(rows, lefts / scale, rights / scale), changes)

    @cached_property
    def closed(self) -> Bars:
        """Each unit's closed hours or, on a job's row, the whole shop's."""
        until = self._extent[1]
        if self.unit_rows is not None:
            by_machine: list[Any] = [hours.closed(until) if hours else [] for hours in self._hours]
            return self._shading([by_machine[machine] for machine in self.unit_rows.machines])
        if not self._hours or not all(self._hours):
            return self._shading([])
        any_open = Hours(merged(np.vstack([hours.spans for hours in self._hours if hours])))
        return self._shading([any_open.closed(until)] * len(self.row_labels))

    @cached_property
    def downtime(self) -> Bars:
        by_unit = self.plan.shop.resources.downtime_by_unit
        units = [] if self.unit_rows is None else self.unit_rows.units.tolist()
        return self._shading([by_unit[unit] for unit in units])

    def _shading(self, spans_by_row: Sequence[Any]) -> Bars:
        spans = [(row, *span) for row, spans in enumerate(spans_by_row) for span in spans]
        rows, lefts, rights = np.array(spans, np.int64).reshape(-1, 3).T
        is_seen = lefts < self._extent[1]
        rights = np.minimum(rights, self._extent[1])
        return Bars(
            rows[is_seen], lefts[is_seen] / self.plan.scale, rights[is_seen] / self.plan.scale
        )

    @cached_property
    def due_marks(self) -> list[DueMark]:
        """The due dates, in a chart by job."""
        shop = self.plan.shop
        start, end = (from_tick(edge, shop.scale) for edge in self._extent)
        if self.by != "job" or not lateness.has_due_dates(shop):
            return []
        return [
            DueMark(
                row,
                min(max(result.due, start), end),
                "before" if result.due < start else "after" if result.due > end else "within",
                min(result.finish, end),
                f"{lateness.length_text(shop, result.tardiness)} late" if result.tardiness else "",
            )
            for row, result in enumerate(lateness.job_results(self.plan))
            if result.due is not None
        ]

    @cached_property
    def late_marks(self) -> dict[int, DueMark]:
        """The marks of the jobs that are late, by row."""
        return {mark.row: mark for mark in self.due_marks if mark.late_text}

    @property
    def row_titles(self) -> list[str]:
        """The `row_labels`, each with how late its job is."""
        late = self.late_marks
        return [
            f"{label}: {late[row].late_text}" if row in late else label
            for row, label in enumerate(self.row_labels)
        ]

    @property
    def title(self) -> str:
        plan, shop = self.plan, self.plan.shop
        name = f"{_short(shop.name)}: " if shop.name else ""
        if shop.goal.is_makespan:
            verdict = "optimal" if plan.is_optimal else f"gap {100 * plan.gap:.1f} %"
        else:
            verdict = f"{lateness.objective_text(shop)} {lateness.length_text(shop, plan.cost)}"
            verdict += " (optimal)" if plan.is_optimal else ""
        if lateness.has_due_dates(shop):
            verdict += f"; {lateness.late_count_text(plan)} jobs late"
        if shop.start:
            return f"{name}done {plan.finish_date:%a} {date_text(plan.finish_date)}, {verdict}"
        return f"{name}makespan {time_text(plan.makespan)}, {verdict}"

    @property
    def bound_label(self) -> str:
        shop = self.plan.shop
        name = "lower bound" if shop.goal.is_makespan else "no plan ends before"
        return f"{name} {when_text(shop, self.plan.lower_bound)}"

    @property
    def now_label(self) -> str:
        return "" if self.now is None else f"now {when_text(self.plan.shop, self.now)}"


def colour(series: int) -> str:
    return PALETTE[series % len(PALETTE)]


def _short(label: object) -> str:
    text = printable(label)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
