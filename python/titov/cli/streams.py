"""Standard streams that may be closed, full, or piped to a reader that has left."""

from __future__ import annotations

import errno
import io
import os
import sys
from typing import Any, TextIO, cast


class GuardedOutput:
    """A stream that keeps its first failure in `error`, so that files are still written."""

    def __init__(self, stream: TextIO | None, name: str) -> None:
        self.error: OSError | None = None
        self._name = name
        self._is_closed = stream is None
        self._stream = stream or io.StringIO()
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")

    def write(self, text: str) -> int:
        if self._is_closed and text:
            self.error = _closed(self._name)
        try:
            self._stream.write(text)
        except OSError as error:
            self._give_up(error)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _give_up(self, error: OSError) -> None:
        # Windows calls a write to a pipe whose reader has left an invalid argument.
        has_left = sys.platform == "win32" and error.errno == errno.EINVAL
        self.error = OSError(errno.EPIPE if has_left else error.errno, error.strerror, self._name)
        # What is left in the buffer would fail again when Python exits.
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, self._stream.fileno())
        os.close(nowhere)


class _ClosedInput(io.RawIOBase):
    """Stands in for a closed standard input, and fails only if it is read."""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: object) -> int:
        raise _closed("standard input")


def guard_streams() -> GuardedOutput:
    """Guard the three standard streams, and return standard output."""
    if sys.stdin is None:
        sys.stdin = io.TextIOWrapper(io.BufferedReader(_ClosedInput()), encoding="utf-8")
    output = GuardedOutput(sys.stdout, "standard output")
    sys.stdout = cast(TextIO, output)
    sys.stderr = cast(TextIO, GuardedOutput(sys.stderr, "standard error"))
    return output


def _closed(name: str) -> OSError:
    return OSError(errno.EBADF, "it is closed", name)
