"""Which operations must end before which others start, and the option `after` that says so."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.features import Feature
from titov.model.labels import Label, as_label, listing
from titov.model.part import Part
from titov.model.steps import Mask, Steps
from titov.timing.ticks import Ticks, as_whole, is_list


class Arcs(NamedTuple):
    """Pairs of operations. They are in order of `after`."""

    before: Ticks
    after: Ticks

    def predecessors(self, operation: int) -> list[int]:
        first, end = np.searchsorted(self.after, [operation, operation + 1])
        return list(self.before[first:end].tolist())


@dataclass(frozen=True, eq=False)
class Precedence(Part):
    """The arcs that a shop has beside its routes."""

    FEATURES: ClassVar[Mapping[str, str]] = {"pairs": Feature.ARCS}

    pairs: Ticks
    """Rows of `(before, after)`, sorted and distinct."""

    def as_plain(self) -> Self:
        return type(self)(self.pairs[:0])

    def arcs(self, steps: Steps) -> Arcs:
        """Return every arc, the routes' too. Nothing else may assume what precedes an operation."""
        in_route = steps.route_arcs
        if not len(self.pairs):
            return Arcs(in_route, in_route + 1)
        before = np.concatenate((in_route, self.pairs[:, 0]))
        after = np.concatenate((in_route + 1, self.pairs[:, 1]))
        order = np.argsort(after, kind="stable")
        return Arcs(before[order], after[order])

    def subset(self, is_kept: Mask) -> Self:
        """Return the arcs between the kept operations, as those are then numbered."""
        if not len(self.pairs):
            return self
        numbers = np.cumsum(is_kept, dtype=np.int64) - 1
        return replace(self, pairs=numbers[self.pairs[is_kept[self.pairs].all(axis=1)]])


ROUTES_ONLY = Precedence(np.empty((0, 2), np.int64))


JobOrStep: TypeAlias = Label | tuple[Label, int]

# A longer cycle is named by its beginning.
_MOST_NAMED = 12


def checked_precedence(after: object, jobs: Sequence[Label], steps: Steps) -> Precedence:
    if after is None:
        return ROUTES_ONLY
    if not isinstance(after, Mapping):
        raise InstanceError(f"after must be a mapping by job or (job, step), not {shown(after)}")
    names = _OperationNames(jobs, steps)
    arcs: set[tuple[int, int]] = set()
    for key, earlier in after.items():
        operation = names.operations(key)[0]
        arcs.update((names.operations(it)[-1], operation) for it in names.as_list(earlier, key))
    pairs = np.array(sorted(arcs), np.int64).reshape(-1, 2)
    is_in_route = (np.diff(pairs) == 1) & (np.diff(steps.jobs[pairs]) == 0)
    pairs = pairs[~is_in_route[:, 0]]
    if cycle := _cycle(pairs, steps):
        named = [names.describe(operation) for operation in cycle[:_MOST_NAMED]]
        if len(cycle) > _MOST_NAMED:
            named.append(f"{len(cycle) - _MOST_NAMED:,} more")
        chain = " -> ".join([*named, named[0]])
        raise InstanceError(f"after: a cycle, in which each must end before the next: {chain}")
    return Precedence(pairs)


class _OperationNames:
    """Finds the operations that jobs and `(job, step)` pairs stand for."""

    def __init__(self, jobs: Sequence[Label], steps: Steps) -> None:
        self._jobs, self._steps = jobs, steps
        spans = zip(jobs, pairwise(steps.job_offsets.tolist()), strict=True)
        self._routes = {job: range(*span) for job, span in spans}

    def operations(self, name: Any) -> range:
        is_pair = is_list(name) and len(name) == 2
        job = as_label(name[0] if is_pair else name, "after: job")
        if job not in self._routes:
            raise InstanceError(f"after: there is no job {shown(job)} among {listing(self._jobs)}")
        if not (route := self._routes[job]):
            raise InstanceError(f"after: job {shown(job)} has no operations")
        if not is_pair:
            return route
        if not self._is_step(job, step := name[1]):
            raise InstanceError(
                f"after: job {shown(job)} has steps 0 to {len(route) - 1}, and no {shown(step)}"
            )
        return route[int(step) :][:1]

    def as_list(self, earlier: Any, key: object) -> Iterable[Any]:
        """One job or `(job, step)` may stand without a list around it."""
        if isinstance(earlier, tuple) and len(earlier) == 2 and _is_whole(earlier[1]):
            job, number = earlier
            if number not in self._routes:
                return [earlier]
            if not is_list(job) and self._is_step(as_label(job, "after: job"), number):
                raise InstanceError(
                    f"after: for {shown(key)}, {shown(earlier)} could be two jobs or a step; "
                    f"write {shown(list(earlier))} or {shown([earlier])}"
                )
        is_many = isinstance(earlier, Iterable) and not isinstance(earlier, str | bytes | Mapping)
        return earlier if is_many else [earlier]

    def describe(self, operation: int) -> str:
        job = self._jobs[self._steps.jobs[operation]]
        return f"job {shown(job)}, step {operation - self._routes[job].start}"

    def _is_step(self, job: Label, step: Any) -> bool:
        return _is_whole(step) and bool(0 <= step < len(self._routes.get(job, ())))


def _is_whole(value: object) -> bool:
    return as_whole(value) is not None


def _cycle(pairs: Ticks, steps: Steps) -> list[int]:
    """Return in order the operations at which a cycle enters and leaves routes, if there is one."""
    if (pairs[:, 0] < pairs[:, 1]).all():
        return []
    ends = np.unique(pairs)
    along_routes = np.column_stack((ends[:-1], ends[1:]))[np.diff(steps.jobs[ends]) == 0]
    successors: dict[int, list[int]] = {operation: [] for operation in ends.tolist()}
    waiting_for = dict.fromkeys(successors, 0)
    for before, after in np.vstack((pairs, along_routes)).tolist():
        successors[before].append(after)
        waiting_for[after] += 1
    free = [operation for operation, count in waiting_for.items() if not count]
    while free:
        for after in successors.pop(free.pop()):
            waiting_for[after] -= 1
            if not waiting_for[after]:
                free.append(after)
    if not successors:
        return []
    # Each operation that is left waits for another, so a walk backwards must come round.
    predecessor = {after: before for before, later in successors.items() for after in later}
    places: dict[int, int] = {}
    operation = min(predecessor)
    while operation not in places:
        places[operation] = len(places)
        operation = predecessor[operation]
    cycle = list(places)[places[operation] :][::-1]
    first = cycle.index(min(cycle))
    return cycle[first:] + cycle[:first]


def after_option(
    precedence: Precedence, jobs: Sequence[Label], steps: Steps
) -> dict[JobOrStep, list[JobOrStep]]:
    """Return the `after` that would make these arcs again. It names a job alone where it can."""

    def names(operations: Ticks, meant_by_job: Ticks) -> list[JobOrStep]:
        owners = steps.jobs[operations]
        positions = operations - steps.job_offsets[owners]
        is_meant = operations == meant_by_job[owners]
        rows = zip(owners.tolist(), positions.tolist(), is_meant.tolist(), strict=True)
        return [jobs[job] if is_whole else (jobs[job], step) for job, step, is_whole in rows]

    option: dict[JobOrStep, list[JobOrStep]] = {}
    if len(precedence.pairs):
        before, after = precedence.pairs[np.argsort(precedence.pairs[:, 1], kind="stable")].T
        keys, values = names(after, steps.job_offsets), names(before, steps.job_offsets[1:] - 1)
        for key, value in zip(keys, values, strict=True):
            option.setdefault(key, []).append(value)
    return option


def remaining_after(
    option: Mapping[JobOrStep, list[JobOrStep]], jobs: Container[Label]
) -> dict[JobOrStep, list[JobOrStep]]:
    """Return the option, less what it says of jobs that are gone."""

    def remains(name: JobOrStep) -> bool:
        return (name[0] if isinstance(name, tuple) else name) in jobs

    kept = {key: list(filter(remains, earlier)) for key, earlier in option.items() if remains(key)}
    return {key: earlier for key, earlier in kept.items() if earlier}
