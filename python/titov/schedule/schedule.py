"""A solution: when each operation starts."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from titov.frozen import Frozen
from titov.model.instance import Instance
from titov.model.labels import Label
from titov.native import translation
from titov.schedule import analysis
from titov.timing.ticks import Ticks, Times, from_tick, from_ticks, time_text
from titov.validation.checking import checked, ends_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from titov.charts import Rows


class Operation(NamedTuple):
    """A scheduled operation. `step` counts within its route and `unit` its machine, from 0."""

    job: Label
    step: int
    machine: Label
    start: float
    end: float
    unit: int = 0


class Schedule(Frozen):
    """A feasible schedule. `solve` makes one; made from your own `starts`, it is validated."""

    shop: Instance
    start_ticks: Ticks
    makespan_ticks: int
    iterations: int
    """How long the search ran. That many give this schedule again, from the same start and seed."""

    _units: Any

    _fields: tuple[str, ...] = ("shop", "start_ticks", "makespan_ticks", "iterations", "_units")

    def __init__(
        self, shop: Instance, starts: Schedule | ArrayLike, *, units: ArrayLike | None = None
    ) -> None:
        shop, ticks, ends, chosen = checked(shop, starts, units)
        plan = Schedule._trusted(shop, ticks, int(ends.max(initial=0)), 0, chosen)
        self.__setstate__(plan.__getstate__())

    @classmethod
    def _trusted(
        cls, shop: Instance, starts: Ticks, makespan: int, iterations: int = 0, units: Any = None
    ) -> Self:
        """A backend's result, unchecked. Every `solve` pays for this, so it does the least."""
        plan = cls.__new__(cls)
        starts.setflags(write=False)
        plan.__dict__.update(
            shop=shop,
            start_ticks=starts,
            makespan_ticks=makespan,
            iterations=iterations,
            _units=units,
        )
        return plan

    @property
    def scale(self) -> int:
        """How many ticks make one of the user's units."""
        return self.shop.scale

    @cached_property
    def end_ticks(self) -> Ticks:
        ends = ends_of(self.shop, self.start_ticks)
        ends.flags.writeable = False
        return ends

    @cached_property
    def starts(self) -> Times:
        return from_ticks(self.start_ticks, self.scale)

    @cached_property
    def ends(self) -> Times:
        return from_ticks(self.end_ticks, self.scale)

    @cached_property
    def units(self) -> Ticks:
        """Each operation's unit, counted from 0 within its machine."""
        units = np.zeros(self.shop.operation_count, np.int64)
        units[:] = 0 if self._units is None else self._units
        units.flags.writeable = False
        return units

    @cached_property
    def start_dates(self) -> tuple[dt.datetime, ...]:
        return tuple(map(self.shop.date_at, self.starts.tolist()))

    @cached_property
    def end_dates(self) -> tuple[dt.datetime, ...]:
        return tuple(map(self.shop.date_at, self.ends.tolist()))

    @property
    def finish_date(self) -> dt.datetime:
        return self.shop.date_at(self.makespan)

    def _raw(self, clock: translation.Translation) -> translation.RawPlan:
        """As the native code takes it."""
        units = self.units.astype(np.uint32) if clock.equipment else None
        return clock.inward(self.start_ticks), int(clock.inward(self.makespan_ticks)), 0, units

    @property
    def makespan(self) -> float:
        return from_tick(self.makespan_ticks, self.shop.scale)

    @property
    def lower_bound_ticks(self) -> int:
        return translation.lower_bound(self.shop)

    @property
    def lower_bound(self) -> float:
        """No schedule of this shop ends earlier."""
        return from_tick(self.lower_bound_ticks, self.scale)

    @property
    def gap(self) -> float:
        """`makespan / lower_bound - 1`: the most that a better schedule could save."""
        if self.lower_bound_ticks:
            return self.makespan_ticks / self.lower_bound_ticks - 1
        return float("inf") if self.makespan_ticks else 0.0

    @property
    def is_optimal(self) -> bool:
        """Whether the lower bound proves it. A schedule can be optimal without that."""
        return self.makespan_ticks == self.lower_bound_ticks

    @cached_property
    def cycle_length(self) -> float:
        """The makespan, counted from when the first machine could start."""
        clock = translation.covering(self.shop, self.makespan_ticks)
        starts, _ = analysis.first_machine_starts(self.shop, clock.release, clock.available)
        first = int(clock.started(starts).min(initial=self.makespan_ticks))
        return from_tick(self.makespan_ticks - first, self.scale)

    @cached_property
    def unavoidable_idle(self) -> float:
        """The time that machines must wait, in all, for their first job."""
        clock = translation.covering(self.shop, self.makespan_ticks)
        starts, available = analysis.first_machine_starts(self.shop, clock.release, clock.available)
        return from_tick(sum((starts - available).tolist()), self.scale)

    @cached_property
    def machine_load(self) -> Mapping[Label, float]:
        """Each machine's work."""
        return self._by_machine(analysis.machine_loads(self.shop))

    @cached_property
    def machine_idle(self) -> Mapping[Label, float]:
        """Each machine's working time without work, from its availability to the makespan."""
        open_time = analysis.open_times(self.shop, self.makespan_ticks)
        return self._by_machine(open_time - analysis.machine_loads(self.shop))

    def _by_machine(self, ticks: Ticks) -> Mapping[Label, float]:
        times = from_ticks(ticks, self.scale).tolist()
        return MappingProxyType(dict(zip(self.shop.machine_labels, times, strict=True)))

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """Every operation, job after job."""
        return self._operations_at(np.arange(self.shop.operation_count))

    @cached_property
    def critical_path(self) -> tuple[Operation, ...]:
        """A chain of operations up to the makespan, each waiting for the one before it."""
        return self._operations_at(self._critical_indices)

    @cached_property
    def _critical_indices(self) -> Ticks:
        path = analysis.critical_path(self.shop, self.start_ticks, self.end_ticks, self.units)
        return np.array(path, np.int64)

    def _operations_at(self, indices: Ticks) -> tuple[Operation, ...]:
        shop, jobs = self.shop, self.shop.job_indices[indices]
        columns = (
            [shop.job_labels[job] for job in jobs.tolist()],
            (indices - shop.job_offsets[jobs]).tolist(),
            [shop.machine_labels[machine] for machine in shop.machine_indices[indices].tolist()],
            self.starts[indices].tolist(),
            self.ends[indices].tolist(),
            self.units[indices].tolist(),
        )
        return tuple(map(Operation, *columns))

    def save(self, path: str | os.PathLike[str], *, by: Rows = "machine") -> None:
        """As `.csv`, `.json` or `.xlsx`; or a Gantt chart as `.png`, `.svg`, `.pdf` or `.html`."""
        from titov.formats import save_plan

        save_plan(self, path, by)

    def to_frame(self, *, library: Literal["pandas", "polars"] | None = None) -> Any:
        """A row for each operation. The default library is pandas, if that is installed."""
        from titov.formats import frame_of_plan

        return frame_of_plan(self, library)

    def plot(self, *, ax: Axes | None = None, by: Rows = "machine") -> Axes:
        """Draw a Gantt chart with Matplotlib, on `ax` or a new figure."""
        from titov import charts

        return charts.plot(self, ax, by)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        is_same = np.array_equal(self.starts, other.starts) and np.array_equal(
            self.units, other.units
        )
        return is_same and self.shop == other.shop

    def __hash__(self) -> int:
        return hash((self.shop, self.starts.astype(np.float64).tobytes()))

    def __repr__(self) -> str:
        operations = self.shop.operation_count
        return f"<Schedule: makespan {time_text(self.makespan)}, {operations} operations>"
