"""Weighted tardiness: against published values, and on a workshop's week.

`python -m benchmarks.tardiness INSTANCES PART [SECONDS...]` runs one part alone.
"""

import argparse
import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import titov
from benchmarks import week
from benchmarks.common import Instances, percent, print_table, searched

LAWRENCE_SECONDS, SDD_SECONDS = (1, 10), (60,)
# The loosest due dates of `sdd`, in per cent of the way from a job's work to a good makespan
LOOSE = 90


@dataclass(frozen=True)
class Case:
    """A shop, with its due dates and weights by job as the recipe gives them."""

    shop: titov.Instance
    due: list[int]
    weights: list[int]

    def cost_after(self, seconds: float) -> int:
        """The cost of a validated plan, recomputed from its starts."""
        plan, _ = searched(self.shop, seconds)
        last = self.shop.job_offsets[1:] - 1
        finishes = (plan.starts[last] + self.shop.durations[last]).tolist()
        jobs = zip(finishes, self.due, self.weights, strict=True)
        cost = sum(weight * max(0, finish - due) for finish, due, weight in jobs)
        if cost != plan.cost:
            raise AssertionError(f"the plan costs {cost}, but says {plan.cost}")
        return cost


def run(instances: Instances) -> None:
    for part in PARTS.values():
        part(instances)


# The shops


def lawrence_rows(instances: Instances) -> dict[str, dict[str, str]]:
    """The published values, by names such as `la01`."""
    with (instances.folder / "tardiness" / "lawrence.csv").open() as file:
        return {row["shop"]: row for row in csv.DictReader(file)}


def sdd_rows(instances: Instances) -> dict[str, dict[str, str]]:
    """The recipes and published values, by names such as `sjs_50_50_1-70`."""
    with (instances.folder / "tardiness" / "sdd.csv").open() as file:
        return {f"{row['shop']}-{row['percent']}": row for row in csv.DictReader(file)}


def lawrence_case(instances: Instances, name: str) -> Case:
    """After Singer and Pinedo: each job is due at 1.3 times its work."""
    shop = instances.read(name)
    return weighted(shop, [13 * work // 10 for work in job_work(shop)])


def sdd_case(instances: Instances, name: str) -> Case:
    """Each job is due part of the way from its work to a good makespan."""
    recipe = {key: int(cell) for key, cell in sdd_rows(instances)[name].items() if key != "shop"}
    seeds = {key: recipe[key] for key in ("time_seed", "machine_seed")}
    shop = titov.generate(recipe["jobs"], recipe["machines"], **seeds)
    share, makespan = recipe["percent"], recipe["reference_makespan"]
    return weighted(shop, [work + share * (makespan - work) // 100 for work in job_work(shop)])


def job_work(shop: titov.Instance) -> list[int]:
    return [sum(duration for _, duration in route) for route in shop.routes.values()]


def weighted(shop: titov.Instance, due: list[int]) -> Case:
    """The first fifth of the jobs weigh 4, the last fifth 1, and the others 2."""
    fifth = shop.job_count // 5
    weights = [4] * fifth + [2] * (shop.job_count - 2 * fifth) + [1] * fifth
    return Case(shop.replace(due=due, weight=weights, objective="tardiness"), due, weights)


# The parts


def lawrence(instances: Instances, limits: Sequence[float] = LAWRENCE_SECONDS) -> None:
    published = lawrence_rows(instances)
    cases = [lawrence_case(instances, name) for name in published]
    best = [int(row["best_known"]) for row in published.values()]
    costs = {f"titov, {s:g} s": [case.cost_after(s) for case in cases] for s in limits}
    costs["The literature of 2017"] = [int(row["literature_2017"]) for row in published.values()]
    costs["Best known"] = best
    rows = []
    for solver, found in costs.items():
        matched = sum(cost <= known for cost, known in zip(found, best, strict=True))
        gaps = (percent(gap_of_sums(found, best)), percent(median_gap(found, best)))
        rows.append((solver, f"{sum(found):,}", *gaps, f"{matched} of {len(best)}"))
    headings = ("Solver", "Sum", "Gap of the sum", "Median gap", "Best known reached")
    print_table("Weighted tardiness on Lawrence's shops", headings, rows)


def sdd(instances: Instances, limits: Sequence[float] = SDD_SECONDS) -> None:
    published = sdd_rows(instances)
    gpu = [int(row["gpu_600s"]) for row in published.values()]
    costs = {
        f"titov, {s:g} s": [sdd_case(instances, name).cost_after(s) for name in published]
        for s in limits
    }
    costs["OptalCP, published"] = [int(row["optalcp_600s"]) for row in published.values()]

    def summed(title: str, shops: Sequence[int]) -> list[str]:
        theirs = [gpu[at] for at in shops]
        cells = [title, f"{sum(theirs):,}"]
        for found in costs.values():
            chosen = [found[at] for at in shops]
            cells += [f"{sum(chosen):,}", percent(gap_of_sums(chosen, theirs))]
        return cells

    loose = [at for at, row in enumerate(published.values()) if int(row["percent"]) == LOOSE]
    rows = [summed(f"`{name}`", [at]) for at, name in enumerate(published)]
    rows += [summed("Sum", range(len(gpu))), summed(f"Sum at {LOOSE} %", loose)]
    headings, medians = ["Shop", "GPU solver, published"], ["Median", ""]
    for solver, found in costs.items():
        headings += [solver, "Gap"]
        medians += ["", percent(median_gap(found, gpu))]
    print_table("Weighted tardiness on the `sdd` shops", headings, [*rows, medians])


def the_week(_: Instances, limits: Sequence[float] = week.OUR_SECONDS) -> None:
    week.compare(limits)


def gap_of_sums(costs: Sequence[int], published: Sequence[int]) -> float:
    """Per cent above the published values, in all."""
    return 100 * (sum(costs) / sum(published) - 1)


def median_gap(costs: Sequence[int], published: Sequence[int]) -> float:
    """Per cent above its published value, for the median shop."""
    return median(100 * (cost / known - 1) for cost, known in zip(costs, published, strict=True))


PARTS = {"lawrence": lawrence, "sdd": sdd, "week": the_week}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, help="the folder of public instances")
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("seconds", type=float, nargs="*", help="titov's limits, if not the usual")
    arguments = parser.parse_args()
    options = {"limits": arguments.seconds} if arguments.seconds else {}
    PARTS[arguments.part](Instances(arguments.instances), **options)
