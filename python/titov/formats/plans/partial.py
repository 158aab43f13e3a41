"""Fills in what an edited plan leaves out, from a shop that may have changed since."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from titov.errors import InstanceError, shown
from titov.model.assignment import Assignment
from titov.model.instance import Instance
from titov.model.labels import Indices, Label
from titov.model.naming import Key
from titov.model.parts import part_of
from titov.replanning.previous import GONE, numbers_of_keys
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
    label: Label | None


def completed(shop: Instance, given: Mapping[Key, PartialOperation]) -> list[Operation]:
    """Fill in each machine, end and unit that is not given."""
    has_units = any(operation.unit is not None for operation in given.values())
    implied = _implied(shop, given, has_units)
    capacity = shop.capacity
    operations = []
    for (job, step), operation in given.items():
        default = implied.get((job, step), operation)
        machine = default.machine if operation.machine is None else operation.machine
        end = default.end if operation.end is None else operation.end
        unit = default.unit if operation.unit is None else operation.unit
        if machine is None or end is None:
            problem = f"job {shown(job)}, step {step} is not in the shop"
            raise InstanceError(
                f"{operation.place}: {problem}, so its machine and end must be given"
            )
        if has_units and operation.unit is None and capacity.get(machine, 1) > 1:
            raise InstanceError(f"{operation.place}: the unit is missing")
        times = from_tick(operation.start, shop.scale), from_tick(end, shop.scale)
        operations.append(Operation(job, step, machine, *times, unit or 0))
    return operations


def _implied(
    shop: Instance, given: Mapping[Key, PartialOperation], has_units: bool
) -> dict[Key, PartialOperation]:
    """Work out from their starts alone the operations that the shop still has."""
    numbers = numbers_of_keys(shop, list(given), [it.label for it in given.values()]).tolist()
    found = {at: key for at, key in zip(numbers, given, strict=True) if at != GONE}
    known = part_of(shop, np.isin(np.arange(shop.operation_count), list(found)))
    keys = [found[at] for at in sorted(found)]
    starts = np.array([given[key].start for key in keys], np.int64)
    assignment = Assignment.of(known, machines=_machines(known, {key: given[key] for key in keys}))
    ends = assignment.ends(known, starts)
    machines = [shop.machine_labels[machine] for machine in assignment.machines.tolist()]
    units = [0] * len(keys) if has_units else free_units(known, assignment, starts, ends).tolist()
    return {
        key: given[key]._replace(machine=machine, end=end, unit=unit)
        for key, machine, end, unit in zip(keys, machines, ends.tolist(), units, strict=True)
    }


def _machines(shop: Instance, given: Mapping[Key, PartialOperation]) -> Indices:
    """Each operation's machine as given, or its first if the shop no longer allows that one."""
    steps, indices = shop.steps, {label: at for at, label in enumerate(shop.machine_labels)}
    machines, offsets = steps.machines.copy(), steps.choice_offsets.tolist()
    for at, ((job, step), operation) in enumerate(given.items()):
        choices = steps.choice_machines[offsets[at] : offsets[at + 1]].tolist()
        if operation.machine is None and len(choices) > 1:
            problem = f"job {shown(job)}, step {step} has a choice, so its machine must be given"
            raise InstanceError(f"{operation.place}: {problem}")
        if operation.machine in indices and indices[operation.machine] in choices:
            machines[at] = indices[operation.machine]
    return machines
