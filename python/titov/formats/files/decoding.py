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
# UTF-16 gives each digit, space and Latin letter a zero byte, and other text has none.
_SAMPLE_BYTES = 4096
_UTF16_ZERO_SHARE = 1 / 20
# A word in a Latin alphabet seldom has three accented letters in a row.
_LATIN_WORD_SHARE = 0.8
_NON_ASCII_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_NON_ASCII_RUN = re.compile(rb"[\x80-\xff]{3}")
_USUAL_SIGNS = re.compile(r"[\s№°–—«»’“”€]")


def decode(data: bytes, options: ReadOptions) -> str:
    """Return the text, with `\\n` line ends."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    encoding = marked or options.encoding or _unmarked_encoding(data, options)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InstanceError(
            f"line {line} is not {encoding} text; name the encoding with encoding= or --encoding"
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
    if data.isascii() or _reads_as(data, "utf-8"):
        return "utf-8"
    page = _code_page(data)
    if page != "utf-8":
        options.note(f"text read as {page}; if names look wrong, give encoding= or --encoding")
    return page


def _code_page(data: bytes) -> str:
    """Guess the code page: the alphabet first, as statistics go astray on a few short names."""
    from charset_normalizer import from_bytes

    words = list(dict.fromkeys(_NON_ASCII_WORD.findall(data)))
    if sum(_reads_as(word, "utf-8") for word in words) > len(words) / 2:
        return "utf-8"
    latin_words = [word for word in words if not _NON_ASCII_RUN.search(word)]
    candidates = _LATIN_PAGES if len(latin_words) > _LATIN_WORD_SHARE * len(words) else _OTHER_PAGES
    sample = b" ".join(words)
    pages = [page for page in candidates if _reads_as(sample, page)]
    if not pages:
        return "latin-1"
    if _USUAL_SIGNS.sub("", sample.decode(pages[0])).isalpha():
        return pages[0]
    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else pages[0]


def _reads_as(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
