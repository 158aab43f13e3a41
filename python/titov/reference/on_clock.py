"""The general reference, for a shop that is already on the shop's clock."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from titov.reference import general
from titov.reference.general import Job, Machine, Shop, Span, Unit
from titov.reference.plain import Step
from titov.stages import Candidates, Stage

Spans = Sequence[Sequence[int]]


def stages(
    routes: Sequence[Sequence[Step]],
    release: Sequence[int],
    calendars: Sequence[Spans],
    equipment: Sequence[tuple[int | None, Sequence[tuple[int, Spans]]]],
    candidates: Candidates,
) -> Iterator[Stage]:
    """`equipment` has each machine's calendar, and its units' availability and downtime."""
    jobs = [
        Job([general.Step(*step) for step in route], time)
        for route, time in zip(routes, release, strict=True)
    ]
    machines = [
        Machine(
            [Unit(available, [Span(*stop) for stop in stops]) for available, stops in units],
            None if hours is None else [Span(*span) for span in calendars[hours]],
        )
        for hours, units in equipment
    ]
    return general.stages(Shop(jobs, machines), candidates)
