"""Races this build's gaps against another's, on public shops and on a batch of small ones.

python -m benchmarks.race_gaps INSTANCES other/.venv/bin/python [--seconds 0.1 1] [--seeds 1]
"""

import argparse
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean

import numpy as np

import titov
from benchmarks.common import DMU, TA, THREADS, Instances, percent, print_table
from benchmarks.race import Worker, started

BATCH_SHOPS, BATCH_GAP = 1000, 1.0


def gap_rows(
    this: Worker, other: Worker, instances: Instances, limits: Sequence[float], seeds: int
) -> Iterator[Sequence[object]]:
    def gap(worker: Worker, name: str, seconds: float, seed: int) -> float:
        path = str(instances.path(name))
        found = worker.measure("file", path, seconds=seconds, seed=seed, threads=THREADS)
        return instances.gap(name, found["makespan"])

    for title, names in (("ta", TA), ("dmu", DMU)):
        for seconds in limits:
            turns = ((other, seconds), (this, seconds), (this, seconds / 3))
            gaps = [
                [gap(worker, name, limit, seed) for worker, limit in turns]
                for name in names
                for seed in range(seeds)
            ]
            yield f"`{title}`", seconds, *(percent(mean(it)) for it in zip(*gaps, strict=True))


def batch_rows(this: Worker, other: Worker) -> Iterator[Sequence[object]]:
    """Each build gets about the fewest iterations with which it reaches the gap."""
    machines, durations = titov.generate_batch(BATCH_SHOPS, 10, 10, seed=2026)
    optima = titov.solve_batch(machines, durations, prove=True).makespans
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/batch.npz"
        np.savez(path, machines=machines, durations=durations, optima=optima)
        for title, worker in (("The other", other), ("This", this)):
            iterations, runs = 200, []
            while not runs or runs[0]["gap"] > BATCH_GAP:
                iterations += iterations // 8
                runs = [
                    worker.measure("batch", path, iterations=iterations, seed=0, threads=THREADS)
                ]
            runs += [
                worker.measure("batch", path, iterations=iterations, seed=0, threads=THREADS)
                for _ in range(3)
            ]
            yield (
                title,
                iterations,
                percent(runs[0]["gap"]),
                f"{max(it['rate'] for it in runs):,.0f}",
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", type=Path)
    parser.add_argument("python", type=Path, help="an interpreter that has the other build")
    parser.add_argument("--seconds", type=float, nargs="*", default=(0.1, 1))
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    instances = Instances(arguments.instances)
    with started(sys.executable, "-P") as this, started(arguments.python, "-I") as other:
        headings = ("Build", "Iterations", "Mean gap", "Shops a second")
        print_table("A batch of 10x10 shops", headings, batch_rows(this, other))
        headings = (
            "Set",
            "Seconds",
            "The other build",
            "This build",
            "This, in a third of the time",
        )
        rows = gap_rows(this, other, instances, arguments.seconds, arguments.seeds)
        print_table("Mean gap", headings, rows)


if __name__ == "__main__":
    main()
