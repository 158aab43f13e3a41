"""What titov raises and warns about."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from titov.stages import Stage
from titov.wording import IS_READING

_LONGEST_QUOTE = 60


class InstanceError(ValueError):
    """Input that describes no shop, or no schedule of one. The message says where.

    Examples:
        >>> titov.Instance({"gear": [("lathe", -3)]})
        Traceback (most recent call last):
        titov.errors.InstanceError: job 'gear', step 0: duration -3 is negative
    """


class OptionError(ValueError):
    """An option has a value that the call cannot take. The message names it.

    Examples:
        >>> titov.solve(titov.generate(3, 3), time_limit=-1)
        Traceback (most recent call last):
        titov.errors.OptionError: time_limit must be seconds, from 0, not -1
    """


@dataclass(frozen=True)
class Violation:
    """One way in which a schedule breaks the rules of its shop.

    Attributes:
        kind: The rule that is broken, such as `"overlap"` or `"precedence"`.
        message: A sentence that says where and how.
        operations: The `(job, step)` of each operation involved.

    Examples:
        >>> shop = titov.Instance({"gear": [("lathe", 3), ("mill", 2)]})
        >>> try:
        ...     titov.validate(shop, [0, 1])
        ... except titov.InfeasibleError as error:
        ...     print(error.violations[0].kind, error.violations[0].operations)
        precedence (('gear', 1), ('gear', 0))
    """

    kind: str
    message: str
    operations: tuple[tuple[str | int, int], ...] = ()

    def __str__(self) -> str:
        return self.message


class InfeasibleError(ValueError):
    """A schedule that cannot be carried out.

    Args:
        violations: Every reason. They are kept as the attribute `violations`.

    Examples:
        >>> titov.validate(titov.Instance([[(0, 3)]], release=[5]), [4])
        Traceback (most recent call last):
        titov.errors.InfeasibleError: job 0, step 0 starts at 4, before its job's release at 5
    """

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = tuple(violations)
        super().__init__(self.violations)

    def __str__(self) -> str:
        first, *others = self.violations
        return f"{first} (and {len(others):,} more)" if others else str(first)


class MismatchError(AssertionError):
    """The two backends disagree, which is a bug in titov. `cross_check` raises it.

    Args:
        message: What differs.
        stage: The number of the first stage that differs, from 1.
        native: That stage as the Rust core has it, or `None` if it has no such stage.
        reference: The same from the Python reference.

    Examples:
        >>> try:
        ...     plan = titov.cross_check(titov.generate(3, 3))
        ... except titov.MismatchError as error:
        ...     print(error.stage, error.native, error.reference)
    """

    def __init__(
        self, message: str, stage: int, native: Stage | None, reference: Stage | None
    ) -> None:
        super().__init__(message, stage, native, reference)
        self.stage, self.native, self.reference = stage, native, reference

    def __str__(self) -> str:
        return str(self.args[0])


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search, and this carries what it had found.

    Args:
        schedule: The best `Schedule` so far. From `solve_many`, the last one in `schedules`.
        schedules: Each shop's best, or `None` for a shop that was not reached.
        batch: From `solve_batch`, in place of those two, the `Batch` so far. A shop that was not
            reached has the makespan -1.

    Examples:
        >>> try:
        ...     plan = titov.solve(titov.generate(5, 5), iterations=1000)
        ... except titov.Interrupted as interrupted:
        ...     plan = interrupted.schedule
    """

    # Their classes lie above this module.
    schedule: Any
    schedules: list[Any]
    batch: Any = None

    def __init__(self, schedule: Any, schedules: Iterable[Any] = (), batch: Any = None) -> None:
        self.schedule, self.schedules = schedule, list(schedules) or [schedule]
        self.batch = batch
        super().__init__(schedule, self.schedules)

    def __str__(self) -> str:
        if self.batch is not None:
            return f"what was done so far is this exception's .batch, {self.batch}"
        return f"the best so far is this exception's .schedule, {self.schedule}"


class ShopWarning(UserWarning):
    """A shop was made, but something in it is probably not what was meant.

    Examples:
        >>> import warnings
        >>> jobs = {"gate": [titov.Step({"booth": 30}, family="black")]}
        >>> with warnings.catch_warnings(action="error", category=titov.ShopWarning):
        ...     titov.Instance(jobs, changeover={"booth": {(None, "Black"): 5}})
        Traceback (most recent call last):
        titov.errors.ShopWarning: no step has the family 'Black', ...
    """


class ReplanWarning(UserWarning):
    """`replan` plans work again that the old plan had begun. The message says which, and why.

    Examples:
        >>> import warnings
        >>> plan = titov.Schedule(titov.Instance([[("saw", 4)], [("saw", 2)]]), [0, 4])
        >>> with warnings.catch_warnings(action="error", category=titov.ReplanWarning):
        ...     titov.replan(plan, 1, actual={(1, 0): titov.Actual(start=0)})
        Traceback (most recent call last):
        titov.errors.ReplanWarning: job 0, step 0 was to begin at 0, and is planned again: ...
    """


class ReadWarning(ShopWarning):
    """A file was read, but something in it was left unused. The message says how to use it.

    Examples:
        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=titov.ReadWarning):
        ...     shop = titov.read("examples/gearbox.csv")
    """


class RoundingWarning(UserWarning):
    """Times were rounded to six decimals.

    Examples:
        >>> import warnings
        >>> with warnings.catch_warnings(action="ignore", category=titov.RoundingWarning):
        ...     titov.Instance([[(0, 1 / 3)]]).durations.tolist()
        [0.333333]
    """


class ProofWarning(UserWarning):
    """Proofs are not supported for this shop, which is only searched. The message says why.

    Examples:
        >>> import warnings
        >>> shop = titov.Instance([[{"saw": 3, "laser": 1}]])
        >>> with warnings.catch_warnings(action="ignore", category=titov.ProofWarning):
        ...     plan = titov.solve(shop, prove=True, time_limit=1)
    """


class SlowReferenceWarning(UserWarning):
    """The reference backend is about to start on a shop that is far too large for it.

    Examples:
        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=titov.SlowReferenceWarning):
        ...     titov.solve(titov.generate(1000, 100), backend="reference")
        Traceback (most recent call last):
        titov.errors.SlowReferenceWarning: the reference backend is for small shops: ...
    """


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the first caller outside the package, however deep inside it this is."""
    # What is doubtful in a shop that comes from a file is a matter of how the file was read.
    if category is ShopWarning and IS_READING.get():
        category = ReadWarning
    package, frame, level = Path(__file__).parent, sys._getframe(), 1
    while frame.f_back and Path(frame.f_code.co_filename).is_relative_to(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def shown(value: object) -> str:
    """A user's value as a message quotes it: short, and with no control characters."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"a number of {value.bit_length()} bits"
    try:
        text = repr(value.item() if isinstance(value, np.generic) else value)
    except RecursionError:
        return f"a deeply nested {type(value).__name__}"
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."
