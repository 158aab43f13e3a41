"""Keeps a command from writing over its input, or twice to one file."""

from __future__ import annotations

import os
import sys
from collections.abc import Hashable, Iterable
from pathlib import Path

from titov.errors import OptionError
from titov.model.labels import printable


def check_not_overwritten(inputs: Iterable[str], outputs: Iterable[str]) -> None:
    """Refuse an output that is an input or an earlier output, under whatever name."""
    names = set(inputs)
    read = set(map(_identity, names - {"-"}))
    written = set()
    for path in outputs:
        file = _identity(path)
        if file in read or ("-" in names and _is_standard_input(path)):
            raise OptionError(f"{printable(path)} is an input, and would be overwritten")
        if file in written:
            raise OptionError(
                f"{printable(path)} would be written twice; "
                "{name} in it stands for each shop's name"
            )
        written.add(file)


def _identity(path: str) -> Hashable:
    """Return what all names of one file share: its number or, if it has none, its real path."""
    status = _status(path)
    if status and status.st_ino:
        return _fingerprint(status)
    return os.path.normcase(os.path.realpath(path))


def _is_standard_input(path: str) -> bool:
    """Tell whether standard input comes from this file."""
    try:
        source = os.fstat(sys.stdin.fileno())
    except OSError:
        return False
    status = _status(path)
    return status is not None and _fingerprint(status) == _fingerprint(source)


def _status(path: str) -> os.stat_result | None:
    try:
        return Path(path).stat()
    except OSError:
        return None


def _fingerprint(status: os.stat_result) -> Hashable:
    """Return a file's number. Network drives on Windows give 0, and then size and time must do."""
    if status.st_ino:
        return status.st_dev, status.st_ino
    return status.st_size, status.st_mtime_ns
