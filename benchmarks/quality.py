"""The search's mean gap on Taillard's and Demirkol's shops."""

from statistics import mean

from benchmarks.common import DMU, TA, Instances, percent, print_table, searched

LIMITS = (0.1, 1, 10)


def run(instances: Instances) -> None:
    rows, overshoots = [], {seconds: [] for seconds in LIMITS}
    for title, names in (("ta", TA), ("dmu", DMU)):
        cells = []
        for seconds in LIMITS:
            gaps = []
            for name in names:
                plan, taken = searched(instances.read(name), seconds)
                gaps.append(instances.gap(name, plan.makespan))
                overshoots[seconds].append(taken - seconds)
            cells.append(percent(mean(gaps)))
        published = (
            percent(mean(instances.published_gap(name, solver) for name in names))
            for solver in ("cpsat", "optalcp")
        )
        rows.append((f"`{title}`", *cells, *published))
    worst = (f"{1000 * max(overshoots[seconds]):.1f} ms" for seconds in LIMITS)
    rows.append(("Furthest past the limit", *worst, "", ""))
    headings = ("Set", *(f"{s} s" for s in LIMITS), "CP-SAT, published", "OptalCP, published")
    print_table("Mean gap", headings, rows)
