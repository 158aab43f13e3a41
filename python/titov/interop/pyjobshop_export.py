"""PyJobShop's model of a shop."""

from __future__ import annotations

import math
from itertools import permutations
from typing import Any

from titov.errors import OptionError, shown
from titov.interop.instants import swappable_instants
from titov.interop.libraries import PYJOBSHOP
from titov.interop.outline import Outline, Unit
from titov.interop.pyjobshop_fields import OBJECTIVES
from titov.model.instance import Instance, checked_shop
from titov.model.naming import describe
from titov.timing.intervals import merged
from titov.timing.ticks import is_number

# CP-SAT rejects a model whose objective could reach this, going by the ranges of its variables.
_OBJECTIVE_LIMIT = 2**62


def to_pyjobshop(shop: Instance, *, horizon: float | None = None) -> Any:
    """State a shop as a model of PyJobShop, in ticks.

    Args:
        shop: Its operations become the first tasks, in order, and its units the resources.
        horizon: The time by which all work must end. A shop with shifts needs one, as PyJobShop
            takes a list of breaks.

    Returns:
        A `pyjobshop.Model`.

    Raises:
        InstanceError: If PyJobShop cannot state the shop exactly. The message names the reason.
        OptionError: If the horizon is missing, or no time.
        ImportError: If PyJobShop is not installed.

    Examples:
        >>> model = titov.to_pyjobshop(titov.Instance({"gear": [("saw", 2), ("mill", 3)]}))
        >>> model.solve(display=False).objective
        5.0
    """
    pyjobshop = PYJOBSHOP.load()
    outline = Outline.of(checked_shop(shop), "PyJobShop")
    latest_end = _latest_end(shop, horizon, pyjobshop.MAX_VALUE)
    closed = _closed_hours(shop, latest_end)
    _check_sizes(outline, pyjobshop.MAX_VALUE)
    _check_weights(shop, pyjobshop.MAX_VALUE)
    _check_changeovers(outline, closed)

    model = pyjobshop.Model()
    _add_jobs(model, shop, never=pyjobshop.MAX_VALUE)
    for number, unit in enumerate(outline.units):
        # Where a first changeover follows the earlier work, one setup time stands for both.
        available = 0 if number in outline.units_with_first_changeover else unit.available
        _add_resource(model, shop, unit, [(0, available), *unit.downtime, *closed[unit.machine]])
    for at, (job, times) in enumerate(zip(shop.job_indices.tolist(), outline.times, strict=True)):
        pauses = _pauses(outline, at, closed)
        task = model.add_task(model.jobs[job], latest_end=latest_end, allow_breaks=pauses)
        for number, duration in times.items():
            model.add_mode(task, model.resources[number], duration)
    for before, after in outline.arcs:
        model.add_end_before_start(model.tasks[before], model.tasks[after], outline.waits[after])
    _add_setup_times(model, outline)
    return model


def _latest_end(shop: Instance, horizon: float | None, never: int) -> int:
    if horizon is None:
        if shop.shifts:
            raise OptionError(
                "PyJobShop has no weekly shifts, only a list of breaks: "
                "give a horizon, by which all work must end"
            )
        return never
    if not (is_number(horizon) and math.isfinite(horizon) and 0 <= horizon * shop.scale <= never):
        raise OptionError(f"horizon must be a time from 0 to 2^42 ticks, not {shown(horizon)}")
    return round(horizon * shop.scale)


def _closed_hours(shop: Instance, latest_end: int) -> list[list[tuple[int, int]]]:
    """By machine. They cover the horizon itself, at which a step of no duration could start."""
    closed: list[list[tuple[int, int]]] = [[] for _ in shop.machine_labels]
    for shifts, hours in shop.resources.hours_beyond(latest_end).items():
        for machine in shop.resources.calendars[shifts]:
            closed[machine] = list(map(tuple, hours.closed(latest_end + 1).tolist()))
    return closed


def _check_sizes(outline: Outline, limit: int) -> None:
    """Even a schedule that does one thing at a time must end within PyJobShop's range."""
    moments = [*outline.shop.release_ticks.tolist(), *outline.shop.goal.due.tolist()]
    for unit in outline.units:
        moments += [unit.available, *(until for _, until in unit.downtime)]
    changeovers = (time for unit in outline.units for time in unit.changeover.values())
    work = sum(max(times.values()) for times in outline.times) + sum(outline.waits)
    work += len(outline.times) * max(changeovers, default=0)
    if max(map(abs, moments), default=0) + work >= limit:
        raise PYJOBSHOP.cannot_state("times that may pass 2^42 ticks")


def _check_weights(shop: Instance, latest: int) -> None:
    """Refuse weights that overflow: whatever the horizon, each job's term ranges up to `latest`."""
    goal = shop.goal
    if shop.objective not in ("tardiness", "flow_time"):
        return
    total, limit = sum(goal.weights.tolist()), _OBJECTIVE_LIMIT // latest
    if total >= limit:
        scaled = f" when multiplied by {goal.weight_scale:,} to make them whole"
        raise PYJOBSHOP.cannot_state(
            f"weights that add up to {total:,}{scaled if goal.weight_scale > 1 else ''}: "
            f"their sum must be below {limit:,}, so use smaller or rounder ones"
        )


def _check_changeovers(outline: Outline, closed: list[list[tuple[int, int]]]) -> None:
    for unit in outline.units:
        if unit.changeover and (unit.downtime or closed[unit.machine]):
            machine = shown(outline.shop.machine_labels[unit.machine])
            raise PYJOBSHOP.cannot_state(
                f"changeovers with {'downtime' if unit.downtime else 'shifts'}, on machine "
                f"{machine}: its setup times run on through breaks"
            )
    if pair := swappable_instants(outline):
        first, second = (describe(outline.shop, at) for at in pair)
        raise PYJOBSHOP.cannot_state(
            f"that {first} comes before {second} on a machine with changeovers, "
            "as both may take no time"
        )


def _add_jobs(model: Any, shop: Instance, never: int) -> None:
    terms = {name: term for term, name in OBJECTIVES.items()}
    if shop.objective not in terms:
        raise PYJOBSHOP.cannot_state(
            f"the objective {shop.objective}: its nearest, the largest tardiness, stops at 0"
        )
    model.set_objective(**{terms[shop.objective]: 1})
    goal, is_numbered = shop.goal, list(shop.job_labels) == list(range(shop.job_count))
    for job, label in enumerate(shop.job_labels):
        if shop.job_offsets[job] == shop.job_offsets[job + 1]:
            raise PYJOBSHOP.cannot_state(f"job {shown(label)}, which has no operations")
        # PyJobShop's tardiness wants a due date for every job.
        due = never if shop.objective == "tardiness" else None
        if goal.has_due.size and goal.has_due[job]:
            due = int(goal.due[job])
        model.add_job(
            weight=int(goal.weights[job]) if goal.weights.size else 1,
            release_date=int(shop.release_ticks[job]),
            due_date=due,
            name="" if is_numbered else str(label),
        )


def _add_resource(model: Any, shop: Instance, unit: Unit, stops: list[tuple[int, int]]) -> None:
    breaks = list(map(tuple, merged([(a, b) for a, b in stops if a < b]).tolist()))
    is_numbered = list(shop.machine_labels) == list(range(shop.machine_count))
    name = "" if is_numbered else str(shop.machine_labels[unit.machine])
    if name and len(shop.resources.units(unit.machine)) > 1:
        name += f" (unit {unit.place})"
    if unit.is_unlimited:
        # Its modes demand nothing, so they never wait for one another.
        model.add_renewable(0, breaks, name=name)
    else:
        model.add_machine(breaks, name=name)


def _pauses(outline: Outline, at: int, closed: list[list[tuple[int, int]]]) -> bool:
    """Whether the task may span breaks, which PyJobShop allows for all of them or for none."""
    units = [outline.units[number] for number, time in outline.times[at].items() if time]
    if not outline.pausable[at] or not any(closed[unit.machine] for unit in units):
        return False
    if any(unit.downtime for unit in units):
        raise PYJOBSHOP.cannot_state(
            f"{describe(outline.shop, at)}, which may pause between shifts but not for downtime"
        )
    return True


def _add_setup_times(model: Any, outline: Outline) -> None:
    for number, unit in enumerate(outline.units):
        if not unit.changeover:
            continue
        machine = model.resources[number]
        here = [at for at, times in enumerate(outline.times) if number in times]
        for before, after in permutations(here, 2):
            if time := unit.changeover.get((outline.families[before], outline.families[after])):
                model.add_setup_time(machine, model.tasks[before], model.tasks[after], time)
        if number in outline.units_with_first_changeover:
            # PyJobShop has no setup before a machine's first task, so an empty one comes first.
            opening = model.add_task(latest_start=0, name=f"opening of resource {number}")
            model.add_mode(opening, machine, 0)
            for at in here:
                time = unit.available + unit.first_changeover(outline.families[at])
                model.add_setup_time(machine, opening, model.tasks[at], time)
                # This keeps even a task of no duration from slipping in before it.
                model.add_setup_time(machine, model.tasks[at], opening, 1)
