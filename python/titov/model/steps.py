"""The operations of a shop, job after job."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from titov.model.labels import Indices, Label
from titov.model.part import IN_TICKS, Part
from titov.timing.ticks import Ticks

Mask: TypeAlias = NDArray[np.bool_]
Details: TypeAlias = tuple[tuple[str, str | float], ...]
"""What else a table says of an operation, such as its customer: pairs of a heading and a value."""


@dataclass(frozen=True, eq=False)
class Steps(Part):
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
    waits: Ticks | None = field(default=None, metadata=IN_TICKS)
    """The real time that each operation waits after its predecessors, if any does."""
    is_unbroken: Mask | None = None
    """Whether each operation must run without a pause, if any must."""
    labels: tuple[Label | None, ...] | None = field(default=None, compare=False)
    """The user's name for each operation or `None`, if any has one."""
    details: tuple[Details, ...] | None = field(default=None, compare=False)
    """For each operation, if any has some. They are shown, and nothing else."""

    def as_plain(self) -> Self:
        return type(self)(
            self.job_offsets,
            self.release,
            self.machines,
            self.durations,
            labels=self.labels,
            details=self.details,
        )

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
        """The alternative that puts each operation on its machine, or -1 if it cannot run there."""
        operations, machines = np.asarray(operations, np.int64), np.asarray(machines, np.int64)
        places = operations
        if self.has_choices:
            codes = self.choice_operations.astype(np.int64) << 32 | self.choice_machines
            places = np.minimum(np.searchsorted(codes, operations << 32 | machines), len(codes) - 1)
        is_found = self.choice_operations[places] == operations
        return np.where(is_found & (self.choice_machines[places] == machines), places, -1)

    @property
    def longest_durations(self) -> Ticks:
        """Each operation's duration on its slowest machine."""
        if not self.has_choices:
            return self.durations
        return np.maximum.reduceat(self.choice_durations, self.choice_offsets[:-1])

    def with_choices(self, counts: Ticks, machines: Indices, durations: Ticks) -> Self:
        """With these alternatives, of which each operation has its count."""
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
        """With only some of the alternatives. Each operation must keep one."""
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

    def subset(self, is_kept: Mask) -> Self:
        """The same jobs, with only some of their operations."""
        kept_before = np.append(0, np.cumsum(is_kept, dtype=np.int64))
        labels = tuple(compress(self.labels or (), is_kept))
        kept = replace(
            self,
            job_offsets=kept_before[self.job_offsets],
            machines=self.machines[is_kept],
            durations=self.durations[is_kept],
            waits=_if_used(self.waits, is_kept),
            is_unbroken=_if_used(self.is_unbroken, is_kept),
            labels=labels if any(label is not None for label in labels) else None,
            details=self.details and tuple(compress(self.details, is_kept)),
        )
        if not self.has_choices:
            return kept
        counts, choices = np.diff(self.choice_offsets)[is_kept], is_kept[self.choice_operations]
        return kept.with_choices(
            counts, self.choice_machines[choices], self.choice_durations[choices]
        )


def _if_used(values: NDArray[Any] | None, is_kept: Mask) -> NDArray[Any] | None:
    return values[is_kept] if values is not None and values[is_kept].any() else None
