"""Random shops, as Taillard made his benchmarks."""

from __future__ import annotations

import numpy as np

from titov._native import taillard
from titov.errors import InstanceError, shown
from titov.model.instance import Instance
from titov.model.routes import check_size

LARGEST_SEED = 2**31 - 2
# Those of ta01. Were one a small multiple of the other, durations would follow the routes.
TIME_SEED, MACHINE_SEED = 840612802, 398197754


def generate(
    jobs: int, machines: int, *, time_seed: int = TIME_SEED, machine_seed: int = MACHINE_SEED
) -> Instance:
    """Make a random shop in which each job visits each machine once, for 1 to 99 time units.

    This is Taillard's generator, so his published seeds give his shops. The default ones are those
    of `ta01`.

    Args:
        jobs: The number of jobs.
        machines: The number of machines.
        time_seed: Seeds the durations, from 1 to 2,147,483,646.
        machine_seed: Seeds the routes, likewise.

    Returns:
        The shop. The same arguments always give the same one.

    Raises:
        InstanceError: If a number is out of range.

    Examples:
        >>> titov.generate(15, 15)
        <Instance: 15 jobs, 15 machines, 225 operations>
    """
    limits = {"jobs": jobs, "machines": machines}
    seeds = {"time_seed": time_seed, "machine_seed": machine_seed}
    for name, value in (limits | seeds).items():
        if not isinstance(value, int | np.integer) or isinstance(value, bool) or value < 1:
            raise InstanceError(f"{name} must be a whole number from 1, not {shown(value)}")
        if name in seeds and value > LARGEST_SEED:
            raise InstanceError(f"{name} must be at most {LARGEST_SEED}, not {shown(value)}")
    check_size(int(jobs) * int(machines), "operations")
    routes, durations = taillard(jobs, machines, time_seed, machine_seed)
    return Instance.from_arrays(routes.reshape(jobs, -1), durations.reshape(jobs, -1))
