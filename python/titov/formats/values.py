"""Labels, numbers and times as people type them into cells."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from titov.clock import SECONDS_IN, as_datetime
from titov.errors import InstanceError, shown
from titov.formats.headings import unit_named
from titov.formats.hints import Hints
from titov.formats.sheet import Row, Sheet
from titov.labels import Label
from titov.ticks import is_number

Number: TypeAlias = int | Fraction

_NO_MACHINE = {"nan", "n/a", "null", "inf", "?"}
_WHOLE = re.compile(r"0|[1-9][0-9]{0,17}")
_PLAIN = re.compile(r"[-+]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][-+]?[0-9]{1,2})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:([., '])[0-9]{3})(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?")
_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,6})?))?")
_DATE = re.compile(r"([0-9]{4}|[0-9]{1,2}(?=.{3,4}[0-9]{4}))([-./])([0-9]{1,2})\2([0-9]{1,4})")
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([^\W\d_]+)\.?")


class Cell(NamedTuple):
    sheet: Sheet
    row: Row
    column: int

    @property
    def value(self) -> Any:
        return self.row.at(self.column)

    @property
    def place(self) -> str:
        return self.sheet.place(self.row, self.column)

    def refuse(self, problem: str) -> InstanceError:
        return InstanceError(f"{self.place}: {problem}")


def labels(cells: Sequence[Cell], noun: str) -> list[Label]:
    """Numbers if all of them are plain whole numbers, else the text as typed."""
    texts = [label_text(cell, noun) for cell in cells]
    spellings: dict[str, str] = {}
    for text in dict.fromkeys(texts):
        first = spellings.setdefault(spelling(text), text)
        if first != text:
            raise cells[texts.index(text)].refuse(
                f"is {noun} {shown(text)} the same as {shown(first)}? Spell them alike, or apart"
            )
    return list(map(int if all(map(_WHOLE.fullmatch, spellings.values())) else str, texts))


def spelling(label: object) -> str:
    """What is left of a label to compare, however it is capitalised, spaced or ended."""
    return " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split()).rstrip(".,;")


def label_text(cell: Cell, noun: str) -> str:
    value = cell.value
    if value is None or (noun == "machine" and str(value).lower() in _NO_MACHINE):
        raise cell.refuse(f"the {noun} is missing")
    if isinstance(value, str) and re.fullmatch(r"#N/A|#[A-Z /0]+[!?]", value):
        raise cell.refuse(f"the {noun} is the spreadsheet error {value}")
    return str(value)


class Numbers:
    """Reads the numbers of one table, which must agree on their decimal mark."""

    def __init__(self, cells: Iterable[Cell], hints: Hints, *, signed: bool = False) -> None:
        self._least = -(2**62) if signed else 0
        self._known: dict[str, Number] = {}
        texts = {cell.value for cell in cells if isinstance(cell.value, str)}
        marks = {_decimal_mark(text) for text in texts} - {None}
        self._mark = hints.decimal or (marks.pop() if len(marks) == 1 else None)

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
        if not self._least <= number < 2**62:
            problem = "negative" if number < 0 else "past the limit of 2^50 ticks"
            raise cell.refuse(f"{noun} {shown(cell.value)} is {problem}")
        return number

    def _parse(self, cell: Cell, noun: str, text: str) -> Number:
        mark = _decimal_mark(text)
        if grouped := _GROUPED.fullmatch(text):
            separator = grouped[1]
            if mark is None and separator in ".,":
                # A point is taken for a decimal one, but not where commas are the custom.
                mark = self._mark or (
                    "." if separator == "." and cell.sheet.delimiter != ";" else None
                )
                if mark is None:
                    raise cell.refuse(
                        f"is {shown(text)} in the thousands, or a decimal? Name the decimal mark "
                        "with decimal= or --decimal"
                    )
            text = text if separator == mark else text.replace(separator, "")
        plain = text.replace(",", ".") if mark == "," else text
        if not _PLAIN.fullmatch(plain):
            raise cell.refuse(f"{noun} {shown(cell.value)} is not a number")
        return int(plain) if plain.isdigit() else Fraction(plain)

    def time(self, cell: Cell, noun: str) -> tuple[Number, str | None]:
        """A length of time, and its unit if the cell itself tells: seconds, for `1:30`."""
        value = cell.value
        if isinstance(value, dt.time):
            value = dt.datetime.combine(dt.date.min, value, None) - dt.datetime.min
        if isinstance(value, dt.timedelta):
            if value < dt.timedelta(0):
                raise cell.refuse(f"the {noun} is negative")
            # A worksheet keeps a time as a share of a day, which leaves noise below a millisecond.
            return Fraction(round(value / dt.timedelta(milliseconds=1)), 1000), "clock"
        if isinstance(value, str) and value not in self._known:
            if clock := _CLOCK.fullmatch(value):
                return 3600 * int(clock[1]) + 60 * int(clock[2]) + Fraction(clock[3] or 0), "clock"
            if (match := _WITH_UNIT.fullmatch(value)) and (unit := unit_named(match[2])):
                return self.read(cell, noun, match[1]), unit
        return self.read(cell, noun), None


def _decimal_mark(text: str) -> str | None:
    """The mark that this text by itself proves to be the decimal one."""
    if grouped := _GROUPED.fullmatch(text):
        is_repeated = text.count(grouped[1]) > 1
        return grouped[2] or ({".": ",", ",": "."}.get(grouped[1]) if is_repeated else None)
    match = re.fullmatch(r"[-+]?[0-9]*([.,])[0-9]+([eE][-+]?[0-9]+)?", text)
    return match[1] if match else None


class TimeCell(NamedTuple):
    cell: Cell
    noun: str
    heading_unit: str | None


def times(
    cells: Sequence[TimeCell], numbers: Numbers, hints: Hints, unit: str | None = None
) -> tuple[list[Number], str | None]:
    """The times in `unit`, or else in the finest that the table names, and that unit."""
    read = [numbers.time(cell, noun) for cell, noun, _ in cells]
    units = [own or cell.heading_unit for (_, own), cell in zip(read, cells, strict=True)]
    named = {*units, *(cell.heading_unit for cell in cells)} - {None, "clock"}
    is_bare = [unit is None and bool(value) for (value, _), unit in zip(read, units, strict=True)]
    target = unit or min(filter(None, named), key=SECONDS_IN.__getitem__, default=None)
    if any(is_bare) and unit is None and (len(named) > 1 or any(own for _, own in read)):
        cell, noun, _ = cells[is_bare.index(True)]
        raise cell.refuse(
            f"{noun} {shown(cell.value)} has no unit, though other times have; "
            "put one in its heading, as in 'Time (min)'"
        )
    if "clock" in units:
        _check_clock_times(cells, units)
        target = target or "minutes"
        hints.note("times such as 1:30 read as hours and minutes")
    if target is None or set(units) <= {target, None}:
        if target and any(is_bare):
            hints.note(f"times without a unit taken as {target}")
        return [value for value, _ in read], target
    hints.note(f"all times converted to {target}")
    seconds = SECONDS_IN | {"clock": 1}
    factors = {unit: Fraction(seconds[unit or target], seconds[target]) for unit in set(units)}
    return [value * factors[unit] for (value, _), unit in zip(read, units, strict=True)], target


def _check_clock_times(cells: Sequence[TimeCell], units: Sequence[str | None]) -> None:
    """Among plain minutes, `1:30` may as well be a minute and a half."""
    plain = {cell.noun for cell, unit in zip(cells, units, strict=True) if unit != "clock"}
    for cell, noun, unit in cells:
        is_short = isinstance(cell.value, str) and cell.value.count(":") == 1
        if is_short and (unit == "seconds" or (unit == "minutes" and noun in plain)):
            raise cell.refuse(f"is {shown(cell.value)} hours or minutes? Write it as h:mm:ss")


def is_date(cell: Cell) -> bool:
    value = cell.value
    return isinstance(value, dt.date) or (isinstance(value, str) and bool(_DATE.match(value)))


def date(cell: Cell, noun: str) -> dt.datetime:
    """A date cell, or text with the year first, or with points and the day first."""
    value = cell.value
    if value is None:
        raise cell.refuse(f"the {noun} is missing")
    if isinstance(value, str) and (match := _DATE.match(value)):
        first, mark, second, third = match.groups()
        year, month, day = (first, second, third) if len(first) == 4 else (third, second, first)
        if len(first) < 4 and mark != ".":
            if int(first) != int(second) and max(int(first), int(second)) <= 12:
                raise cell.refuse(f"{shown(value)} is one of two dates; write it as 2027-03-22")
            month, day = sorted((first, second), key=int)
        time = re.sub(r"^[ T,]+([0-9]:)", r" 0\1", value[match.end() :])
        value = f"{year}-{month:0>2}-{day:0>2}{time}"
    return as_datetime(value, f"{cell.place}: {noun}")


def as_time(number: Number) -> float:
    return int(number) if number.denominator == 1 else float(number)
