"""How a list of what moved is worded."""

from __future__ import annotations

from titov.model.instance import Instance
from titov.model.naming import moment_text, unit_name
from titov.replanning import Change
from titov.schedule import Operation


def unit_text(shop: Instance, operation: Operation) -> str:
    # A removed operation's machine may be gone too.
    labels = shop.machine_labels
    count = (
        shop.resources.capacity[labels.index(operation.machine)]
        if operation.machine in labels
        else 1
    )
    return unit_name(operation.machine, operation.unit, count)


def slot_texts(shop: Instance, change: Change) -> list[str]:
    """Where the operation was and where it is, or its ends if only those differ."""
    before, after = change.before, change.after
    if before and after and before._replace(end=after.end, step=after.step) == after:
        return [f"until {moment_text(shop, it.end)}" for it in (before, after)]
    return [_slot_text(shop, it) for it in (before, after)]


def _slot_text(shop: Instance, operation: Operation | None) -> str:
    if operation is None:
        return "-"
    return f"{moment_text(shop, operation.start)} on {unit_text(shop, operation)}"
