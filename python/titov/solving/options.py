"""The options that every way of solving takes, checked in one place."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np

from titov.errors import InfeasibleError, OptionError, ProofWarning, shown, warn
from titov.native.search import Limits
from titov.schedule import Schedule
from titov.solving.backends import BackendName
from titov.stages import Candidates
from titov.timing.ticks import as_whole, is_number

MOST_THREADS = 1024
UNLIMITED = 2**64 - 1


class SolveOptions(TypedDict, total=False):
    """The options of `solve`, but for `initial` and `prove`."""

    time_limit: float | None
    iterations: int | None
    seed: int
    threads: int | None
    callback: Callable[[Schedule], object] | None
    progress: bool
    candidates: Candidates
    backend: BackendName


def check_callback(callback: object) -> None:
    if not (callback is None or callable(callback)):
        raise TypeError(f"callback must be a function, not {shown(callback)}")


def search_limits(
    time_limit: Any,
    iterations: int | None,
    seed: int,
    backend: str,
    has_initial: bool = False,
    prove: bool = False,
) -> Limits:
    """With neither limit and no proof there is no search: no iterations are allowed."""
    seed = whole_number(seed, "seed", 0)
    if not isinstance(prove, bool | np.bool_):
        raise OptionError(f"prove must be True or False, not {shown(prove)}")
    if time_limit is None and iterations is None and not prove:
        if has_initial:
            raise OptionError("initial is where a search starts: give time_limit or iterations too")
        return Limits(math.inf, 0, seed)
    if backend != "native":
        raise OptionError("time_limit, iterations, prove and initial need the native backend")
    seconds = math.inf if time_limit is None else seconds_allowed(time_limit)
    iterations = UNLIMITED if iterations is None else whole_number(iterations, "iterations", 0)
    # No iterations from a given plan is the way to get that very plan back.
    return Limits(seconds, iterations, seed, iterations > 0 or not has_initial, bool(prove))


def refuse_proof(subject: str, obstacle: str, limits: Limits) -> None:
    """Warn that a shop cannot be proved, or raise if its search would then never end."""
    problem = f"proofs are not supported for {subject}, which has {obstacle}"
    if limits.seconds == math.inf and limits.iterations == UNLIMITED:
        raise OptionError(f"{problem}: give a time limit or iterations, to search it")
    warn(f"{problem}, so it is only searched", ProofWarning)


@contextmanager
def blaming_initial(index: int) -> Iterator[None]:
    """Say which shop's `initial` an error is about."""
    where = f"the initial schedule of shop {index}"
    try:
        yield
    except InfeasibleError as error:
        violations = (replace(it, message=f"{where}: {it}") for it in error.violations)
        raise InfeasibleError(violations) from None
    except TypeError as error:
        raise TypeError(f"{where}: {error}") from None


def seconds_allowed(time_limit: Any) -> float:
    if isinstance(time_limit, int) and abs(time_limit) > UNLIMITED:
        time_limit = math.inf if time_limit > 0 else -math.inf
    if not (is_number(time_limit) and float(time_limit) >= 0):
        raise OptionError(f"time_limit must be seconds, from 0, not {shown(time_limit)}")
    return float(time_limit)


def whole_number(value: object, name: str, least: int, most: int = UNLIMITED) -> int:
    # Every `solve` checks its seed, and a small shop takes microseconds.
    if type(value) is int and least <= value <= most:
        return value
    number = as_whole(value)
    if number is None or number < least:
        raise OptionError(f"{name} must be a whole number from {least}, not {shown(value)}")
    if number > most:
        raise OptionError(f"{name} must be at most {most:,}, not {shown(value)}")
    return number


def thread_count(threads: int | None) -> int:
    """0 leaves it to the native code, which takes every core."""
    return 0 if threads is None else whole_number(threads, "threads", 1, MOST_THREADS)
