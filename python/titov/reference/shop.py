"""A shop as the general reference takes it: indices, and whole ticks of real time from 0."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Span(NamedTuple):
    """The time from `since` up to, but without, `until`."""

    since: int
    until: int


@dataclass(frozen=True)
class Step:
    """An operation of a route."""

    machine: int
    duration: int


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
    """One of a machine's interchangeable units. Its downtime is in order, without overlaps."""

    available: int = 0
    downtime: Sequence[Span] = ()


@dataclass(frozen=True)
class Machine:
    """Units that share their working hours.

    `hours` are in order, without overlaps, and the last never ends, whatever its `until` says.
    A machine with `None` always works.
    """

    units: Sequence[Unit] = (Unit(),)
    hours: Sequence[Span] | None = None


@dataclass(frozen=True)
class Shop:
    """Jobs, the machines that their steps name by index, and the name of the objective."""

    jobs: Sequence[Job]
    machines: Sequence[Machine]
    objective: str = "makespan"
