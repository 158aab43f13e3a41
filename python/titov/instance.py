"""The problem to be solved."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from titov import _native, routes
from titov.errors import InstanceError, shown
from titov.frozen import Frozen
from titov.labels import Indices, Label, as_label, compact, index_machines, is_list, per_label
from titov.ticks import PAST_THE_LIMIT, Given, Ticks, Times, from_ticks, to_ticks

Route: TypeAlias = Iterable[Sequence[Any]]
PerLabel: TypeAlias = Mapping[Any, Any] | Sequence[Any] | NDArray[Any] | None


class Instance(Frozen):
    """A job shop: each job's route of `(machine, duration)` steps.

    `jobs` is a list of routes, or a mapping from job names to routes. `machine_available` says
    when each machine's earlier work ends, and `release` when each job may start. `machines` lists
    every machine, to fix their order or to include some that no route uses.
    """

    name: str | None
    job_labels: Sequence[Label]
    machine_labels: Sequence[Label]
    job_offsets: Ticks
    """Job `j` has the operations from `job_offsets[j]` up to `job_offsets[j + 1]`."""
    machine_indices: Indices
    """Each operation's place in `machine_labels`."""
    scale: int
    """How many ticks make one of the user's units."""
    duration_ticks: Ticks
    release_ticks: Ticks
    available_ticks: Ticks
    notes: tuple[str, ...] = ()
    """How the file or frame that the shop came from was understood."""

    _tick_fields = ("duration_ticks", "release_ticks", "available_ticks")
    _fields = (
        *("name", "job_labels", "machine_labels", "job_offsets", "machine_indices", "scale"),
        *_tick_fields,
    )

    def __init__(
        self,
        jobs: Iterable[Route] | Mapping[Any, Route],
        *,
        machine_available: PerLabel = None,
        release: PerLabel = None,
        machines: Iterable[Label] | None = None,
        name: str | None = None,
    ) -> None:
        self._fill(
            routes.from_lists(jobs),
            machine_available=machine_available,
            release=release,
            machines=machines,
            name=name,
        )

    @classmethod
    def from_arrays(cls, machines: ArrayLike, durations: ArrayLike, **options: Any) -> Self:
        """From two `(jobs, steps)` arrays, in which machine -1 pads a short route.

        Takes the options of `Instance`.
        """
        return cls._from_routes(routes.from_arrays(machines, durations), **options)

    @staticmethod
    def from_frame(
        frame: Any,
        *,
        columns: Mapping[str, str | None] | None = None,
        decimal: str | None = None,
        **options: Any,
    ) -> Instance:
        """From a pandas or Polars frame, read as `titov.read` reads a table.

        Takes the options of `Instance` too.
        """
        from titov.formats import frames, hints

        return frames.shop_of(frame, hints.Hints(columns or {}, None, decimal), **options)

    def save(self, path: str | os.PathLike[str]) -> None:
        """As `.json`, which holds everything, or in the standard layout as `.txt`."""
        from titov.formats.saving import save_shop

        save_shop(self, path)

    def _noted(self, notes: Iterable[str], **changes: Any) -> Self:
        """For a reader, on a shop that nobody else has seen yet."""
        self.__dict__.update(notes=tuple(notes), **changes)
        return self

    @classmethod
    def _from_routes(cls, steps: routes.Routes, **options: Any) -> Self:
        shop = cls.__new__(cls)
        shop._fill(steps, **options)
        return shop

    def _fill(
        self,
        steps: routes.Routes,
        *,
        machine_available: PerLabel = None,
        release: PerLabel = None,
        machines: Iterable[Label] | None = None,
        name: str | None = None,
    ) -> None:
        routes.check_size(len(steps.durations), "operations")
        if not isinstance(name, str | None):
            raise InstanceError(f"name {shown(name)} is not text")
        jobs = compact(steps.job_labels)
        labels, indices = index_machines(
            steps.machines,
            lambda at: f"{steps.locate(at)}: machine",
            _declared_machines(machines, machine_available, steps),
        )
        (durations, releases, available), scale = to_ticks(
            Given(steps.durations, lambda at: f"{steps.locate(at)}: duration"),
            Given(
                per_label(release, jobs, "release", "job"),
                lambda at: f"job {shown(jobs[at])}: release time",
            ),
            Given(
                per_label(machine_available, labels, "machine_available", "machine"),
                lambda at: f"machine {shown(labels[at])}: available time",
            ),
        )
        offsets = np.concatenate(([0], np.cumsum(steps.lengths)), dtype=np.int64)
        values = (name, jobs, labels, offsets, indices, scale, durations, releases, available)
        self.__setstate__(dict(zip(self._fields, values, strict=True)))
        self._check_horizon()

    def _check_horizon(self, scaled_by: int = 1) -> None:
        latest = max(self.release_ticks.max(initial=0), self.available_ticks.max(initial=0))
        # Summed as floats, which cannot wrap round and are exact up to the limit.
        horizon = (self.duration_ticks.sum(dtype=np.float64) + latest) * scaled_by
        if horizon >= _native.TIME_LIMIT:
            raise InstanceError(
                f"the latest start plus all work, {horizon:.0f} ticks at "
                f"{self.scale * scaled_by:,} to the unit, {PAST_THE_LIMIT}"
            )

    def _at_scale(self, scale: int) -> Self:
        """The same shop, counted in finer ticks."""
        if scale == self.scale:
            return self
        factor, state = scale // self.scale, self.__getstate__()
        self._check_horizon(factor)
        finer = type(self).__new__(type(self))
        finer.__setstate__(
            state | {name: state[name] * factor for name in self._tick_fields} | {"scale": scale}
        )
        return finer

    @property
    def job_count(self) -> int:
        return len(self.job_labels)

    @property
    def machine_count(self) -> int:
        return len(self.machine_labels)

    @property
    def operation_count(self) -> int:
        return len(self.duration_ticks)

    @cached_property
    def job_indices(self) -> Indices:
        """Each operation's place in `job_labels`."""
        indices = np.repeat(np.arange(self.job_count, dtype=np.int32), np.diff(self.job_offsets))
        indices.flags.writeable = False
        return indices

    @cached_property
    def durations(self) -> Times:
        return from_ticks(self.duration_ticks, self.scale)

    @cached_property
    def release(self) -> Times:
        return from_ticks(self.release_ticks, self.scale)

    @cached_property
    def machine_available(self) -> Times:
        return from_ticks(self.available_ticks, self.scale)

    @property
    def routes(self) -> dict[Label, list[tuple[Label, float]]]:
        """A new mapping from each job to its `(machine, duration)` steps."""
        machines = [self.machine_labels[index] for index in self.machine_indices.tolist()]
        steps = list(zip(machines, self.durations.tolist(), strict=True))
        spans = pairwise(self.job_offsets.tolist())
        return {job: steps[a:b] for job, (a, b) in zip(self.job_labels, spans, strict=True)}

    def _job_and_step(self, operation: int) -> tuple[Label, int]:
        job = int(self.job_indices[operation])
        return self.job_labels[job], int(operation - self.job_offsets[job])

    @cached_property
    def _compiled(self) -> _native.Shop:
        return _native.Shop(
            np.diff(self.job_offsets),
            self.machine_indices,
            self.duration_ticks,
            self.release_ticks,
            self.available_ticks,
        )

    @cached_property
    def _lower_bound(self) -> int:
        return self._compiled.lower_bound()

    def __eq__(self, other: object) -> bool:
        """Equal shops have the same labels, routes and times. The name does not count."""
        if not isinstance(other, Instance):
            return NotImplemented
        if (self.job_labels, self.machine_labels) != (other.job_labels, other.machine_labels):
            return False
        arrays = ("job_offsets", "machine_indices", "durations", "release", "machine_available")
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in arrays)

    def __hash__(self) -> int:
        times = self.durations.astype(np.float64).tobytes()
        return hash((self.job_labels, self.machine_labels, self.machine_indices.tobytes(), times))

    def __repr__(self) -> str:
        name = f" {shown(self.name)}" if self.name else ""
        return (
            f"<Instance{name}: {self.job_count} jobs, {self.machine_count} machines, "
            f"{self.operation_count} operations>"
        )


def _declared_machines(
    machines: Iterable[Label] | None, available: PerLabel, steps: routes.Routes
) -> Sequence[Label] | None:
    if isinstance(machines, range):
        routes.check_size(len(machines), "machines")
        return machines
    if machines is not None:
        if isinstance(machines, str) or not isinstance(machines, Iterable):
            raise InstanceError(f"machines must be a list of labels, not {shown(machines)}")
        labels = [as_label(machine, "machine") for machine in machines]
        routes.check_size(len(labels), "machines")
        for label, count in Counter(labels).most_common(1):
            if count > 1:
                raise InstanceError(f"machine {shown(label)} is listed twice")
        return compact(labels)
    if available is None or not is_list(available):
        return None
    if any(isinstance(machine, str) for machine in steps.machines[:1]):
        raise InstanceError("machine_available must be a mapping by name, as machines are named")
    # The list has an entry for each machine number, whether a route uses it or not.
    return range(len(available))
