"""How a message names an option: as a flag in the command, and also as Python elsewhere."""

from __future__ import annotations

from contextvars import ContextVar

IS_COMMAND = ContextVar("is_command", default=False)


def either(flag: str, python: str) -> str:
    return flag if IS_COMMAND.get() else f"{flag} or {python}"
