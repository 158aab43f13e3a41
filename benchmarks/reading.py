"""Reading a large table, against another build: `python -m benchmarks.reading other/bin/python`"""

import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

from benchmarks.common import print_table

JOBS, STEPS, TURNS = 20_000, 10, 2
SCRIPT = """
import resource, sys, time, titov
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
before, began = peak(), time.perf_counter()
titov.read(sys.argv[1])
print(time.perf_counter() - began, (peak() - before) / 1024)
"""


def tables() -> dict[str, str]:
    rng, steps = Random(0), [(job, step) for job in range(JOBS) for step in range(STEPS)]
    bare = (f"{job},{rng.randrange(50)},{rng.randint(1, 99)}" for job, _ in steps)
    full = (
        f"J{job},{10 * step + 10},M{rng.randrange(50)},{rng.randint(0, 60)},"
        f"{rng.randint(1, 999) / 10},{1 + job % 50},C{job % 100}"
        for job, step in steps
    )
    return {
        "Job, machine, time": "\n".join(["job,machine,duration", *bare]),
        "With step, set-up, quantity, customer": "\n".join(
            ["Job,Step,Machine,Setup,Time,Qty,Customer", *full]
        ),
    }


def row(title: str, path: Path, other_python: str) -> tuple[str, ...]:
    def measure(*python: str) -> tuple[float, ...]:
        return tuple(map(float, subprocess.check_output([*python, "-c", SCRIPT, path]).split()))

    turns = [(measure(sys.executable, "-P"), measure(other_python, "-I")) for _ in range(TURNS)]
    this, other = (min(runs) for runs in zip(*turns, strict=True))
    figures = (f"{seconds:.2f} s, {megabytes:.0f} MB" for seconds, megabytes in (this, other))
    return title, *figures, f"{other[0] / this[0]:.1f}x", f"{this[1] / other[1]:.2f}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path, rows = Path(folder) / "shop.csv", []
        for title, text in tables().items():
            path.write_text(text)
            rows.append(row(title, path, sys.argv[1]))
    headings = ("Columns", "This", "The other", "Speed ratio", "Memory ratio")
    print_table(f"Reading a CSV of {JOBS * STEPS:,} rows", headings, rows)
