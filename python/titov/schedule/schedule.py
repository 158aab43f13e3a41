"""A solution: where and when each operation runs."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from titov.errors import OptionError
from titov.frozen import Frozen
from titov.model.assignment import Assignment, Placement
from titov.model.facts import Actual, Facts
from titov.model.instance import Instance, checked_shop
from titov.model.labels import Indices, Label
from titov.model.naming import Key
from titov.model.remainder import remainder_of
from titov.model.underway import counted_ends, goes_beyond_progress, underway
from titov.native import bounds
from titov.native.translation import covering
from titov.schedule import analysis, orders
from titov.schedule.changeover import Changeover
from titov.schedule.operation import Operation
from titov.timing.ticks import Ticks, Times, from_tick, from_ticks, time_text
from titov.validation import NOWHERE, Timetable, checked
from titov.validation.sequences import Changes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Schedule(Frozen):
    """A feasible schedule of a shop. `solve` makes one; made from your own starts, it is validated.

    It is immutable, hashable and picklable, and compares by value. Its arrays are flat and
    read-only, and run job after job.

    Args:
        shop: The shop.
        starts: Each operation's start: flat, or a row per job. Or another `Schedule`, or its frame.
        machines: The label of each operation's machine, in the same form. They are needed if a
            step has a choice, unless a `Schedule` brings them.
        units: Each operation's unit, in the same form. Without them, free ones are looked for.

    Attributes:
        shop: The shop.
        iterations: How long the search ran. That many give this schedule again, from the same
            start and seed.
        now: The time from which `replan` made it, or `None`.
        start_ticks: The exact `starts`, in ticks.
        makespan_ticks: The exact `makespan`, in ticks.

    Raises:
        InfeasibleError: If the shop cannot carry it out.
        OptionError: If `machines` are needed and missing.

    Examples:
        >>> shop = titov.Instance({"gear": [("saw", 3), ("mill", 2)], "shaft": [("saw", 1)]})
        >>> plan = titov.Schedule(shop, [1, 4, 0])
        >>> plan.makespan, plan.lower_bound, plan.is_optimal
        (6, 5, False)
    """

    shop: Instance
    start_ticks: Ticks
    makespan_ticks: int
    iterations: int

    _units: Any
    # The default serves a pickle from before steps had a choice.
    _machines: Any = None
    # What a search has proved of the exact cost. No saved file is trusted with it.
    _bound: int | None = None
    now: float | None = None
    facts: Facts | None = None
    """Internal: the operations that are as they really ran."""
    # What was typed into a saved plan, and no `replan` has worked in yet.
    _reported: tuple[tuple[Key, Actual], ...] = ()

    _fields: tuple[str, ...] = (
        "shop",
        "start_ticks",
        "makespan_ticks",
        "iterations",
        "_units",
        "_machines",
        "_bound",
        "now",
        "facts",
        "_reported",
    )

    def __init__(
        self,
        shop: Instance,
        starts: Schedule | ArrayLike,
        *,
        machines: ArrayLike | None = None,
        units: ArrayLike | None = None,
    ) -> None:
        timetable = checked(shop, starts, units, machines)
        vars(self).update(vars(from_timetable(timetable)))

    @staticmethod
    def from_order(
        shop: Instance,
        order: ArrayLike,
        *,
        machines: ArrayLike | None = None,
        units: ArrayLike | None = None,
    ) -> Schedule:
        """Place one operation after another, each as early as it can be after those on its unit.

        Args:
            shop: The shop.
            order: Each job's index, once for each of its operations.
            machines: The label of each operation's machine: flat, job after job, or a row per job.
                Without them, each takes the one on which it ends first.
            units: Each operation's unit, in the same form and with the same default.

        Returns:
            The schedule.

        Raises:
            InfeasibleError: If a job is named too often, too seldom, or before one that it is
                `after`, or if an operation cannot run where it is put.
            OptionError: If there are `units` without `machines`, in a shop with choices.

        Examples:
            >>> shop = titov.Instance([[("saw", 3), ("mill", 2)], [("saw", 1)]])
            >>> titov.Schedule.from_order(shop, [1, 0, 0]).starts.tolist()
            [1, 4, 0]
        """
        return schedule_of(shop, orders.from_order(checked_shop(shop), order, machines, units))

    @staticmethod
    def from_sequences(shop: Instance, sequences: orders.Sequences) -> Schedule:
        """Start every operation as early as the sequence of its machine allows.

        Args:
            shop: A shop with no groups or choices.
            sequences: The indices of each machine's jobs in turn, once for each visit: a list in
                the order of the machines, or a mapping by their labels.

        Returns:
            The schedule.

        Raises:
            InfeasibleError: If a machine has the wrong jobs, or the sequences wait for each other.
            OptionError: If the shop has groups or choices.

        Examples:
            >>> shop = titov.Instance([[("saw", 3), ("mill", 2)], [("saw", 1)]])
            >>> titov.Schedule.from_sequences(shop, {"saw": [1, 0], "mill": [0]}).makespan
            6
        """
        return schedule_of(shop, orders.from_sequences(checked_shop(shop), sequences))

    @cached_property
    def order(self) -> Ticks:
        """The index of each operation's job, in the order in which they start."""
        order = self.shop.job_indices[orders.operations_in_order(self._timetable)].astype(np.int64)
        order.flags.writeable = False
        return order

    @property
    def sequences(self) -> list[list[int]]:
        """A new list with, for each machine, the indices of its jobs in turn."""
        return orders.sequences_of(self._timetable)

    @property
    def scale(self) -> int:
        """How many ticks make one of your units of time."""
        return self.shop.scale

    @cached_property
    def assignment(self) -> Assignment:
        """Internal: each operation's machine, duration and unit, for titov's own packages."""
        return Assignment.of(self.shop, self._units, self._machines, self.facts is not None)

    @property
    def machine_indices(self) -> Indices:
        """Each operation's machine, as its place in the shop's `machine_labels`."""
        return self.assignment.machines

    @property
    def units(self) -> Ticks:
        """Each operation's unit, counted from 0 within its machine."""
        return self.assignment.units

    @cached_property
    def durations(self) -> Times:
        """Each operation's duration on its machine."""
        return from_ticks(self.duration_ticks, self.scale)

    @cached_property
    def starts(self) -> Times:
        """When each operation starts."""
        return from_ticks(self.start_ticks, self.scale)

    @cached_property
    def ends(self) -> Times:
        """When each operation ends, after any pauses."""
        return from_ticks(self.end_ticks, self.scale)

    @property
    def duration_ticks(self) -> Ticks:
        """The exact `durations`, in ticks."""
        return self.assignment.durations

    @cached_property
    def end_ticks(self) -> Ticks:
        """The exact `ends`, in ticks."""
        ends = self.assignment.ends(self.shop, self.start_ticks)
        if self.facts:
            ends = np.where(self.facts.is_fact, self.facts.ends, ends)
        ends.flags.writeable = False
        return ends

    @cached_property
    def start_dates(self) -> tuple[dt.datetime, ...]:
        """The `starts` as dates, if the shop has a start."""
        return tuple(map(self.shop.date_at, self.starts.tolist()))

    @cached_property
    def end_dates(self) -> tuple[dt.datetime, ...]:
        """The `ends` as dates, if the shop has a start."""
        return tuple(map(self.shop.date_at, self.ends.tolist()))

    @property
    def finish_date(self) -> dt.datetime:
        """The `makespan` as a date, if the shop has a start."""
        return self.shop.date_at(self.makespan)

    @property
    def makespan(self) -> float:
        """When the last operation ends."""
        return from_tick(self.makespan_ticks, self.shop.scale)

    @property
    def lower_bound(self) -> float:
        """A makespan that no schedule of this shop beats."""
        return from_tick(self.lower_bound_ticks, self.scale)

    @property
    def lower_bound_ticks(self) -> int:
        """The exact `lower_bound`, in ticks."""
        if self.shop.goal.is_makespan:
            return _exact_bound(self)
        if self.facts and goes_beyond_progress(self.shop, self.facts):
            return int(self.end_ticks[self.facts.is_fact].max(initial=0))
        return bounds.makespan_bound(self.shop)

    @property
    def gap(self) -> float:
        """`makespan / lower_bound - 1`: the most that a shorter schedule could save."""
        if self.lower_bound_ticks:
            return self.makespan_ticks / self.lower_bound_ticks - 1
        return float("inf") if self.makespan_ticks else 0.0

    @cached_property
    def finishes(self) -> Times:
        """When each job's last operation ends, or its release if it has none."""
        return from_ticks(self.finish_ticks, self.scale)

    @cached_property
    def finish_ticks(self) -> Ticks:
        """The exact `finishes`, in ticks."""
        finishes = self.shop.steps.finishes(counted_ends(self.shop, self.end_ticks))
        finishes.flags.writeable = False
        return finishes

    @cached_property
    def finish_dates(self) -> tuple[dt.datetime, ...]:
        """The `finishes` as dates, if the shop has a start."""
        return tuple(map(self.shop.date_at, self.finishes.tolist()))

    @cached_property
    def lateness(self) -> NDArray[np.float64]:
        """Each job's finish less its due date: negative if it is early, NaN if it has none."""
        goal, lateness = self.shop.goal, np.full(self.shop.job_count, np.nan)
        if goal.has_due.any():
            lateness[goal.has_due] = (self.finish_ticks - goal.due)[goal.has_due] / self.scale
        lateness.flags.writeable = False
        return lateness

    @cached_property
    def cost(self) -> float:
        """The value of the shop's objective, in the shop's unit. Less is better."""
        return self.shop.goal.in_units(exact_cost(self), self.scale)

    @property
    def cost_bound(self) -> float:
        """A cost that no schedule of this shop beats."""
        return self.shop.goal.in_units(_exact_bound(self), self.scale)

    @property
    def is_optimal(self) -> bool:
        """Whether it is proved that no schedule costs less: `cost` meets `cost_bound`."""
        return exact_cost(self) == _exact_bound(self)

    @cached_property
    def cycle_length(self) -> float:
        """The makespan, counted from when the first machine could start."""
        clock = covering(self.shop, self.makespan_ticks)
        starts = analysis.first_stage(self._timetable, clock).starts
        first = int(clock.real_start(starts).min(initial=self.makespan_ticks))
        return from_tick(self.makespan_ticks - first, self.scale)

    @cached_property
    def unavoidable_idle(self) -> float:
        """The time that machines must wait, in all, for their first job."""
        clock = covering(self.shop, self.makespan_ticks)
        starts, available = analysis.first_stage(self._timetable, clock)
        return from_tick(sum((starts - available).tolist()), self.scale)

    @cached_property
    def machine_load(self) -> Mapping[Label, float]:
        """Each machine's work, by label. Changeovers do not count."""
        return self._by_machine(analysis.machine_loads(self._timetable))

    @cached_property
    def machine_idle(self) -> Mapping[Label, float]:
        """Each machine's working time with no work and no changeover, up to the makespan."""
        return self._by_machine(analysis.idle_times(self._timetable))

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """Every operation, job after job."""
        return self._operations_at(np.arange(self.shop.operation_count))

    @property
    def actual(self) -> dict[Key, Actual]:
        """A new mapping from `(job, step)` to what really happened, where the plan holds that."""
        found = {}
        for at in np.flatnonzero(self.facts.is_fact).tolist() if self.facts else ():
            job, step, machine, start, end, unit = self.operations[at]
            is_running = self.facts and self.facts.is_running[at]
            found[job, step] = Actual(start, None if is_running else end, machine, unit)
        return found | dict(self._reported)

    @cached_property
    def changeovers(self) -> tuple[Changeover, ...]:
        """The changeovers that take time, unit after unit. Each is done as early as it can be."""
        if not self.shop.changeovers.is_used:
            return ()
        changes, labels = _possible_changes(self), self._timetable.sequences.family_labels
        operations = self._operations_at(changes.operations)
        columns = (
            [operation.machine for operation in operations],
            [operation.unit for operation in operations],
            [labels[family] for family in changes.families_before.tolist()],
            [labels[it] for it in self.shop.changeovers.families[changes.operations].tolist()],
            from_ticks(changes.starts, self.scale).tolist(),
            from_ticks(changes.ends, self.scale).tolist(),
            operations,
        )
        return tuple(map(Changeover, *columns))

    @cached_property
    def critical_path(self) -> tuple[Operation, ...]:
        """A chain of operations up to the makespan, each waiting for the one before it."""
        return self._operations_at(self._critical_indices)

    def save(
        self, path: str | os.PathLike[str], *, by: Literal["machine", "job"] = "machine"
    ) -> None:
        """Write the schedule or its Gantt chart to a file, which is replaced whole or not at all.

        Args:
            path: A name in `.csv`, `.json` or `.xlsx`; or for a chart, in `.png`, `.svg`, `.pdf`
                or `.html`.
            by: What the rows of a chart are.

        Raises:
            OptionError: If the name has another ending.
            ImportError: If a chart needs the `plot` extra.
            OSError: If the file cannot be written.

        Examples:
            >>> plan = titov.solve(titov.generate(3, 3))
            >>> plan.save("plan.json")
            >>> titov.read_plan("plan.json") == plan
            True
        """
        from titov.formats import save_plan

        save_plan(self, path, by)

    def to_frame(self, *, library: Literal["pandas", "polars"] | None = None) -> Any:
        """Make a data frame with a row for each operation.

        Args:
            library: Whose frame. By default pandas, if that is installed.

        Returns:
            The columns of a plan saved as CSV.

        Raises:
            ImportError: If the library is not installed.

        Examples:
            >>> plan = titov.solve(titov.Instance({"gear": [("saw", 3), ("mill", 2)]}))
            >>> list(plan.to_frame()["end"])
            [3, 5]
        """
        from titov.formats import frame_of_plan

        return frame_of_plan(self, library)

    def plot(self, *, ax: Axes | None = None, by: Literal["machine", "job"] = "machine") -> Axes:
        """Draw a Gantt chart with Matplotlib.

        Args:
            ax: The axes to draw on. By default those of a new figure.
            by: What the rows are.

        Returns:
            The axes.

        Raises:
            ImportError: Without the `plot` extra.

        Examples:
            >>> from matplotlib.figure import Figure
            >>> ax = titov.solve(titov.generate(3, 3)).plot(ax=Figure().subplots(), by="job")
            >>> ax.get_ylabel()
            'job'
        """
        from titov import charts

        return charts.plot(self, ax, by)

    @cached_property
    def _critical_indices(self) -> Ticks:
        return np.array(analysis.critical_path(self._timetable), np.int64)

    @cached_property
    def _timetable(self) -> Timetable:
        return Timetable(
            self.shop, self.assignment, self.start_ticks, self.end_ticks, facts=self.facts
        )

    def _by_machine(self, ticks: Ticks) -> Mapping[Label, float]:
        times = from_ticks(ticks, self.scale).tolist()
        return MappingProxyType(dict(zip(self.shop.machine_labels, times, strict=True)))

    def _operations_at(self, indices: Ticks) -> tuple[Operation, ...]:
        shop, jobs = self.shop, self.shop.job_indices[indices]
        columns = (
            [shop.job_labels[job] for job in jobs.tolist()],
            (indices - shop.job_offsets[jobs]).tolist(),
            [shop.machine_labels[machine] for machine in self.machine_indices[indices].tolist()],
            self.starts[indices].tolist(),
            self.ends[indices].tolist(),
            self.units[indices].tolist(),
        )
        return tuple(map(Operation, *columns))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        arrays = ("starts", "machine_indices", "units", *["ends"] * bool(self.facts or other.facts))
        is_alike = all(np.array_equal(getattr(self, it), getattr(other, it)) for it in arrays)
        return is_alike and self.shop == other.shop

    def __hash__(self) -> int:
        return hash((self.shop, self.starts.astype(np.float64).tobytes()))

    def _repr_html_(self) -> str:
        from titov.formats import plan_in_html

        return plan_in_html(self)

    def __repr__(self) -> str:
        figures = f"makespan {time_text(self.makespan)}, {self.shop.operation_count} operations"
        if not self.shop.goal.is_makespan:
            figures = f"{self.shop.objective} {time_text(self.cost)}, {figures}"
        return f"<Schedule: {figures}>"


AnySchedule = TypeVar("AnySchedule", bound=Schedule)


def schedule_of(shop: Instance, placement: Placement) -> Schedule:
    """Make a backend's plan of the shop's open work a schedule of the whole shop, unchecked."""
    if not shop.progress.is_used:
        return unchecked_schedule(shop, placement)
    plan: Schedule = unchecked_schedule(shop, remainder_of(shop).whole_placement(placement))
    vars(plan)["facts"] = underway(shop).facts
    return plan


def unchecked_schedule(
    shop: Instance,
    placement: Placement,
    kind: type[AnySchedule] = Schedule,  # type: ignore[assignment]
) -> AnySchedule:
    """Make a schedule with no checks. Every `solve` pays for this, so it does the least."""
    plan = kind.__new__(kind)
    fields = plan.__dict__
    fields["shop"] = shop
    fields["start_ticks"] = placement.starts
    fields["makespan_ticks"] = placement.makespan
    fields["iterations"] = placement.iterations
    fields["_units"] = placement.units
    fields["_machines"] = placement.machines
    fields["_bound"] = placement.bound
    placement.starts.setflags(write=False)
    return plan


def from_timetable(
    timetable: Timetable,
    kind: type[AnySchedule] = Schedule,  # type: ignore[assignment]
    **fields: Any,
) -> AnySchedule:
    """Make a schedule of a checked timetable, with any fields that the check knows nothing of."""
    plan = unchecked_schedule(timetable.shop, timetable.placement(), kind)
    vars(plan).update(fields, facts=timetable.facts)
    return plan


def reported_facts(plan: Schedule) -> dict[Key, Actual]:
    """Return those of `plan.actual` that its times do not show yet."""
    return dict(plan._reported)


def placement_of(plan: Schedule) -> Placement:
    """Return the plan of the open work as a backend takes it, without any proved bound."""
    order = None
    if plan.shop.changeovers.is_used and len(plan._timetable.sequences.ties):
        order = orders.operations_in_order(plan._timetable)
    if not plan.shop.progress.is_used:
        figures = (plan.start_ticks, plan.makespan_ticks, plan.iterations)
        return Placement(*figures, plan._units, plan._machines, order)
    left = remainder_of(plan.shop).operations
    return Placement(
        plan.start_ticks[left],
        int(plan.end_ticks[left].max(initial=0)),
        plan.iterations,
        plan.units[left],
        plan.machine_indices[left],
        None if order is None else np.searchsorted(left, order[np.isin(order, left)]),
    )


def starting_point(shop: Instance, initial: Schedule | ArrayLike) -> tuple[Instance, Placement]:
    """Validate a plan to go on from, and return the shop in its ticks too. A proof is kept."""
    plan = Schedule(shop, initial)
    if goes_beyond_progress(plan.shop, plan.facts):
        raise OptionError("initial holds what really happened, which only replan can go on from")
    placement = placement_of(plan)
    is_of_this_shop = isinstance(initial, Schedule) and initial.scale == plan.scale
    if is_of_this_shop and initial.shop == plan.shop and not plan.facts:  # type: ignore[union-attr]
        placement = placement._replace(bound=initial._bound)  # type: ignore[union-attr]
    return plan.shop, placement


def _exact_bound(plan: Schedule) -> int:
    # A search's bound includes the shop's own.
    if plan._bound is not None:
        return plan._bound
    if not (plan.facts and goes_beyond_progress(plan.shop, plan.facts)):
        return bounds.cost_bound(plan.shop)
    # Facts may beat the shop's bound. The rest ends no sooner than it is released.
    shop = plan.shop
    ends = np.where(plan.facts.is_fact, plan.end_ticks, shop.steps.earliest_starts)
    return shop.goal.cost(shop.steps, counted_ends(shop, ends))


def _possible_changes(plan: Schedule) -> Changes:
    """Leave out the changeovers for which facts left no room, as those were never done."""
    changes = plan._timetable.sequences.changes
    return Changes(*(column[changes.starts != NOWHERE] for column in changes))


def changeover_ticks(plan: Schedule) -> Ticks:
    """Return the working time of each of `plan.changeovers`."""
    return _possible_changes(plan).durations


def exact_cost(plan: Schedule) -> int:
    return plan.shop.goal.cost(plan.shop.steps, counted_ends(plan.shop, plan.end_ticks))


def critical_indices(plan: Schedule) -> Ticks:
    """Return the numbers of the operations on the plan's critical path."""
    return plan._critical_indices
