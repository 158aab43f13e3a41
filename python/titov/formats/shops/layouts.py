"""Recognises the layout of a file by its content, and hands it to the right reader."""

from __future__ import annotations

import re
from functools import partial

from titov.formats.benchmark import assembly, fjs, matrices, minizinc, numeric
from titov.formats.benchmark.lines import Lines
from titov.formats.files.decoding import decode
from titov.formats.files.found import FoundShop
from titov.formats.files.options import ReadOptions
from titov.formats.shops import bare_pairs, json_shops
from titov.formats.shops.spreadsheets import shops_in
from titov.formats.tabular import columns, delimited, xlsx_read

FORMATS = (*numeric.PARSERS, "taillard", "collection", "dzn", "json", "table", "xlsx")
ALIASES = {"csv": "table", "tsv": "table", "minizinc": "dzn", "orlib": "collection"}
_SAMPLE_LENGTH = 2**16
_JSON_START = re.compile(r"\s*(\{|\[\s*[\[{\]])")
_SHORT_HEADER = re.compile(r"\s*[0-9]+ *([,;]) *[0-9]+[,; ]*\n")
_LONG_HEADER = re.compile(r"\s*[0-9]+ *([,;\t ]) *[0-9]+ *\1 *[0-9]+([.,][0-9]+)?[,;\t ]*\n")


def shops_of(
    data: bytes, layout: str | None, options: ReadOptions, name: str | None
) -> list[FoundShop]:
    if layout == "xlsx" or (layout is None and xlsx_read.is_workbook(data)):
        return shops_in(xlsx_read.sheets(data, options), options, name)
    text = decode(data, options)
    del data
    if layout == "json" or (layout is None and _JSON_START.match(text)):
        return json_shops.parse(text, options, name)
    if layout == "dzn" or (layout is None and minizinc.fits(text) and not text.startswith("sep=")):
        return [FoundShop(name, partial(minizinc.parse, text, options, name))]
    if layout is None and not options.columns and (rows := bare_pairs.rows_of(text)):
        return [FoundShop(name, partial(bare_pairs.shop_of, rows, options, name))]
    if layout != "table":
        lines = Lines.of(_spaced(text, options))
        layout = layout or _layout_of(lines, text, options)
        if layout == "taillard":
            return matrices.parse_taillard(lines, name)
        if layout != "table":
            parser = numeric.PARSERS.get(layout, numeric.parse_any)
            return numeric.parse_collection(lines, name, parser)
    return shops_in(
        [delimited.parse(text, partial(columns.header_score, options=options))], options, name
    )


def _spaced(text: str, options: ReadOptions) -> str:
    """Put spaces between the numbers of a text that has only those, as a spreadsheet saves it."""
    # Three numbers whose roles are given head a table.
    header = _SHORT_HEADER.match(text) or (not options.columns and _LONG_HEADER.match(text))
    if header and not re.search(r"[^-0-9.,;\s]", text):
        if header[1].isspace():
            return header[0].replace(",", ".") + text[header.end() :]
        return text.replace(header[1], " ").replace(",", ".")
    return text


def _layout_of(lines: Lines, text: str, options: ReadOptions) -> str:
    """Tell a table from Taillard's layout, and from other runs of numbers between prose."""
    if lines.counts.all():
        return "collection"
    # `jobs machines`, perhaps with the mean choices of a flexible shop.
    has_header = 2 in lines.counts or 3 in lines.counts
    # Taillard's adds a seed or two, and two bounds.
    has_long_header = 5 in lines.counts or 6 in lines.counts
    if (has_header or has_long_header) and _has_title_under_numbers(lines, text):
        return "taillard"
    if not has_header or options.columns:
        return "table"
    if lines.counts[0] or numeric.NAME_LINE.search(text):
        return "collection"
    if _has_table_header(text, options):
        return "table"
    numbers = lines[int(lines.counts.astype(bool).argmax()) :]
    is_flexible = numbers.counts[0] == 3 and (fjs.fits(numbers[:2]) or assembly.is_whole(numbers))
    return "collection" if 2 in lines.counts or is_flexible else "table"


def _has_title_under_numbers(lines: Lines, text: str) -> bool:
    if not matrices.TITLE.search(text):
        return False
    for index in range(len(lines)):
        if matrices.TITLE.match(lines.text(index)):
            return index > 0 and bool(lines.counts[index - 1])
    return False


def _has_table_header(text: str, options: ReadOptions) -> bool:
    score = partial(columns.header_score, options=options)
    # Without quotes, as the sample may end between two.
    first_lines = text[:_SAMPLE_LENGTH].replace('"', "").split("\n")[: delimited.SAMPLE_ROWS]
    sample = delimited.parse("\n".join(first_lines), score)
    return any(score(row) >= columns.FULL_HEADER_SCORE for row in sample.rows)
