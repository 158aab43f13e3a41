"""What the heuristic tried and chose at each stage."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

Candidates: TypeAlias = Literal["conflict", "all"]


@dataclass(frozen=True, slots=True)
class Trial:
    """A candidate of a stage, and how it fared.

    Attributes:
        job: The label of the job whose next operation was tried.
        overrun: How far it would push anything past the target.
        utility: Its utility, or `None` if it overruns or wins under rule 1.

    Examples:
        >>> shop = titov.Instance({"a": [("saw", 2)], "b": [("saw", 1), ("drill", 4)]})
        >>> titov.trace(shop)[0].trials[0]
        Trial(job='a', overrun=2, utility=None)
    """

    job: str | int
    overrun: float
    utility: float | None


@dataclass(frozen=True, slots=True)
class Stage:
    """One operation that the heuristic placed. `trace` lists them.

    Attributes:
        job: The label of the winning job.
        machine: The label of the machine that it runs on.
        start: When the operation starts.
        end: When it ends.
        rule: The rule that it won by, as the paper numbers them: 1, 2 or 3.
        target: The target, before `overrun` is added to it.
        overrun: The winner's overrun.
        trials: The candidates, by job. Under rule 1 there is only the winner.

    Examples:
        >>> shop = titov.Instance({"a": [("saw", 2)], "b": [("saw", 1), ("drill", 4)]})
        >>> first = titov.trace(shop)[0]
        >>> first.job, first.start, first.end, first.rule, first.target
        ('b', 0, 1, 3, 5)
    """

    job: str | int
    machine: str | int
    start: float
    end: float
    rule: int
    target: float
    overrun: float
    trials: tuple[Trial, ...]

    @property
    def unit(self) -> int:
        """The unit of the machine, from 0."""
        return 0


@dataclass(frozen=True, slots=True)
class UnitStage(Stage):
    """A stage of a shop with groups of machines."""

    unit: int = 0
