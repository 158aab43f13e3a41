"""PyJobShop's proven optima on small random shops, as a check from outside."""

import math
from random import Random

import titov
from support import skip_without_cp_sat
from titov import Instance, Step

skip_without_cp_sat()

from pyjobshop import Model, SolveStatus  # noqa: E402

SEEDS, MODEL_SEEDS = range(60), range(30)
MACHINES, FAMILIES = "ABCD", "xyz"
HOURS = titov.Shifts({"daily": "02:00-09:00, 11:00-20:00"})
# Far beyond any optimum of these shops
HORIZON = 120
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


def random_model(seed):
    """Made in PyJobShop's own terms: tasks in any order, with a job or none."""
    rng, model = Random(seed), Model()
    with_setups = model.add_machine([(0, 2)])
    demands = [(with_setups, 0), (model.add_machine([(3, 5)]), 0), (model.add_renewable(5), 2)]
    jobs = [model.add_job(rng.randint(0, 3), rng.randint(0, 3), due_date=6) for _ in range(2)]
    for job in [*jobs, *rng.choices([*jobs, None], k=4)]:
        task = model.add_task(job, earliest_start=rng.choice([0, 0, 4]))
        for resource, demand in rng.sample(demands, rng.randint(1, 2)):
            model.add_mode(task, resource, rng.randint(1, 6), demand)
    is_tardiness = rng.random() < 0.5
    if is_tardiness:
        model.set_objective(weight_total_tardiness=rng.randint(1, 2))
    # The first two tasks come last, so that under tardiness each can end its job.
    order = [*rng.sample(range(2, 6), 4), 0, 1]
    for place, after in enumerate(order):
        task, delay = model.tasks[after], rng.choice([0, 2])
        for before in (model.tasks[index] for index in order[:place]):
            if rng.random() < 0.2 or (is_tardiness and before.job == after):
                model.add_end_before_start(before, task, delay)
            model.add_setup_time(with_setups, before, task, rng.randint(0, 3))
            model.add_setup_time(with_setups, task, before, rng.randint(0, 3))
    return model


def optimal(model):
    result = model.solve(display=False, num_workers=1)
    assert result.status == SolveStatus.OPTIMAL
    return result


def proven_plans():
    """A name, PyJobShop's best solution as a validated schedule, and the cost that it proved."""
    for seed in SEEDS:
        shop = random_shop(seed)
        result = optimal(titov.to_pyjobshop(shop, horizon=HORIZON))
        yield f"shop {seed}", titov.from_pyjobshop(shop, result), result.objective
    for seed in MODEL_SEEDS:
        model = random_model(seed)
        result = optimal(model)
        yield f"model {seed}", titov.from_pyjobshop(model, result), result.objective


def test_bounds_and_the_search_agree_with_the_proven_optima():
    missed = []
    for name, theirs, optimum in proven_plans():
        assert theirs.cost == optimum, name
        assert theirs.cost_bound <= optimum, name
        assert theirs.lower_bound <= theirs.makespan, name
        ours = titov.solve(theirs.shop, iterations=20_000, threads=1)
        titov.validate(theirs.shop, ours)
        assert ours.cost >= optimum, name
        if ours.cost > optimum:
            missed.append(name)
    assert len(missed) <= 2, missed
