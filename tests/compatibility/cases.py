"""What is pinned of the first release: objects to pickle, and plans to repeat. Only the public API is used."""

import hashlib
from functools import partial

import numpy as np

import titov

ROUTES = {
    "gear": [("lathe", 6), ("mill", 2), ("oven", 9)],
    "shaft": [("lathe", 7), ("oven", 4)],
    "cover": [("mill", 5), ("lathe", 3), ("oven", 1)],
}
CLOCK = {"start": "2027-03-25", "time_unit": "hours", "timezone": "Europe/Berlin"}


def shifts():
    return titov.Shifts({"Mon-Fri": "08:00-12:00, 13:00-17:00"}, holidays=["2027-03-26"])


def plain():
    return titov.Instance(ROUTES, release={"cover": 2}, machine_available={"mill": 1}, name="works")


def numbered():
    return titov.generate(4, 3)


def decimal():
    return titov.Instance([[(0, 1.5), (1, 0.25)], [(1, 2.125), (0, 1)]], release=[0, 0.5])


def grouped():
    return titov.Instance(
        ROUTES,
        capacity={"lathe": 2},
        machine_available={"lathe": [0, 2]},
        downtime={"oven": [(10, 12)], ("lathe", 1): [(20, 25)]},
    )


def dated():
    return titov.Instance(
        ROUTES,
        capacity={"lathe": 2},
        release={"cover": "2027-03-25 09:30"},
        machine_available={"lathe": [0, "2027-03-25 10:00"]},
        downtime={"oven": [("2027-03-25 22:00", "2027-03-25 23:00")]},
        shifts={None: shifts(), "oven": titov.Shifts({"daily": "22:00-06:00"})},
        **CLOCK,
    )


def fixed_offset():
    return titov.Instance(ROUTES, start="2027-03-25T08:00+03:00", time_unit="minutes")


SHOPS = {make.__name__: make for make in (plain, numbered, decimal, grouped, dated, fixed_offset)}


def solved(make_shop):
    return titov.solve(make_shop())


def replanned(make_shop):
    """A plan in which operations have moved, been added and been removed."""
    shop = make_shop()
    routes = ROUTES | {"shaft": ROUTES["shaft"][:1], "rush": [("oven", 2), ("mill", 3)]}
    routes["cover"] = [*ROUTES["cover"][:2], ("oven", 3)]
    return titov.replan(titov.solve(shop), 1, shop=shop.replace(jobs=routes))


def contested_stage(make_shop):
    return max(titov.trace(make_shop()), key=lambda stage: (len(stage.trials), stage.unit))


def batch(**options):
    return titov.solve_batch(
        [[[0, 1], [1, -1]], [[1, 0], [1, 0]]], [[[3, 2], [4, 0]], [[1, 5], [2, 2]]], **options
    )


def infeasible():
    try:
        titov.validate(plain(), [0] * 8)
    except titov.InfeasibleError as error:
        return error
    raise AssertionError("a plan that starts everything at once was accepted")


OBJECTS = {
    **{f"instance-{name}": make for name, make in SHOPS.items()},
    **{f"schedule-{name}": partial(solved, make) for name, make in SHOPS.items()},
    **{f"replanned-{make.__name__}": partial(replanned, make) for make in (plain, grouped, dated)},
    "move": lambda: replanned(plain).moved[0],
    "operation": lambda: solved(grouped).operations[3],
    "shifts": shifts,
    "stage-plain": partial(contested_stage, plain),
    "stage-with-unit": lambda: next(stage for stage in titov.trace(grouped()) if stage.unit),
    "trial": lambda: contested_stage(plain).trials[0],
    "batch": batch,
    "batch-without-starts": partial(batch, starts=False),
    "violation": lambda: infeasible().violations[0],
    "infeasible-error": infeasible,
    "instance-error": lambda: titov.InstanceError("job 0, step 0: duration -1 is negative"),
    "mismatch-error": lambda: titov.MismatchError("they differ", 2, contested_stage(plain), None),
    "interrupted": lambda: titov.Interrupted(solved(plain), [solved(plain), None]),
    "rounding-warning": lambda: titov.RoundingWarning("times were rounded"),
    "slow-reference-warning": lambda: titov.SlowReferenceWarning("this will be slow"),
}


def random_shop(jobs, machines, **options):
    return titov.generate(jobs, machines).replace(**options)


def grouped_shop(jobs, machines):
    return random_shop(
        jobs,
        machines,
        capacity={0: 2, 2: 3},
        release={1: 40, 3: 150},
        downtime={1: [(200, 260)], (2, 1): [(100, 400)]},
    )


def dated_shop(jobs, machines):
    return random_shop(
        jobs,
        machines,
        capacity={0: 2},
        downtime={1: [("2027-03-25 10:00", "2027-03-25 11:30")]},
        shifts={None: shifts(), 2: titov.Shifts({"daily": "06:00-15:00"})},
        **CLOCK | {"time_unit": "minutes"},
    )


def decimal_shop(jobs, machines):
    routes = titov.generate(jobs, machines).routes.values()
    return titov.Instance([[(machine, time / 8) for machine, time in route] for route in routes])


def solving(make_shop, jobs, machines, **options):
    return lambda: titov.solve(make_shop(jobs, machines), **options)


def replanning(make_shop, **options):
    def run():
        shop = make_shop(12, 8)
        changed = shop.replace(jobs=[*shop.routes.values(), [(3, 90), (0, 45), (5, 70)]])
        plan = titov.solve(shop)
        return titov.replan(plan, int(np.median(plan.starts)) // 2, shop=changed, **options)

    return run


FIRST_PLANS = {
    "plain": solving(random_shop, 15, 15),
    "plain-all-candidates": solving(random_shop, 15, 15, candidates="all"),
    "decimal": solving(decimal_shop, 10, 10),
    "grouped": solving(grouped_shop, 15, 10),
    "grouped-all-candidates": solving(grouped_shop, 15, 10, candidates="all"),
    "dated": solving(dated_shop, 15, 10),
    "many-jobs": solving(random_shop, 600, 5),
    "large": solving(random_shop, 60, 50),
    "large-grouped": solving(grouped_shop, 60, 50),
    "large-dated": solving(dated_shop, 60, 50),
}

# Beyond 2,500 operations the search works in windows, so the large shops have 3,000.
SEARCHES = {
    "plain": solving(random_shop, 15, 15, iterations=60_000, seed=1),
    "plain-other-seed": solving(random_shop, 20, 15, iterations=5_000, seed=2),
    "decimal": solving(decimal_shop, 10, 10, iterations=5_000, seed=3),
    "grouped": solving(grouped_shop, 15, 15, iterations=20_000, seed=4),
    "dated": solving(dated_shop, 15, 15, iterations=20_000, seed=5),
    "large": solving(random_shop, 60, 50, iterations=100_000, seed=6),
    "large-grouped": solving(grouped_shop, 60, 50, iterations=40_000, seed=7),
    "large-dated": solving(dated_shop, 60, 50, iterations=40_000, seed=8),
    "replan-plain-no-limit": replanning(random_shop),
    "replan-dated-no-limit": replanning(dated_shop),
    "replan-plain": replanning(random_shop, iterations=3_000, seed=9),
    "replan-dated": replanning(dated_shop, iterations=3_000, seed=10),
}


def fingerprint(plan):
    """A plan in brief. The digest covers every operation's start, end and unit."""
    columns = np.array([plan.starts, plan.ends, plan.units], dtype="<f8")
    return {
        "makespan": plan.makespan,
        "iterations": plan.iterations,
        "digest": hashlib.sha256(columns.tobytes()).hexdigest()[:16],
    }


def trace_digest(shop):
    """Covers all that is exact in every stage, and so not the utilities."""
    stages = [
        (it.job, it.machine, it.unit, it.start, it.end, it.rule, it.target, it.overrun, trials)
        for it in titov.trace(shop)
        for trials in [[(trial.job, trial.overrun) for trial in it.trials]]
    ]
    return hashlib.sha256(repr(stages).encode()).hexdigest()[:16]
