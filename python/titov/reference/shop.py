"""A shop as the general reference takes it: indices, and whole ticks of real time from 0."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


class Span(NamedTuple):
    """The time from `since` up to, but without, `until`."""

    since: int
    until: int


@dataclass(frozen=True)
class Step:
    """An operation of a route, with its duration on each machine that can do it.

    `after` has the `(job, step)` of its predecessors other than the one in its route.
    `release` is its own, which only the placer knows.
    """

    durations: Mapping[int, int]
    wait: int = 0
    pausable: bool = True
    family: int = 0
    after: Sequence[tuple[int, int]] = ()
    release: int = 0


@dataclass(frozen=True)
class Job:
    """A route, the time before which it cannot start, and the time by which it should end.

    A due date may lie before 0. Weights count only in proportion to each other.
    """

    route: Sequence[Step]
    release: int = 0
    due: int | None = None
    weight: int = 1


@dataclass(frozen=True)
class Unit:
    """One of a machine's interchangeable units.

    Its downtime is in order, without overlaps. `family` is what it is set up for at first.
    """

    available: int = 0
    downtime: Sequence[Span] = ()
    family: int | None = None


@dataclass(frozen=True)
class Machine:
    """Units that share their working hours and their changeovers.

    `hours` are in order, without overlaps, and the last never ends, whatever its `until` says.
    A machine with `None` always works. `longest_stretch` is that of an ordinary week, if it has
    any break. `changeovers` go by the families before and after, and a missing pair takes no time.
    """

    units: Sequence[Unit] = (Unit(),)
    hours: Sequence[Span] | None = None
    longest_stretch: int | None = None
    changeovers: Mapping[tuple[int | None, int], int] = field(default_factory=dict)
    is_infinite: bool = False


@dataclass(frozen=True)
class Shop:
    """Jobs, the machines that their steps name by index, and the name of the objective."""

    jobs: Sequence[Job]
    machines: Sequence[Machine]
    objective: str = "makespan"
