"""Gets the bytes of a file. All input passes through here."""

from __future__ import annotations

import gzip
import io
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

from titov._native import MAX_OPERATIONS
from titov.errors import InstanceError
from titov.model.labels import printable

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

MAX_BYTES = 400 * 2**20


def name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "the input"


def stem_of(source: Source) -> str | None:
    """The file's name without its folder and endings."""
    if source == "-" or not isinstance(source, str | os.PathLike):
        return None
    return Path(Path(source).name.removesuffix(".gz")).stem


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Puts the file's name before the message of any `InstanceError`."""
    try:
        yield
    except InstanceError as error:
        raise InstanceError(f"{printable(name_of(source))}: {error}") from None


def load(source: Source) -> bytes:
    """The content of a path, an open file or `-` for standard input, unpacked if it is gzip."""
    if source == "-":
        data = _read_limited(sys.stdin.buffer)
    elif isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            data = _read_limited(file)
    elif hasattr(source, "read"):
        data = _read_limited(source)
    else:
        raise TypeError(f"expected a path or an open file, not {type(source).__name__}")
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (OSError, EOFError, zlib.error) as error:
        raise InstanceError(f"the gzip data is damaged or cut short ({error})") from None


def _read_limited(file: Any) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(2**16):
        content.write(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
        check_bytes(content.tell())
    return content.getvalue()


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InstanceError(
            f"the content is past the limit of {MAX_BYTES // 2**20} MiB, "
            f"which is meant for {MAX_OPERATIONS:,} operations"
        )
