"""PyJobShop's proven optima on small random shops, as a check from outside."""

import math
from functools import cache
from random import Random

from pyjobshop import SolveStatus

import titov
from titov import Instance, Step

SEEDS = range(80)
MACHINES, FAMILIES = "ABCD", "xyz"
HOURS = titov.Shifts({"daily": "02:00-09:00, 11:00-20:00"})
# Far beyond any optimum. The test of the search would notice if it cut one off.
HORIZON = 240
KINDS = ("plain", "group", "changeover", "changeover", "downtime", "shifts", "unlimited")


def random_shop(seed):
    """Machines have one kind each, as PyJobShop cannot state breaks and changeovers together."""
    rng = Random(seed)
    kinds = {machine: rng.choice(KINDS) for machine in MACHINES}
    options = machine_options(rng, kinds)
    jobs = [
        [random_step(rng, options) for _ in range(rng.randint(1, 3))]
        for _ in range(rng.randint(3, 4))
    ]
    places = [(job, step) for job, route in enumerate(jobs) for step in range(len(route))]
    # Ordered by step and then by job, so that there is no cycle.
    arcs = [
        sorted(rng.sample(places, 2), key=lambda it: it[::-1]) for _ in range(rng.randint(0, 2))
    ]
    # A changeover may name only families that some step has.
    families = {None, *(step.family for route in jobs for step in route)}
    for times in options["changeover"].values():
        for pair in [pair for pair in times if not families.issuperset(pair)]:
            del times[pair]
    return Instance(
        jobs,
        machines=list(MACHINES),
        release=[rng.choice([0, 0, 2, 5]) for _ in jobs],
        due=[rng.choice([None, -2, 4, 8, 12]) for _ in jobs],
        weight=[rng.randint(1, 3) for _ in jobs],
        objective=rng.choice(["makespan", "makespan", "tardiness", "flow_time"]),
        after={later: [earlier] for earlier, later in arcs if earlier[0] != later[0]},
        start="2027-03-01",
        time_unit="hours",
        **options,
    )


def random_step(rng, options):
    machines = rng.sample(MACHINES, rng.choice([1, 1, 2, 3]))
    # PyJobShop has one switch for pausing, between shifts and for downtime alike.
    meets_both = all(options[name].keys() & machines for name in ("shifts", "downtime"))
    return Step(
        {machine: rng.choice([0, 1, 2, 3, 4, 5, 6, 7]) for machine in machines},
        family=rng.choice(FAMILIES),
        wait=rng.choice([0, 0, 1, 4]),
        pausable=rng.random() < 0.6 and not meets_both,
    )


def machine_options(rng, kinds):
    options = {name: {} for name in ("capacity", "downtime", "shifts", "changeover")}
    for machine, kind in kinds.items():
        if kind == "unlimited":
            options["capacity"][machine] = math.inf
        elif kind == "group" or rng.random() < 0.2:
            options["capacity"][machine] = 2
        if kind == "changeover":
            pairs = [(before, after) for before in (None, *FAMILIES) for after in FAMILIES]
            options["changeover"][machine] = {pair: rng.choice([0, 1, 2, 6]) for pair in pairs}
        elif kind == "downtime":
            options["downtime"][machine] = [(at, at + 2) for at in rng.sample(range(14), 2)]
        elif kind == "shifts" or (kind == "unlimited" and rng.random() < 0.3):
            options["shifts"][machine] = HOURS
    return options | {"machine_available": {machine: rng.choice([0, 0, 3]) for machine in kinds}}


@cache
def proven(seed):
    """A shop, and PyJobShop's result for it."""
    shop = random_shop(seed)
    result = titov.to_pyjobshop(shop, horizon=HORIZON).solve(display=False, num_workers=1)
    assert result.status == SolveStatus.OPTIMAL
    return shop, result


def test_its_solutions_are_valid_here_at_the_same_cost():
    for seed in SEEDS:
        shop, result = proven(seed)
        assert titov.from_pyjobshop(shop, result).cost == result.objective, seed


def test_no_bound_passes_the_optimum():
    for seed in SEEDS:
        shop, result = proven(seed)
        plan = titov.from_pyjobshop(shop, result)
        assert plan.cost_bound <= result.objective, seed
        assert plan.lower_bound <= plan.makespan, seed


def test_the_search_nearly_always_reaches_the_optimum_and_never_beats_it():
    missed = []
    for seed in SEEDS:
        shop, result = proven(seed)
        plan = titov.solve(shop, iterations=20_000, threads=1)
        titov.validate(shop, plan)
        assert plan.cost >= result.objective, seed
        if plan.cost > result.objective:
            missed.append(seed)
    assert len(missed) <= 2, missed
