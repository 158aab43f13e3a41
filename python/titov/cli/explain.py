"""The command `titov explain`."""

from __future__ import annotations

from typing import Annotated, NamedTuple

import typer

import titov
from titov.cli.console import print_table
from titov.cli.options import BackendOption, CandidatesOption, Reading, ShopFile
from titov.cli.summary import cost_text
from titov.model.naming import unit_name
from titov.native.translation import translations
from titov.reference.plain import TIE_MARGIN
from titov.timing.ticks import from_tick, time_text


class Row(NamedTuple):
    """A candidate's line of the table. Only the winner's says what was placed."""

    stage: str = ""
    target: str = ""
    machine: str = ""
    start: str = ""
    end: str = ""
    job: str = ""
    utility: str = ""
    overrun: str = ""
    outcome: str = ""


_NUMERIC_COLUMNS = {
    Row._fields.index(name) for name in ("stage", "target", "start", "end", "utility", "overrun")
}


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
    margin = TIE_MARGIN * from_tick(shop.steps.choice_durations.max(initial=0), shop.scale)
    capacity = shop.capacity
    # A job's steps are placed in the order of its route.
    unplaced = {job: iter(route) for job, route in shop.routes.items()}
    urgency = "most work left" if shop.goal.is_makespan else "least slack"
    rows = []
    for number, stage in enumerate(trace[:stages], 1):
        winner = next(trial for trial in stage.trials if trial.job == stage.job)
        losers = [trial for trial in stage.trials if trial is not winner]
        outcome = _why_it_won(shop, stage)
        if any(_is_tied(loser, winner, margin) for loser in losers):
            outcome += f"; the tie goes by {urgency}, then job order"
        outcome += _choice_text(next(unplaced[stage.job]), stage)
        rows.append(
            _row(winner, outcome)._replace(
                stage=str(number),
                target=time_text(stage.target),
                machine=unit_name(stage.machine, stage.unit, capacity[stage.machine]),
                start=time_text(stage.start),
                end=time_text(stage.end),
            )
        )
        rows += [_row(loser, _why_it_lost(loser, winner, margin)) for loser in losers]
    print_table([Row._fields, *rows], _NUMERIC_COLUMNS)
    makespan = time_text(max((stage.end for stage in trace), default=0))
    print(f"\nmakespan {makespan} after {len(trace)} stages")
    if not shop.goal.is_makespan:
        plan = titov.solve(shop, candidates=candidates, backend=backend)
        print(f"{cost_text(plan)}; the target is the largest lateness that is still hoped for")


def _row(trial: titov.Trial, outcome: str) -> Row:
    return Row(
        job=str(trial.job),
        utility="" if trial.utility is None else f"{trial.utility:.3f}",
        overrun=time_text(trial.overrun) if trial.overrun else "",
        outcome=outcome,
    )


def _choice_text(step: object, stage: titov.Stage) -> str:
    """Name the machines that the step could have had instead, if any."""
    machines = step.machines if isinstance(step, titov.Step) else {}
    others = [str(machine) for machine in machines if machine != stage.machine]
    return f"; chose machine {stage.machine} over {', '.join(others)}" if others else ""


def _is_tied(loser: titov.Trial, winner: titov.Trial, margin: float) -> bool:
    if loser.utility is None or winner.utility is None:
        return loser.overrun == winner.overrun
    return loser.utility >= winner.utility - margin


def _why_it_lost(loser: titov.Trial, winner: titov.Trial, margin: float) -> str:
    if _is_tied(loser, winner, margin):
        return "tied"
    return "overruns the target" if loser.overrun else "less utility"


def _why_it_won(shop: titov.Instance, stage: titov.Stage) -> str:
    if stage.rule == 1:
        return "wins by rule 1: delays nobody"
    if stage.rule == 3:
        return "wins by rule 3: largest utility"
    return f"wins by rule 2: least overrun, target now {time_text(_grown_target(shop, stage))}"


def _grown_target(shop: titov.Instance, stage: titov.Stage) -> float:
    """The target after the overrun, which counts no time when every machine is off shift."""
    target, overrun = round(stage.target * shop.scale), round(stage.overrun * shop.scale)
    if not shop.goal.is_makespan:
        # This target is a lateness on the shop's clock already, and no moment.
        return from_tick(target + overrun, shop.scale)
    for translation in translations(shop):
        grown = int(translation.on_clock(target)) + overrun
        if translation.reaches_clock_time(grown):
            break
    return from_tick(translation.real_end(grown), shop.scale)
