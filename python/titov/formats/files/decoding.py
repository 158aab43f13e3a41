"""Turns bytes into text, whatever program saved them."""

from __future__ import annotations

import codecs

from titov.errors import InstanceError, shown
from titov.formats.files.code_pages import code_page, reads_as
from titov.formats.files.options import ReadOptions
from titov.wording import either

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# UTF-16 gives each digit, space and Latin letter a zero byte, and other text has none.
_SAMPLE_BYTES = 4096
_UTF16_ZERO_SHARE = 1 / 20


def decode(data: bytes, options: ReadOptions) -> str:
    """Return the text, with `\\n` line ends."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    encoding = marked or options.encoding or _unmarked_encoding(data, options)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InstanceError(
            f"line {line} is not {encoding} text; name its encoding with {_option()}"
        ) from None
    except (LookupError, ValueError):
        raise InstanceError(f"there is no text encoding {shown(encoding)}") from None
    if "\0" in text.rstrip("\0"):
        raise InstanceError("this is neither text nor a workbook")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0").lstrip("\ufeff")


def _unmarked_encoding(data: bytes, options: ReadOptions) -> str:
    start = data[:_SAMPLE_BYTES]
    if start.count(0) > _UTF16_ZERO_SHARE * len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if data.isascii() or reads_as(data, "utf-8"):
        return "utf-8"
    page = code_page(data)
    if page != "utf-8":
        options.note(f"text read as {page}; if names look wrong, give {_option()}")
    return page


def _option() -> str:
    return either("--encoding", "encoding=")
