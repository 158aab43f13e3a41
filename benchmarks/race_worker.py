"""One side of a race: answers each JSON line on standard input with a measurement.

It runs under any build of titov, so it uses only the first release's public API.
"""

import json
import sys
import time
from functools import cache
from pathlib import Path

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


def main() -> None:
    print(json.dumps(str(Path(titov.__file__).parent)), flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        measure = {"solve": time_solve, "search": time_search}[request["task"]]
        print(json.dumps(measure(make_shop(*request["shop"]), **request["options"])), flush=True)


if __name__ == "__main__":
    main()
