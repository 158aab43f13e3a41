"""One step of a route, and the declaration of each of its fields.

A field is declared once, in `Step`, with the kind of value that it holds. Checking, copying,
rescaling, subsets, JSON, frames and the guards on features all follow from that declaration.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from titov.errors import InstanceError, shown
from titov.model.features import Feature
from titov.model.labels import Label, as_labels
from titov.timing.clock import Clock, When
from titov.timing.moments import DateResolver, stated_moment
from titov.timing.ticks import Given, Ticks, Where, from_ticks


class Kind:
    """How the values of one field are checked, kept in an array, and given back."""

    blank: ClassVar[Any] = None
    """What the array holds for a step that has the default."""
    is_time: ClassVar[bool] = False
    is_moment: ClassVar[bool] = False
    """Whether its times are counted from the shop's start, and are not lengths."""

    def times(self, values: Sequence[Any], where: Where, dates: DateResolver) -> list[Given]:
        """Return the times among the values, which the shop turns into ticks with all others."""
        return []

    def kept(self, values: Sequence[Any], ticks: Sequence[Ticks], where: Where) -> NDArray[Any]:
        """Check the values, and return them as an array. `ticks` are those of `times`."""
        raise NotImplementedError

    def stated(self, column: NDArray[Any], scale: int, clock: Clock | None) -> list[Any]:
        """Return the values that would make this array again."""
        return list(column.tolist())


class Name(Kind):
    """A label, or `None`."""

    def kept(self, values: Sequence[Any], ticks: Sequence[Ticks], where: Where) -> NDArray[Any]:
        return np.array(as_labels(values, where, may_be_none=True), object)


class Permission(Kind):
    """True by default, or false."""

    blank = True

    def kept(self, values: Sequence[Any], ticks: Sequence[Ticks], where: Where) -> NDArray[Any]:
        if not set(map(type, values)) <= {bool, np.bool_}:
            at = next(at for at, it in enumerate(values) if not isinstance(it, bool | np.bool_))
            raise InstanceError(f"{where(at)} {shown(values[at])} is neither True nor False")
        return np.array(values, bool)


class Length(Kind):
    """A length of time, by default 0."""

    blank = 0
    is_time = True

    def times(self, values: Sequence[Any], where: Where, dates: DateResolver) -> list[Given]:
        return [Given(values, where)]

    def kept(self, values: Sequence[Any], ticks: Sequence[Ticks], where: Where) -> NDArray[Any]:
        return ticks[0]

    def stated(self, column: NDArray[Any], scale: int, clock: Clock | None) -> list[Any]:
        return list(from_ticks(column, scale).tolist())


class EarliestMoment(Length):
    """A moment before which something may not happen. One up to the start is as good as none."""

    is_moment = True

    def times(self, values: Sequence[Any], where: Where, dates: DateResolver) -> list[Given]:
        return [dates.resolve(Given([0 if it is None else it for it in values], where))]

    def stated(self, column: NDArray[Any], scale: int, clock: Clock | None) -> list[Any]:
        return [
            stated_moment(it, clock) if it else None for it in super().stated(column, scale, clock)
        ]


def _declared(default: Any, kind: Kind, feature: Feature | None) -> Any:
    """Declare a field of `Step`. It has no feature if it changes no schedule by itself."""
    return field(default=default, metadata={"kind": kind, "feature": feature})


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
        release: The moment before which this step may not start.

    Examples:
        >>> harden = titov.Step({"oven": 180, "kiln": 200}, label=20, wait=30)
        >>> titov.Instance({"shaft": [("saw", 15), harden]}).routes["shaft"]
        [('saw', 15), Step({'oven': 180, 'kiln': 200}, label=20, wait=30)]
    """

    machines: Mapping[Any, float]
    _: KW_ONLY
    label: Label | None = field(default=None, compare=False)
    family: Label | None = _declared(None, Name(), None)
    wait: float = _declared(0, Length(), Feature.WAITS)
    pausable: bool = _declared(True, Permission(), Feature.UNBROKEN)
    release: When | None = _declared(None, EarliestMoment(), Feature.STEP_RELEASES)

    def __post_init__(self) -> None:
        if type(self.machines) is dict or isinstance(self.machines, Mapping):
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


class StepField(NamedTuple):
    default: Any
    kind: Kind
    feature: Feature | None

    def is_used(self, column: NDArray[Any]) -> bool:
        """Tell whether any step has another value than the default."""
        return bool((column != self.kind.blank).any())


STEP_FIELDS = {
    it.name: StepField(it.default, **it.metadata)
    for it in fields(Step)
    if it.name not in ("machines", "label")
}
"""The fields of `Step` by name, but for its machines and its label. One that is not declared with
a kind fails here, when titov is imported."""
