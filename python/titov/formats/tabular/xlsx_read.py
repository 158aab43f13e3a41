"""The visible worksheets of a workbook: `.xlsx`, `.xlsb`, `.xls` or `.ods`."""

from __future__ import annotations

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree import ElementTree

from titov.errors import InstanceError, shown
from titov.formats.files.options import ReadOptions
from titov.formats.files.source import check_bytes
from titov.formats.tabular.sheet import Sheet
from titov.formats.tabular.workbooks import ods, surveyed, xls, xlsb, xlsx
from titov.formats.tabular.workbooks.guards import damaged

_ZIP_START = b"PK\x03\x04"
_XLS_START = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ElementTree.ParseError,
    ArithmeticError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    ValueError,
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_START, _XLS_START))


def sheets(data: bytes, options: ReadOptions) -> list[Sheet]:
    """Read the sheets that have any cells. A cell with no sound value holds an error's text."""
    found = []
    try:
        for name, sheet in _by_name(data):
            if sheet is None:
                options.note(f"sheet {shown(name)} is hidden, and was skipped")
            elif sheet.rows:
                found.append(sheet)
    except InstanceError:
        raise
    except _DAMAGE as error:
        raise damaged(error) from None
    return found


def _by_name(data: bytes) -> Iterator[tuple[str, Sheet | None]]:
    """Give each sheet, or `None` for a hidden one."""
    if data.startswith(_XLS_START):
        yield from xls.sheets(data)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(entry.file_size for entry in archive.infolist()))
        if "content.xml" in archive.namelist():
            yield from ods.sheets(archive)
        elif xlsb.WORKBOOK_PART in archive.namelist():
            yield from surveyed.sheets(data, archive, xlsb.Book(archive))
        else:
            yield from surveyed.sheets(data, archive, xlsx.Book(archive))
