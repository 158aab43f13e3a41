"""One side of a race: answers each JSON line on standard input with a measurement.

It runs under any build of titov, so it uses only the first release's public API.
"""

import json
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np

import titov


@cache
def make_shop(jobs: int, machines: int, has_calendars: bool) -> titov.Instance:
    shop = titov.generate(jobs, machines)
    if not has_calendars:
        return shop
    return shop.replace(
        capacity={0: 2, 1: 3},
        downtime={2: [(600, 700)]},
        shifts={None: titov.Shifts({"Mon-Fri": "06:00-22:00"}), 3: None},
        start="2027-01-04",
        time_unit="minutes",
    )


def time_solve(shop: titov.Instance, seconds: float) -> dict[str, float]:
    """The shortest of the calls that fit into this time, and of one at least."""
    best, deadline = float("inf"), time.perf_counter() + seconds
    while True:
        began = time.perf_counter()
        plan = titov.solve(shop)
        ended = time.perf_counter()
        best = min(best, ended - began)
        if ended > deadline:
            titov.validate(shop, plan)
            return {"seconds": best, "makespan": plan.makespan}


def time_search(shop: titov.Instance, seconds: float, seed: int, threads: int) -> dict[str, float]:
    first = titov.solve(shop)
    began = time.perf_counter()
    plan = titov.solve(shop, initial=first, time_limit=seconds, seed=seed, threads=threads)
    taken = time.perf_counter() - began
    titov.validate(shop, plan)
    return {
        "rate": plan.iterations / taken,
        "makespan": plan.makespan,
        "lower_bound": plan.lower_bound,
    }


def search_file(path: str, seconds: float, seed: int, threads: int) -> dict[str, float]:
    shop = titov.read(path)
    plan = titov.solve(shop, time_limit=seconds, seed=seed, threads=threads)
    titov.validate(shop, plan)
    return {"makespan": plan.makespan}


def search_batch(path: str, iterations: int, seed: int, threads: int) -> dict[str, float]:
    """The file has the arrays of the shops, and their optima."""
    arrays = dict(np.load(path))
    optima, began = arrays.pop("optima"), time.perf_counter()
    batch = titov.solve_batch(**arrays, iterations=iterations, seed=seed, threads=threads)
    rate = len(batch) / (time.perf_counter() - began)
    return {"rate": rate, "gap": 100 * float(np.mean(batch.makespans / optima - 1))}


TASKS = {"solve": time_solve, "search": time_search, "file": search_file, "batch": search_batch}


def main() -> None:
    print(json.dumps(str(Path(titov.__file__).parent)), flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        shop = request["shop"] if isinstance(request["shop"], str) else make_shop(*request["shop"])
        print(json.dumps(TASKS[request["task"]](shop, **request["options"])), flush=True)


if __name__ == "__main__":
    main()
