"""Writes files whole or not at all."""

from __future__ import annotations

import errno
import io
import os
import shutil
import stat
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeAlias

from titov.errors import OptionError
from titov.formats.files.paths import check_name, os_errors_naming
from titov.model.labels import printable

Target: TypeAlias = str | os.PathLike[str]


def ending_of(target: Target, endings: Collection[str], what: str) -> str:
    """Return the ending of a file's name, which must be one of these."""
    ending = Path(target).suffix.lower()
    if ending not in endings:
        known = ", ".join(endings)
        raise OptionError(f"{printable(target)}: the name of {what} must end in one of {known}")
    return ending


def check_writable(target: Target) -> None:
    """Fail as `replacing` would, without touching what is there."""
    with _draft(target):
        pass


@contextmanager
def replacing(target: Target) -> Iterator[IO[bytes]]:
    """Give a file that takes the place of `target` if the block ends well."""
    with _draft(target) as (path, draft):
        # Libraries write to memory, as each has its own way to fail on a full disk.
        content = io.BytesIO()
        yield content
        with draft.open("wb") as file:
            file.write(content.getvalue())
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        with _suspecting_a_lock(path):
            draft.replace(path)


@contextmanager
def _draft(target: Target) -> Iterator[tuple[Path, Path]]:
    """Give the file that any links lead to, and an empty temporary one beside it."""
    check_name(target)
    with os_errors_naming(os.fspath(target)):
        _check_replaceable(Path(target))
        path = Path(os.path.realpath(target))
        draft = path.with_name(f".titov-{os.urandom(6).hex()}.part")
        draft.touch(exist_ok=False)
        try:
            yield path, draft
        finally:
            draft.unlink(missing_ok=True)


def _check_replaceable(path: Path) -> None:
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return
    if stat.S_ISDIR(mode):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if not stat.S_ISREG(mode):
        # A pipe or a device must not be replaced, and merely opening one may wait for ever.
        raise OSError(errno.EINVAL, "Not a regular file")
    with _suspecting_a_lock(path):
        path.open("r+b").close()


@contextmanager
def _suspecting_a_lock(path: Path) -> Iterator[None]:
    """Give the likely cause if Windows denies access to a file that is not read-only."""
    try:
        yield
    except PermissionError as error:
        if sys.platform == "win32" and os.access(path, os.W_OK):
            advice = "If it is open in Excel or another program, close it and try again"
            raise PermissionError(error.errno, f"Permission denied. {advice}") from None
        raise
