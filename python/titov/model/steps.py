"""The operations of a shop, job after job: checked, kept in arrays, and given back as routes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from titov.errors import InstanceError, shown
from titov.model.features import Feature
from titov.model.labels import Indices, Label, as_labels
from titov.model.part import IN_TICKS, Part
from titov.model.routes import Routes
from titov.model.step import STEP_FIELDS, Step
from titov.timing.clock import Clock
from titov.timing.moments import DateResolver
from titov.timing.ticks import Given, Ticks, comparable, from_ticks, refined

Mask: TypeAlias = NDArray[np.bool_]
Details: TypeAlias = tuple[tuple[str, str | float], ...]
"""What else a table says of an operation, such as its customer: pairs of a heading and a value."""


@dataclass(frozen=True, eq=False)
class Steps(Part):
    """An operation's *alternatives* are the machines that can do it, each with its duration."""

    FEATURES: ClassVar[Mapping[str, str]] = dict.fromkeys(
        ("alternative_offsets", "alternative_machines", "alternative_durations"), Feature.CHOICES
    )

    job_offsets: Ticks
    """Job `j` has the operations from `job_offsets[j]` up to `job_offsets[j + 1]`."""
    release: Ticks = field(metadata=IN_TICKS)
    """When each job may start."""
    machines: Indices
    """Each operation's first alternative, which is its only one unless `has_choices`."""
    durations: Ticks = field(metadata=IN_TICKS)
    """The time on that machine."""
    alternative_offsets: Ticks | None = None
    """What `choice_offsets` gives, if any operation has a choice. Likewise the next two."""
    alternative_machines: Indices | None = None
    alternative_durations: Ticks | None = field(default=None, metadata=IN_TICKS)
    columns: Mapping[str, NDArray[Any]] = field(default_factory=dict, compare=False)
    """Each operation's value of a field of `Step`, for the fields that any step uses."""
    labels: tuple[Label | None, ...] | None = field(default=None, compare=False)
    """The user's name for each operation or `None`, if any has one."""
    details: tuple[Details, ...] | None = field(default=None, compare=False)
    """For each operation, if any has some. They are shown, and nothing else."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for column in self.columns.values():
            column.setflags(write=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The second release kept these two fields of a step under names of their own.
        waits, is_unbroken = state.pop("waits", None), state.pop("is_unbroken", None)
        old = {"wait": waits, "pausable": None if is_unbroken is None else ~is_unbroken}
        state.setdefault("columns", {name: it for name, it in old.items() if it is not None})
        super().__setstate__(state)

    def as_plain(self) -> Self:
        arrays = (self.job_offsets, self.release, self.machines, self.durations)
        return type(self)(*arrays, columns=self.columns, labels=self.labels, details=self.details)

    @cached_property
    def features(self) -> frozenset[str]:
        return super().features | {it for name in self.columns if (it := STEP_FIELDS[name].feature)}

    def refined(self, factor: int) -> Self:
        times = {name: refined(it, factor) for name, it in self.time_columns().items()}
        return super().refined(factor).with_columns(**times)

    def key(self, scale: int) -> tuple[object, ...]:
        times = {name: comparable(it, scale) for name, it in self.time_columns().items()}
        columns = sorted({**self.columns, **times}.items())
        values = (tuple(it) if it.dtype == object else it.tobytes() for _, it in columns)
        return (*super().key(scale), *(name for name, _ in columns), *values)

    def time_columns(self) -> dict[str, Ticks]:
        return {name: it for name, it in self.columns.items() if STEP_FIELDS[name].kind.is_time}

    def with_columns(self, **columns: NDArray[Any] | None) -> Self:
        """Return these steps with other values of some fields. `None` gives a field its default."""
        used = {
            name: column
            for name, column in {**self.columns, **columns}.items()
            if column is not None and STEP_FIELDS[name].is_used(column)
        }
        return replace(self, columns=used)

    def column(self, name: str) -> NDArray[Any]:
        """Return each operation's value of a field, whether any step uses it or not."""
        if name in self.columns:
            return self.columns[name]
        return np.full(self.count, STEP_FIELDS[name].kind.blank)

    @property
    def waits(self) -> Ticks:
        """The real time that each operation waits after its predecessors."""
        return self.column("wait")

    @cached_property
    def earliest_starts(self) -> Ticks:
        """For each operation, the later of its job's release and its own."""
        return np.asarray(np.maximum(self.release[self.jobs], self.column("release")))

    @property
    def has_choices(self) -> bool:
        """Whether any operation can run on several machines."""
        return self.alternative_offsets is not None

    @cached_property
    def choice_offsets(self) -> Ticks:
        """Operation `i` has the alternatives from `choice_offsets[i]` up to the next offset."""
        if self.alternative_offsets is None:
            return np.arange(self.count + 1, dtype=np.int64)
        return self.alternative_offsets

    @property
    def choice_machines(self) -> Indices:
        """The machine of each alternative. Those of one operation are in ascending order."""
        return self.machines if self.alternative_machines is None else self.alternative_machines

    @property
    def choice_durations(self) -> Ticks:
        """The duration of each alternative."""
        return self.durations if self.alternative_durations is None else self.alternative_durations

    @cached_property
    def choice_operations(self) -> Indices:
        """The operation of each alternative."""
        return np.repeat(np.arange(self.count, dtype=np.int32), np.diff(self.choice_offsets))

    def choice_of(self, operations: Any, machines: Any) -> Ticks:
        """Return the alternative that puts each operation on its machine, or -1 for none."""
        operations, machines = np.asarray(operations, np.int64), np.asarray(machines, np.int64)
        places = operations
        if self.has_choices:
            codes = self._choice_codes
            places = np.minimum(np.searchsorted(codes, operations << 32 | machines), len(codes) - 1)
        is_found = self.choice_operations[places] == operations
        return np.where(is_found & (self.choice_machines[places] == machines), places, -1)

    @cached_property
    def _choice_codes(self) -> Ticks:
        return np.asarray(self.choice_operations.astype(np.int64) << 32 | self.choice_machines)

    def durations_on(self, operations: Any, machines: Any) -> Ticks:
        """Return each operation's duration on its machine, or its first if it cannot run there."""
        if not self.has_choices:
            return np.asarray(self.durations[operations])
        choices = self.choice_of(operations, machines)
        return np.where(choices < 0, self.durations[operations], self.choice_durations[choices])

    @property
    def longest_durations(self) -> Ticks:
        """Each operation's duration on its slowest machine."""
        if not self.has_choices:
            return self.durations
        return np.maximum.reduceat(self.choice_durations, self.choice_offsets[:-1])

    def with_choices(self, counts: Ticks, machines: Indices, durations: Ticks) -> Self:
        """Return the steps with these alternatives, of which each operation has its count."""
        offsets = np.append(0, np.cumsum(counts, dtype=np.int64))
        has_choices = len(machines) > len(counts)
        return replace(
            self,
            machines=machines[offsets[:-1]],
            durations=durations[offsets[:-1]],
            alternative_offsets=offsets if has_choices else None,
            alternative_machines=machines if has_choices else None,
            alternative_durations=durations if has_choices else None,
        )

    def with_only(self, is_kept: Mask) -> Self:
        """Return the steps with only some of their alternatives. Each operation must keep one."""
        counts = np.bincount(self.choice_operations[is_kept], minlength=self.count)
        return self.with_choices(
            counts, self.choice_machines[is_kept], self.choice_durations[is_kept]
        )

    @property
    def count(self) -> int:
        return int(self.job_offsets[-1])

    @cached_property
    def jobs(self) -> Indices:
        """Each operation's job."""
        lengths = np.diff(self.job_offsets)
        jobs = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        jobs.flags.writeable = False
        return jobs

    def finishes(self, ends: Ticks) -> Ticks:
        """Return the end of each job's last operation, or its release if it has none."""
        finishes = self.release.copy()
        has_work = self.job_offsets[1:] > self.job_offsets[:-1]
        # This is not simply the last in the route: rework may come after a step that is done.
        finishes[has_work] = np.maximum.reduceat(ends, self.job_offsets[:-1][has_work])
        return finishes

    @cached_property
    def route_arcs(self) -> Ticks:
        """The operations that have another after them in their route."""
        return np.flatnonzero(self.jobs[1:] == self.jobs[:-1])

    def subset(self, is_kept: Mask) -> Self:
        """Return the same jobs, with only some of their operations."""
        kept = np.flatnonzero(is_kept)
        labels = _chosen(self.labels, kept)
        steps = replace(
            self,
            job_offsets=np.searchsorted(kept, self.job_offsets),
            machines=self.machines[kept],
            durations=self.durations[kept],
            labels=labels if labels and labels.count(None) < len(labels) else None,
            details=_chosen(self.details, kept),
        ).with_columns(**{name: column[kept] for name, column in self.columns.items()})
        if not self.has_choices:
            return steps
        counts, choices = np.diff(self.choice_offsets)[kept], is_kept[self.choice_operations]
        return steps.with_choices(
            counts, self.choice_machines[choices], self.choice_durations[choices]
        )


def _chosen(values: tuple[Any, ...] | None, places: Ticks) -> tuple[Any, ...] | None:
    return values and tuple(map(values.__getitem__, places.tolist()))


class StepDraft:
    """Steps whose times are not in ticks yet, as the shop's scale is not known."""

    times: list[Given]

    def __init__(
        self, routes: Routes, machines: Indices, release: Given, dates: DateResolver
    ) -> None:
        self._routes, self._machines = routes, machines
        durations = Given(routes.durations, lambda at: f"{routes.locate_choice(at)}: duration")
        self._times_of_field = {
            name: STEP_FIELDS[name].kind.times(values, routes.place_of(name), dates)
            for name, values in routes.columns.items()
        }
        self.times = [durations, dates.resolve(release), *chain(*self._times_of_field.values())]

    def finish(self, ticks: Sequence[Ticks]) -> Steps:
        routes, (durations, release, *others) = self._routes, ticks
        job_offsets = np.concatenate(([0], np.cumsum(routes.lengths)), dtype=np.int64)
        steps = Steps(job_offsets, release, self._machines, durations)
        if routes.choice_counts is not None:
            steps = self._with_choices(steps, routes.choice_counts)
        if routes.columns:
            steps = steps.with_columns(**self._checked_columns(steps, iter(others)))
        if routes.labels is not None:
            steps = replace(steps, labels=self._checked_labels(routes.labels, steps))
        if routes.details is not None and any(routes.details):
            steps = replace(steps, details=tuple(routes.details))
        return steps

    def _checked_columns(self, steps: Steps, ticks: Iterator[Ticks]) -> dict[str, NDArray[Any]]:
        routes, columns = self._routes, {}
        for name, times in self._times_of_field.items():
            kind, own_ticks = STEP_FIELDS[name].kind, list(islice(ticks, len(times)))
            columns[name] = kind.kept(routes.columns[name], own_ticks, routes.place_of(name))
        if "family" in columns:
            # A job is its steps' family by default, and a shop is kept in only one form.
            jobs = np.array(routes.job_labels, object)[steps.jobs]
            columns["family"][columns["family"] == jobs] = None
        return columns

    def _with_choices(self, steps: Steps, counts: Ticks) -> Steps:
        if not counts.all():
            where = self._routes.locate(int(counts.argmin()))
            raise InstanceError(f"{where}: there is no machine that can do it")
        operations = np.repeat(np.arange(len(counts)), counts)
        order = np.lexsort((steps.machines, operations))
        machines = steps.machines[order]
        if (is_repeated := (np.diff(operations) == 0) & (np.diff(machines) == 0)).any():
            choice = int(order[is_repeated.argmax()])
            where, machine = self._routes.locate_choice(choice), self._routes.machines[choice]
            raise InstanceError(f"{where}: machine {shown(machine)} is listed twice")
        return steps.with_choices(counts, machines, steps.durations[order])

    def _checked_labels(
        self, given: Sequence[Any], steps: Steps
    ) -> tuple[Label | None, ...] | None:
        labels = tuple(as_labels(given, self._routes.place_of("label"), may_be_none=True))
        for first, end in pairwise(steps.job_offsets.tolist()):
            positions: dict[Label, int] = {}
            for step, label in enumerate(labels[first:end]):
                if label is not None and positions.setdefault(label, step) != step:
                    raise InstanceError(
                        f"{self._routes.locate(first + step)}: label {shown(label)} is that of "
                        f"step {positions[label]} too"
                    )
        return labels if any(label is not None for label in labels) else None


def fitting_choices(steps: Steps, longest_stretches: Ticks) -> Mask:
    """Tell for each alternative whether it may pause, or fits its machine's longest stretch."""
    fits: Mask = steps.choice_durations <= longest_stretches[steps.choice_machines]
    return np.asarray(fits | steps.column("pausable")[steps.choice_operations])


def routes_of(
    steps: Steps, jobs: Sequence[Label], machines: Sequence[Label], scale: int, clock: Clock | None
) -> Routes:
    """Return the routes that would make these steps again."""
    return Routes(
        jobs,
        np.diff(steps.job_offsets),
        [machines[machine] for machine in steps.choice_machines.tolist()],
        from_ticks(steps.choice_durations, scale).tolist(),
        choice_counts=np.diff(steps.choice_offsets) if steps.has_choices else None,
        columns={
            name: STEP_FIELDS[name].kind.stated(column, scale, clock)
            for name, column in steps.columns.items()
        },
        labels=steps.labels,
        details=steps.details,
    )


def stated_steps(routes: Routes, steps: Steps) -> list[Any]:
    """Return each operation as a pair if that says all but its label, and else as a `Step`."""
    pairs = list(zip(routes.machines, routes.durations, strict=True))
    if not steps.has_choices and not steps.columns:
        return pairs
    needs_step = np.diff(steps.choice_offsets) > 1
    for name, column in steps.columns.items():
        needs_step |= column != STEP_FIELDS[name].kind.blank
    columns = {**routes.columns, "label": routes.labels or [None] * steps.count}
    spans = enumerate(pairwise(steps.choice_offsets.tolist()))
    return [
        Step(dict(pairs[first:end]), **{name: values[at] for name, values in columns.items()})
        if needs_step[at]
        else pairs[first]
        for at, (first, end) in spans
    ]
