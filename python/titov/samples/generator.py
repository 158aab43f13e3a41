"""Random shops, as Taillard made his benchmarks."""

from __future__ import annotations

import numpy as np

from titov._native import random_shops, taillard
from titov.errors import InstanceError, OptionError, shown
from titov.model.instance import Instance
from titov.model.labels import Indices
from titov.model.routes import check_size
from titov.timing.ticks import as_whole

LARGEST_SEED = 2**31 - 2
_LARGEST_MIXED_SEED = 2**64 - 1
# Those of ta01. Were one a small multiple of the other, durations would follow the routes.
TIME_SEED, MACHINE_SEED = 840612802, 398197754


def generate(
    jobs: int,
    machines: int,
    *,
    seed: int | None = None,
    time_seed: int = TIME_SEED,
    machine_seed: int = MACHINE_SEED,
) -> Instance:
    """Make a random shop in which each job visits each machine once, for 1 to 99 time units.

    Without `seed` this is Taillard's generator, so his published seeds give his shops. The default
    ones are those of `ta01`. Small ones all begin alike, so use `seed` for shops of your own.

    Args:
        jobs: The number of jobs.
        machines: The number of machines.
        seed: A whole number from 0. The shop is the first that `generate_batch` makes of it.
        time_seed: Taillard's seed of the durations, from 1 to 2,147,483,646.
        machine_seed: His seed of the routes, likewise.

    Returns:
        The shop. The same arguments always give the same one.

    Raises:
        InstanceError: If a number is out of range.
        OptionError: If `seed` is given with one of the other two.

    Examples:
        >>> titov.generate(15, 15, seed=1)
        <Instance: 15 jobs, 15 machines, 225 operations>
    """
    if seed is None:
        routes, durations = _empty_shops(1, jobs, machines)
        time_seed = _whole(time_seed, "time_seed", 1, LARGEST_SEED)
        taillard(
            routes, durations, time_seed, _whole(machine_seed, "machine_seed", 1, LARGEST_SEED)
        )
    elif (time_seed, machine_seed) == (TIME_SEED, MACHINE_SEED):
        routes, durations = generate_batch(1, jobs, machines, seed=seed)
    else:
        raise OptionError("seed replaces time_seed and machine_seed: give one or the other")
    return Instance.from_arrays(routes[0], durations[0])


def generate_batch(
    count: int, jobs: int, machines: int, *, seed: int = 0
) -> tuple[Indices, Indices]:
    """Make many shops like those of `generate`, as the arrays that `solve_batch` takes.

    Args:
        count: The number of shops. A longer batch begins with the shops of a shorter one.
        jobs: The number of jobs in each.
        machines: The number of machines in each.
        seed: A whole number from 0. The shops of different seeds are unrelated.

    Returns:
        The machines and the durations, each of shape `(count, jobs, machines)`. The same arguments
        always give the same ones.

    Raises:
        InstanceError: If a number is out of range.

    Examples:
        >>> machines, durations = titov.generate_batch(1000, 10, 5, seed=1)
        >>> durations.shape
        (1000, 10, 5)
    """
    seed = _whole(seed, "seed", 0, _LARGEST_MIXED_SEED)
    routes, durations = _empty_shops(count, jobs, machines)
    random_shops(routes, durations, seed)
    return routes, durations


def _empty_shops(count: int, jobs: int, machines: int) -> tuple[Indices, Indices]:
    shape = (_whole(count, "count", 0), _whole(jobs, "jobs", 1), _whole(machines, "machines", 1))
    check_size(shape[1] * shape[2], "operations")
    return np.empty(shape, np.int32), np.empty(shape, np.int32)


def _whole(value: object, name: str, least: int, most: int | None = None) -> int:
    number = as_whole(value)
    if number is None or number < least:
        raise InstanceError(f"{name} must be a whole number from {least}, not {shown(value)}")
    if most is not None and number > most:
        raise InstanceError(f"{name} must be at most {most}, not {shown(value)}")
    return number
