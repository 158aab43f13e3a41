"""One step of a route, as the user states it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any

from titov.model.labels import Label


@dataclass(frozen=True, repr=False)
class Step:
    """A step of a route that needs more than `(machine, duration)` to describe it.

    `(machine, duration)` and `{machine: duration, ...}` are short for one. A step is checked when
    a shop is made of it, so that an error can say where it stands.

    Args:
        machines: The machines that can do it, each with its time. Any may be a group.
        label: Your own number or name for it, once in its job. It does not count in comparisons.
        family: What it is for changeovers. By default its job's label.
        wait: The least real time from the end of each predecessor to its start.
        pausable: If false, it runs within one stretch of working hours.

    Examples:
        >>> harden = titov.Step({"oven": 180, "kiln": 200}, label=20, wait=30)
        >>> titov.Instance({"shaft": [("saw", 15), harden]}).routes["shaft"]
        [('saw', 15), Step({'oven': 180, 'kiln': 200}, label=20, wait=30)]
    """

    machines: Mapping[Any, float]
    _: KW_ONLY
    label: Label | None = field(default=None, compare=False)
    family: Label | None = None
    wait: float = 0
    pausable: bool = True

    def __post_init__(self) -> None:
        if isinstance(self.machines, Mapping):
            object.__setattr__(self, "machines", dict(self.machines))

    def __hash__(self) -> int:
        return hash((frozenset(self.machines.items()), self.family, self.wait, self.pausable))

    def __repr__(self) -> str:
        options = (
            f", {option.name}={getattr(self, option.name)!r}"
            for option in fields(self)
            if option.kw_only and getattr(self, option.name) != option.default
        )
        return f"Step({self.machines!r}{''.join(options)})"
