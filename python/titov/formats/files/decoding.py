"""Turns bytes into text, whatever program saved them."""

from __future__ import annotations

import codecs
import re

from titov.errors import InstanceError, shown
from titov.formats.files.options import ReadOptions

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Each list is in order of likelihood, which decides where the text itself does not.
_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman")
_OTHER_PAGES = ("cp1251", "cp866", "cp1253", "cp932", "gbk", "cp949", "cp1252")


def decode(data: bytes, options: ReadOptions) -> str:
    """Text with `\\n` line ends."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    encoding = marked or options.encoding or _unmarked_encoding(data, options)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InstanceError(f"there is no text encoding {shown(encoding)}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InstanceError(
            f"line {line} is not {encoding} text; name the encoding with encoding= or --encoding"
        ) from None
    if "\0" in text.rstrip("\0"):
        raise InstanceError("this is neither text nor a workbook")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0").lstrip("\ufeff")


def _unmarked_encoding(data: bytes, options: ReadOptions) -> str:
    start = data[:4096]
    if start.count(0) > len(start) // 20:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if data.isascii() or _reads_as(data, "utf-8"):
        return "utf-8"
    page = _code_page(data)
    if page != "utf-8":
        options.note(f"text read as {page}; if names look wrong, give encoding= or --encoding")
    return page


def _code_page(data: bytes) -> str:
    """Statistics alone go astray on a few short names, so the alphabet is settled first."""
    from charset_normalizer import from_bytes

    words = list(dict.fromkeys(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data)))
    if sum(_reads_as(word, "utf-8") for word in words) > len(words) / 2:
        return "utf-8"
    is_latin = sum(not re.search(rb"[\x80-\xff]{3}", word) for word in words) > 0.8 * len(words)
    sample = b" ".join(words)
    pages = [p for p in (_LATIN_PAGES if is_latin else _OTHER_PAGES) if _reads_as(sample, p)]
    if not pages or re.sub(r"[\s№°–—«»’“”€]", "", sample.decode(pages[0])).isalpha():
        return pages[0] if pages else "latin-1"
    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else pages[0]


def _reads_as(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
