"""The search against OR-Tools' CP-SAT on the same cores, and the chart of gap against time."""

import time
from collections import defaultdict
from pathlib import Path
from statistics import mean

import numpy as np
from matplotlib.figure import Figure
from ortools.sat.python import cp_model

import titov
from benchmarks.common import THREADS, Instances, percent, print_table, searched

NAMES = [*(f"ta{size}1" for size in range(1, 7)), *(f"dmu{size}6" for size in (0, 1, 2, 4, 5, 7))]
SECONDS = 10
CHART = Path(__file__).parent.parent / "docs" / "gap-against-time.svg"

# The seconds since the start, and the makespan, of each new best
History = list[tuple[float, float]]


def run(instances: Instances) -> None:
    histories = {"titov": {}, "CP-SAT": {}}
    for name in NAMES:
        histories["titov"][name] = ours(instances.read(name))
        histories["CP-SAT"][name] = theirs(instances.read(name))

    def gap(solver: str, names: list[str], moment: float) -> float | None:
        """The mean, once every one of the shops has a schedule."""
        found = [[m for at, m in histories[solver][name] if at <= moment] for name in names]
        return mean(map(instances.gap, names, map(min, found))) if all(found) else None

    def row(title: str, names: list[str]) -> tuple[str, ...]:
        measured = [gap(solver, names, at) for solver in histories for at in (1, float("inf"))]
        return title, *map(percent, (*measured, published(instances, names, "cpsat")))

    headings = [f"{solver}, {at} s" for solver in histories for at in (1, SECONDS)]
    rows = [*(row(name, [name]) for name in NAMES), row("Mean", NAMES)]
    print_table("Against CP-SAT", ("Shop", *headings, "CP-SAT, 600 s, published"), rows)
    moments = np.geomspace(0.001, SECONDS, 120)
    curves = {solver: [gap(solver, NAMES, at) for at in moments] for solver in histories}
    draw(instances, moments, curves)


def published(instances: Instances, names: list[str], solver: str) -> float:
    return mean(instances.published_gap(name, solver) for name in names)


def ours(shop: titov.Instance) -> History:
    history, began = [], time.perf_counter()
    searched(
        shop,
        SECONDS,
        callback=lambda plan: history.append((time.perf_counter() - began, plan.makespan)),
    )
    return history


def textbook_model(shop: titov.Instance) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    """With each operation's start."""
    model, horizon = cp_model.CpModel(), int(shop.durations.sum())
    makespan, starts, intervals = model.new_int_var(0, horizon, ""), [], defaultdict(list)
    for route in shop.routes.values():
        ready = 0
        for machine, duration in route:
            starts.append(start := model.new_int_var(0, horizon, ""))
            intervals[machine].append(model.new_fixed_size_interval_var(start, duration, ""))
            model.add(start >= ready)
            ready = start + duration
        model.add(makespan >= ready)
    for queue in intervals.values():
        model.add_no_overlap(queue)
    model.minimize(makespan)
    return model, starts


def theirs(shop: titov.Instance) -> History:
    """The time to build the model is not counted."""
    (model, starts), history = textbook_model(shop), []

    class Recorder(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            history.append((self.wall_time, self.objective_value))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, THREADS
    solver.solve(model, Recorder())
    if history:
        titov.validate(shop, [solver.value(start) for start in starts])
    return history


def draw(instances: Instances, moments: np.ndarray, curves: dict[str, list[float | None]]) -> None:
    figure = Figure(figsize=(7.5, 3.6), layout="constrained")
    ax = figure.subplots()
    for (solver, gaps), colour in zip(curves.items(), ("#0072b2", "#d55e00"), strict=True):
        label = f"{solver}, measured on {THREADS} cores"
        ax.plot(moments, np.array(gaps, float), drawstyle="steps-post", color=colour, label=label)
    for solver, title, style in (("cpsat", "CP-SAT", "#d55e00"), ("optalcp", "OptalCP", "#555555")):
        gap = published(instances, NAMES, solver)
        ax.plot(600, gap, "o", color=style, label=f"{title}, published: 600 s on 4 cores")
        ax.axhline(gap, color=style, linewidth=0.6, linestyle=":")
    ax.set(xscale="log", xlabel="seconds", ylabel="% above the best known", ylim=(0, 30))
    ax.set_title(f"Mean gap on {len(NAMES)} of Taillard's and Demirkol's shops")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="upper right", fontsize="small")
    figure.savefig(CHART, metadata={"Date": None, "Creator": None})
