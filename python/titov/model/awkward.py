"""Small random shops that are rich in special cases, for cross-checks."""

from __future__ import annotations

from random import Random

from titov.model.instance import Instance
from titov.model.objective_options import OBJECTIVES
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
    if shop.duration_ticks.max(initial=0) > 100:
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
    work = int(shop.durations.sum())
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
