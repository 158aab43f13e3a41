"""Checks proofs against CP-SAT on awkward shops. The tests run a few hundred; for more:

cd tests && python -m proof_check 5000
"""

import itertools
import math
import sys
from random import Random

import titov


def provable_shop(seed, most_jobs=8, most_steps=6):
    """The keywords of a shop with any mix of all that the prover covers."""
    rng = Random(seed)
    machines, jobs = rng.randint(2, 6), rng.randint(max(2, most_jobs // 2), most_jobs)
    shortest, longest = rng.choice([(0, 3), (0, 20), (1, 9), (1, 99), (40, 50), (0, 10**9)])
    has_waits, repeats = rng.random() < 0.3, rng.random() < 0.5

    def step(machine):
        duration = 0 if shortest == 0 and rng.random() < 0.1 else rng.randint(shortest, longest)
        wait = rng.randint(0, longest) if has_waits and rng.random() < 0.4 else 0
        return titov.Step({machine: duration}, wait=wait)

    def route():
        length = rng.choice([most_steps, most_steps, most_steps, rng.randint(0, most_steps)])
        visits = rng.sample(range(machines), min(length, machines))
        return list(map(step, rng.choices(range(machines), k=length) if repeats else visits))

    routes, latest = [route() for _ in range(jobs)], longest * rng.choice([0, 0, 1, 3])
    parts = {
        "jobs": routes,
        "release": [rng.randint(0, latest) for _ in routes],
        "machine_available": [rng.randint(0, latest) for _ in range(machines)],
        "capacity": {0: math.inf} if rng.random() < 0.1 else {},
        "after": arcs(rng, routes) if rng.random() < 0.3 else {},
    }
    if rng.random() < 0.4:
        due = [rng.choice([None, rng.randint(-longest, 6 * longest)]) for _ in routes]
        due[rng.randrange(jobs)] = rng.randint(0, 6 * longest)
        parts |= {"due": due, "objective": "max_lateness"}
    return parts


def arcs(rng, routes):
    """They run forwards in a random merge of the routes, and so close no cycle."""
    jobs = [job for job, route in enumerate(routes) for _ in route]
    rng.shuffle(jobs)
    order = [(job, jobs[:place].count(job)) for place, job in enumerate(jobs)]
    places = [place for place in range(1, len(order)) if rng.random() < 0.15]
    return {order[place]: [rng.choice(order[:place])] for place in places}


def cpsat_optimum(parts):
    """From a model with a boolean for each pair, written from the manual alone."""
    # The shops of this module also serve where OR-Tools cannot be installed.
    from ortools.sat.python import cp_model

    model, routes, far = cp_model.CpModel(), parts["jobs"], 10**12
    cost, starts, ends, queues = model.new_int_var(-far, far, ""), {}, {}, {}
    for job, route in enumerate(routes):
        for number, step in enumerate(route):
            ((machine, duration),) = step.machines.items()
            first = max(parts["release"][job], parts["machine_available"][machine])
            starts[job, number] = model.new_int_var(first, far, "")
            ends[job, number] = starts[job, number] + duration
            if machine not in parts["capacity"]:
                queues.setdefault(machine, []).append((job, number))
    for (job, number), start in starts.items():
        for before in parts["after"].get((job, number), []) + [(job, number - 1)] * (number > 0):
            model.add(start >= ends[before] + routes[job][number].wait)
    for queue in queues.values():
        for a, b in itertools.combinations(queue, 2):
            is_first = model.new_bool_var("")
            model.add(ends[a] <= starts[b]).only_enforce_if(is_first)
            model.add(ends[b] <= starts[a]).only_enforce_if(~is_first)
        # Redundant, and a great help with long queues.
        sizes = {at: sum(routes[at[0]][at[1]].machines.values()) for at in queue}
        model.add_no_overlap(
            model.new_fixed_size_interval_var(starts[at], size, "")
            for at, size in sizes.items()
            if size
        )
    for job, route in enumerate(routes):
        finish = ends[job, len(route) - 1] if route else parts["release"][job]
        if "due" not in parts:
            model.add(cost >= (finish if route else 0))
        elif parts["due"][job] is not None:
            model.add(cost >= finish - parts["due"][job])
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 0
    solver.parameters.max_time_in_seconds = 5
    return solver.value(cost) if solver.solve(model) == cp_model.OPTIMAL else None


def check(seed):
    """Whether CP-SAT reached a verdict, and whether the shop needed the prover."""
    parts = provable_shop(seed)
    shop = titov.Instance(**parts)
    plan = titov.solve(shop, prove=True, threads=1, seed=seed)
    assert plan.is_optimal, seed
    assert titov.Schedule(shop, plan).cost == plan.cost, seed
    optimum = cpsat_optimum(parts)
    assert optimum in (plan.cost, None), (seed, plan.cost, optimum)
    return optimum is not None, titov.solve(shop).cost_bound < plan.cost


if __name__ == "__main__":
    outcomes = [check(seed) for seed in range(int(sys.argv[1]))]
    agreed, hard = map(sum, zip(*outcomes, strict=True))
    print(
        f"{agreed} of {len(outcomes)} agree, and CP-SAT left the rest open; {hard} needed a proof"
    )
