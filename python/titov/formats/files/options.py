"""What the user says about a file, and what the reader says back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self, TypeAlias

from titov.errors import shown

if TYPE_CHECKING:
    from titov.model.instance import Instance

Found: TypeAlias = "list[tuple[str | None, Callable[[], Instance]]]"
"""The shops of a file: each one's name, and the call that reads it. A bad one spoils no other."""


@dataclass(frozen=True)
class ReadOptions:
    columns: Mapping[str, str | None] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {shown(self.decimal)}")
        if not isinstance(self.columns, Mapping):
            raise TypeError(f"columns must map roles to headings, not {shown(self.columns)}")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def branch(self) -> Self:
        """For one shop of several, whose notes are its own."""
        return replace(self, notes=list(self.notes))
