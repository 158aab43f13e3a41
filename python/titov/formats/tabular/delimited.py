"""Text tables: cells parted by commas, semicolons, tabs or bars, or lined up with spaces."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from titov.errors import InstanceError
from titov.formats.tabular.sheet import Row, Sheet

SPACES, WIDE_SPACES = " ", "  "
_DELIMITERS = ("\t", ";", ",", "|", WIDE_SPACES, SPACES)
# Enough to hold a header below a title, and some rows under it.
SAMPLE_ROWS = 60
_SAMPLE_LENGTH = 2**20
_RULE = re.compile(r"[-=_+|:\s]+")
_BETWEEN_WORDS = re.compile(r"\S[,;|]\S")
# The first group is a cell in quotes, and the second any other.
_WORD = {
    SPACES: re.compile(r'"([^"]*)"|(^ *[^\W\d]+ [0-9]+:|\S+)'),
    WIDE_SPACES: re.compile(r"()(\S+(?: \S+)*)"),
}


def parse(text: str, header_score: Callable[[Row], int]) -> Sheet:
    """Split at the delimiter that shows the best header, and then the most even rows."""
    if declared := re.match(r'"?sep=([^\n"])"?\n', text):
        return _split("\n" + text[declared.end() :], declared[1])

    def merit(delimiter: str) -> tuple[int, int]:
        try:
            sample = text[:_SAMPLE_LENGTH]
            rows = _split(sample, delimiter, SAMPLE_ROWS, is_strict=False).rows
        except InstanceError:
            return 0, 0
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        if delimiter in (SPACES, WIDE_SPACES):
            # Spaces part any prose into words: a header needs rows of its own width.
            rows = [row for row in rows if widths[len(row.cells)] > 1 and not _has_delimiters(row)]
        return max(map(header_score, rows), default=0), max(widths.values(), default=0)

    return _split(text, max(_DELIMITERS, key=merit))


def _has_delimiters(row: Row) -> bool:
    """Tell whether words have delimiters between them, as in `Work center,Run time,Note`."""
    return len(_BETWEEN_WORDS.findall(" ".join(row.filled))) > 1


def _split(text: str, delimiter: str, most: int | None = None, is_strict: bool = True) -> Sheet:
    rows = _aligned(text, delimiter) if delimiter in _WORD else _quoted(text, delimiter, is_strict)
    return Sheet.of(islice(rows, most), delimiter=delimiter)


def _quoted(text: str, delimiter: str, is_strict: bool) -> Iterator[tuple[int, list[str]]]:
    # Spaces after a closing quote are harmless, but a strict reader would stop at them.
    if '" ' in text:
        quoted_cell = f'(?<![^\\n{re.escape(delimiter)}])( *+"(?:[^"]++|"")*+") *'
        text = re.sub(quoted_cell, r"\1", text)
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True, strict=is_strict)
    number = 1
    try:
        for cells in reader:
            if not (delimiter == "|" and _RULE.fullmatch("|".join(cells))):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InstanceError(f"line {number}: a quote is not closed properly ({error})") from None


def _lines(text: str) -> Iterator[str]:
    """A block at a time, as `StringIO` takes four bytes for each letter."""
    first = 0
    while first < len(text):
        end = text.find("\n", first + _SAMPLE_LENGTH) + 1 or len(text)
        yield from io.StringIO(text[first:end])
        first = end


def _aligned(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Split at spaces. A short row's cells go under those of the widest before, if they align."""
    columns: list[range] = []
    for number, line in enumerate(text.expandtabs().split("\n"), 1):
        words = [] if _RULE.fullmatch(line) else list(_WORD[delimiter].finditer(line))
        cells = [word[1] or (word[2] or "").removesuffix(":") for word in words]
        spans = [range(*word.span()) for word in words]
        if len(cells) >= len(columns):
            columns = spans
        elif (places := _places(spans, columns)) is not None:
            by_place = dict(zip(places, cells, strict=True))
            cells = [by_place.get(place, "") for place in range(len(columns))]
        yield number, cells


def _places(spans: list[range], columns: list[range]) -> list[int] | None:
    lefts = {column.start: place for place, column in enumerate(columns)}
    rights = {column.stop: place for place, column in enumerate(columns)}
    places = [lefts.get(span.start, rights.get(span.stop, -1)) for span in spans]
    return places if -1 not in places and places == sorted(set(places)) else None
