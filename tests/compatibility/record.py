"""Records what the installed titov gives, for the tests beside this file to hold later ones to.

Run it in tests/, with the Python that has the release. The searches belong to no release:

    python -m compatibility.record data/released/COMMIT
    python -m compatibility.record data/released --only searches
"""

import argparse
import json
import pickle
import platform
import subprocess
import sys
from pathlib import Path

import numpy as np

import titov
from compatibility import cases, general_cases, surface
from compatibility.pinned import saved_state

PARTS = ("pickles", "surface", "first-plans", "traces", "files")


def build():
    return {
        "titov": titov.__version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
    }


def record(part, folder):
    if part == "surface":
        return surface.describe(titov.__all__)
    if part == "pickles":
        (folder / "pickles").mkdir(exist_ok=True)
        for name, make in general_cases.OBJECTS.items():
            (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(make()))
        return sorted(general_cases.OBJECTS)
    if part == "files":
        return record_files(folder / "files")
    if part == "traces":
        return {
            name: cases.trace_digest(make()) for name, make in general_cases.TRACED_SHOPS.items()
        }
    runs = cases.SEARCHES if part == "searches" else general_cases.FIRST_PLANS
    return {name: cases.fingerprint(run()) for name, run in runs.items()}


def record_files(folder):
    """Saves a file in each format, and returns what the plans among them hold."""
    folder.mkdir(exist_ok=True)
    general_cases.general().save(folder / "shop.json")
    template = ["template", folder / "template.xlsx", "--start", "2027-03-01"]
    subprocess.run([sys.executable, "-m", "titov", *template], check=True)
    titov.read(folder / "template.xlsx").save(folder / "template.json")
    plans = {name: make() for name, make in general_cases.SAVED_PLANS.items()}
    for name, plan in plans.items():
        for ending in ("json", "csv", "xlsx"):
            plan.save(folder / f"{name}.{ending}")
    return {name: saved_state(plan) for name, plan in plans.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=(*PARTS, "searches"))
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for part in [arguments.only] if arguments.only else PARTS:
        content = {"made_by": build(), "pinned": record(part, arguments.folder)}
        (arguments.folder / f"{part}.json").write_text(json.dumps(content, indent=1) + "\n")
        print(f"{part}: recorded from {content['made_by']}")


if __name__ == "__main__":
    main()
