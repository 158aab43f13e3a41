"""Reads what `record.py` wrote."""

import json
import pickle
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "data" / "released"


def pinned(part):
    return json.loads((FOLDER / f"{part}.json").read_text())["pinned"]


def unpickled(name):
    return pickle.loads((FOLDER / "pickles" / f"{name}.pickle").read_bytes())
