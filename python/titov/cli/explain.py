"""`titov explain`"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated

import typer

import titov
from titov.cli.console import table
from titov.cli.options import BackendOption, CandidatesOption, Reading, ShopFile
from titov.model.naming import unit_name
from titov.reference.plain import TIE_MARGIN
from titov.timing.ticks import time_text

HEADINGS = ("stage", "target", "machine", "start", "end", "job", "utility", "overrun", "outcome")


def explain(
    file: ShopFile,
    reading: Reading,
    stages: Annotated[int | None, typer.Option(min=1, help="Show only the first stages.")] = None,
    candidates: CandidatesOption = "conflict",
    backend: BackendOption = "native",
) -> None:
    """Show, stage by stage, what the heuristic tried and why the winner won."""
    shop = reading.read(file)
    trace = titov.trace(shop, candidates=candidates, backend=backend)
    margin = TIE_MARGIN * float(shop.durations.max(initial=0))
    capacity = shop.capacity
    rows = [
        row
        for number, stage in enumerate(trace[:stages], 1)
        for row in _rows(number, stage, margin, capacity[stage.machine])
    ]
    print(*table([HEADINGS, *rows], numeric={0, 1, 3, 4, 6, 7}), sep="\n")
    makespan = time_text(max((stage.end for stage in trace), default=0))
    print(f"\nmakespan {makespan} after {len(trace)} stages")


def _rows(
    number: int, stage: titov.Stage, margin: float, capacity: int
) -> Iterator[tuple[object, ...]]:
    """The winner, then the candidates that lost."""
    (winner,) = (trial for trial in stage.trials if trial.job == stage.job)
    losers = [trial for trial in stage.trials if trial is not winner]
    times = map(time_text, (stage.start, stage.end))
    machine = unit_name(stage.machine, stage.unit, capacity)
    placed = (number, time_text(stage.target), machine, *times)
    yield *placed, *_figures(winner), _reason(stage, any(_ties(t, winner, margin) for t in losers))
    for trial in losers:
        outcome = "overruns the target" if trial.overrun else "less utility"
        yield (
            *[""] * len(placed),
            *_figures(trial),
            "tied" if _ties(trial, winner, margin) else outcome,
        )


def _figures(trial: titov.Trial) -> tuple[object, str, str]:
    utility = "" if trial.utility is None else f"{trial.utility:.3f}"
    return trial.job, utility, time_text(trial.overrun) if trial.overrun else ""


def _ties(loser: titov.Trial, winner: titov.Trial, margin: float) -> bool:
    if loser.utility is None or winner.utility is None:
        return loser.overrun == winner.overrun
    return loser.utility >= winner.utility - margin


def _reason(stage: titov.Stage, is_tied: bool) -> str:
    if stage.rule == 1:
        return "wins by rule 1: delays nobody"
    tie = "; the tie goes by most work left, then job order" * is_tied
    if stage.rule == 3:
        return f"wins by rule 3: largest utility{tie}"
    target = time_text(stage.target + stage.overrun)
    return f"wins by rule 2: least overrun, target now {target}{tie}"
