"""Gets the bytes of a file. All input passes through here."""

from __future__ import annotations

import errno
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
from titov.errors import InstanceError, OptionError
from titov.formats.files.paths import check_name, os_errors_naming
from titov.model.labels import printable
from titov.wording import IS_READING

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

# Room for the largest shop, at some 40 bytes for each operation.
MAX_BYTES = 400 * 2**20
_CHUNK_BYTES = 2**16
_GZIP_START = b"\x1f\x8b"


def name_of(source: Source) -> str:
    """Return what messages call the source."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "the input"


def is_frame(value: object) -> bool:
    return hasattr(type(value), "columns")


def stem_of(source: Source) -> str | None:
    """Return the file's name without its folder and endings."""
    if not isinstance(source, str | os.PathLike) or source == "-":
        return None
    return Path(Path(source).name.removesuffix(".gz")).stem


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Put the file's name before the message of any `InstanceError`."""
    token = IS_READING.set(True)
    try:
        yield
    except InstanceError as error:
        raise InstanceError(f"{printable(name_of(source))}: {error}") from None
    finally:
        IS_READING.reset(token)


def load(source: Source) -> bytes:
    """Read a path, an open file or `-` for standard input, and unpack it if it is gzip."""
    data = _content(source)
    if not data.startswith(_GZIP_START):
        return data
    try:
        return _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (OSError, EOFError, zlib.error) as error:
        raise InstanceError(f"the gzip data is damaged or cut short ({error})") from None


def _content(source: Source) -> bytes:
    if is_frame(source):
        raise TypeError("expected a path or an open file; a frame goes to Instance.from_frame")
    if source == "-":
        with os_errors_naming(name_of(source)):
            if sys.stdin is None or sys.stdin.closed:
                raise OSError(errno.EBADF, "Not open")
            return _read_limited(sys.stdin.buffer)
    if isinstance(source, str | os.PathLike):
        check_name(source)
        with os_errors_naming(name_of(source)), Path(source).open("rb") as file:
            return _read_limited(file)
    if not hasattr(source, "read"):
        raise TypeError(f"expected a path or an open file, not {type(source).__name__}")
    if getattr(source, "closed", False):
        raise OptionError(f"{printable(name_of(source))} is closed")
    try:
        return _read_limited(source)
    except UnicodeDecodeError as error:
        raise InstanceError(
            f"this is not {error.encoding} text; open it in binary mode, or give its path"
        ) from None


def _read_limited(file: Any) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(_CHUNK_BYTES):
        content.write(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
        check_bytes(content.tell())
    return content.getvalue()


def check_readable(size: int, target: str | os.PathLike[str], advice: str) -> None:
    """Refuse to save content of at least this size, if it could not be loaded again."""
    if size > MAX_BYTES:
        raise OptionError(
            f"{printable(target)} would hold at least {size / 2**20:,.0f} MiB, and titov reads "
            f"back only {MAX_BYTES // 2**20} MiB: {advice}"
        )


def check_bytes(size: int) -> None:
    """Refuse content that is too large, before it fills the memory."""
    if size > MAX_BYTES:
        raise InstanceError(
            f"the content is past the limit of {MAX_BYTES // 2**20} MiB, "
            f"which is meant for {MAX_OPERATIONS:,} operations"
        )
