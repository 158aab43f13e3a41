import csv
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

import titov
from support import run
from titov.formats.files import source
from titov.formats.plans.saving import check_plan_target
from titov.formats.tabular import xlsx_write

FAULTS = Path(__file__).parents[1] / "data" / "faults"
ENDINGS = ["csv", "json", "xlsx"]


def content_size(path):
    if path.suffix != ".xlsx":
        return path.stat().st_size
    with zipfile.ZipFile(path) as archive:
        return sum(entry.file_size for entry in archive.infolist())


def test_a_sheet_is_named_within_31_units_of_utf_16(tmp_path):
    path = tmp_path / "plan.xlsx"
    assert run("solve", FAULTS / "emoji-machine.csv", "-o", path).exit_code == 0
    assert openpyxl.load_workbook(path).sheetnames[-1] == "🔧" * 7 + " Main assem"
    assert titov.read_plan(path, titov.read(FAULTS / "emoji-machine.csv")).makespan == 5


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_no_delimiter_finds_a_formula_in_a_plan(tmp_path, delimiter):
    labels = ["a;=1+1;", "a;'=1+1;", "b\t@x", "c; +1", "d\n-1", 'e;"=1"', "=f;;=1"]
    shop = titov.Instance({label: [(label, 1)] for label in labels})
    plan, path = titov.solve(shop), tmp_path / "plan.csv"
    plan.save(path)
    rows = csv.reader(io.StringIO(path.read_text("utf-8-sig")), delimiter=delimiter)
    assert [cell for row in rows for cell in row if re.match(r'[ "]*[-=+@]', cell)] == []
    assert titov.read_plan(path, shop) == plan


def test_a_plan_saved_without_inner_apostrophes_still_reads():
    shop = titov.Instance({"a;=1+1;": [("m", 1)]})
    assert titov.read_plan(FAULTS / "formula-after-semicolon.csv", shop).makespan == 1


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_plan_is_saved_just_if_it_can_be_read_back(tmp_path, monkeypatch, ending):
    shop = titov.Instance({job: [(step, 1) for step in range(5)] for job in range(200)})
    plan, path = titov.solve(shop, iterations=0), tmp_path / f"plan.{ending}"
    plan.save(path)
    size = content_size(path)
    monkeypatch.setattr(source, "MAX_BYTES", size)
    plan.save(path)
    assert titov.read_plan(path, shop) == plan
    path.unlink()
    monkeypatch.setattr(source, "MAX_BYTES", size - 1)
    with pytest.raises(ValueError, match="titov reads back only"):
        plan.save(path)
    assert list(tmp_path.iterdir()) == []
    monkeypatch.setattr(source, "MAX_BYTES", int(0.7 * size))
    with pytest.raises(ValueError, match="titov reads back only"):
        check_plan_target(path, shop)


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_the_command_refuses_before_the_search(tmp_path, monkeypatch, ending):
    titov.Instance({"x" * 50_000: [(0, 1)] * 10_000}).save(tmp_path / "shop.json")
    monkeypatch.setattr(titov, "solve", lambda *_, **__: pytest.fail("the search began"))
    result = run("solve", tmp_path / "shop.json", "-o", tmp_path / f"plan.{ending}")
    assert result.exit_code == 2
    assert "reads back only 400 MiB" in " ".join(result.stderr.split())


@pytest.mark.parametrize("ending", ["json", "txt"])
def test_a_shop_too_large_to_read_back_is_not_saved(tmp_path, monkeypatch, ending):
    monkeypatch.setattr(source, "MAX_BYTES", 100)
    with pytest.raises(ValueError, match="titov reads back only"):
        titov.Instance([[(0, 1)] * 50]).save(tmp_path / f"shop.{ending}")
    assert list(tmp_path.iterdir()) == []


def test_each_machine_needs_a_row_of_a_worksheet(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx_write, "MOST_ROWS", 10)
    with pytest.raises(ValueError, match="10 machines do not fit a worksheet"):
        check_plan_target(tmp_path / "plan.xlsx", titov.Instance([[(0, 1)]], machines=range(10)))


@pytest.mark.parametrize(
    ("label", "ending"),
    [("x" * 200_000, "csv"), ("a\0b", "csv"), ("🔧" * 20_000, "xlsx")],
    ids=["long", "null", "emoji"],
)
def test_a_label_that_would_not_come_back_is_refused(tmp_path, label, ending):
    with pytest.raises(ValueError, match="save it as"):
        check_plan_target(tmp_path / f"plan.{ending}", titov.Instance({label: [(0, 1)]}))


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("jobs", [[" "], ["a", " a"], [1, "1"]])
def test_labels_that_a_table_cannot_tell_apart_are_refused(tmp_path, jobs, ending):
    shop = titov.Instance({job: [(0, 1)] for job in jobs})
    with pytest.raises(ValueError, match="would be blank, or the same as another"):
        check_plan_target(tmp_path / f"plan.{ending}", shop)


@pytest.mark.parametrize("ending", ENDINGS)
def test_labels_that_a_table_alters_are_found_again(tmp_path, ending):
    shop = titov.Instance({label: [(label, 1)] for label in ("a\rb", "c\r\nd", "\ud800", " e")})
    plan, path = titov.solve(shop), tmp_path / f"plan.{ending}"
    plan.save(path)
    assert titov.read_plan(path, shop) == plan
