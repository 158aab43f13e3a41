"""The options that every way of solving takes, checked in one place."""

from __future__ import annotations

import numpy as np

from titov.errors import shown

MOST_THREADS = 1024


def whole_number(value: object, name: str, least: int, most: int = 2**64 - 1) -> int:
    if not isinstance(value, int | np.integer) or isinstance(value, bool) or value < least:
        raise ValueError(f"{name} must be a whole number from {least}, not {shown(value)}")
    if value > most:
        raise ValueError(f"{name} must be at most {most:,}, not {shown(value)}")
    return int(value)


def thread_count(threads: int | None) -> int:
    """0 leaves it to the native code, which takes every core."""
    return 0 if threads is None else whole_number(threads, "threads", 1, MOST_THREADS)
