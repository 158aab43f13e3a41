"""What the user says about a file, and what the reader says back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeAlias

from titov.errors import OptionError, ReadWarning, shown, warn
from titov.model.objective import OBJECTIVES, ObjectiveName

Columns: TypeAlias = Mapping[str, Any]
"""A heading or `None` for each role, and under `ignore` a heading or a list of them."""


@dataclass(frozen=True)
class ReadOptions:
    """The options of `titov.read`, and the notes on how the file was understood."""

    columns: Columns = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    objective: ObjectiveName | None = None
    origin: str | None = None
    """The file's name, for warnings."""
    skip_zeros: bool | None = None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise OptionError(f"decimal must be '.' or ',', not {shown(self.decimal)}")
        if self.objective not in (None, *OBJECTIVES):
            known = ", ".join(OBJECTIVES)
            raise OptionError(f"objective must be one of {known}, not {shown(self.objective)}")
        if not isinstance(self.columns, Mapping):
            raise TypeError(f"columns must map roles to headings, not {shown(self.columns)}")

    @property
    def chosen(self) -> dict[str, Any]:
        """The headings that the user gives roles."""
        return {role: it for role, it in self.columns.items() if it and role != "ignore"}

    @property
    def ignored(self) -> list[Any]:
        """The headings of the columns, and the names of the sheets, that the user rules out."""
        given = self.columns.get("ignore") or []
        return list(given) if isinstance(given, list | tuple | set) else [given]

    def note(self, text: str) -> None:
        """Add a note, unless it is there already."""
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """Warn of something in the file that may bear on the plan, and is not used."""
        warn(f"{self.origin}: {text}" if self.origin else text, ReadWarning)

    def with_own_notes(self) -> Self:
        """Copy these options for one shop of several."""
        return replace(self, notes=list(self.notes))
