"""Records what the installed titov gives, for the tests beside this file to hold later ones to.

Run it in tests/, with the Python that has the release:

    python -m compatibility.record data/released
    python -m compatibility.record data/released --only searches
"""

import argparse
import json
import pickle
import platform
import subprocess
from pathlib import Path

import numpy as np

import titov
from compatibility import cases, surface

PARTS = ("pickles", "surface", "first-plans", "searches")


def build():
    """Which build this is. An installed wheel has no commit."""
    command = ["git", "describe", "--always", "--dirty"]
    git = subprocess.run(command, cwd=Path(titov.__file__).parent, capture_output=True, text=True)
    return {
        "titov": titov.__version__,
        "commit": git.stdout.strip() or None,
        "python": platform.python_version(),
        "numpy": np.__version__,
    }


def record(part, folder):
    if part == "surface":
        return surface.describe(titov.__all__)
    if part == "pickles":
        (folder / "pickles").mkdir(exist_ok=True)
        for name, make in cases.OBJECTS.items():
            (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(make()))
        return sorted(cases.OBJECTS)
    runs = cases.SEARCHES if part == "searches" else cases.FIRST_PLANS
    return {name: cases.fingerprint(run()) for name, run in runs.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=PARTS)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for part in [arguments.only] if arguments.only else PARTS:
        content = {"made_by": build(), "pinned": record(part, arguments.folder)}
        (arguments.folder / f"{part}.json").write_text(json.dumps(content, indent=1) + "\n")
        print(f"{part}: recorded from {content['made_by']}")


if __name__ == "__main__":
    main()
