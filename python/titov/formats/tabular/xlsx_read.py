"""The visible worksheets of a workbook."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from titov.errors import InstanceError, shown
from titov.formats.files.options import ReadOptions
from titov.formats.files.source import check_bytes
from titov.formats.tabular.sheet import MergedCell, Sheet

# The library fills the whole rectangle around a sheet's cells, and cannot survive a failure to.
_MOST_CELLS = 100_000_000
_ZIP_START = b"PK\x03\x04"
_XLS_START = b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*?)(?<!/)>(.*?)</(?:\w+:)?c>", re.S)
_ADDRESS = re.compile(rb"""\br=["']([A-Z]{1,9})(\d{1,9})""")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_NOT_A_NUMBER = re.compile(rb"""\bt=["'][^n]""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_START, _XLS_START))


def sheets(data: bytes, options: ReadOptions) -> list[Sheet]:
    import python_calamine as calamine

    damage = (calamine.CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError)
    try:
        texts = dict(_texts_by_sheet(data)) if data.startswith(b"PK") else {}
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = []
        for sheet in book.sheets_metadata:
            if sheet.visible != calamine.SheetVisibleEnum.Visible:
                options.note(f"sheet {shown(sheet.name)} is hidden, and was skipped")
            elif sheet.typ == calamine.SheetTypeEnum.WorkSheet:
                grid = book.get_sheet_by_name(sheet.name)
                rows = grid.to_python(skip_empty_area=False)
                _fill_in(rows, texts.get(sheet.name, {}))
                merged = sorted(
                    MergedCell(left, top + 1, bottom + 1)
                    for (top, left), (bottom, _) in grid.merged_cell_ranges or ()
                    if bottom > top
                )
                found.append(Sheet.of(enumerate(rows, 1), name=sheet.name, merged=merged))
    except InstanceError:
        raise
    except (*damage, EOFError, LookupError, OSError, RuntimeError, ValueError) as error:
        problem = f"the workbook is damaged, cut short or locked ({shown(str(error))})"
        raise InstanceError(problem) from None
    return [sheet for sheet in found if sheet.rows]


def _texts_by_sheet(data: bytes) -> Iterator[tuple[str, dict[tuple[int, int], str]]]:
    """Find what the library loses: errors, uncalculated formulas, and the zeros of `007`."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(entry.file_size for entry in archive.infolist()))
        if "xl/workbook.xml" not in archive.namelist():
            return
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        widths = _padded_styles(archive)
        paths = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("*/{*}sheet"):
            (link,) = [value for key, value in sheet.items() if key.endswith("}id")]
            path = paths[link][1:] if paths[link].startswith("/") else f"xl/{paths[link]}"
            yield sheet.get("name", ""), _texts(archive.read(path), sheet.get("name"), widths)


def _padded_styles(archive: zipfile.ZipFile) -> dict[bytes, int]:
    """Count the digits of each style whose format is nothing but zeros."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = styles.iterfind("{*}numFmts/*")
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in formats}
    used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*"))
    return {b"%d" % at: len(code) for at, code in enumerate(used) if re.fullmatch("0{2,20}", code)}


def _texts(xml: bytes, name: str | None, widths: dict[bytes, int]) -> dict[tuple[int, int], str]:
    texts = {}
    height = width = 0
    for cell in _CELL.finditer(xml):
        attributes, content = cell.groups()
        if address := _ADDRESS.search(attributes):
            column = 0
            for letter in address[1]:
                column = 26 * column + letter - ord("A") + 1
            row = int(address[2])
            height, width = max(height, row), max(width, column)
            if (text := _lost_text(attributes, content, widths)) is not None:
                texts[row - 1, column - 1] = text
    if height * width > _MOST_CELLS:
        raise InstanceError(
            f"sheet {shown(name)} spans {height:,} rows and {width:,} columns, past the limit of "
            f"{_MOST_CELLS:,} cells; is there a stray cell far from the table?"
        )
    return texts


def _lost_text(attributes: bytes, content: bytes, widths: dict[bytes, int]) -> str | None:
    value = _VALUE.search(content)
    if b't="e"' in attributes:
        return value[1].decode() if value else "#ERROR!"
    if not value:
        is_formula = b"<f" in content and b't="str"' not in attributes
        return "#FORMULA NOT CALCULATED!" if is_formula else None
    if widths and value[1].isdigit() and not _NOT_A_NUMBER.search(attributes):
        style = _STYLE.search(attributes)
        if style and style[1] in widths:
            return value[1].decode().zfill(widths[style[1]])
    return None


def _fill_in(rows: list[list[Any]], texts: dict[tuple[int, int], str]) -> None:
    for (row, column), text in texts.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
