"""The problem to be solved."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from titov.errors import OptionError, shown
from titov.model.building import built_fields
from titov.model.changeovers import (
    TimesByPair,
    changeover_option,
    initial_family_option,
)
from titov.model.facts import Actual
from titov.model.labels import Indices, Label
from titov.model.migration import current_state
from titov.model.naming import Key
from titov.model.objective import ObjectiveName
from titov.model.options import (
    After,
    ArrayOptions,
    Changeover,
    Downtime,
    Jobs,
    PerLabel,
    Reports,
    ShiftsByMachine,
    ShopOptions,
)
from titov.model.parts import PARTS, Parts, check_horizon
from titov.model.precedence import JobOrStep, after_option
from titov.model.replacing import actual_option, replaced_options, with_old_labels
from titov.model.resources import capacity_option, resource_options
from titov.model.routes import PADDING, Routes, from_arrays, from_lists
from titov.model.steps import routes_of, stated_steps
from titov.model.underway import warn_of_shared_units
from titov.timing.clock import TimeUnit
from titov.timing.shifts import Shifts
from titov.timing.ticks import Ticks, Times, from_ticks


class Instance(Parts):
    """A shop: jobs, each of which follows its own route over the machines.

    It is immutable, hashable and picklable. Equal shops have the same labels, routes and times.
    Times may have up to six decimals. If the shop has a `start`, any moment may also be a date.

    Args:
        jobs: A list of routes, or a mapping from job labels to routes. A route is a list of
            steps: `(machine, duration)`, a choice `{machine: duration, ...}`, or a `Step`. Labels
            are strings or whole numbers.
        machine_available: When each machine's earlier work ends: a mapping by label, or a list by
            machine number. A group may have a list, with a time for each unit.
        release: When each job may start: a mapping by label, or a list in job order.
        due: When each job should be finished, in the same form. `None` is no due date, and a day
            without an hour means the end of that day.
        weight: How much each job counts in a sum, in the same form. By default 1.
        objective: What to make least: `"makespan"`, `"tardiness"`, `"max_lateness"` or
            `"flow_time"`. By default the tardiness if any job has a due date, else the makespan.
        machines: Every machine's label, to fix their order or to include unused ones.
        name: Shown in reports. It does not count in comparisons.
        after: A mapping from a job or a `(job, step)` to a list of those that must end first. As a
            key a job means its first operation, and in a list its last. A step is a position.
        changeover: By machine, a mapping from `(before, after)` families to the working time that
            a unit needs between them. The machine `None` stands for the rest, the family `None`
            for the state before the first operation, and a missing pair for 0.
        initial_family: By machine, the family that it is set up for when it becomes available. A
            group may have a list, with a family for each unit.
        actual: By `(job, step)`, what is done or under way at the start. It is the whole truth:
            nothing else has begun, but for the steps before one that has.
        capacity: Each machine's number of identical units, by default 1. With `math.inf` it never
            has a queue.
        downtime: `(from, until)` stops, by machine or by `(machine, unit)`.
        shifts: The working hours of the whole shop, or a mapping to them by machine in which the
            key `None` stands for the rest. They need a `start`.
        start: The date of time 0.
        time_unit: What times count: `"seconds"`, `"minutes"`, `"hours"` or `"days"`.
        timezone: A name such as `"Europe/Berlin"`, unless `start` has a zone.

    Attributes:
        name: The shop's name, or `None`.
        job_labels: The jobs, in order. Unnamed ones are labelled by position.
        machine_labels: The machines, in order.
        scale: How many ticks make one of your units of time.
        notes: How the file or frame that the shop came from was understood.
        best_known: For a shop from `benchmark`, its least published makespan. Otherwise `None`.

    Raises:
        InstanceError: If the input describes no shop. The message says where.

    Examples:
        >>> titov.Instance(
        ...     {"gear": [("lathe", 3), ("mill", 2)], "shaft": [("mill", 4), ("lathe", 1.5)]},
        ...     release={"shaft": 1},
        ... )
        <Instance: 2 jobs, 2 machines, 4 operations>
    """

    def __init__(
        self,
        jobs: Jobs,
        *,
        machine_available: PerLabel = None,
        release: PerLabel = None,
        due: PerLabel = None,
        weight: PerLabel = None,
        objective: ObjectiveName | None = None,
        machines: Iterable[Label] | None = None,
        name: str | None = None,
        after: After = None,
        changeover: Changeover = None,
        initial_family: PerLabel = None,
        actual: Reports = None,
        capacity: PerLabel = None,
        downtime: Downtime = None,
        shifts: ShiftsByMachine = None,
        start: dt.date | str | None = None,
        time_unit: TimeUnit | None = None,
        timezone: dt.tzinfo | str | None = None,
    ) -> None:
        options = ShopOptions(
            machine_available=machine_available,
            release=release,
            due=due,
            weight=weight,
            objective=objective,
            machines=machines,
            name=name,
            after=after,
            changeover=changeover,
            initial_family=initial_family,
            actual=actual,
            capacity=capacity,
            downtime=downtime,
            shifts=shifts,
            start=start,
            time_unit=time_unit,
            timezone=timezone,
        )
        self._fill(from_lists(jobs), options)

    @classmethod
    def from_arrays(
        cls,
        machines: ArrayLike,
        durations: ArrayLike,
        *,
        machine_labels: Iterable[Label] | None = None,
        **options: Unpack[ArrayOptions],
    ) -> Self:
        """Make a shop from two `(jobs, steps)` arrays.

        Args:
            machines: Each step's machine. -1 pads the end of a short route.
            durations: Each step's duration. That of padding does not matter.
            machine_labels: What `Instance` takes as `machines`: every machine's label, to fix
                their order or to include unused ones.
            **options: The other options of `Instance`.

        Returns:
            The shop, whose jobs are labelled by position.

        Raises:
            InstanceError: If the arrays describe no shop.

        Examples:
            >>> titov.Instance.from_arrays([[0, 1], [1, -1]], [[3, 2], [4, 0]]).routes
            {0: [(0, 3), (1, 2)], 1: [(1, 4)]}
        """
        shop = cls.__new__(cls)
        shop._fill(from_arrays(machines, durations), {**options, "machines": machine_labels})
        return shop

    @staticmethod
    def from_frame(
        frame: Any,
        *,
        routings: Any = None,
        columns: Mapping[str, Any] | None = None,
        decimal: str | None = None,
        skip_zeros: bool | None = None,
        **options: Unpack[ShopOptions],
    ) -> Instance:
        """Make a shop from a data frame, which is read as `read` reads a table.

        The frame's due dates do not choose the objective: it is the makespan unless you give
        `objective=`.

        Args:
            frame: A pandas or Polars frame.
            routings: A second frame, with the route of each part. `frame` then has the orders.
            columns: The heading for each role that is not obvious, or `None` to go without.
            decimal: The decimal mark of numbers that are text, `"."` or `","`.
            skip_zeros: Whether a time of 0 means that the job does not go to that machine.
            **options: The options of `Instance`.

        Returns:
            The shop. Its `notes` tell which columns were used.

        Raises:
            InstanceError: If the frame describes no shop, or could be read in two ways.

        Examples:
            >>> import pandas
            >>> frame = pandas.DataFrame({"job": "gear", "machine": ["saw", "mill"], "time": 3})
            >>> titov.Instance.from_frame(frame).routes
            {'gear': [('saw', 3), ('mill', 3)]}
        """
        from titov.formats import shop_from_frame

        return shop_from_frame(
            frame,
            routings=routings,
            columns=columns,
            decimal=decimal,
            skip_zeros=skip_zeros,
            **options,
        )

    def to_arrays(self) -> tuple[Ticks, Times]:
        """Make the two arrays that `from_arrays` takes. They hold the routes, and nothing else.

        Returns:
            Each step's place in `machine_labels`, and its duration, in the shape `(jobs, steps)`.
            Machine -1 pads the end of a short route, with the duration 0.

        Raises:
            OptionError: If a step has a choice of machines.

        Examples:
            >>> machines, durations = titov.Instance([[(0, 3), (1, 2)], [(1, 4)]]).to_arrays()
            >>> machines.tolist(), durations.tolist()
            ([[0, 1], [1, -1]], [[3, 2], [4, 0]])
        """
        lengths = np.diff(self.job_offsets)
        is_step = np.arange(lengths.max(initial=0)) < lengths[:, np.newaxis]
        machines = np.full(is_step.shape, PADDING, np.int64)
        durations: Any = np.zeros(is_step.shape, self.durations.dtype)
        machines[is_step], durations[is_step] = self.machine_indices, self.durations
        return machines, durations

    def to_frame(self, *, library: Literal["pandas", "polars"] | None = None) -> Any:
        """Make a data frame that `from_frame` takes, with a row for each step and its machine.

        It holds the jobs, and nothing that belongs to a machine, such as its hours.

        Args:
            library: Whose frame. By default pandas, if that is installed.

        Returns:
            The columns `job`, `step`, `machine` and `duration`, and those that the jobs need.

        Raises:
            ImportError: If the library is not installed.

        Examples:
            >>> shop = titov.Instance({"gear": [("saw", 3), ("mill", 2)]})
            >>> titov.Instance.from_frame(shop.to_frame()) == shop
            True
        """
        from titov.formats import frame_of_shop

        return frame_of_shop(self, library)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the shop to a file, which is replaced whole or not at all.

        Args:
            path: A name in `.json`, which holds everything, or in `.txt` for the standard layout.

        Raises:
            InstanceError: If the standard layout cannot hold this shop.
            OptionError: If the name has another ending.
            OSError: If the file cannot be written.

        Examples:
            >>> shop = titov.generate(3, 3)
            >>> shop.save("shop.json")
            >>> titov.read("shop.json") == shop
            True
        """
        from titov.formats import save_shop

        save_shop(self, path)

    def replace(self, *, jobs: Jobs | None = None, **options: Unpack[ShopOptions]) -> Self:
        """Make a shop like this one, but for some jobs or options.

        With another `start` or `time_unit`, moments keep their dates and durations their numbers.
        An objective that was chosen stays, and otherwise it follows the due dates. What the options
        say of jobs and machines that are gone is dropped. A job that visits the same
        machines as before keeps the labels of its steps.

        Args:
            jobs: All routes of the new shop.
            **options: Options of `Instance`. Each one given is replaced whole.

        Returns:
            The new shop.

        Raises:
            InstanceError: If the result is no shop.

        Examples:
            >>> shop = titov.Instance({"gear": [("lathe", 3)]})
            >>> shop.replace(release={"gear": 5}).release.tolist()
            [5]
        """
        if jobs is None:
            routes = self._flat_routes()
        else:
            routes = from_lists(jobs)
            routes = with_old_labels(routes, self.steps, self.job_labels, self.machine_labels)
        shop = type(self).__new__(type(self))
        shop._fill(routes, replaced_options(self, routes, options))
        return shop

    def date_at(self, time: float) -> dt.datetime:
        """Give the date of a time.

        Args:
            time: A number of the shop's units since its start.

        Returns:
            The date, in the shop's time zone if it has one.

        Raises:
            OptionError: If the shop has no start.

        Examples:
            >>> shop = titov.Instance([[("saw", 1)]], start="2027-03-22", time_unit="hours")
            >>> shop.date_at(32.5)
            datetime.datetime(2027, 3, 23, 8, 30)
        """
        if not self.resources.clock:
            raise OptionError("this shop has no dates: give it a start and a time_unit")
        return self.resources.clock.date_at(time)

    @property
    def job_count(self) -> int:
        """The number of jobs."""
        return len(self.job_labels)

    @property
    def machine_count(self) -> int:
        """The number of machines. A group counts as one."""
        return len(self.machine_labels)

    @property
    def operation_count(self) -> int:
        """The number of operations in all jobs."""
        return self.steps.count

    @property
    def routes(self) -> dict[Label, list[Any]]:
        """A new mapping from each job to its steps.

        A step is `(machine, duration)` if that says all but its label, and else a `Step`.
        """
        steps = stated_steps(self._flat_routes(), self.steps)
        spans = pairwise(self.job_offsets.tolist())
        return {job: steps[a:b] for job, (a, b) in zip(self.job_labels, spans, strict=True)}

    @property
    def details(self) -> list[dict[str, str | float]]:
        """For each operation, a new mapping to what else its table says of it, by heading."""
        return [dict(pairs) for pairs in self.steps.details or [()] * self.operation_count]

    @property
    def job_offsets(self) -> Ticks:
        """Where each job begins in the flat arrays, which run job after job, and where all end."""
        return self.steps.job_offsets

    @property
    def job_indices(self) -> Indices:
        """Each operation's place in `job_labels`."""
        return self.steps.jobs

    @property
    def machine_indices(self) -> Indices:
        """Each operation's place in `machine_labels`. With choices, only a plan can tell."""
        self._check_no_choices("machine_indices")
        return self.steps.machines

    @cached_property
    def durations(self) -> Times:
        """Each operation's duration. With choices, only a plan can tell."""
        return from_ticks(self.duration_ticks, self.scale)

    @cached_property
    def release(self) -> Times:
        """When each job may start."""
        return from_ticks(self.release_ticks, self.scale)

    @cached_property
    def due(self) -> NDArray[np.float64]:
        """When each job should be finished, or NaN if it has no due date."""
        due = np.full(self.job_count, np.nan)
        if self.goal.has_due.any():
            due[self.goal.has_due] = self.goal.due[self.goal.has_due] / self.scale
        due.flags.writeable = False
        return due

    @cached_property
    def weight(self) -> Times:
        """How much each job counts in the tardiness or the flow time."""
        weights = self.goal.weights if self.goal.weights.size else np.ones(self.job_count, np.int64)
        return from_ticks(weights, self.goal.weight_scale)

    @property
    def objective(self) -> ObjectiveName:
        """What a schedule's `cost` measures."""
        return self.goal.kind

    @cached_property
    def machine_available(self) -> Times:
        """When each machine, or the first unit of a group, is done with its earlier work."""
        return from_ticks(self.available_ticks, self.scale)

    @property
    def duration_ticks(self) -> Ticks:
        """The exact `durations`, in ticks."""
        self._check_no_choices("durations")
        return self.steps.durations

    @property
    def release_ticks(self) -> Ticks:
        """The exact `release`, in ticks."""
        return self.steps.release

    @property
    def available_ticks(self) -> Ticks:
        """The exact `machine_available`, in ticks."""
        return self.resources.machine_available

    @property
    def capacity(self) -> dict[Label, Any]:
        """A new mapping from each machine to its whole number of units, or to `math.inf`."""
        return capacity_option(self.resources, self.machine_labels)

    @property
    def after(self) -> dict[JobOrStep, list[JobOrStep]]:
        """A new mapping from jobs and `(job, step)` pairs to those that must end first."""
        return after_option(self.precedence, self.job_labels, self.steps)

    @property
    def changeover(self) -> dict[Label | None, TimesByPair]:
        """A new mapping from machines, or `None` for the rest, to their changeovers above 0."""
        return changeover_option(self.changeovers, self.resources, self.machine_labels)

    @property
    def downtime(self) -> dict[Any, list[tuple[float, float]]]:
        """A new mapping to its stops from each machine, or `(machine, unit)`, that has any."""
        return dict(resource_options(self.resources, self.machine_labels).get("downtime", {}))

    @property
    def shifts(self) -> dict[Label, Shifts]:
        """A new mapping to its hours from each machine that is not always open."""
        return dict(resource_options(self.resources, self.machine_labels).get("shifts", {}))

    @property
    def start(self) -> dt.datetime | None:
        """The date of time 0, if the shop has dates."""
        return self.resources.clock.start if self.resources.clock else None

    @property
    def time_unit(self) -> str | None:
        """What times count, if the shop has dates."""
        return self.resources.clock.unit if self.resources.clock else None

    @property
    def initial_family(self) -> dict[Label, Any]:
        """A new mapping to what it is set up for at first, from each machine that has that."""
        return initial_family_option(self.changeovers, self.resources, self.machine_labels)

    @property
    def actual(self) -> dict[Key, Actual]:
        """A new mapping from `(job, step)` to what was reported of it, with times as numbers."""
        return actual_option(self)

    def _check_no_choices(self, name: str) -> None:
        if self.steps.has_choices:
            raise OptionError(
                f"this shop has a choice of machines, so its {name} depend on the plan: "
                f"use plan.{name}, or shop.routes for all the choices"
            )

    def _flat_routes(self) -> Routes:
        labels = (self.job_labels, self.machine_labels)
        return routes_of(self.steps, *labels, self.scale, self.resources.clock)

    def _fill(self, routes: Routes, options: Mapping[str, Any], least_scale: int = 1) -> None:
        vars(self).update(built_fields(routes, options, least_scale))
        check_horizon(self)
        if self.progress.is_used:
            warn_of_shared_units(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(current_state(state))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        if self is other:
            return True
        if (self.job_labels, self.machine_labels) != (other.job_labels, other.machine_labels):
            return False
        return all(
            getattr(self, part).key(self.scale) == getattr(other, part).key(other.scale)
            for part in PARTS
        )

    def __hash__(self) -> int:
        return hash((self.job_labels, self.machine_labels, self.steps.key(self.scale)))

    def _repr_html_(self) -> str:
        from titov.formats import shop_in_html

        return shop_in_html(self)

    def __repr__(self) -> str:
        name = f" {shown(self.name)}" if self.name else ""
        return (
            f"<Instance{name}: {self.job_count} jobs, {self.machine_count} machines, "
            f"{self.operation_count} operations>"
        )


def shop_from_routes(
    routes: Routes, *, least_scale: int = 1, **options: Unpack[ShopOptions]
) -> Instance:
    """Make a shop for a reader, whose routes are flat already and know their places in the file."""
    shop = Instance.__new__(Instance)
    shop._fill(routes, options, least_scale)
    return shop


def checked_shop(shop: object) -> Instance:
    if not isinstance(shop, Instance):
        raise TypeError(f"expected a titov.Instance, not {shown(shop)}")
    return shop
