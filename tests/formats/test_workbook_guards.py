import datetime as dt
import io
import struct
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

import titov
from support import read, refuses, workbook
from titov.formats.files.options import ReadOptions
from titov.formats.tabular.sheet import MergedCell
from titov.formats.tabular.xlsx_read import sheets

DATA = Path(__file__).parents[1] / "data"
HEADER = ["job", "machine", "duration"]


def cells(data):
    (sheet,) = sheets(data, ReadOptions())
    return {row.number: row.cells for row in sheet.rows}


def packed(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def xlsx(rows):
    """A workbook whose sheet has this XML for its rows."""
    with zipfile.ZipFile(io.BytesIO(workbook(S=[]))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    return packed(parts | {"xl/worksheets/sheet1.xml": sheet})


def ods(*rows):
    spaces = (f'xmlns:{it}="urn:oasis:names:tc:opendocument:xmlns:{it}:1.0"' for it in ("office", "table", "text"))  # fmt: skip
    table = f'<table:table table:name="S">{"".join(rows)}</table:table>'
    return packed({"content.xml": f"<office:document {' '.join(spaces)}>{table}</office:document>"})


def ods_row(cell='office:value-type="float" office:value="1"', rows=1, columns=1):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" {cell}/>'
    return f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'


def record(kind, body=b""):
    head = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
    return head + bytes([len(body)]) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb_cell(row, column, kind, value, style=0):
    row_record = record(0, struct.pack("<I", row) + bytes(21))
    return row_record + record(kind, struct.pack("<II", column, style) + value)


def xlsb(*cell_records, after=b"", calculates_on_load=False):
    """A binary workbook of one sheet. Style 1 is `h:mm`, and style 2 is `000`."""
    book = record(131) + record(143) + record(156, bytes(8) + wide("rId1") + wide("S"))
    book += record(144) + record(157, bytes(24) + bytes([calculates_on_load, 0])) + record(132)
    styles = record(615, struct.pack("<I", 1)) + record(44, struct.pack("<H", 164) + wide("000"))
    styles += record(616) + record(617, struct.pack("<I", 3))
    styles += b"".join(record(47, struct.pack("<HH12x", 0, it)) for it in (0, 20, 164))
    sheet = record(129) + record(148, bytes(16)) + record(145) + b"".join(cell_records)
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    return packed(
        {
            "_rels/.rels": links.format(f"{kind}/officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": links.format(
                f"{kind}/worksheet", "worksheets/sheet1.bin"
            ),
            "xl/styles.bin": styles + record(618),
            "xl/worksheets/sheet1.bin": sheet + record(146) + after + record(130),
        }
    )


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_each_kind_of_workbook_gives_the_same_cells(ending):
    """LibreOffice saved these from one workbook, whose hidden sheet has a stray cell."""
    options = ReadOptions()
    (sheet,) = sheets((DATA / "workbooks" / f"cells.{ending}").read_bytes(), options)
    assert {row.at(1): row.at(2) for row in sheet.rows} == {
        "error": "#DIV/0!",
        "missing": "#N/A",
        "formula": 60,
        "zero": 0,
        "empty text": None,
        "negative time": "#NEGATIVE TIME!",
        "time": dt.time(1, 30),
        "length": dt.timedelta(hours=36),
        "day": dt.date(2027, 3, 22),
        "moment": dt.datetime(2027, 3, 22, 8, 30),
        "padded": "007",
        "with unit": -2.5,
        "text": "Mill  No. 2",
        "merged": "Saw",
        "below": None,
    }
    assert (sheet.rows[0].number, sheet.merged) == (2, [MergedCell(2, 15, 16)])
    assert options.notes == ["sheet 'Old' is hidden, and was skipped"]


@pytest.mark.parametrize(
    ("name", "place", "cause"),
    [
        ("faults/error-cell.xls", "cell C2", "#DIV/0!"),
        ("faults/formula-never-calculated.xlsx", "cell C2", "NOT CALCULATED"),
        ("workbooks/formula-never-calculated.xls", "cell C2", "NOT CALCULATED"),
        ("faults/negative-time.xlsx", "cell C2", "NEGATIVE TIME"),
        ("faults/stray-cell.xlsx", "row 1,048,576 and column CQ", "stray cell"),
    ],
)
def test_a_bad_cell_is_refused(name, place, cause):
    with pytest.raises(titov.InstanceError, match=f"{place}.*{cause}"):
        titov.read(DATA / name)


@pytest.mark.parametrize(
    ("name", "time"), [("stray-cell-hidden-sheet.xlsx", 6), ("huge-date-unused-column.xlsx", 5)]
)
def test_a_bad_cell_that_is_not_used_does_no_harm(name, time):
    assert titov.read(DATA / "faults" / name).routes == {"A": [("Saw", time)]}


def test_a_merged_machine_has_both_its_shifts_in_ods():
    found = sheets((DATA / "faults" / "merged-shifts.ods").read_bytes(), ReadOptions())
    (shifts,) = [sheet for sheet in found if sheet.name == "Shifts"]
    assert [shifts.holder(row, 0).at(0) for row in shifts.rows[1:]] == [None, "Mill", "Mill"]


def test_a_formula_whose_writer_gave_its_value_is_read():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["A", "saw"])
        sheet.write_formula(1, 2, "=2*30", None, 60)
    assert read(file.getvalue()).routes == {"A": [("saw", 60)]}


def test_cells_without_addresses_are_guarded_too():
    rows = "<row><c><v>1</v></c></row><row><c/><c t='e'><v>#REF!</v></c><c><f>A1</f></c></row>"
    assert cells(xlsx(rows)) == {1: [1], 2: [None, "#REF!", "#FORMULA NOT CALCULATED!"]}


def test_unclosed_cells_are_refused_at_the_first():
    with refuses("cell A1 is not closed"):
        read(xlsx("<row>" + '<c r="A1"><v>1</v>' * 200_000 + "</row>"))


def test_xlsb_cells():
    data = xlsb(
        xlsb_cell(0, 0, 6, wide("saw")),
        xlsb_cell(0, 1, 3, b"\x07"),
        xlsb_cell(0, 2, 11, b"\x17" + bytes(10)),
        xlsb_cell(1, 0, 5, struct.pack("<d", -1e15), style=1),
        xlsb_cell(1, 1, 5, struct.pack("<d", 0.25), style=1),
        xlsb_cell(1, 2, 2, struct.pack("<i", 7 << 2 | 2), style=2),
        xlsb_cell(1, 3, 2, struct.pack("<i", -25 << 2 | 3), style=1),
        after=record(176, struct.pack("<4I", 1, 3, 2, 2)),
    )
    assert cells(data) == {
        1: ["saw", "#DIV/0!", "#REF!"],
        2: ["#NEGATIVE TIME!", dt.time(6), "007", "#NEGATIVE TIME!"],
    }
    assert sheets(data, ReadOptions())[0].merged == [MergedCell(2, 2, 4)]


def test_xlsb_formulas_and_stray_cells():
    zero = xlsb_cell(0, 0, 9, bytes(18))
    assert cells(xlsb(zero)) == {1: [0]}
    assert cells(xlsb(zero, calculates_on_load=True)) == {1: ["#FORMULA NOT CALCULATED!"]}
    with refuses("reaches row 1,048,576 and column XFD"):
        read(xlsb(zero, xlsb_cell(2**20 - 1, 2**14 - 1, 6, wide("x"))))


def test_ods_repeats_cost_only_where_they_are_filled():
    empty = ods_row("", rows=10**6, columns=2**14)
    data = ods(ods_row(rows=2, columns=2), empty, ods_row('table:formula="of:=2*30"'))
    assert cells(data) == {1: [1, 1], 2: [1, 1], 1_000_003: ["#FORMULA NOT CALCULATED!"]}


@pytest.mark.parametrize(("rows", "columns"), [(10**9, 1), (1, 10**9), (10**6, 2**14)])
def test_ods_repeats_are_limited(rows, columns):
    with refuses("sheet 'S', row 1: cells are repeated past the limit"):
        read(ods(ods_row(rows=rows, columns=columns)))


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_workbook_cut_short_is_refused(ending):
    with refuses("the workbook is damaged"):
        read((DATA / "workbooks" / f"cells.{ending}").read_bytes()[:2000])


def test_a_loop_among_the_sectors_of_xls_is_refused():
    data = bytearray((DATA / "faults" / "error-cell.xls").read_bytes())
    (short_table,) = struct.unpack_from("<i", data, 60)
    struct.pack_into("<i", data, 512 * (short_table + 1) + 4, 0)
    with refuses("its sectors form a loop"):
        read(bytes(data))
