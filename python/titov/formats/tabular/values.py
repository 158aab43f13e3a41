"""Labels and numbers as people type them into cells."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from titov.errors import InstanceError, shown
from titov.formats.files.options import ReadOptions
from titov.formats.tabular.sheet import Row, Sheet
from titov.model.labels import Label
from titov.timing.ticks import is_number
from titov.wording import either

Number: TypeAlias = int | Fraction

# Keeps numbers within 64 bits. The shop itself checks the tighter limit on ticks.
_TOO_LARGE = 2**62
_NO_MACHINE = {"nan", "n/a", "null", "inf", "?"}
_WHOLE = re.compile(r"0|[1-9][0-9]{0,17}")
_PLAIN = re.compile(r"[-+]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][-+]?[0-9]{1,2})?")
_NUMERIC = re.compile(r"[-+]?[.,]?[0-9][0-9.,:' ]*(?: [^\W\d]{1,8}\.?|min|[hsd%])?")
# Digits in threes. The first group is their separator, and the second any decimal mark.
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:([., '])[0-9]{3})(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?")


class Cell(NamedTuple):
    """A cell that knows where it is, for messages."""

    sheet: Sheet
    row: Row
    column: int
    meant: Any = None
    """What is read in place of its content: a piece of that, or the date that a number means."""

    @property
    def value(self) -> Any:
        return self.row.at(self.column) if self.meant is None else self.meant

    @property
    def place(self) -> str:
        return self.sheet.place(self.row, self.column)

    def refuse(self, problem: str) -> InstanceError:
        return InstanceError(f"{self.place}: {problem}")


def labels(cells: Sequence[Cell], noun: str) -> list[Label]:
    """Read labels: as numbers if all are plain whole numbers, and else as typed."""
    texts = [label_text(cell, noun) for cell in cells]
    spellings: dict[str, str] = {}
    for text in dict.fromkeys(texts):
        first = spellings.setdefault(spelling(text), text)
        if first != text:
            raise cells[texts.index(text)].refuse(
                f"is {noun} {shown(text)} the same as {shown(first)}? Spell them alike, or apart"
            )
    if all(map(_WHOLE.fullmatch, spellings.values())):
        return [int(text) for text in texts]
    return list(texts)


def as_label(text: str) -> Label:
    """Read one label by itself. A program that writes floats makes 20.0 of step 20."""
    whole = text.removesuffix(".0")
    return int(whole) if _WHOLE.fullmatch(whole) else text


def spelling(label: object) -> str:
    """Return what is left of a label to compare, however it is capitalised, spaced or ended."""
    return " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split()).rstrip(".,;")


def label_text(cell: Cell, noun: str) -> str:
    value = cell.value
    if value is None or (noun == "machine" and str(value).lower() in _NO_MACHINE):
        raise cell.refuse(f"the {noun} is missing")
    if isinstance(value, str) and re.fullmatch(r"#N/A|#[A-Z /0]+[!?]", value):
        raise cell.refuse(f"the {noun} is the spreadsheet error {value}")
    return str(value)


class NumberReader:
    """Reads the numbers of one table, which must agree on their decimal mark."""

    def __init__(
        self, cells: Iterable[Cell], options: ReadOptions, *, signed: bool = False
    ) -> None:
        self._least = -_TOO_LARGE if signed else 0
        self._known: dict[str, Number] = {}
        texts = {cell.value for cell in cells if isinstance(cell.value, str)}
        marks = {_decimal_mark(text) for text in texts} - {None}
        self._mark = options.decimal or (marks.pop() if len(marks) == 1 else None)

    def knows(self, text: str) -> bool:
        """Tell whether this text has been read as a number before."""
        return text in self._known

    def read(self, cell: Cell, noun: str, text: str | None = None) -> Number:
        value = cell.value if text is None else text
        if value is None:
            raise cell.refuse(f"the {noun} is missing")
        if type(value) is int:
            number: Number = value
        elif isinstance(value, str):
            if value not in self._known:
                self._known[value] = self._parse(cell, noun, value)
            number = self._known[value]
        elif is_number(value) and Decimal(str(value)).is_finite():
            number = Fraction(str(value))
        else:
            raise cell.refuse(f"{noun} {shown(value)} is not a number")
        if not self._least <= number < _TOO_LARGE:
            problem = "negative" if number < 0 else "past the limit of 2^50 ticks"
            raise cell.refuse(f"{noun} {shown(cell.value)} is {problem}")
        return number

    def _parse(self, cell: Cell, noun: str, text: str) -> Number:
        mark = _decimal_mark(text)
        if grouped := _GROUPED.fullmatch(text):
            separator = grouped[1]
            if mark is None and separator in ".,":
                mark = self._mark or _customary_mark(cell, text, separator)
            if separator != mark:
                text = text.replace(separator, "")
        plain = text.replace(",", ".") if mark == "," else text
        if not _PLAIN.fullmatch(plain):
            raise cell.refuse(f"{noun} {shown(cell.value)} is not a number")
        return int(plain) if plain.isdigit() else Fraction(plain)


def _customary_mark(cell: Cell, text: str, separator: str) -> str:
    """Take the point of `1.250` for a decimal one, but not where commas are the custom."""
    if separator == "." and cell.sheet.delimiter != ";":
        return "."
    raise cell.refuse(
        f"is {shown(text)} in the thousands, or a decimal? Name the decimal mark "
        f"with {either('--decimal', 'decimal=')}"
    )


def _decimal_mark(text: str) -> str | None:
    """Return the mark that this text by itself proves to be the decimal one."""
    if grouped := _GROUPED.fullmatch(text):
        separator, mark = grouped.groups()
        if mark is None and text.count(separator) > 1:
            return {".": ",", ",": "."}.get(separator)
        return mark
    match = re.fullmatch(r"[-+]?[0-9]*([.,])[0-9]+([eE][-+]?[0-9]+)?", text)
    return match[1] if match else None


def is_numeric(value: object) -> bool:
    """Tell whether it looks like a number or a length of time, perhaps with a unit."""
    if isinstance(value, str):
        return bool(_NUMERIC.fullmatch(value))
    return is_number(value) or isinstance(value, dt.time | dt.timedelta)


def as_time(number: Number) -> float:
    return int(number) if number.denominator == 1 else float(number)
