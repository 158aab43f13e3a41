"""Writes files whole or not at all."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeAlias

from titov.model.labels import printable

Target: TypeAlias = str | os.PathLike[str]


def ending_of(target: Target, endings: Collection[str], what: str) -> str:
    if (ending := Path(target).suffix.lower()) not in endings:
        known = ", ".join(endings)
        raise ValueError(f"{printable(target)}: the name of {what} must end in one of {known}")
    return ending


def check_writable(target: Target) -> None:
    """Fails as `replacing` would, without touching what is there."""
    with _draft(target):
        pass


@contextmanager
def replacing(target: Target) -> Iterator[IO[bytes]]:
    """A file that takes the place of `target` if the block ends well."""
    with _draft(target) as (path, draft):
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)


@contextmanager
def _draft(target: Target) -> Iterator[tuple[Path, Path]]:
    path = Path(os.path.realpath(target))
    draft = path.with_name(f".titov-{secrets.token_hex(6)}.part")
    try:
        if path.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if path.exists():
            # On Windows this also finds a workbook that is open in a spreadsheet.
            path.open("r+b").close()
        draft.touch(exist_ok=False)
        try:
            yield path, draft
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(target)) from None
