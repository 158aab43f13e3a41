"""Cells that list several machines, any of which can do the step."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container
from dataclasses import replace

import numpy as np

from titov.errors import shown
from titov.formats.files.options import ReadOptions
from titov.formats.shops.entries import Entries, check_count
from titov.formats.tabular import advice
from titov.formats.tabular.fields import Field
from titov.formats.tabular.values import Cell, spelling

_SEPARATOR = re.compile(r"\s*(?:[,;|/、\n]|\s(?:or|oder|ou)\s)\s*")
_TIME_SEPARATOR = re.compile(r"\s*[;|/\n]\s*|,\s+")
# What is left of `Lathe 2`, `M7` or `Lathe B` without its mark.
_STEM = re.compile(r"(.*[^\W\d])[- _#]?[0-9]+|(.+)[- _][a-z]")


def with_lists_split(entries: Entries, listed: Container[str], options: ReadOptions) -> Entries:
    """Give each machine of a list an entry. `listed` has the spellings on the Machines sheet."""
    machines, durations = entries.fields["machine"], entries.fields["duration"]
    lists = _lists(entries, listed, options)
    counts = np.array(list(map(len, lists)), np.intp)[machines.codes]
    if (counts == 1).all():
        return entries
    check_count(int(counts.sum()), has_choices=True)
    first = machines.locate(int((counts > 1).argmax()))
    options.note(f"a list of machines is a choice among them, as at {first.place}")
    is_customary = options.decimal == "," or (first.sheet.delimiter == ";" and not options.decimal)
    has_decimal_commas = is_customary or any(
        "," in str(cell.value) for cell in durations.take(np.flatnonzero(counts == 1)).cells
    )
    machine_cells, time_cells = [], []
    for entry, pieces in enumerate(machines.spread(lists)):
        cell = machines.locate(entry)
        machine_cells += [cell._replace(meant=piece) for piece in pieces]
        time_cells += _times(durations.locate(entry), len(pieces), has_decimal_commas)
    repeats = np.repeat(np.arange(len(counts)), counts)
    split = entries.take(repeats)
    time_headings = split.fields["duration"].spread(split.fields["duration"].headings)
    fields = {
        "machine": Field.of_cells(machine_cells, [machines.heading] * len(repeats)),
        "duration": Field.of_cells(time_cells, time_headings),
    }
    is_first = split.is_first & (np.diff(repeats, prepend=-1) > 0)
    return replace(split, is_first=is_first, fields={**split.fields, **fields})


def _lists(
    entries: Entries, listed: Container[str], options: ReadOptions
) -> list[list[str | None]]:
    """The pieces of each distinct cell. `None` stands for a cell that is read whole."""
    machines = entries.fields["machine"]
    pieces = [
        _pieces(cell.value) if spelling(cell.value) not in listed else [] for cell in machines.cells
    ]
    alone = {
        spelling(cell.value) for cell, its in zip(machines.cells, pieces, strict=True) if not its
    }
    stems = Counter(map(_stem, alone | {spelling(it) for its in pieces for it in its}))
    is_told = "machines" in options.chosen or "eligible" in machines.heading.hints

    def is_machine(piece: str) -> bool:
        name = spelling(piece)
        return (
            name in alone or name in listed or (_stem(name) is not None and stems[_stem(name)] > 1)
        )

    lists: list[list[str | None]] = []
    doubtful = []
    for cell, its in zip(machines.cells, pieces, strict=True):
        is_list = bool(its) and (is_told or all(map(is_machine, its)))
        lists.append(list(its) if is_list else [None])
        doubtful += [cell] if its and not is_list else []
    if doubtful:
        cell, more = doubtful[0], f", like {len(doubtful) - 1:,} more" if len(doubtful) > 1 else ""
        heading = (
            entries.sources[0].table.header.at(cell.column)
            if len(entries.sources) == 1
            else "HEADING"
        )
        options.warn(
            f"{cell.place}: {shown(cell.value)} is taken for one machine{more}. If such cells list "
            f"a choice, give {advice.option('machines', heading)}; if not, name the machine on a "
            "Machines sheet"
        )
    return lists


def _pieces(value: object) -> list[str]:
    """None unless there are several."""
    if not isinstance(value, str) or value.lower() == "n/a" or value.startswith("#"):
        return []
    is_bracketed = value.startswith("[") and value.endswith("]")
    pieces = [it.strip("'\"") for it in _SEPARATOR.split(value[1:-1] if is_bracketed else value)]
    return pieces if len(pieces) > 1 and all(pieces) else []


def _stem(name: str) -> str | None:
    match = _STEM.fullmatch(name)
    return match and (match[1] or match[2])


def _times(cell: Cell, count: int, has_decimal_commas: bool) -> list[Cell]:
    """One time holds for all the machines, or each has its own."""
    if count == 1 or not isinstance(cell.value, str) or not re.search("[0-9]", cell.value):
        return [cell] * count
    pieces = _TIME_SEPARATOR.split(cell.value.strip("[]"))
    if len(pieces) == 1 and cell.value.count(",") == count - 1 and not has_decimal_commas:
        if count == 2 and "." not in cell.value:
            raise cell.refuse(
                f"is {shown(cell.value)} a decimal, or a time for each machine? Part times with "
                "a semicolon, or name the decimal mark with --decimal"
            )
        pieces = cell.value.split(",")
    if len(pieces) not in (1, count):
        raise cell.refuse(f"there are {len(pieces)} times for {count} machines")
    return [cell._replace(meant=piece) for piece in pieces] * (count // len(pieces))
