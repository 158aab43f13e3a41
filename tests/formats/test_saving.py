import csv
import io
import os

import openpyxl
import pytest
from hypothesis import given, settings

import titov
from support import DATA, ROOT, refuses, run, shops
from titov import charts
from titov.formats.plans import table as plan_table

GEARBOX = ROOT / "examples" / "gearbox.csv"
LABELS = [
    "=1+1",
    "+x",
    "-",
    "@a",
    "'=b",
    " =c",
    "007",
    "7",
    "<r>&</r>",
    "a/b:c",
    "a\nb",
    "Вал",
    "Summary",
    10**17,
]
AWKWARD = titov.Instance(
    {job: [(machine, 0.25) for machine in LABELS] for job in LABELS},
    release={"007": 1.5},
    name="=x",
)


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_a_plan_reads_back_whatever_its_labels(ending, tmp_path):
    plan = titov.solve(AWKWARD)
    plan.save(path := tmp_path / f"plan.{ending}")
    assert titov.read_plan(path, AWKWARD) == plan
    assert list(tmp_path.iterdir()) == [path]


@settings(max_examples=40)
@given(shop=shops())
def test_json_loads_back_whole(shop, tmp_path_factory):
    path, plan = tmp_path_factory.getbasetemp() / "whole.json", titov.solve(shop, iterations=9)
    plan.save(path)
    loaded = titov.read_plan(path)
    assert (loaded, loaded.iterations, titov.read(path)) == (plan, plan.iterations, shop)
    shop.save(path)
    assert titov.read(path) == shop


@pytest.mark.parametrize("path", sorted((DATA / "saved").glob("gearbox-1.*")), ids=lambda p: p.name)
def test_files_of_format_version_1_open(path):
    assert titov.read_plan(path, titov.read(GEARBOX)) == titov.solve(titov.read(GEARBOX))


def test_labels_are_never_formulas(tmp_path):
    plan = titov.solve(AWKWARD)
    plan.save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert {row[0] for row in book["Operations"].values} == {"job", *map(str, LABELS)}
    assert len(book.sheetnames) == 3 + len(LABELS)
    rows = csv.reader(io.StringIO(plan_table.render_csv(plan).decode()))
    assert not any(cell.strip().startswith(tuple("=+-@")) for row in rows for cell in row)


def test_work_lists_are_in_order_of_time(tmp_path):
    run("solve", GEARBOX, "-o", tmp_path / "plan.xlsx")
    _, _, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Mill"].values
    expected = [op for op in titov.solve(titov.read(GEARBOX)).operations if op.machine == "Mill"]
    assert [row[2] for row in rows] == [op.job for op in sorted(expected, key=lambda op: op.start)]


def test_a_plan_edited_by_hand(tmp_path):
    shop = titov.Instance({"007": [("saw", 2), ("mill", 1.5)], "B": [("saw", 1)]})
    shop.save(shop_file := tmp_path / "shop.json")

    def validate(rows):
        (path := tmp_path / "plan.csv").write_text("Start;Job;Step;End\n" + rows, "utf-16")
        result = run("validate", shop_file, path)
        return result.exit_code, result.stdout + result.stderr

    assert validate("0;B;0;\n3,5;7;1;5\n\n1;7;0;3\n") == (
        0,
        "feasible: makespan 5, lower bound 3.5\n",
    )
    for rows, status, message in [
        ("0;B;0\n2;7;1\n0;7;0\n", 1, "while machine 'saw' is busy"),
        ("0;B;0\n3;7;1\n", 1, "job '007', step 0 is not in the plan"),
        ("0;B;0;2\n3;7;1\n1;7;0\n", 1, "line 2: job 'B', step 0 would end at 1, not at 2"),
        ("-1;B;0\n3;7;1\n1;7;0\n", 1, "before its job's release"),
        ("soon;B;0\n", 2, "line 2, column 1: start 'soon' is not a number"),
    ]:
        outcome = validate(rows)
        assert (outcome[0], message in outcome[1]) == (status, True)
    with refuses("does not hold its shop"):
        titov.read_plan(io.StringIO("job,step,start\n"))


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"plan\.json"):
        titov.solve(AWKWARD).save(path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        pytest.param(["-o", "absent/plan.csv"], "absent/plan.csv: No such file", id="no-folder"),
        pytest.param(["-o", "plan.doc"], "must end in one of .csv", id="unknown-ending"),
        pytest.param(["-o", GEARBOX], "is an input", id="an-input"),
        pytest.param(["--gantt", "plan.csv"], "must end in one of .png", id="table-as-chart"),
        pytest.param(["--gantt", "plan.png"], "pip install matplotlib", id="no-matplotlib"),
    ],
)
def test_a_bad_output_is_reported_before_the_search(options, message, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(charts, "find_spec", lambda _: None)
    monkeypatch.setattr(titov, "solve", lambda *_, **__: pytest.fail("the search began"))
    result = run("solve", GEARBOX, *options)
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_many_shops_are_saved_under_their_names(tmp_path):
    source = DATA / "formats" / "collection.txt"
    assert "twice" in run("solve", source, "--all", "-o", tmp_path / "plan.json").stderr
    run("solve", source, "--all", "-o", tmp_path / "{name}.json")
    assert {p.stem: titov.read_plan(p).makespan for p in tmp_path.iterdir()} == {
        "first": 38,
        "second": 18,
    }


def test_converting_to_the_standard_layout(tmp_path):
    assert run("convert", GEARBOX, tmp_path / "shop.txt").exit_code == 0
    before, after = titov.read(GEARBOX), titov.read(tmp_path / "shop.txt")
    assert titov.solve(after).starts.tolist() == titov.solve(before).starts.tolist()
    with refuses("save this shop as JSON"):
        AWKWARD.save(tmp_path / "shop.txt")
