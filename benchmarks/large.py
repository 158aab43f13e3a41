"""The search on shops of 10,000 to a million operations."""

import titov
from benchmarks.common import Instances, percent, print_table, searched

SECONDS = {
    "dct-short-1000-10000-1": 20,
    "dct-long-100-100000-1": 20,
    "dct-long-100-10000-1": 20,
    "dct-long-1000-100000-1": 10,
    "tai_1000_100_1": 10,
    "tai_100_100_1": 300,
    "tai_1000_1000_1": 300,
}


def run(instances: Instances) -> None:
    rows = []
    for name, seconds in SECONDS.items():
        shop = instances.read(name)
        first, (plan, taken) = titov.solve(shop), searched(shop, seconds)
        gaps = (percent(instances.gap(name, each.makespan)) for each in (first, plan))
        published = percent(instances.published_gap(name, "optalcp"))
        figures = (*gaps, f"{plan.makespan:,}", published, f"{plan.iterations:,}")
        rows.append((f"`{name}`", f"{taken:.1f} of {seconds}", *figures))
    headings = ("Shop", "Seconds", "First gap", "Gap", "Makespan")
    print_table("Searching large shops", (*headings, "OptalCP, published", "Iterations"), rows)
