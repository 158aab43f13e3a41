"""Instances, timing and tables."""

import csv
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import titov

THREADS = 2
TA = [f"ta{number:02}" for number in range(1, 81)]
DMU = [f"dmu{number:02}" for number in range(1, 81)]


class Instances:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        with (folder / "bounds.csv").open() as file:
            self.bounds = {row["name"]: row for row in csv.DictReader(file)}

    def path(self, name: str) -> Path:
        return next(self.folder.glob(f"{name}.txt*"))

    def read(self, name: str) -> titov.Instance:
        return titov.read(self.path(name))

    def published_gap(self, name: str, solver: str) -> float | None:
        """The gap that JSPLib lists for `cpsat` or `optalcp`, after 600 s on 4 cores."""
        makespan = self.bounds[name][f"{solver}_600s"]
        return self.gap(name, int(makespan)) if makespan else None

    def gap(self, name: str, makespan: float) -> float:
        """Per cent above the best known makespan."""
        return 100 * (makespan / int(self.bounds[name]["best_known"]) - 1)


def searched(shop: titov.Instance, seconds: float, **options: Any) -> tuple[titov.Schedule, float]:
    """A validated schedule from two threads, and the time that it took."""
    began = time.perf_counter()
    plan = titov.solve(shop, time_limit=seconds, threads=THREADS, **options)
    taken = time.perf_counter() - began
    titov.validate(shop, plan)
    return plan, taken


def percent(gap: float | None) -> str:
    return "" if gap is None else f"{gap:.2f} %"


def best_times(*calls: Callable[[], object], seconds: float = 0.5, rounds: int = 3) -> list[float]:
    """Each call's shortest time. They take turns, so that a slow spell of the machine hits all."""
    best, began, done = [float("inf")] * len(calls), time.perf_counter(), 0
    while done < rounds or time.perf_counter() - began < seconds:
        for index, call in enumerate(calls):
            turn_ends = time.perf_counter() + seconds / 10 / len(calls)
            while True:
                start = time.perf_counter()
                call()
                end = time.perf_counter()
                best[index] = min(best[index], end - start)
                if end > turn_ends:
                    break
        done += 1
    return best


def peak_memory(work: str) -> int:
    """Peak bytes of a new process that imports titov and runs this code. Linux only."""
    script = f"import titov; {work}; print(open('/proc/self/status').read())"
    status = subprocess.check_output([sys.executable, "-c", script], text=True)
    return 1024 * int(status.split("VmHWM:")[1].split()[0])


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it is there."""
    print(f"### {title}\n")
    for row in chain([headings, ["---"] * len(headings)], rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print(flush=True)
