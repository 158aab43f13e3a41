"""From nothing to a proof, against CP-SAT; and evaluating orders against making schedules.

`python -m benchmarks.proofs INSTANCES SUITE` runs one suite alone.
"""

import argparse
import time
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from ortools.sat.python import cp_model

import titov
from benchmarks.common import THREADS, Instances, best_times, print_table, searched
from benchmarks.cpsat import textbook_model

# A side of the shops, and how many of them both solvers get
BATCHES = ((6, 300), (10, 60))
EVALUATED_SHOPS = 100_000
SECONDS = 60
NAMES = [
    *("ft06", "ft10", "ft20"),
    *(f"la{number:02}" for number in range(1, 41)),
    *(f"ta{number:02}" for number in range(1, 11)),
]


class Outcome(NamedTuple):
    makespan: float
    bound: float
    seconds: float

    @property
    def is_proved(self) -> bool:
        return self.makespan == self.bound

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s" if self.is_proved else f"{self.bound:g} to {self.makespan:g}"


def run(instances: Instances) -> None:
    for suite in SUITES.values():
        suite(instances)


def ours(shop: titov.Instance) -> Outcome:
    plan, seconds = searched(shop, SECONDS, prove=True)
    return Outcome(plan.makespan, plan.lower_bound, seconds)


def theirs(shop: titov.Instance, threads: int) -> Outcome:
    """The time to build the model is not counted."""
    model, _ = textbook_model(shop)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, threads
    # With its default, CP-SAT on one or two workers is several times slower at this.
    solver.parameters.linearization_level = 0
    began = time.perf_counter()
    solver.solve(model)
    return Outcome(solver.objective_value, solver.best_objective_bound, time.perf_counter() - began)


def batches(_: Instances) -> None:
    def row(side: int, count: int) -> Sequence[object]:
        shops = titov.generate_batch(count, side, side, seed=2026)
        prove = partial(titov.solve_batch, *shops, prove=True, threads=1)
        (our_time,), batch = best_times(prove), prove()
        outcomes = [theirs(plan.shop, 1) for plan in batch]
        if [it.bound for it in outcomes] != batch.lower_bounds.tolist():
            raise AssertionError("the two solvers proved different optima")
        their_time = sum(it.seconds for it in outcomes)
        times = (f"{1000 * seconds / count:.3g} ms" for seconds in (our_time, their_time))
        return f"{count} of {side}x{side}", *times, f"{their_time / our_time:.0f}x"

    headings = ("Random shops", "titov", "CP-SAT", "Ratio")
    print_table("A proof for each shop, one thread", headings, (row(*it) for it in BATCHES))


def classics(instances: Instances) -> None:
    def rows() -> Iterator[Sequence[object]]:
        pairs = []
        for name in NAMES:
            shop = instances.read(name)
            pairs.append(pair := (ours(shop), theirs(shop, THREADS)))
            if max(it.bound for it in pair) > min(it.makespan for it in pair):
                raise AssertionError(f"a bound of {name} passes a makespan")
            yield f"`{name}`", *pair
        yield "Proved", *(sum(it.is_proved for it in side) for side in zip(*pairs, strict=True))
        ratios = [b.seconds / a.seconds for a, b in pairs if a.is_proved and b.is_proved]
        yield "Geometric mean where both prove", f"{geometric_mean(ratios):.1f}x as fast", ""

    print_table(
        f"Proofs on {THREADS} threads, {SECONDS} s each", ("Shop", "titov", "CP-SAT"), rows()
    )


def evaluation(_: Instances) -> None:
    def row(side: int) -> Sequence[object]:
        shops = titov.generate_batch(EVALUATED_SHOPS, side, side, seed=2026)
        solve = partial(titov.solve_batch, *shops, threads=1)
        evaluate = partial(titov.evaluate_batch, *shops, solve().orders, threads=1)
        solving, evaluating = best_times(solve, evaluate)
        rates = (f"{EVALUATED_SHOPS / seconds:,.0f}" for seconds in (solving, evaluating))
        return f"{side}x{side}", *rates, f"{solving / evaluating:.1f}x"

    headings = ("Shops", "`solve_batch`", "`evaluate_batch`", "Ratio")
    print_table("Shops a second, one thread", headings, map(row, (6, 10, 15)))


SUITES = {"batches": batches, "classics": classics, "evaluation": evaluation}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path)
    parser.add_argument("suite", choices=SUITES)
    arguments = parser.parse_args()
    SUITES[arguments.suite](Instances(arguments.instances))
