"""General shops: the public sets, the cost of the first schedule, and generated shops.

`python -m benchmarks.general INSTANCES SUITE [SECONDS...]` runs one suite alone.
"""

import argparse
import csv
import math
import pickle
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean
from typing import Any

import numpy as np

import titov
from benchmarks.common import (
    THREADS,
    Instances,
    best_times,
    peak_memory,
    percent,
    print_table,
    searched,
)
from benchmarks.general_shops import LONGEST, SHORTEST, STEPS_PER_JOB, general_shop

PUBLIC_SECONDS, LARGE_SECONDS, OUR_SECONDS, THEIR_SECONDS = (1, 10), (10,), (1,), 30
LARGE_OPERATIONS, TAILLARD_MACHINES = 100_000, 100
COMPARED_OPERATIONS = [int(round(size, -1)) for size in np.geomspace(100, 1000, 20)]
PUBLISHED = {
    "cpsat_900s_8w": "CP-SAT, 900 s",
    "cpo_900s_8w": "CP Optimizer, 900 s",
    "cpo_3600s_4w": "CP Optimizer, 1 h",
    "awls_3600s": "AWLS, 1 h",
    "daniel_greedy": "DANIEL, greedy",
    "lunardi_voos_firefly": "Firefly search",
}


@dataclass(frozen=True)
class PublicSet:
    title: str
    folder: str
    key: str
    """What `bounds.csv` calls it."""
    count: int | None = None

    def rows(self, instances: Instances) -> list[dict[str, str]]:
        with (instances.folder / self.folder / "bounds.csv").open() as file:
            return [row for row in csv.DictReader(file) if row["set"] == self.key][: self.count]

    def read(self, instances: Instances, row: dict[str, str]) -> titov.Instance:
        shop = titov.read(next((instances.folder / self.folder).glob(f"{row['name']}.*")))
        if shop.operation_count != int(row["operations"]):
            raise AssertionError(f"{row['name']} was read with {shop.operation_count} operations")
        return shop


SETS = {
    "brandimarte": PublicSet("Brandimarte 1 to 10", "flexible", "brandimarte", 10),
    "dauzere": PublicSet("Dauzere-Peres", "flexible", "dauzere"),
    "rdata": PublicSet("Hurink `rdata`", "flexible", "rdata"),
    "behnke": PublicSet("Behnke", "flexible", "behnke"),
    "changeovers": PublicSet("Changeovers", "changeovers", "hudata"),
    "assemblies": PublicSet("Assemblies", "assemblies", "dafjs"),
}


def run(instances: Instances) -> None:
    for suite in SUITES.values():
        suite(instances)


def checked_cost(plan: titov.Schedule) -> float:
    """The cost of a validated plan, worked out anew from its starts."""
    cost = titov.Schedule(plan.shop, plan).cost
    if cost != plan.cost or cost < plan.cost_bound:
        raise AssertionError(f"the plan costs {cost}, but says {plan.cost} over {plan.cost_bound}")
    return cost


def costs_after(shop: titov.Instance, limits: Sequence[float]) -> list[float]:
    """The first schedule's cost, and then the search's with each limit."""
    plans = [titov.solve(shop), *(searched(shop, seconds)[0] for seconds in limits)]
    return [checked_cost(plan) for plan in plans]


def our_headings(limits: Sequence[float]) -> list[str]:
    return ["First schedule", *(f"titov, {seconds:g} s" for seconds in limits)]


# The public sets


def public_set(
    chosen: PublicSet, instances: Instances, limits: Sequence[float] = PUBLIC_SECONDS
) -> None:
    published = chosen.rows(instances)
    peers = [key for key in PUBLISHED if all(row.get(key) for row in published)]

    def rows() -> Iterator[Sequence[object]]:
        gaps = []
        for row in published:
            costs, best = costs_after(chosen.read(instances, row), limits), int(row["best_known"])
            if min(costs) < int(row["lower_bound"] or 0):
                raise AssertionError(f"{row['name']} ends at {min(costs)}, below its known bound")
            costs += [float(row[key]) for key in peers]
            gaps.append([100 * (cost / best - 1) for cost in costs])
            yield f"`{row['name']}`", best, *(f"{cost:g}" for cost in costs)
        yield "Mean gap", "", *(percent(mean(column)) for column in zip(*gaps, strict=True))

    headings = ["Shop", "Best known", *our_headings(limits), *(PUBLISHED[key] for key in peers)]
    print_table(f"Makespans: {chosen.title}", headings, rows())


# The first schedule's time and memory


def plain_by_options(shop: titov.Instance) -> titov.Instance:
    """A plain shop of the same jobs and machines, with a step for each option."""

    def options(step: titov.Step | tuple[object, float]) -> list[tuple[object, float]]:
        return list(step.machines.items()) if isinstance(step, titov.Step) else [step]

    routes = shop.routes.values()
    return titov.Instance([[it for step in route for it in options(step)] for route in routes])


def plain_of_the_same_size(shop: titov.Instance) -> titov.Instance:
    """As many jobs, steps and machines. Its own routes would choke on its groups and suppliers."""
    rng, size = np.random.default_rng(0), (shop.job_count, STEPS_PER_JOB)
    machines = rng.integers(shop.machine_count, size=size)
    return titov.Instance.from_arrays(machines, rng.integers(SHORTEST, LONGEST + 1, size=size))


def first_times(shops: Sequence[titov.Instance], seconds: float) -> list[float]:
    for shop in shops:
        checked_cost(titov.solve(shop))
    return best_times(*(partial(titov.solve, shop) for shop in shops), seconds=seconds)


def first(instances: Instances, limits: Sequence[float] = (0.2,)) -> None:
    """The limit is how long each shop is timed for."""

    def row_of(chosen: PublicSet) -> Sequence[object]:
        shops = [chosen.read(instances, row) for row in chosen.rows(instances)]
        times = [first_times([shop, plain_by_options(shop)], limits[0]) for shop in shops]
        means = (f"{1e6 * geometric_mean(column):,.0f}" for column in zip(*times, strict=True))
        ratios = [ours / plain for ours, plain in times]
        return chosen.title, *means, f"{geometric_mean(ratios):.1f}x", f"{max(ratios):.1f}x"

    print_table(
        "The first schedule, against a plain shop with a step for each option (geometric means)",
        ("Set", "µs", "Plain shop, µs", "Ratio", "Worst ratio"),
        map(row_of, SETS.values()),
    )


def bytes_to_solve(shop: titov.Instance) -> int:
    """What a new process needs, beyond titov itself, to unpickle the shop and solve it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "shop.pickle"
        path.write_bytes(pickle.dumps(shop))
        work = f"import pickle; titov.solve(pickle.load(open({str(path)!r}, 'rb')))"
        return peak_memory(work) - peak_memory("pass")


def large(_: Instances, limits: Sequence[float] = LARGE_SECONDS) -> None:
    def row_of(objective: str) -> Sequence[object]:
        shop = general_shop(LARGE_OPERATIONS, objective=objective)
        taillard = titov.generate(LARGE_OPERATIONS // TAILLARD_MACHINES, TAILLARD_MACHINES)
        ours, *others = first_times([shop, plain_of_the_same_size(shop), taillard], seconds=1)
        options = len(shop.steps.choice_machines)
        cost, *better = costs_after(shop, limits)
        return (
            f"`{objective}`",
            f"{options:,}",
            f"{1000 * ours:,.0f}",
            *(f"{ours / other:.1f}x" for other in others),
            f"{bytes_to_solve(shop) / options:.0f}",
            f"{cost:,}",
            *(f"{found:,} ({percent(100 * (found / cost - 1))})" for found in better),
        )

    ratios = (
        "Against a plain shop of as many jobs, steps and machines",
        f"Against Taillard's kind on {TAILLARD_MACHINES} machines",
    )
    print_table(
        f"A shop of {LARGE_OPERATIONS:,} operations with every feature",
        ("Objective", "Options", "ms", *ratios, "Bytes per option", *our_headings(limits)),
        map(row_of, ("makespan", "tardiness")),
    )


# Against PyJobShop


def pyjobshop_model(shop: titov.Instance) -> Any:
    # Shifts need a horizon. This one leaves room for a poor first solution.
    return titov.to_pyjobshop(shop, horizon=2 * titov.solve(shop).makespan)


def pyjobshop_cost(shop: titov.Instance, model: Any, seconds: float) -> float | None:
    """Its limit does not include the building of its model."""
    result = model.solve(time_limit=seconds, display=False, num_workers=THREADS)
    if not math.isfinite(result.objective):
        if result.status.name != "TIME_LIMIT":
            raise AssertionError(f"PyJobShop says {result.status.name} of a shop that has a plan")
        return None
    cost = checked_cost(titov.from_pyjobshop(shop, result))
    if cost != result.best.objective:
        raise AssertionError(f"PyJobShop counts {result.best.objective} for a cost of {cost}")
    return cost


def pyjobshop(
    _: Instances,
    limits: Sequence[float] = OUR_SECONDS,
    their_seconds: float = THEIR_SECONDS,
    has_shifts: bool = True,
) -> None:
    """Shifts make it hard for PyJobShop to find any plan, so the shops also come without them."""

    def rows() -> Iterator[Sequence[object]]:
        solved, unsolved = [], 0
        for seed, operations in enumerate(COMPARED_OPERATIONS):
            shop = general_shop(operations, seed, apart=True)
            shop = shop if has_shifts else shop.replace(shifts=None)
            ours = costs_after(shop, limits)
            try:
                model = pyjobshop_model(shop)
            except titov.InstanceError as refusal:
                yield f"`{shop.name}`", *(f"{cost:,}" for cost in ours), f"left out: {refusal}"
                continue
            theirs = pyjobshop_cost(shop, model, their_seconds)
            if theirs is None:
                unsolved += 1
            else:
                solved.append([*ours, theirs])
            their_cell = "none found" if theirs is None else f"{theirs:,}"
            yield f"`{shop.name}`", *(f"{cost:,}" for cost in ours), their_cell
        if solved:
            yield from summary(np.array(solved), unsolved)

    headings = ("Shop", *our_headings(limits), f"PyJobShop, {their_seconds:g} s")
    features = "every feature" if has_shifts else "every feature but shifts"
    print_table(f"Weighted tardiness on generated shops with {features}", headings, rows())
    print(
        f"Jobs have {STEPS_PER_JOB} operations. No machine has "
        "more than one of shifts, downtime and changeovers, which PyJobShop cannot state together. "
        "A shop for which PyJobShop found nothing is left out of the sum and the mean, and counts "
        "as one where titov is no worse. A difference is in per cent of the larger cost.\n"
    )


def summary(costs: np.ndarray, unsolved: int) -> Iterator[Sequence[object]]:
    """`costs` has a row for each shop that both solved, with PyJobShop's last."""
    ours, theirs = costs[:, :-1], costs[:, -1:]
    differences = 100 * (ours - theirs) / np.maximum(np.maximum(ours, theirs), 1)
    no_worse = (ours <= theirs).sum(axis=0) + unsolved
    yield f"Sum of the {len(costs)} that both solved", *(f"{it:,}" for it in costs.sum(axis=0))
    yield "Mean difference on those", *map(percent, differences.mean(axis=0)), ""
    yield "No worse than PyJobShop", *(f"{it} of {len(costs) + unsolved}" for it in no_worse), ""


SUITES = {name: partial(public_set, chosen) for name, chosen in SETS.items()}
SUITES |= {"first": first, "large": large, "pyjobshop": pyjobshop}
SUITES["pyjobshop-no-shifts"] = partial(pyjobshop, has_shifts=False)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, help="the folder of public instances")
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("seconds", type=float, nargs="*", help="titov's limits, if not the usual")
    parser.add_argument("--their-seconds", type=float, help="PyJobShop's limit, if not the usual")
    arguments = parser.parse_args()
    options = {"limits": arguments.seconds} if arguments.seconds else {}
    if arguments.their_seconds:
        if not arguments.suite.startswith("pyjobshop"):
            parser.error("--their-seconds is for the suites that run PyJobShop")
        options["their_seconds"] = arguments.their_seconds
    SUITES[arguments.suite](Instances(arguments.instances), **options)
