"""Knows the workshop sheets of a workbook by name, and finds their columns."""

from __future__ import annotations

from collections.abc import Container, Sequence

from titov.errors import InstanceError, shown
from titov.formats.files.options import ReadOptions
from titov.formats.tabular import accounting, dates, headings, values, words
from titov.formats.tabular.columns import Table
from titov.formats.tabular.sheet import Row, Sheet
from titov.formats.tabular.values import Cell
from titov.model.labels import listing

Record = dict[str, Cell]

_FROM, _UNTIL = "from start begin begins opens first", "to until till end ends closes finish last"
# By sheet, the headings that each column may have. A machine's are those of any table.
_COLUMNS = {
    "settings": {"setting": "setting", "value": "value"},
    "machines": {
        "machine": "",
        "units": "units capacity count quantity qty howmany ofunits ofmachines",
        "available": "availablefrom available freefrom busyuntil",
    },
    "shifts": {"machine": "", "days": "days day weekday weekdays", "from": _FROM, "to": _UNTIL},
    "holidays": {"machine": "", "date": f"date day holiday {_FROM}", "to": _UNTIL},
    "overtime": {"machine": "", "date": "date day", "from": _FROM, "to": _UNTIL},
    "downtime": {"machine": "", "unit": "unit", "from": _FROM, "to": _UNTIL},
}
_REQUIRED = {
    "settings": ("setting", "value"),
    "machines": ("machine",),
    "shifts": ("days", "from", "to"),
    "holidays": ("date",),
    "overtime": ("date", "from", "to"),
    "downtime": ("machine", "from", "to"),
}
KINDS = tuple(_COLUMNS)

_FILLERS = headings.NUMBERING | {"date", "day", "time"}
# Past the end of any row, so that a column that is not there reads as empty cells.
_NO_COLUMN = 2**20


def kind(sheet: Sheet) -> str | None:
    """Tell which of the workshop sheets this is, if any."""
    key = words.key(sheet.name or "")
    key = "overtime" if key in ("dates", "singledays", "specialhours") else key
    name = next((name for name in KINDS if key.rstrip("s") == name.rstrip("s")), None)
    # Without hours of the day, such a sheet is of something else.
    if name == "overtime":
        found = _columns_in([cell for row in sheet.top for cell in row.filled], name)
        return name if all(found[column] for column in _REQUIRED[name]) else None
    # A sheet of that name may also be the routing grid, or the operations themselves.
    if name == "machines":
        cells = [cell for row in sheet.top for cell in row.filled]
        found = _columns_in(cells, name)
        keys = set(map(words.key, cells))
        has_figures = found["units"] or found["available"] or "number" in keys
        return name if found["machine"] and has_figures and not {"job", "part"} & keys else None
    return name


def listed_machines(sheets: Sequence[Sheet]) -> set[str]:
    """Return the spellings of whatever the Machines sheet lists."""
    rows = (row for sheet in sheets if kind(sheet) == "machines" for row in sheet.rows)
    return {values.spelling(cell) for row in rows for cell in row.filled if isinstance(cell, str)}


def records_of(sheet: Sheet, machines: Container[str], options: ReadOptions) -> list[Record]:
    """Read the rows that have anything in a known column. `machines` holds their spellings."""
    header, found = _header(sheet)
    rows = [row for row in sheet.rows if row.number > header.number]
    used = {name: _only_column(sheet, header, rows, name, places) for name, places in found.items()}
    ignored = [at for at, cell in enumerate(header.cells) if cell and at not in used.values()]
    missing = [name for name, at in used.items() if at == _NO_COLUMN]
    for name in missing:
        for at in ignored:
            if _could_be(name, header.at(at), [Cell(sheet, row, at) for row in rows], machines):
                raise sheet.refuse(
                    header,
                    at,
                    f"is {shown(header.at(at))} the column {name!r}? If so, head it so; "
                    "if not, add an empty column of that name",
                )
    if ignored:
        titles = listing([header.at(at) for at in ignored])
        options.note(f"sheet {shown(sheet.name)}: columns ignored: {titles}")
        accounting.warn_of_others(Table(sheet, header, rows, options, True), ignored)
    records = []
    for row in rows:
        record = {name: Cell(sheet, sheet.holder(row, at), at) for name, at in used.items()}
        if "units" in record and record["units"].row is not row:
            raise record["units"].refuse(
                "give each row its own units, in a cell that is not merged"
            )
        if any(row.at(at) is not None for at in used.values()):
            records.append(record)
    return records


def _header(sheet: Sheet) -> tuple[Row, dict[str, list[int]]]:
    name = str(kind(sheet))
    for row in sheet.top:
        found = _columns_in(row.cells, name)
        if all(found[column] for column in _REQUIRED[name]):
            return row, found
    needed = ", ".join(_REQUIRED[name])
    raise InstanceError(f"sheet {shown(sheet.name)} needs a header with the columns {needed}")


def _columns_in(cells: Sequence[object], sheet_kind: str) -> dict[str, list[int]]:
    def fits(cell: str, name: str, spellings: str) -> bool:
        if name == "machine":
            return headings.parse(cell).is_unnumbered("machine")
        bare = "".join(word for word in words.words(cell) if word not in _FILLERS)
        return (bare or words.key(cell)) in spellings.split()

    texts = [(at, cell) for at, cell in enumerate(cells) if isinstance(cell, str)]
    return {
        name: [at for at, cell in texts if fits(cell, name, spellings)]
        for name, spellings in _COLUMNS[sheet_kind].items()
    }


def _only_column(
    sheet: Sheet, header: Row, rows: Sequence[Row], name: str, places: list[int]
) -> int:
    if name == "date":
        # `Holiday` or `Day` beside the date gives its name.
        dated = [at for at in places if any(dates.is_date(Cell(sheet, row, at)) for row in rows)]
        places = dated or places[:1]
    if len(places) > 1:
        both = " and ".join(shown(header.at(at)) for at in places[:2])
        raise sheet.refuse(header, None, f"both {both} could be the column {name!r}; rename one")
    return places[0] if places else _NO_COLUMN


def _could_be(name: str, heading: object, cells: list[Cell], machines: Container[str]) -> bool:
    """Tell whether an unknown column holds what a missing one would, and is unsafe to ignore."""
    filled = [cell for cell in cells if cell.value is not None]
    if name == "machine":
        return any(values.spelling(cell.value) in machines for cell in filled)
    if name in ("unit", "units"):
        is_numbering = set(words.words(heading)) & {*headings.NUMBERING, "unit", "units"}
        return bool(is_numbering) and any(str(cell.value).isdecimal() for cell in filled)
    return any(map(dates.is_date, filled))
