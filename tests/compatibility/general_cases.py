"""What is pinned of the second release on top of `cases`: general shops, facts and batches."""

import math
from functools import partial
from random import Random

import titov
from compatibility import cases

FAMILIES = ("red", "green", "blue")
FEATURES = ("choices", "waits", "arcs", "changeovers", "calendars", "unlimited")


def general():
    """Every field of a step, and every option."""
    jobs = {
        "gear": [
            titov.Step({"saw": 2}, label=10, family="soft"),
            titov.Step({"lathe": 4, "mill": 5.5}, label="=turn"),
            ("plating", 8),
        ],
        "shaft": [
            titov.Step({"saw": 2}, family="hard", pausable=False),
            titov.Step({"plating": 6}, wait=1),
        ],
        "box": [("lathe", 1), ("mill", 2)],
    }
    overtime = titov.Shifts({"Mon-Fri": "08:00-16:00"}, dates={"2027-03-27": "08:00-12:00"})
    return titov.Instance(
        jobs,
        name="general",
        after={"box": [("gear", 1), "shaft"]},
        changeover={"saw": {(None, "soft"): 1, ("soft", "hard"): 3, ("hard", "soft"): 0.5}},
        capacity={"plating": math.inf, "lathe": 2},
        downtime={"mill": [(12, 14)]},
        shifts={None: overtime, "plating": None},
        release={"shaft": 9},
        due={"gear": "2027-03-25", "box": 30},
        weight={"box": 2.5},
        **cases.CLOCK,
    )


def flowing():
    return titov.Instance(cases.ROUTES, weight=[1, 2, 3], objective="flow_time")


SHOPS = {make.__name__: make for make in (general, flowing)}


def with_facts():
    """A replanned plan with one operation done on another machine, and one still running."""
    actual = {
        ("gear", 0): titov.Actual(start=8, end=10, machine="mill"),
        ("gear", 1): titov.Actual(start=10.5, remaining=3),
    }
    return titov.replan(titov.solve(general()), 11, actual=actual)


OBJECTS = {
    **cases.OBJECTS,
    **{f"instance-{name}": make for name, make in SHOPS.items()},
    **{f"schedule-{name}": partial(cases.solved, make) for name, make in SHOPS.items()},
    "schedule-proved": lambda: titov.solve(titov.generate(4, 4), prove=True),
    "replanned-with-facts": with_facts,
    "actual": lambda: titov.Actual(1, 2.5, "saw", 0),
    "step": lambda: general().routes["shaft"][0],
    "changeover": lambda: cases.solved(general).changeovers[0],
    "shifts-with-dates": lambda: general().shifts["saw"],
    "option-error": lambda: titov.OptionError("seed must be a whole number"),
    "proof-warning": lambda: titov.ProofWarning("it is only searched"),
    "read-warning": lambda: titov.ReadWarning("a column is not used"),
}
SAVED_PLANS = {"general": partial(cases.solved, general), "with-facts": with_facts}


def mixed_shop(features, objective, jobs=24):
    rng, machines = Random(jobs), [f"m{number}" for number in range(7)]

    def step(number):
        count = rng.randint(1, 3) if "choices" in features else 1
        return titov.Step(
            {machine: rng.randint(0, 90) for machine in rng.sample(machines, count)},
            family=FAMILIES[number % 3] if "changeovers" in features else None,
            wait=rng.choice([0, 0, 45]) if "waits" in features else 0,
            pausable="calendars" not in features or rng.random() < 0.8,
        )

    routes = [[step(number) for _ in range(6)] for number in range(jobs)]
    options = {"capacity": {"m0": 2} | ({"m6": math.inf} if "unlimited" in features else {})}
    if "arcs" in features:
        options["after"] = {(job, 2): [job - 1, (job - 2, 3)] for job in range(2, jobs, 4)}
    if "changeovers" in features:
        pairs = [(before, after) for before in (None, *FAMILIES) for after in FAMILIES]
        options["changeover"] = {it: {p: rng.randint(0, 30) for p in pairs} for it in machines[:3]}
    if "calendars" in features:
        options["shifts"] = {None: cases.shifts(), "m2": titov.Shifts({"daily": "06:00-15:00"})}
        options["downtime"] = {"m1": [(600, 700)], ("m0", 1): [(500, 900)]}
        options |= cases.CLOCK | {"time_unit": "minutes"}
    return titov.Instance(
        routes,
        machines=machines,
        release=[rng.randint(0, 200) for _ in routes],
        due=[rng.randint(300, 2000) for _ in routes],
        weight=[rng.choice([1, 2, 4]) for _ in routes],
        objective=objective,
        **options,
    )


OBJECTIVES = ("makespan", "tardiness", "max_lateness", "flow_time")
TRACED_SHOPS = {
    **{feature: partial(mixed_shop, [feature], "makespan") for feature in FEATURES},
    **{objective: partial(mixed_shop, [], objective) for objective in OBJECTIVES},
    **{f"everything-{it}": partial(mixed_shop, FEATURES, it) for it in OBJECTIVES},
    "everything-crowded": partial(mixed_shop, FEATURES, "tardiness", 300),
    "tardiness-crowded": partial(mixed_shop, [], "tardiness", 600),
}
FIRST_PLANS = {
    **cases.FIRST_PLANS,
    **{name: partial(cases.solved, make) for name, make in (SHOPS | TRACED_SHOPS).items()},
    "everything-all-candidates": lambda: titov.solve(
        mixed_shop(FEATURES, "tardiness"), candidates="all"
    ),
}
