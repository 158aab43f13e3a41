"""Reads `.xlsx` and `.xlsb` with calamine, after a survey for what it loses or cannot survive."""

from __future__ import annotations

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol
from xml.etree import ElementTree

from titov.formats.tabular.sheet import Sheet
from titov.formats.tabular.workbooks.guards import check_extent, damaged, merged_cells

if TYPE_CHECKING:
    from python_calamine import CalamineSheet


@dataclass
class Survey:
    """What a pass over a sheet's cells has found. Rows and columns count from 0."""

    height: int = 0
    width: int = 0
    filled: int = 0
    texts: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    """By row and column, what takes the place of the library's value."""
    patches: dict[int, bytes] = field(default_factory=dict)
    """By offset, the zeros to write over dates that the library would panic at."""
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The merged ranges that the library does not report."""

    def count(self, row: int, column: int) -> None:
        self.filled += 1
        if row >= self.height:
            self.height = row + 1
        if column >= self.width:
            self.width = column + 1


class Book(Protocol):
    parts: dict[str, str]
    """Where in the archive each sheet is, by its name."""

    def survey(self, content: bytes) -> Survey: ...


def linked_parts(archive: zipfile.ZipFile, workbook_part: str) -> dict[str | None, str]:
    """Find the parts that the workbook links to, by the ids of the links."""
    folder, name = workbook_part.split("/")
    links = ElementTree.fromstring(archive.read(f"{folder}/_rels/{name}.rels"))
    paths = {link.get("Id"): link.get("Target", "") for link in links}
    return {
        link: path[1:] if path.startswith("/") else f"{folder}/{path}"
        for link, path in paths.items()
    }


def sheets(data: bytes, archive: zipfile.ZipFile, book: Book) -> Iterator[tuple[str, Sheet | None]]:
    import python_calamine as calamine

    with _failures_as_damage():
        values = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        surveys: dict[str, Survey] = {}
        for sheet in values.sheets_metadata:
            if sheet.visible != calamine.SheetVisibleEnum.Visible:
                yield sheet.name, None
            elif sheet.typ == calamine.SheetTypeEnum.WorkSheet:
                survey = surveys[sheet.name] = book.survey(archive.read(book.parts[sheet.name]))
                check_extent(sheet.name, survey.height, survey.width, survey.filled)
        patches = {book.parts[name]: survey.patches for name, survey in surveys.items()}
        if any(patches.values()):
            values = calamine.CalamineWorkbook.from_filelike(_patched(archive, patches))
        for name, survey in surveys.items():
            yield name, _sheet(values.get_sheet_by_name(name), survey)


@contextmanager
def _failures_as_damage() -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except BaseException as error:
        # A panic in Rust is no `Exception`, and its class cannot be imported.
        if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
            raise damaged(error) from None
        raise


def _patched(archive: zipfile.ZipFile, patches: dict[str, dict[int, bytes]]) -> io.BytesIO:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for part in dict.fromkeys(archive.namelist()):
            content = bytearray(archive.read(part))
            for offset, zeros in patches.get(part, {}).items():
                content[offset : offset + len(zeros)] = zeros
            copy.writestr(part, content)
    file.seek(0)
    return file


def _sheet(grid: CalamineSheet, survey: Survey) -> Sheet:
    ranges = [(left, top, bottom) for (top, left), (bottom, _) in grid.merged_cell_ranges or ()]
    merged = merged_cells(ranges + survey.merged)
    return Sheet.of(_rows(grid, survey.texts), name=grid.name, merged=merged)


def _rows(grid: CalamineSheet, texts: dict[int, dict[int, str]]) -> Iterator[tuple[int, list[Any]]]:
    height = 0
    if grid.start is not None:
        # The library gives the empty rows above the first cell, but not the columns to its left.
        margin: list[Any] = [""] * grid.start[1]
        empty = [""] * grid.width
        for row, cells in enumerate(grid.iter_rows()):
            height = row + 1
            if row in texts:
                yield height, _with_texts(margin + cells, texts[row])
            elif cells != empty:
                yield height, margin + cells
    for row in sorted(texts):
        if row >= height:
            yield row + 1, _with_texts([], texts[row])


def _with_texts(cells: list[Any], texts: dict[int, str]) -> list[Any]:
    cells.extend([""] * (max(texts) + 1 - len(cells)))
    for column, text in texts.items():
        cells[column] = text
    return cells
