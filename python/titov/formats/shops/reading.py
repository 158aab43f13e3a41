"""Reading shops from files, by their content."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any

from titov.errors import InstanceError, shown
from titov.formats.benchmark import matrices, minizinc, numeric
from titov.formats.benchmark.lines import Lines
from titov.formats.files.decoding import decode
from titov.formats.files.options import Found, ReadOptions
from titov.formats.files.source import Source, load, naming, stem_of
from titov.formats.shops import json_shops
from titov.formats.shops.spreadsheets import shops_in
from titov.formats.tabular import columns, delimited, xlsx_read
from titov.model.editing import with_notes
from titov.model.instance import Instance
from titov.model.labels import listing

FORMATS = (*numeric.PARSERS, "taillard", "collection", "dzn", "json", "table", "xlsx")
_ALIASES = {"csv": "table", "tsv": "table", "minizinc": "dzn", "orlib": "collection"}


def read(
    source: Source,
    *,
    name: str | int | None = None,
    format: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Instance:
    """Read a shop from a path, an open file, or `-` for standard input.

    `name` picks one shop of several, by its name or its position from 1. The other options settle
    what the content leaves open: the layout, a table's headings by role (`None` to go without), the
    text encoding and the decimal mark. `Instance.notes` tells how a table was understood.
    """
    options = ReadOptions({} if columns is None else columns, encoding, decimal)
    with naming(source):
        found = _find(source, format, options)
        names = [title for title, _ in found]
        if name is None and len(found) > 1:
            raise InstanceError(
                f"there are {len(found)} shops here: {listing(names, 200)}. "
                "Pick one with name= or --name, or take all with read_all or --all"
            )
        places = {str(place + 1): place for place in range(len(found))}
        places |= {str(title): place for place, title in enumerate(names)}
        if name is not None and str(name) not in places:
            raise InstanceError(f"there is no shop {shown(name)} among {listing(names, 200)}")
        return _built(found, 0 if name is None else places[str(name)], options)


def read_all(
    source: Source,
    *,
    format: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[Instance]:
    """Read every shop in a file, in order. The options are those of `read`."""
    options = ReadOptions({} if columns is None else columns, encoding, decimal)
    with naming(source):
        found = _find(source, format, options)
        return [_built(found, place, options) for place in range(len(found))]


def _built(found: Found, place: int, options: ReadOptions) -> Instance:
    name, build = found[place]
    shop = build()
    changes: dict[str, Any] = {"name": name} if len(found) > 1 else {}
    return with_notes(shop, shop.notes or options.notes, **changes)


def _find(source: Source, layout: str | None, options: ReadOptions) -> Found:
    """Shops that share a name, or have none, get their position after it."""
    layout = _ALIASES.get(layout or "", layout)
    if layout not in (None, *FORMATS):
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {shown(layout)}")
    found = _parse(load(source), layout, options, stem_of(source))
    counts = Counter(name for name, _ in found)
    return [
        (f"{name or 'shop'}-{place}" if counts[name] > 1 else name, build)
        for place, (name, build) in enumerate(found, 1)
    ]


def _parse(data: bytes, layout: str | None, options: ReadOptions, name: str | None) -> Found:
    if layout == "xlsx" or (layout is None and xlsx_read.is_workbook(data)):
        return shops_in(xlsx_read.sheets(data, options), options, name)
    text = decode(data, options)
    del data
    if layout == "json" or (layout is None and re.match(r"\s*(\{|\[\s*[\[{\]])", text)):
        return json_shops.parse(text, name)
    if layout == "dzn" or (layout is None and minizinc.fits(text)):
        return [(name, partial(minizinc.parse, text, name))]
    if layout != "table":
        lines = Lines.of(_spaced(text))
        layout = layout or _layout_of(lines, text, options)
        if layout == "taillard":
            return matrices.parse_taillard(lines, name)
        if layout != "table":
            return numeric.parse_collection(
                lines, name, numeric.PARSERS.get(layout, numeric.parse_any)
            )
    return shops_in(
        [delimited.parse(text, partial(columns.header_score, options=options))], options, name
    )


def _spaced(text: str) -> str:
    """Numbers alone, as a spreadsheet saves them, become numbers between spaces."""
    header = re.match(r"\s*[0-9]+ *([,;]) *[0-9]+[,; ]*\n", text)
    if header and not re.search(r"[^-0-9.,;\s]", text):
        return text.replace(header[1], " ").replace(",", ".")
    return text


def _layout_of(lines: Lines, text: str, options: ReadOptions) -> str:
    if lines.counts.all():
        return "collection"
    has_header = bool(((lines.counts == 2) | (lines.counts == 3)).any())
    if matrices.TITLE.search(text) and (has_header or 5 in lines.counts or 6 in lines.counts):
        first = next((i for i in range(len(lines)) if matrices.TITLE.match(lines.text(i))), 0)
        if first and lines.counts[first - 1]:
            return "taillard"
    if not has_header or options.columns:
        return "table"
    if lines.counts[0] or numeric.NAME_LINE.search(text):
        return "collection"
    score = partial(columns.header_score, options=options)
    sample = delimited.parse("\n".join(text[: 2**16].replace('"', "").split("\n")[:60]), score)
    is_table = max(map(score, sample.rows), default=0) >= 3 or not (lines.counts == 2).any()
    return "table" if is_table else "collection"
