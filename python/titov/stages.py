"""What the heuristic tried and chose at each stage."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from titov.model.labels import Label

Candidates: TypeAlias = Literal["conflict", "all"]


@dataclass(frozen=True, slots=True)
class Trial:
    """A candidate. It has no utility if it overruns the target, or wins under rule 1."""

    job: Label
    overrun: float
    utility: float | None


@dataclass(frozen=True, slots=True)
class Stage:
    """One placed operation. `target` is the target before `overrun` is added to it."""

    job: Label
    machine: Label
    start: float
    end: float
    rule: int
    target: float
    overrun: float
    trials: tuple[Trial, ...]

    @property
    def unit(self) -> int:
        return 0


@dataclass(frozen=True, slots=True)
class UnitStage(Stage):
    """A stage of a shop with groups of machines."""

    unit: int = 0
