"""Fills in what an edited plan leaves out, from a shop that may have changed since."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.assignment import Assignment
from titov.model.editing import part_of
from titov.model.instance import Instance
from titov.model.labels import Label
from titov.model.naming import Key, job_and_step
from titov.schedule import Operation
from titov.timing.ticks import from_tick
from titov.validation.units import free_units


class PartialOperation(NamedTuple):
    """An operation in the shop's ticks, with `None` for what is not given."""

    place: str
    start: int
    machine: Label | None
    end: int | None
    unit: int | None


def completed(shop: Instance, partial: Mapping[Key, PartialOperation]) -> list[Operation]:
    keys = [job_and_step(shop, at) for at in range(shop.operation_count)]
    known = part_of(shop, np.array([key in partial for key in keys], bool))
    keys = [key for key in keys if key in partial]
    starts = np.array([partial[key].start for key in keys], np.int64)
    assignment = Assignment.of(known)
    ends = assignment.ends(known, starts)
    machines = [shop.machine_labels[machine] for machine in known.machine_indices.tolist()]
    has_units = any(operation.unit is not None for operation in partial.values())
    units = [0] * len(keys) if has_units else free_units(known, assignment, starts, ends).tolist()
    implied = dict(zip(keys, zip(machines, ends.tolist(), units, strict=True), strict=True))

    capacity, operations = shop.capacity, []
    for key, (place, start, machine, end, unit) in partial.items():
        its_machine, its_end, its_unit = implied.get(key, (None, None, 0))
        machine, end = its_machine if machine is None else machine, its_end if end is None else end
        if machine is None or end is None:
            problem = f"job {shown(key[0])}, step {key[1]} is not in the shop"
            raise InstanceError(f"{place}: {problem}, so its machine and end must be given")
        if has_units and unit is None and capacity.get(machine, 1) > 1:
            raise InstanceError(f"{place}: the unit is missing")
        times = from_tick(start, shop.scale), from_tick(end, shop.scale)
        operations.append(Operation(*key, machine, *times, its_unit if unit is None else unit))
    return operations
