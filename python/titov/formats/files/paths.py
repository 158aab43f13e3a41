"""What reading and writing have in common: checking a file's name, and naming it in errors."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager

from titov.errors import OptionError, shown


def check_name(path: str | os.PathLike[str]) -> None:
    """Refuse a name that no file can have."""
    try:
        is_possible = b"\0" not in os.fsencode(path)
    except UnicodeError:
        is_possible = False
    if not is_possible:
        raise OptionError(f"{shown(os.fspath(path))} cannot be the name of a file")


@contextmanager
def os_errors_naming(name: str) -> Iterator[None]:
    """Make any `OSError` name this file, where it named a temporary one or none."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), name) from None
