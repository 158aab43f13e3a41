"""The machines of a schedule, which must be among those that its steps allow."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from titov.errors import InfeasibleError, OptionError, Violation, shown
from titov.model.instance import Instance
from titov.model.labels import Indices
from titov.model.naming import describe, job_and_step
from titov.model.steps import Mask


def given_machines(shop: Instance, labels: Any, is_fact: Mask | None = None) -> Indices:
    """The user's labels, one for each operation, as indices."""
    labels = labels.tolist() if isinstance(labels, np.ndarray) else list(labels)
    indices: dict[Hashable, int] = {label: index for index, label in enumerate(shop.machine_labels)}
    found = (indices.get(label, -1) if isinstance(label, Hashable) else -1 for label in labels)
    machines = np.fromiter(found, np.int32, len(labels))
    is_sound = is_allowed(shop, np.arange(len(labels)), machines)
    if is_fact is not None:
        is_sound |= is_fact & (machines >= 0)
    violations = [
        Violation(
            "machine",
            f"{describe(shop, at)} is on machine {shown(labels[at])}, "
            f"but needs {_alternatives_text(shop, at)}",
            (job_and_step(shop, at),),
        )
        for at in np.flatnonzero(~is_sound).tolist()
    ]
    if violations:
        raise InfeasibleError(violations)
    machines.flags.writeable = False
    return machines


def is_allowed(shop: Instance, operations: Any, machines: Any) -> Any:
    """Whether each operation may run on its machine, where -1 is one that the shop lacks."""
    return (machines >= 0) & (shop.steps.choice_of(operations, np.maximum(machines, 0)) >= 0)


def check_no_choice(shop: Instance) -> None:
    """Starts alone are a schedule only if each step has one machine."""
    if shop.steps.has_choices:
        at = int(np.argmax(np.diff(shop.steps.choice_offsets) > 1))
        raise OptionError(
            f"{describe(shop, at)} can run on {_alternatives_text(shop, at)}: "
            "give machines=, with the label of each operation's machine"
        )


def _alternatives_text(shop: Instance, operation: int) -> str:
    steps = shop.steps
    machines = steps.machines[operation : operation + 1]
    if steps.has_choices:
        first, end = steps.choice_offsets[operation : operation + 2]
        machines = steps.choice_machines[first:end]
    return " or ".join(shown(shop.machine_labels[machine]) for machine in machines.tolist())
