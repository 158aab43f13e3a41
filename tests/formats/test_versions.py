"""Each saved format has its own version, and JSON drops nothing."""

import datetime as dt
import json
from contextlib import contextmanager

import pytest

import titov
from support import refuses
from titov.formats.files import versions
from titov.formats.plans.document import operation_record
from titov.formats.shops import document, template

SHOP = titov.Instance(
    {"gear": [("saw", 2), ("mill", 1.5)]}, start="2027-03-22 08:00", time_unit="hours", due=[9]
)
PLAN = titov.replan(titov.solve(SHOP), 1, actual={("gear", 0): titov.Actual(remaining=2)})


def write_template(path):
    with path.open("wb") as file:
        template.write(file, dt.datetime(2027, 3, 22), None)


def read_plan(path):
    return titov.read_plan(path, SHOP)


# By file: its format, its writer and its reader.
FILES = {
    "shop.json": (versions.SHOP_JSON, SHOP.save, titov.read),
    "plan.json": (versions.PLAN_JSON, PLAN.save, read_plan),
    "plan.csv": (versions.PLAN_CSV, PLAN.save, read_plan),
    "plan.xlsx": (versions.PLAN_WORKBOOK, PLAN.save, read_plan),
    "template.xlsx": (versions.TEMPLATE, write_template, titov.read),
}


@contextmanager
def knowing(saved_format, version):
    """Act as another titov, in which this is the latest version of this one format."""
    latest, vars(saved_format)["version"] = saved_format.version, version
    try:
        yield
    finally:
        vars(saved_format)["version"] = latest


@pytest.mark.parametrize("name", FILES)
def test_a_later_titov_reads_the_files_of_this_one(name, tmp_path):
    saved_format, write, read = FILES[name]
    write(tmp_path / name)
    expected = read(tmp_path / name)
    with knowing(saved_format, saved_format.version + 1):
        assert read(tmp_path / name) == expected


@pytest.mark.parametrize("name", FILES)
def test_a_new_version_is_refused_in_its_own_format_alone(name, tmp_path):
    saved_format = FILES[name][0]
    for other, (_, write, _) in FILES.items():
        write(tmp_path / other)
    with knowing(saved_format, 1):
        for other, (_, _, read) in FILES.items():
            if other == name:
                with refuses("version 1, not 2; a later version needs a later titov"):
                    read(tmp_path / other)
            else:
                assert isinstance(read(tmp_path / other), titov.Instance | titov.Schedule)


@pytest.mark.parametrize("version", [0, -1, 1.5, "1", True, None], ids=repr)
def test_what_is_no_version_is_refused(version):
    with refuses(f"not {version!r}"):
        versions.SHOP_JSON.check(version)


def test_an_option_that_the_json_writer_does_not_know_is_not_dropped(tmp_path, monkeypatch):
    monkeypatch.setattr(document, "_SAVED_OPTIONS", document._SAVED_OPTIONS - {"release"})
    for thing in (SHOP, PLAN):
        with pytest.raises(NotImplementedError, match="would drop the shop's release"):
            thing.save(tmp_path / "saved.json")
    assert list(tmp_path.iterdir()) == []


def test_an_operation_has_dates_where_its_shop_has(tmp_path):
    last = PLAN.operations[-1]
    plain = {"job": "gear", "step": 1, "machine": "mill", "start": 3, "end": 4.5, "unit": 0}
    dated = plain | {"start": "2027-03-22T11:00:00", "end": "2027-03-22T12:30:00"}
    assert operation_record(last, titov.Instance(SHOP.routes)) == plain
    assert operation_record(last, SHOP) == dated
    PLAN.save(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["operations"][-1] == dated


def test_json_keeps_an_objective_that_was_chosen(tmp_path):
    titov.Instance([[("saw", 2)]], objective="makespan").save(tmp_path / "shop.json")
    assert titov.read(tmp_path / "shop.json").replace(due=[1]).objective == "makespan"
