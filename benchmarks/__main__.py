"""`python -m benchmarks INSTANCES [SUITE...]` prints the tables of `docs/benchmarks.md`."""

import argparse
import importlib
import os
import platform
from pathlib import Path

import titov
from benchmarks.common import Instances

SUITES = ("throughput", "quality", "large", "cpsat", "workshop", "tardiness", "general", "proofs")

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("instances", type=Path, help="the folder of public instances")
parser.add_argument("suites", nargs="*", help=f"some of {', '.join(SUITES)}; by default all")
arguments = parser.parse_args()
if unknown := set(arguments.suites) - set(SUITES):
    parser.error(f"there is no suite {unknown.pop()}")

print(f"titov {titov.__version__}, Python {platform.python_version()}, {os.cpu_count()} cores\n")
for suite in arguments.suites or SUITES:
    importlib.import_module(f"benchmarks.{suite}").run(Instances(arguments.instances))
