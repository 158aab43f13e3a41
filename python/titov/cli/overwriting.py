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
    read = {_standard_input() if file == "-" else _identity(file) for file in inputs}
    written = set()
    for path in outputs:
        file = _identity(path)
        if file in read:
            raise OptionError(f"{printable(path)} is an input, and would be overwritten")
        if file in written:
            raise OptionError(
                f"{printable(path)} would be written twice; "
                "{name} in it stands for each shop's name"
            )
        written.add(file)


def _identity(path: str) -> Hashable:
    """What all names of one file share. A file that does not exist yet has only its path."""
    try:
        return _file_number(Path(path).stat())
    except OSError:
        return os.path.normcase(os.path.realpath(path))


def _standard_input() -> Hashable:
    """The identity of the file that standard input comes from, if there is one."""
    try:
        return _file_number(os.fstat(sys.stdin.fileno()))
    except OSError:
        return None


def _file_number(status: os.stat_result) -> Hashable:
    return status.st_dev, status.st_ino
