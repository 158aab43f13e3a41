"""The speed and memory of the staged heuristic."""

from functools import partial
from statistics import geometric_mean, mean
from typing import NamedTuple

import numpy as np
from job_shop_lib import JobShopInstance
from job_shop_lib.dispatching.rules import DispatchingRuleSolver

import plain_rule
import titov
from benchmarks.common import TA, Instances, best_times, peak_memory, print_table
from titov.native.heuristic import Native


class Figure(NamedTuple):
    """A row of the summary."""

    what: str
    measured: str


LARGE = [
    *("tai_100_100_1", "tai_1000_10_1", "tai_1000_100_1", "tai_100_1000_1", "tai_1000_1000_1"),
    *("dct-short-100-10000-1", "dct-short-100-100000-1", "dct-long-100-100000-1", "bel04"),
]


def run(instances: Instances) -> None:
    figures = [
        against_python(instances),
        against_plain_rule(instances),
        batch(),
        *growth(instances),
        *making_a_shop(instances),
    ]
    worst_shapes()
    print_table("Summary", ("What", "Measured"), figures)


def against_python(instances: Instances) -> Figure:
    rows, speedups = [], []
    for name in ("ta01", "ta41", "ta71"):
        shop = instances.read(name)
        grids = (
            a.reshape(shop.job_count, -1).tolist() for a in (shop.durations, shop.machine_indices)
        )
        theirs = JobShopInstance.from_matrices(*grids)
        dispatch = partial(DispatchingRuleSolver("most_work_remaining").solve, theirs)
        placed = sorted(
            (step.operation.operation_id, step.start_time)
            for row in dispatch().schedule
            for step in row
        )
        titov.validate(shop, [start for _, start in placed])
        titov.cross_check(shop)
        ours, portable, peer, reference = best_times(
            partial(titov.solve, shop),
            partial(Native(portable=True).place, shop, "conflict"),
            dispatch,
            partial(titov.solve, shop, backend="reference"),
        )
        speedups.append(peer / ours)
        times = (f"{1000 * seconds:,.3f}" for seconds in (ours, portable, peer, reference))
        rows.append((name, *times, f"{peer / ours:.0f}x"))
    headings = ("Shop", "titov", "without AVX2", "job-shop-lib", "reference", "Speed-up")
    print_table("One shop, in milliseconds", headings, rows)
    return Figure("`solve` against job-shop-lib", f"{geometric_mean(speedups):.0f}x faster")


def against_plain_rule(instances: Instances) -> Figure:
    rows, totals, gaps = [], np.zeros(2), []
    for first in range(0, 80, 10):
        names = TA[first : first + 10]
        shops = [instances.read(name) for name in names]
        rules = [
            plain_rule.Shop(
                shop.machine_indices, shop.durations.astype(np.int32), shop.machine_count
            )
            for shop in shops
        ]
        for name, shop, rule in zip(names, shops, rules, strict=True):
            plans = (titov.Schedule(shop, titov.solve(shop)), titov.Schedule(shop, rule.solve()))
            gaps.append([instances.gap(name, plan.makespan) for plan in plans])
        ours, plain = best_times(
            lambda shops=shops: [titov.solve(shop) for shop in shops],
            lambda rules=rules: [rule.solve() for rule in rules],
        )
        totals += ours, plain
        each = (f"{1e8 * seconds / shops[0].operation_count:.0f}" for seconds in (ours, plain))
        rows.append(
            (f"{shops[0].job_count}x{shops[0].machine_count}", *each, f"{ours / plain:.1f}x")
        )
    rows.append(("Mean gap", *(f"{mean(column):.2f} %" for column in zip(*gaps, strict=True)), ""))
    print_table("Nanoseconds per operation on `ta`", ("Size", "titov", "Plain rule", "Ratio"), rows)
    return Figure("Time for all of `ta` against the plain rule", f"{totals[0] / totals[1]:.1f}x")


def batch() -> Figure:
    random = np.random.default_rng(0)
    machines = random.permuted(np.broadcast_to(np.arange(15), (20_000, 15, 15)), axis=2)
    durations = random.integers(1, 100, machines.shape)
    for *arrays, starts in zip(
        machines, durations, titov.solve_batch(machines, durations).starts, strict=True
    ):
        titov.validate(titov.Instance.from_arrays(*arrays), starts.ravel())
    calls = (partial(titov.solve_batch, machines, durations, threads=n) for n in (1, 2))
    one, two = best_times(*calls, rounds=5)
    rows = [(threads, f"{20_000 / seconds:,.0f}") for threads, seconds in ((1, one), (2, two))]
    print_table("`solve_batch`, 20,000 shops of 15x15", ("Threads", "Shops per second"), rows)
    return Figure("`solve_batch`, 2 threads against 1", f"{one / two:.2f}x")


def growth(instances: Instances) -> list[Figure]:
    shops = [instances.read(name) for name in LARGE]
    times = best_times(*(partial(titov.solve, shop) for shop in shops), seconds=5)
    pace, memory, rows = {}, {}, []
    for name, shop, seconds in zip(LARGE, shops, times, strict=True):
        titov.validate(shop, titov.solve(shop))
        count = shop.operation_count
        pace[name] = 1e9 * seconds / count
        if count >= 100_000:
            work = f"titov.solve(titov.read({str(instances.path(name))!r}))"
            memory[name] = (peak_memory(work) - peak_memory("pass")) / count
        size = f"{memory[name]:.0f}" if name in memory else ""
        rows.append(
            (f"`{name}`", f"{count:,}", f"{1000 * seconds:,.1f}", f"{pace[name]:,.0f}", size)
        )
    headings = ("Shop", "Operations", "ms", "ns per operation", "Bytes per operation")
    print_table("Large shops", headings, rows)
    pairs = [
        ("dct-short-100-100000-1", "dct-short-100-10000-1"),
        ("tai_1000_100_1", "tai_100_100_1"),
        ("tai_1000_1000_1", "tai_100_100_1"),
    ]
    figures = [
        Figure(
            f"Time per operation, `{large}` against `{small}`", f"{pace[large] / pace[small]:.1f}x"
        )
        for large, small in pairs
    ]
    peak = max(memory.values())
    return [*figures, Figure("Peak bytes per operation, worst of the large shops", f"{peak:.0f}")]


def making_a_shop(instances: Instances) -> list[Figure]:
    shop = instances.read("tai_1000_1000_1")
    grids = (array.reshape(1000, -1) for array in (shop.machine_indices, shop.durations))
    solving, reading, converting = best_times(
        partial(titov.solve, shop),
        partial(instances.read, "tai_1000_1000_1"),
        partial(titov.Instance.from_arrays, *grids),
    )
    return [
        Figure(f"{what} `tai_1000_1000_1` against solving it", f"{seconds / solving:.2f}x")
        for what, seconds in (("Reading", reading), ("`from_arrays` of", converting))
    ]


def worst_shapes() -> None:
    shapes = {
        "10,000 jobs on one machine": np.zeros((10_000, 1), int),
        "100,000 jobs on one machine": np.zeros((100_000, 1), int),
        "Flow shop, 1,000 jobs by 10 machines": np.tile(np.arange(10), (1000, 1)),
        "Flow shop, 10,000 jobs by 10 machines": np.tile(np.arange(10), (10_000, 1)),
        "One job of a million steps on 100 machines": np.arange(10**6)[np.newaxis] % 100,
        "One job of a million steps, each on its own machine": np.arange(10**6)[np.newaxis],
    }
    rows = []
    for name, machines in shapes.items():
        durations = np.random.default_rng(0).integers(1, 100, machines.shape)
        shop = titov.Instance.from_arrays(machines, durations)
        titov.validate(shop, titov.solve(shop))
        (seconds,) = best_times(partial(titov.solve, shop), rounds=1)
        rows.append((name, f"{1000 * seconds:,.1f}", f"{1e9 * seconds / machines.size:,.0f}"))
    print_table("Extreme shapes", ("Shop", "ms", "ns per operation"), rows)
