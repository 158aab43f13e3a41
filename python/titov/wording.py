"""What a message depends on: whether the command is running, and whether a file is being read."""

from __future__ import annotations

import re
import shlex
import sys
from contextvars import ContextVar

IS_COMMAND = ContextVar("is_command", default=False)
IS_READING = ContextVar("is_reading", default=False)

_PLAIN_ON_WINDOWS = re.compile(r"\w[-\w.:/\\=@]*")
# Even between double quotes, cmd.exe or PowerShell acts on these, and no escape suits both.
_ACTIVE_ON_WINDOWS = re.compile(r"%(?=\w[^%]*%)|\$(?=\()|[`“”„]")


def either(flag: str, python: str) -> str:
    return flag if IS_COMMAND.get() else f"{flag} or {python}"


def quoted(argument: str) -> str:
    """Quote an argument of a command to paste, as this system's shell wants it."""
    if sys.platform != "win32":
        return shlex.quote(argument)
    if _PLAIN_ON_WINDOWS.fullmatch(argument):
        return argument
    # Backslashes are doubled only before a quote, which includes the closing one.
    text = re.sub(r'(\\+)(?="|$)', r"\1\1", _ACTIVE_ON_WINDOWS.sub("?", argument))
    return '"' + text.replace('"', '""') + '"'
