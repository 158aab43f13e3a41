"""How long after its limit, or Ctrl-C, a search of a large general shop returns."""

import os
import signal
import threading
import time

import titov
from benchmarks.general_shops import general_shop

SIZES = (30_000, 100_000)
MOMENTS = (1.0, 1.7, 3.0, 6.0)


def overrun(shop: titov.Instance, seconds: float, by_ctrl_c: bool) -> float:
    began = time.perf_counter()
    if by_ctrl_c:
        threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        plan = titov.solve(shop, time_limit=1000 if by_ctrl_c else seconds)
    except titov.Interrupted as interrupted:
        plan = interrupted.schedule
    except KeyboardInterrupt:
        plan = None
    late = time.perf_counter() - began - seconds
    if plan:
        titov.validate(shop, plan)
    return late


def replan_overrun(seconds: float) -> float:
    """Adds 200 orders to a plan of 5,000 operations."""
    shop = general_shop(7000)
    plan = titov.solve(shop.replace(jobs=dict(list(shop.routes.items())[:500])))
    began = time.perf_counter()
    new = titov.replan(plan, 600, shop=shop, time_limit=seconds)
    late = time.perf_counter() - began - seconds
    titov.validate(shop, new)
    return late


def main() -> None:
    print("| Seconds past the stop, worst of several | Time limit | Ctrl-C |\n| --- | --- | --- |")
    for size in SIZES:
        shop = general_shop(size)
        worst = (max(overrun(shop, it, by_ctrl_c) for it in MOMENTS) for by_ctrl_c in (False, True))
        print(f"| {size:,} operations | {' | '.join(f'{it:.2f}' for it in worst)} |")
    print(f"| `replan` of 5,000 with 200 new orders | {replan_overrun(0.1):.2f} | |")


if __name__ == "__main__":
    main()
