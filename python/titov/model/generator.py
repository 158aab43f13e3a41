"""Random shops: as Taillard made his benchmarks, and awkward ones for cross-checks."""

from __future__ import annotations

from random import Random

import numpy as np

from titov import _native
from titov.errors import InstanceError, shown
from titov.model.instance import Instance
from titov.model.routes import check_size
from titov.timing.shifts import Shifts

LARGEST_SEED = 2**31 - 2
# Those of ta01. Were one a small multiple of the other, durations would follow the routes.
TIME_SEED, MACHINE_SEED = 840612802, 398197754


def generate(
    jobs: int, machines: int, *, time_seed: int = TIME_SEED, machine_seed: int = MACHINE_SEED
) -> Instance:
    """A shop in which each job visits each machine once, for 1 to 99 time units.

    The same seeds give the same shop, and Taillard's published seeds give his.
    """
    limits = {"jobs": jobs, "machines": machines}
    seeds = {"time_seed": time_seed, "machine_seed": machine_seed}
    for name, value in (limits | seeds).items():
        if not isinstance(value, int | np.integer) or isinstance(value, bool) or value < 1:
            raise InstanceError(f"{name} must be a whole number from 1, not {shown(value)}")
        if name in seeds and value > LARGEST_SEED:
            raise InstanceError(f"{name} must be at most {LARGEST_SEED}, not {shown(value)}")
    check_size(int(jobs) * int(machines), "operations")
    routes, durations = _native.taillard(jobs, machines, time_seed, machine_seed)
    return Instance.from_arrays(routes.reshape(jobs, -1), durations.reshape(jobs, -1))


def awkward_shop(chance: Random) -> Instance:
    """A small shop for cross-checks, rich in ties, repeat visits, empty jobs and late starts."""
    machines = chance.randint(1, 6)
    jobs, most_steps = chance.choice([(4, 8), (10, 6), (40, 3)])
    shortest, longest = chance.choice([(0, 3), (1, 3), (0, 20), (1, 99), (1, 10**9)])
    routes = [
        [
            (chance.randrange(machines), chance.randint(shortest, longest))
            for _ in range(chance.randint(0, most_steps))
        ]
        for _ in range(chance.randint(1, jobs))
    ]
    latest = longest * chance.choice([0, 0, 2, 30])
    return Instance(
        routes,
        machine_available=[chance.randint(0, latest) for _ in range(machines)],
        release=[chance.randint(0, latest) for _ in routes],
    )


def awkward_workshop(chance: Random, shop: Instance) -> Instance:
    """The shop with some groups, downtime and shifts, over a clock change. Times are hours."""
    capacity = {machine: chance.choice([1, 1, 2, 3]) for machine in shop.machine_labels}
    spread = chance.choice([0, 5, 40])
    available = {m: [chance.randint(0, spread) for _ in range(n)] for m, n in capacity.items()}
    downtime: dict[object, list[tuple[int, int]]] = {}
    for machine in chance.choices(shop.machine_labels, k=chance.choice([0, 2, 6]) * bool(capacity)):
        key, down = (
            chance.choice([machine, (machine, capacity[machine] - 1)]),
            chance.randint(0, 60),
        )
        downtime.setdefault(key, []).append((down, down + chance.randint(1, 12)))
    calendars = [
        None,
        Shifts({"Mon-Fri": "06:00-14:00"}),
        Shifts({"daily": "08:00-12:00, 13:00-20:00"}, holidays=["2027-03-29"]),
        Shifts({"Thu-Mon": "22:00-06:00"}),
    ]
    choices = chance.sample(calendars, chance.randint(1, 3))
    if shop.duration_ticks.max(initial=0) > 100:
        choices = [None]
    return shop.replace(
        capacity=capacity,
        machine_available=available,
        downtime=downtime,
        shifts={machine: chance.choice(choices) for machine in capacity},
        start="2027-03-26 05:00",
        time_unit="hours",
        timezone="Europe/Berlin",
    )
