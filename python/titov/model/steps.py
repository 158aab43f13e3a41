"""The operations of a shop, job after job."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from titov.model.labels import Indices
from titov.model.part import IN_TICKS, Part
from titov.timing.ticks import Ticks

Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Steps(Part):
    job_offsets: Ticks
    """Job `j` has the operations from `job_offsets[j]` up to `job_offsets[j + 1]`."""
    release: Ticks = field(metadata=IN_TICKS)
    """When each job may start."""
    machines: Indices
    durations: Ticks = field(metadata=IN_TICKS)

    def as_plain(self) -> Self:
        return type(self)(self.job_offsets, self.release, self.machines, self.durations)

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
        """When each job's last operation ends, or its release if it has none."""
        finishes = self.release.copy()
        has_work = self.job_offsets[1:] > self.job_offsets[:-1]
        finishes[has_work] = ends[self.job_offsets[1:][has_work] - 1]
        return finishes

    def subset(self, is_kept: Mask) -> Self:
        """The same jobs, with only some of their operations."""
        kept_before = np.append(0, np.cumsum(is_kept, dtype=np.int64))
        return replace(
            self,
            job_offsets=kept_before[self.job_offsets],
            machines=self.machines[is_kept],
            durations=self.durations[is_kept],
        )
