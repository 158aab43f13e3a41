"""Small random shops that are rich in special cases, for cross-checks."""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random
from typing import Any

from titov.model.instance import Instance
from titov.model.labels import Label
from titov.model.objective import OBJECTIVES
from titov.model.step import Step
from titov.timing.shifts import Shifts


def awkward_shop(rng: Random) -> Instance:
    """A small shop for cross-checks, rich in ties, repeat visits, empty jobs and late starts."""
    machines = rng.randint(1, 6)
    jobs, most_steps = rng.choice([(4, 8), (10, 6), (40, 3)])
    shortest, longest = rng.choice([(0, 3), (1, 3), (0, 20), (1, 99), (1, 10**9)])
    routes = [
        [
            (rng.randrange(machines), rng.randint(shortest, longest))
            for _ in range(rng.randint(0, most_steps))
        ]
        for _ in range(rng.randint(1, jobs))
    ]
    latest = longest * rng.choice([0, 0, 2, 30])
    return Instance(
        routes,
        machine_available=[rng.randint(0, latest) for _ in range(machines)],
        release=[rng.randint(0, latest) for _ in routes],
    )


def awkward_workshop(rng: Random, shop: Instance) -> Instance:
    """The shop with some groups, downtime and shifts, over a clock change. Times are hours."""
    capacity = {machine: rng.choice([1, 1, 2, 3]) for machine in shop.machine_labels}
    spread = rng.choice([0, 5, 40])
    available = {m: [rng.randint(0, spread) for _ in range(n)] for m, n in capacity.items()}
    downtime: dict[object, list[tuple[int, int]]] = {}
    stops = rng.choice([0, 2, 6])
    for machine in rng.choices(shop.machine_labels, k=stops if capacity else 0):
        key = rng.choice([machine, (machine, capacity[machine] - 1)])
        down = rng.randint(0, 60)
        downtime.setdefault(key, []).append((down, down + rng.randint(1, 12)))
    calendars = [
        None,
        Shifts({"Mon-Fri": "06:00-14:00"}),
        Shifts({"daily": "08:00-12:00, 13:00-20:00"}, holidays=["2027-03-29"]),
        Shifts({"Thu-Mon": "22:00-06:00"}),
    ]
    choices = rng.sample(calendars, rng.randint(1, 3))
    if shop.steps.choice_durations.max(initial=0) > 100:
        choices = [None]
    return shop.replace(
        capacity=capacity,
        machine_available=available,
        downtime=downtime,
        shifts={machine: rng.choice(choices) for machine in capacity},
        start="2027-03-26 05:00",
        time_unit="hours",
        timezone="Europe/Berlin",
    )


def awkward_goal(rng: Random, shop: Instance) -> Instance:
    """The shop with any objective, and due dates that are past, tight, loose or missing."""
    work = int(shop.steps.longest_durations.sum()) // shop.scale
    # Calendars stretch a plan, and due dates should fall all over it.
    reach = 1 + work * rng.choice([1, 4] if shop.shifts else [1]) // rng.choice([1, 2, 5])
    earliest, share_with_due = rng.choice([0, 0, -reach]), rng.choice([1, 1, 0.6])
    due = {
        job: int(release) + rng.randint(earliest, reach)
        for job, release in zip(shop.job_labels, shop.release, strict=True)
        if rng.random() < share_with_due
    }
    mixes: list[list[float]] = [[1], [1, 2, 4], [0.5, 1, 2.25], [1, 1000]]
    weights = rng.choice(mixes)
    return shop.replace(
        due=due,
        weight=[rng.choice(weights) for _ in shop.job_labels],
        objective=rng.choice([name for name in OBJECTIVES if due or name != "max_lateness"]),
    )


def awkward_general(rng: Random, shop: Instance) -> Instance:
    """A shop of pairs, with any mix of choices, waits, unbroken steps, arcs, changeovers and
    machines that have no queue. Add a workshop before this, and a goal before or after."""
    if not shop.operation_count:
        return shop
    longest = max(int(shop.durations.max()), 1)
    routes = _awkward_routes(rng, shop, longest)
    options: dict[str, Any] = {}
    if rng.random() < 0.5:
        options["after"] = _awkward_arcs(rng, routes)
    unlimited = []
    if rng.random() < 0.3:
        single = [machine for machine, count in shop.capacity.items() if count == 1]
        unlimited = rng.sample(single, min(len(single), rng.randint(1, 2)))
        options["capacity"] = shop.capacity | dict.fromkeys(unlimited, math.inf)
    if rng.random() < 0.5:
        families = [step.family or job for job, route in routes.items() for step in route]
        owners = [None, *(machine for machine in shop.machine_labels if machine not in unlimited)]
        options["changeover"] = {
            owner: _awkward_table(rng, list(dict.fromkeys(families)), longest)
            for owner in rng.sample(owners, rng.randint(1, len(owners)))
        }
        if rng.random() < 0.3:
            options["initial_family"] = {rng.choice(shop.machine_labels): rng.choice(families)}
    if rng.random() < 0.2:
        route = rng.choice([route for route in routes.values() if route])
        route[-1] = replace(route[-1], release=rng.randint(0, 5 * longest))
    return shop.replace(jobs=routes, **options)


def _awkward_routes(rng: Random, shop: Instance, longest: int) -> dict[Label, list[Step]]:
    with_choice, with_wait, unbroken, with_family = (rng.choice([0, 0, 0.3, 0.9]) for _ in range(4))
    ticks = shop.resources.longest_stretches.tolist()
    stretches = dict(zip(shop.machine_labels, ticks, strict=True))

    def step_from(machine: Label, duration: float) -> Step:
        times = {machine: duration}
        if rng.random() < with_choice:
            for other in rng.choices(shop.machine_labels, k=rng.randint(1, 3)):
                times.setdefault(other, rng.choice([0, duration, *rng.choices(spread, k=4)]))
        fits = any(time * shop.scale <= stretches[each] for each, time in times.items())
        return Step(
            times,
            family=rng.choice(["red", "green", "blue"]) if rng.random() < with_family else None,
            wait=rng.choice(spread) if rng.random() < with_wait else 0,
            pausable=not (fits and rng.random() < unbroken),
        )

    spread = range(longest + 1)
    return {job: [step_from(*pair) for pair in route] for job, route in shop.routes.items()}


def _awkward_arcs(rng: Random, routes: dict[Label, list[Step]]) -> dict[Any, list[Any]]:
    """Arcs that follow one random order of all the steps, and so close no cycle."""
    turns = [job for job, route in routes.items() for _ in route]
    rng.shuffle(turns)
    positions = {job: iter(range(len(route))) for job, route in routes.items()}
    order = [(job, next(positions[job])) for job in turns]
    after: dict[Any, list[Any]] = {}
    for _ in range(rng.randint(1, 1 + len(order) // 2) if len(order) > 1 else 0):
        earlier, later = sorted(rng.sample(range(len(order)), 2))
        after.setdefault(order[later], []).append(order[earlier])
    return after


def _awkward_table(rng: Random, families: list[Label], longest: int) -> dict[Any, int]:
    """Changeovers with neither symmetry nor the triangle inequality."""
    share, most = rng.choice([0.3, 1]), rng.choice([2, longest, 2 * longest])
    return {
        (before, after): rng.choice([0, 1, rng.randint(0, most), most])
        for before in [None, *families]
        for after in families
        if rng.random() < share
    }
