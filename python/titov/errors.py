"""What titov raises and warns about."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from titov.model.labels import Label
    from titov.schedule import Schedule
    from titov.stages import Stage


class InstanceError(ValueError):
    """Input that describes no shop, or no schedule of one. The message says where."""


@dataclass(frozen=True)
class Violation:
    """One way in which a schedule breaks the rules of its shop."""

    kind: str
    message: str
    operations: tuple[tuple[Label, int], ...] = ()
    """The `(job, step)` of each operation involved."""

    def __str__(self) -> str:
        return self.message


class InfeasibleError(ValueError):
    """A schedule that cannot be carried out. `violations` lists every reason."""

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = tuple(violations)
        super().__init__(self.violations)

    def __str__(self) -> str:
        more = len(self.violations) - 1
        return f"{self.violations[0]}" + (f" (and {more:,} more)" if more else "")


class MismatchError(AssertionError):
    """The backends disagree. `stage` counts from 1; a backend with no such stage gives `None`."""

    def __init__(
        self, message: str, stage: int, native: Stage | None, reference: Stage | None
    ) -> None:
        super().__init__(message, stage, native, reference)
        self.stage, self.native, self.reference = stage, native, reference

    def __str__(self) -> str:
        return str(self.args[0])


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `schedule` is the best so far.

    From `solve_many`, `schedules` has each shop's best, or `None` for a shop not yet reached, and
    `schedule` is the last one there.
    """

    def __init__(self, schedule: Schedule, schedules: Iterable[Schedule | None] = ()) -> None:
        self.schedule, self.schedules = schedule, list(schedules) or [schedule]
        super().__init__(schedule, self.schedules)

    def __str__(self) -> str:
        return f"the best so far is this exception's .schedule, {self.schedule}"


class RoundingWarning(UserWarning):
    """Times were rounded to six decimals."""


class SlowReferenceWarning(UserWarning):
    """The reference backend is about to start on a shop that is far too large for it."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the first caller outside the package, however deep inside it this is."""
    package, frame, level = Path(__file__).parent, sys._getframe(), 1
    while frame.f_back and Path(frame.f_code.co_filename).is_relative_to(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def shown(value: object) -> str:
    """A user's value as a message quotes it: short, and with no control characters."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"a number of {value.bit_length()} bits"
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 else text[:57] + "..."
