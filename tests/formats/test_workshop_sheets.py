import datetime as dt
import io
import json

import openpyxl
import pytest
from hypothesis import given, settings

import titov
from support import DATA, read, refuses, run, workbook, workshops

OPERATIONS = [["Job", "Machine", "Time (h)"], ["A", "Saw", 1.5], ["A", "Oven", 8]]
SETTINGS = [["Setting", "Value"], ["Start", dt.datetime(2027, 10, 30, 6)]]
SAVED = DATA / "saved"


def book(**sheets):
    return workbook(**{"Operations": OPERATIONS, "Settings": SETTINGS} | sheets)


def test_every_sheet_is_read():
    shop = read(
        book(
            Settings=[*SETTINGS, ["time unit", "min"], ["Time zone", "Europe/Berlin"]],
            Machines=[
                ["Our machines"],
                ["Machine", "Units", "Available from"],
                ["saw", 2],
                ["Saw", 1, "30.10.2027 9:00"],
            ],
            Shifts=[
                ["Days", "From", "To", "Machine"],
                ["Mon-Sat", dt.time(8), 16],
                ["daily", "22:00", dt.time(6), "Oven"],
            ],
            Holidays=[["Date", "Until"], [dt.date(2027, 12, 24), "12/25/2027"]],
            Downtime=[
                ["Machine", "Unit", "From", "To"],
                ["Saw", 1, "2027-10-30 06:30", dt.datetime(2027, 10, 30, 7)],
            ],
        )
    )
    holidays = ["2027-12-24", "2027-12-25"]
    assert shop == titov.Instance(
        {"A": [("Saw", 90), ("Oven", 480)]},
        capacity={"Saw": 3},
        machine_available={"Saw": [0, 0, 180]},
        downtime={("Saw", 1): [(30, 60)]},
        shifts={
            None: titov.Shifts({"Mon-Sat": "8-16"}, holidays=holidays),
            "Oven": titov.Shifts({"daily": "22-6"}, holidays=holidays),
        },
        start="2027-10-30 06:00",
        time_unit="minutes",
        timezone="Europe/Berlin",
    )


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        pytest.param(
            {"Downtime": [["Machine", "From", "To"], ["Sow", 0, 1]]},
            "cell A2: there is no machine 'Sow'",
            id="unknown-machine",
        ),
        pytest.param(
            {"Downtime": [["Machine", "From", "To"], ["Saw", "03/04/2027", 1]]},
            "cell B2: '03/04/2027' is one of two",
            id="ambiguous-date",
        ),
        pytest.param(
            {"Downtime": [["Machine", "From", "To"], ["Saw", "2027-11-01", "2027-11-01"]]},
            "cell C2: the downtime must end",
            id="empty-downtime",
        ),
        pytest.param(
            {"Downtime": [["Machine", "When"]]},
            "needs a header with the columns machine, from, to",
            id="no-header",
        ),
        pytest.param(
            {"Shifts": [["Days", "From", "To"], ["Mon-Fry", 8, 16]]},
            "sheet 'Shifts', row 2: 'Mon-Fry' are no days",
            id="misspelt-days",
        ),
        pytest.param(
            {"Shifts": [["Days", "From", "To"], ["Mon", 8, 16]], "Settings": SETTINGS[:1]},
            "need a start",
            id="shifts-without-start",
        ),
        pytest.param(
            {"Operations": [[*OPERATIONS[0], "Release"], ["A", "Saw", 1, 469]]},
            "cell D2: release 469 is not a date",
            id="date-as-number",
        ),
        pytest.param(
            {"Shifts": [["Dept", "Days", "From", "To"], ["saw", "Mon", 8, 16]]},
            "cell A1: is 'Dept' the column 'machine'?",
            id="unknown-machine-column",
        ),
        pytest.param(
            {"Holidays": [["Date", "Back"], ["2027-11-01", "2027-11-05"]]},
            "is 'Back' the column 'to'?",
            id="unknown-until-column",
        ),
        pytest.param(
            {"Machines": [["Number", "Machine"], [101, "Saw"]]},
            "is 'Number' the column 'units'?",
            id="number-or-units",
        ),
        pytest.param(
            {"Holidays": [["Date"], ["2027-11-01 12:00"]]},
            "cell A2: a holiday is a whole day",
            id="holiday-with-hour",
        ),
        pytest.param(
            {"Downtime": [["Machine", "From", "To"], ["Saw", dt.date(2027, 11, 1), "2.11.2027"]]},
            "cell C2: is this day part of the downtime?",
            id="downtime-without-hours",
        ),
        pytest.param(
            {"Machines": [["Machine", "Units"], ["Saw", 0]]},
            "cell B2: the units must be from 1",
            id="no-units",
        ),
        pytest.param(
            {"Settings": [*SETTINGS, ["Timezone", "Berlin"]]},
            "row 3: timezone 'Berlin'",
            id="unknown-zone",
        ),
        pytest.param(
            {"Settings": [*SETTINGS, ["Format version", 99]]},
            "needs a later titov",
            id="later-version",
        ),
        pytest.param(
            {"Operations": [["Job", "Machine", "Time"], ["A", "Saw", 1]]},
            "both a start and a time_unit",
            id="no-time-unit",
        ),
    ],
)
def test_a_bad_sheet_says_where(sheets, message):
    with refuses(message):
        read(book(**sheets))


def test_other_headings_and_merged_cells():
    edited = openpyxl.load_workbook(
        io.BytesIO(
            book(
                Machines=[["Machine name", "Number of units"], ["Saw", 2]],
                Shifts=[
                    ["Station", "Day", "Start time", "End time"],
                    ["Saw", "Mon", 6, 14],
                    [None, "Tue", 14, 22],
                ],
                Holidays=[
                    ["Holiday", "Start date", "End date"],
                    ["Autumn", "2027-11-08", "2027-11-09"],
                ],
                Downtime=[
                    ["Machine", "Unit No.", "From", "To"],
                    ["Saw", 1, "2027-10-30 07:00", "2027-10-30 08:00"],
                ],
                Old=[["x"]],
            )
        )
    )
    edited["Shifts"].merge_cells("A2:A3")
    edited["Old"].sheet_state = "hidden"
    edited.save(file := io.BytesIO())
    shop, holidays = read(file.getvalue()), ["2027-11-08", "2027-11-09"]
    assert shop.shifts == {
        "Saw": titov.Shifts({"Mon": "6-14", "Tue": "14-22"}, holidays=holidays),
        "Oven": titov.Shifts({"daily": "0-24"}, holidays=holidays),
    }
    assert (shop.capacity["Saw"], shop.downtime) == (2, {("Saw", 1): [(1, 2)]})
    assert "sheet 'Old' is hidden, and was skipped" in shop.notes


def test_minutes_stay_exact_in_a_shop_that_counts_hours():
    operations = [OPERATIONS[0], *[["A", "Saw", "2:40"]] * 3]
    shop = read(book(Operations=operations, Shifts=[["Days", "From", "To"], ["daily", 8, 16]]))
    assert titov.solve(shop).finish_date == dt.datetime(2027, 10, 30, 16)
    assert shop.replace(name="again") == shop


@settings(max_examples=25)
@given(shop=workshops())
def test_plans_read_back_in_every_format(shop, tmp_path_factory):
    plan, folder = titov.solve(shop), tmp_path_factory.getbasetemp()
    for ending in ("json", "csv", "xlsx"):
        plan.save(path := folder / f"workshop.{ending}")
        assert titov.read_plan(path, None if ending == "json" else shop) == plan


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("duration", [0.5, 0.123457])
def test_dates_read_back_in_the_hour_that_comes_twice(ending, duration, tmp_path):
    shop = titov.Instance(
        [[("oven", duration)] * 20],
        release=["2027-10-31 01:10"],
        start="2027-10-31",
        time_unit="hours",
        timezone="Europe/Berlin",
    )
    (plan := titov.solve(shop)).save(path := tmp_path / f"plan.{ending}")
    assert titov.read_plan(path, shop) == plan


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_files_of_format_version_1_open(ending):
    shop = titov.read(SAVED / "template-1.xlsx")
    assert titov.read(SAVED / "workshop-1.json") == shop
    assert titov.read_plan(SAVED / f"workshop-1.{ending}", shop) == titov.solve(shop)


def test_from_the_template_to_a_breakdown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("template", "shop.xlsx", "--start", "2027-03-22 06:00").exit_code == 0
    assert "exists already" in run("template", "shop.xlsx").stderr
    run("solve", "shop.xlsx", "-o", "plan.xlsx")
    plan = titov.read_plan("plan.xlsx", titov.read("shop.xlsx"))
    title, header, first, *_ = openpyxl.load_workbook("plan.xlsx")["Saw"].values
    assert title[0] == "Work list: Saw (shop, from 2027-03-22 06:00)"
    assert header[2:] == (
        "job",
        "step",
        "Part",
        "Customer",
        "Quantity",
        "Description",
        "duration (minutes)",
    )
    assert (first[0], first[3]) == (dt.datetime(2027, 3, 22, 7), 10)

    edited = openpyxl.load_workbook("shop.xlsx")
    edited["Downtime"].append(
        ["Mill", None, dt.datetime(2027, 3, 22, 9), dt.datetime(2027, 3, 23, 12)]
    )
    edited.save("shop.xlsx")
    command = ("replan", "plan.xlsx", "--shop", "shop.xlsx", "--now", "2027-03-22 09:00")
    refused = run(*command)
    assert (refused.exit_code, "--redo W103@10" in refused.stderr) == (1, True)
    report = json.loads(run(*command, "--redo", "W103:0", "--json", "-o", "new.csv").stdout)
    changed = titov.read("shop.xlsx")
    expected = titov.replan(plan, "2027-03-22 09:00", shop=changed, redo=[("W103", 0)])
    assert titov.read_plan("new.csv", changed) == expected
    assert len(report["moved"]) == len(expected.moved) > 0


def test_replanning_takes_a_plan_as_it_may_be_edited(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shop = titov.Instance(
        {"A": [("null", 3)], "B": [("null", 3)], "C": [("null", 1)]},
        capacity={"null": 2},
        start="2027-03-22",
        time_unit="hours",
    )
    shop.save("shop.json")
    shop.replace(start="2027-03-23").save("later.json")
    titov.solve(shop).save("saved.csv")
    assert titov.read_plan("saved.csv", shop) == titov.solve(shop)
    (tmp_path / "plan.csv").write_text("job,step,start\nA,0,0\nB,0,1\nC,0,9\n")

    def replan(now, shop="shop.json", plan="plan.csv"):
        return run("replan", plan, "--shop", shop, "--now", now, "-o", "new.csv")

    for now in ("22.03.2027 2:00", "2027-03-22 2:00", 2):
        assert replan(now).exit_code == 0
        new = titov.read_plan("new.csv", shop)
        assert (new.starts.tolist(), new.units.tolist()) == ([0, 1, 9], [0, 1, 0])
    assert "is 20270323 a date?" in replan(20270323).stderr
    assert "0 moved" in replan(2, "later.json", "saved.csv").stdout


def test_single_days_replace_the_usual_hours(tmp_path):
    days = titov.Shifts(
        {"Mon-Fri": "08:00-16:00"}, dates={"2027-05-08": "06:00-12:00", "2027-05-07": "08:00-09:00"}
    )
    dated = {"start": "2027-05-07", "time_unit": "hours"}
    shop = titov.Instance({"A": [("Saw", 3)]}, shifts=days, **dated)
    assert f"{titov.cross_check(shop).finish_date:%a %R}" == "Sat 08:00"
    shop.save(tmp_path / "shop.json")
    assert titov.read(tmp_path / "shop.json") == shop
    assert shop == read(
        workbook(
            Work=[["Job", "Machine", "Hours"], ["A", "Saw", 3]],
            Settings=[["Setting", "Value"], ["Start", "2027-05-07"]],
            Shifts=[["Days", "From", "To"], ["Mon-Fri", 8, 16]],
            Overtime=[
                ["Machine", "Date", "From", "To"],
                ["Saw", "2027-05-08", 6, 12],
                [None, "7 May 2027", 8, 9],
            ],
        )
    )


def test_a_row_that_takes_a_machines_week_away_or_misspells_it_is_a_warning():
    shifts = [["Machine", "Days", "From", "To"], [None, "Mon-Fri", 7, 15], ["Saw", "Sat", 7, 12]]
    with pytest.warns(titov.ReadWarning, match="row 3: 'Saw' now works only on Sat"):
        read(book(Shifts=shifts))
    with pytest.warns(titov.ReadWarning, match="no operation uses machine 'Sa'. Is it 'Saw'"):
        read(book(Machines=[["Machine", "Units"], ["Sa", 2]]))
