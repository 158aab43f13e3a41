"""Races this build of titov against another, in one run.

    python -m benchmarks.race COMMIT
    python -m benchmarks.race --python other/.venv/bin/python

The builds take turns, so that a slow spell of the machine hits both. Each seed has new processes,
so that a lucky layout of memory favours neither.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import mean, median
from typing import Any, NamedTuple

from benchmarks.common import percent, print_table

ROOT = Path(__file__).parent.parent
WORKER = Path(__file__).with_name("race_worker.py")

# Many short turns, as the shortest time needs only one quiet moment.
SOLVE_TURNS, SOLVE_TURN_SECONDS = 4, 0.03

Measurement = dict[str, float]


class Shop(NamedTuple):
    """A shop from Taillard's generator."""

    jobs: int
    machines: int
    has_calendars: bool = False

    def __str__(self) -> str:
        size = f"{self.jobs}x{self.machines}"
        return f"{size}, groups and calendars" if self.has_calendars else size


class Pair(NamedTuple):
    """The same measurement of both builds."""

    this: Measurement
    other: Measurement


# Between them they take the dense and the sparse heuristic, and the pooled and the windowed search.
SOLVED = [
    *(Shop(3, 3), Shop(15, 15), Shop(30, 20), Shop(100, 20), Shop(100, 100), Shop(1000, 100)),
    Shop(100, 20, has_calendars=True),
]
SEARCHED = [Shop(15, 15), Shop(30, 20), Shop(100, 100), Shop(20, 20, has_calendars=True)]


class Worker:
    """A process that measures one build."""

    def __init__(self, process: subprocess.Popen[str]) -> None:
        self.process = process
        self.package = self.answer()

    def answer(self) -> Any:
        line = self.process.stdout.readline()
        if not line:
            sys.exit(f"race: {self.process.args[0]} stopped with status {self.process.wait()}")
        return json.loads(line)

    def measure(self, task: str, shop: Shop | str, **options: float) -> Measurement:
        request = json.dumps({"task": task, "shop": shop, "options": options})
        print(request, file=self.process.stdin, flush=True)
        return self.answer()


@contextmanager
def started(*python: str | Path) -> Iterator[Worker]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*python, WORKER], text=True, **pipes) as process:
        yield Worker(process)


def build(commit: str, folder: Path) -> Path:
    """Installs a commit into a new environment in `folder`, and returns its Python."""
    source, python = folder / "source", folder / "venv" / "bin" / "python"
    source.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    subprocess.run([python, "-I", "-m", "pip", "install", "--quiet", source], check=True)
    return python


def in_turn(
    this: Worker, other: Worker, turn: int, task: str, shop: Shop, **options: float
) -> Pair:
    """Measures both builds. They go first by turns."""
    order = (this, other) if turn % 2 else (other, this)
    results = {worker: worker.measure(task, shop, **options) for worker in order}
    return Pair(results[this], results[other])


def race(other_python: Path, seeds: int, seconds: float, threads: int) -> None:
    solves, searches = defaultdict(list), defaultdict(list)
    for seed in range(seeds):
        # -I keeps a PYTHONPATH that names this build away from the other.
        with started(sys.executable, "-P") as this, started(other_python, "-I") as other:
            if seed == 0:
                print(f"This:  {this.package}\nOther: {other.package}\n", flush=True)
            for shop in SOLVED:
                for turn in range(SOLVE_TURNS):
                    pair = in_turn(this, other, turn, "solve", shop, seconds=SOLVE_TURN_SECONDS)
                    solves[shop].append(pair)
            for shop in SEARCHED:
                options = {"seconds": seconds, "seed": seed, "threads": threads}
                searches[shop].append(in_turn(this, other, seed, "search", shop, **options))
    print_table(
        "`solve`: the shortest time, in milliseconds",
        ("Shop", "This", "Other", "Speed ratio", "Ratio by turn", "Same makespan"),
        (solve_row(shop, pairs) for shop, pairs in solves.items()),
    )
    print_table(
        f"The search: iterations per second, and mean gap to the lower bound after {seconds:g} s",
        ("Shop", "This", "Other", "Speed ratio", "Ratio by seed", "This gap", "Other gap"),
        (search_row(shop, pairs) for shop, pairs in searches.items()),
    )
    print("A ratio above 1 means that this build is faster.")


def spread(ratios: Sequence[float]) -> str:
    return f"{median(ratios):.3f} ({min(ratios):.2f} to {max(ratios):.2f})"


def solve_row(shop: Shop, pairs: Sequence[Pair]) -> tuple[object, ...]:
    this = min(pair.this["seconds"] for pair in pairs)
    other = min(pair.other["seconds"] for pair in pairs)
    ratios = [pair.other["seconds"] / pair.this["seconds"] for pair in pairs]
    is_same = all(pair.this["makespan"] == pair.other["makespan"] for pair in pairs)
    times = (f"{1000 * this:.4g}", f"{1000 * other:.4g}")
    return shop, *times, f"{other / this:.3f}", spread(ratios), "yes" if is_same else "no"


def search_row(shop: Shop, pairs: Sequence[Pair]) -> tuple[object, ...]:
    these, others = [pair.this for pair in pairs], [pair.other for pair in pairs]
    this, other = (median(run["rate"] for run in runs) for runs in (these, others))
    # One bound for both, or a better bound would pass for a better search.
    bound = max(run["lower_bound"] for run in these + others)
    gaps = (100 * (mean(run["makespan"] for run in runs) / bound - 1) for runs in (these, others))
    ratios = [pair.this["rate"] / pair.other["rate"] for pair in pairs if pair.other["rate"]]
    speed = (f"{this / other:.3f}", spread(ratios)) if other else ("", "")
    return shop, f"{this:,.0f}", f"{other:,.0f}", *speed, *map(percent, gaps)


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks.race", description=__doc__.splitlines()[0])
    rival = parser.add_mutually_exclusive_group(required=True)
    rival.add_argument("commit", nargs="?", help="built into a temporary environment")
    rival.add_argument("--python", type=Path, help="the Python of an environment that has titov")
    parser.add_argument("--seeds", type=int, default=6, help="by default 6")
    parser.add_argument("--seconds", type=float, default=0.75, help="per search; by default 0.75")
    parser.add_argument("--threads", type=int, default=1, help="per search; by default 1")
    arguments = parser.parse_args()
    if min(arguments.seeds, arguments.seconds, arguments.threads) <= 0:
        parser.error("--seeds, --seconds and --threads must be above 0")
    with tempfile.TemporaryDirectory() as folder:
        try:
            python = arguments.python or build(arguments.commit, Path(folder))
            race(python, arguments.seeds, arguments.seconds, arguments.threads)
        except (subprocess.CalledProcessError, FileNotFoundError) as error:
            sys.exit(f"race: {error}")


if __name__ == "__main__":
    main()
