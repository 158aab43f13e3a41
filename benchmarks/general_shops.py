"""Generated shops with every feature. Times are minutes."""

import math
from dataclasses import dataclass, field
from itertools import cycle, islice
from random import Random
from typing import Any

import titov

STEPS_PER_JOB = 10
FAMILIES = ("red", "green", "blue", "black", "white")
# Every so many jobs, one is assembled from the two before it.
ASSEMBLY_EVERY = 4
SHORTEST, LONGEST = 10, 120
SHARE_OF_NO_DURATION, SHARE_WITH_WAIT, SHARE_WITHOUT_PAUSE = 0.02, 0.15, 0.2
STOPS_PER_MACHINE = 3
# About what an operation adds to a plan if its department is the bottleneck, nights included
MINUTES_PER_OPERATION = 50
TWO_SHIFTS = titov.Shifts({"Mon-Fri": "06:00-22:00"})
LONG_DAYS = titov.Shifts({"Mon-Sat": "05:00-12:00, 12:30-23:00"})


@dataclass(frozen=True)
class Department:
    """Machines that can stand in for one another."""

    name: str
    machines: int
    units: float = 1
    shifts: titov.Shifts | None = None
    has_changeovers: bool = False
    has_downtime: bool = False
    slowness: int = 1


APART = (
    Department("saw", 1, units=3, shifts=TWO_SHIFTS),
    Department("lathe", 3, shifts=LONG_DAYS),
    Department("oven", 2, has_changeovers=True),
    Department("mill", 2, has_downtime=True),
    Department("supplier", 1, units=math.inf, shifts=TWO_SHIFTS, slowness=4),
)
TOGETHER = (
    Department("saw", 1, units=3, shifts=TWO_SHIFTS, has_changeovers=True, has_downtime=True),
    Department("lathe", 3, shifts=LONG_DAYS, has_changeovers=True),
    Department("oven", 2, has_changeovers=True, has_downtime=True),
    Department("mill", 2, shifts=LONG_DAYS, has_downtime=True),
    Department("supplier", 1, units=math.inf, shifts=TWO_SHIFTS, has_downtime=True, slowness=4),
)


def general_shop(
    operations: int, seed: int = 0, *, objective: str = "tardiness", apart: bool = False
) -> titov.Instance:
    """A shop with every feature, in jobs of ten operations.

    With `apart`, no department has more than one of shifts, downtime and changeovers, so that
    PyJobShop can state the shop exactly.
    """
    rng = Random(seed)
    # Machines grow with the root of the work, as the jobs of a square shop do.
    count = max(len(APART), math.isqrt(operations) // 5)
    departments = list(islice(cycle(APART if apart else TOGETHER), count))
    span = MINUTES_PER_OPERATION * operations // count
    machines = Machines()
    labels = [machines.add(rng, each, number, span) for number, each in enumerate(departments)]
    jobs = range(operations // STEPS_PER_JOB)
    # In turn, as a changeover may name only families that some step has.
    families = islice(cycle(FAMILIES), len(jobs))
    routes = [random_route(rng, family, departments, labels) for family in families]
    release = [rng.randint(0, span // 4) for _ in jobs]
    lead_time = STEPS_PER_JOB * LONGEST
    return titov.Instance(
        routes,
        name=f"general-{operations}-{seed}",
        release=release,
        due=[time + lead_time + rng.randint(0, span) for time in release],
        weight=rng.choices([1, 2, 4], [1, 3, 1], k=len(jobs)),
        objective=objective,
        after={job: [job - 2, job - 1] for job in jobs[ASSEMBLY_EVERY - 1 :: ASSEMBLY_EVERY]},
        start="2027-03-01 06:00",
        time_unit="minutes",
        **vars(machines),
    )


@dataclass
class Machines:
    """The options of a shop that describe its machines."""

    machines: list[str] = field(default_factory=list)
    capacity: dict[str, float] = field(default_factory=dict)
    machine_available: dict[str, int] = field(default_factory=dict)
    shifts: dict[str, Any] = field(default_factory=dict)
    downtime: dict[str, Any] = field(default_factory=dict)
    changeover: dict[str, Any] = field(default_factory=dict)

    def add(self, rng: Random, department: Department, number: int, span: int) -> list[str]:
        labels = [f"{department.name} {number}.{index}" for index in range(department.machines)]
        self.machines += labels
        for label in labels:
            self.capacity[label] = department.units
            self.machine_available[label] = rng.randint(0, LONGEST)
            if department.shifts:
                self.shifts[label] = department.shifts
            if department.has_downtime:
                stops = rng.sample(range(span), STOPS_PER_MACHINE)
                self.downtime[label] = [(at, at + rng.randint(SHORTEST, LONGEST)) for at in stops]
            if department.has_changeovers:
                self.changeover[label] = {
                    (before, after): rng.randint(SHORTEST, LONGEST) // 3
                    for before in (None, *FAMILIES)
                    for after in FAMILIES
                    if before != after
                }
        return labels


def random_route(
    rng: Random, family: str, departments: list[Department], labels: list[list[str]]
) -> list[titov.Step]:
    route = []
    for at in rng.choices(range(len(departments)), k=STEPS_PER_JOB):
        work = rng.randint(SHORTEST, LONGEST) * departments[at].slowness
        if rng.random() < SHARE_OF_NO_DURATION:
            work = 0
        able = rng.sample(labels[at], rng.randint(min(2, len(labels[at])), len(labels[at])))
        step = titov.Step(
            {machine: round(work * rng.uniform(1, 1.5)) for machine in able},
            family=family,
            wait=rng.randint(SHORTEST, LONGEST) if rng.random() < SHARE_WITH_WAIT else 0,
            pausable=rng.random() >= SHARE_WITHOUT_PAUSE,
        )
        route.append(step)
    return route
