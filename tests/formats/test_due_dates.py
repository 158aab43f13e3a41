"""Due dates, weights and the objective, in every file that can hold them."""

import datetime as dt
import io
import json
import re

import openpyxl
import pandas as pd
import pytest

import titov
from support import DATA, read, refuses, workbook

START = [["Setting", "Value"], ["Start", dt.datetime(2027, 3, 22, 6)]]
ROUTES = {"A": [("saw", 2), ("mill", 3)], "B": [("saw", 4)]}


def rows(headings, *cells, time="Time (h)"):
    """A table of `ROUTES`, with more columns."""
    fixed = [["Job", "Machine", time], ["A", "saw", 2], ["A", "mill", 3], ["B", "saw", 4]]
    more = [cell if isinstance(cell, list) else [cell] for cell in (headings, *cells)]
    return [left + right for left, right in zip(fixed, more, strict=True)]


def text(*columns, **options):
    lines = rows(*columns, **options)
    return "\n".join(";".join("" if c is None else str(c) for c in line) for line in lines)


def dated(*columns, settings=()):
    return workbook(Operations=rows(*columns), Settings=[*START, *settings])


@pytest.mark.parametrize("heading", ["Due", "due_date", "Deadline", "Promised date", "Срок"])
def test_a_table_has_due_dates_and_keeps_its_objective(heading):
    table = text([heading, "Weight"], [None, "2,5"], [-4, None], ["-", None], time="Time")
    shop = titov.Instance(ROUTES, due={"A": -4}, weight={"A": 2.5}, objective="makespan")
    assert read(table) == shop
    assert read(table).notes[-1].endswith(f"due = {heading!r}; weight = 'Weight'")
    assert read(table, objective="tardiness") == shop.replace(objective="tardiness")
    assert titov.read_all(io.StringIO(table), objective="flow_time")[0].objective == "flow_time"


def test_a_wide_table_has_them_too():
    shop = read(
        "Job,Due,Machine 1,Time 1,Machine 2,Time 2,Weight\nA,9,saw,2,mill,3,\nB,5,saw,4,,,3"
    )
    assert shop == titov.Instance(ROUTES, due=[9, 5], weight=[1, 3], objective="makespan")


@pytest.mark.parametrize(
    ("table", "due"),
    [
        pytest.param(text("Due (min)", 90, 90, 600), [1.5, 10], id="finer-heading"),
        pytest.param(text("Due (days)", 1, None, 2), [24, 48], id="coarser-heading"),
        pytest.param(text("Due", "30 min", "0,5 h", "2 d"), [0.5, 48], id="own-units"),
        pytest.param(text("Due", 8, 8, 3), [8, 3], id="the-only-unit"),
    ],
)
def test_due_dates_take_the_unit_of_the_other_times(table, due):
    shop = read(table)
    assert (shop.routes, shop.due.tolist()) == (ROUTES, due)


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        pytest.param(dt.date(2027, 3, 22), 18, id="day"),
        pytest.param(dt.datetime(2027, 3, 22), 18, id="midnight-cell"),
        pytest.param("22.03.2027", 18, id="text-day"),
        pytest.param("2027-03-23 00:00", 18, id="text-midnight"),
        pytest.param(dt.datetime(2027, 3, 22, 14, 30), 8.5, id="hour"),
        pytest.param("2027-03-20", -30, id="past"),
    ],
)
def test_a_day_is_due_at_its_end(cell, hours):
    assert read(dated("Due", cell, cell, cell)).due.tolist() == [hours, hours]
    header, *body = rows("Due", cell, None, cell)
    shop = titov.Instance.from_frame(pd.DataFrame(body, columns=header), start="2027-03-22 06:00")
    assert (shop.due.tolist(), shop.objective) == ([hours, hours], "makespan")


def test_what_is_passed_with_a_frame_goes_before_its_columns():
    header, *body = rows("Due", 8, 8, 9)
    frame = pd.DataFrame(body, columns=header)
    assert titov.Instance.from_frame(frame, due=[1, 2]) == titov.Instance(ROUTES, due=[1, 2])
    shop = titov.Instance.from_frame(frame, objective="tardiness")
    assert shop == titov.Instance(ROUTES, due=[8, 9])


UNUSABLE = {
    "no-start": (text("Due", "2027-03-22", None, None), "line 2, column 4: a due date needs"),
    "text": (dated("Due", "2027-03-23", None, "ASAP"), "cell D4: due date 'ASAP' is neither"),
    "conflict": (text("Due", 8, 9, 9), "line 3, column 4: job 'A' has another due date"),
    "two-columns": (text(["Due", "Deadline"], [8, 9], [], []), "both 'Due' and 'Deadline'"),
    "ambiguous": (dated("Due", "03/04/2027", None, None), "cell D2: '03/04/2027' is one of two"),
    "year-9999": (dated("Due", None, None, dt.date(9999, 12, 31)), "is not from 1900 to 9000"),
    "bare-with-start": (dated("Due", 8, 8, 9), "cell D2: due date 8 is not a date"),
    "serial": (text("Due", 46468, None, 46470, time="Time"), "'46468' is not a date"),
    "perhaps-days": (text("Due", 1, 1, 2), "its unit is not known"),
    "time-of-day": (text("Due", "14:00", None, None), "its unit is not known"),
    "durations-bare": (text("Due (h)", 8, 8, 9, time="Time"), "but the durations have none"),
    "huge": (text("Due (h)", 8, 8, 2**55), "job 'B': due date"),
    "zone": (dated("Due", "2027-03-23 10:00+02:00", None, None), "the shop has none"),
    "weeks": (text("Due week", 12, 12, 13), "line 1, column 4: 'Due week' is not used"),
}


@pytest.mark.parametrize(("table", "problem"), UNUSABLE.values(), ids=UNUSABLE)
def test_unusable_due_dates_are_a_warning_unless_they_are_needed(table, problem):
    with pytest.warns(titov.ReadWarning, match=re.escape(problem) + ".*--column '?due="):
        shop = read(table)
    assert shop == read(table, columns={"due": None})
    assert (shop.routes, pd.isna(shop.due).all()) == (ROUTES, True)
    with refuses(problem):
        read(table, objective="tardiness")


@pytest.mark.parametrize("role", ["due", "weight"])
def test_a_column_that_was_asked_for_is_refused(role):
    with refuses("line 2, column 4"):
        read(text("Mine", "TBD", None, 3), columns={role: "Mine"})


@pytest.mark.parametrize(
    ("heading", "weight"), [("Priority", 2), ("Weight (kg)", 2), ("Weight", 12), ("Weight", 0.35)]
)
def test_a_doubtful_weight_is_used_only_if_it_is_named(heading, weight):
    table = text(heading, weight, weight, 1)
    with pytest.warns(titov.ReadWarning, match=f"--column '?weight={re.escape(heading)}"):
        assert read(table, objective="flow_time").weight.tolist() == [1, 1]
    assert read(table, columns={"weight": heading}).weight.tolist() == [weight, 1]


@pytest.mark.parametrize("cell", ["high", 0, -1, 3])
def test_bad_weights_are_a_warning_unless_they_are_needed(cell):
    table = text("Weight", 2, cell, 1)
    with pytest.warns(titov.ReadWarning, match="the weights are not used: line 3"):
        assert read(table) == titov.Instance(ROUTES)
    with refuses("The objective flow_time needs the weights"):
        read(table, objective="flow_time")


def test_the_settings_choose_the_objective_unless_the_caller_does():
    book = dated("Due (h)", 8, 8, 9, settings=[["Objective", "Max lateness"]])
    assert read(book).objective == "max_lateness"
    assert read(book, objective="makespan").objective == "makespan"
    with refuses("cell B3: objective 'speed' is none of"):
        read(dated("Due (h)", 8, 8, 9, settings=[["Objective", "speed"]]))
    with pytest.raises(titov.OptionError, match="objective must be one of"):
        read(book, objective="speed")


@pytest.mark.parametrize(
    "content", ["1 1\n0 5\n", text("Due", None, None, None)], ids=["txt", "csv"]
)
def test_tardiness_needs_due_dates(content):
    with refuses("the objective tardiness needs due dates"):
        read(content, objective="tardiness")


def test_a_sheet_of_orders_is_no_second_shop():
    orders = [["Order", "Quantity", "Due", "Weight"], ["A", 1, 5, 1]]
    with pytest.warns(titov.ReadWarning, match="sheet 'Orders' is not used"):
        assert read(workbook(Orders=orders, Work=rows([], [], [], []))).routes == ROUTES


def test_the_week_has_its_promised_dates_and_the_same_first_plan():
    path = DATA / "workshop" / "week.xlsx"
    shop = titov.read(path, columns={"job": "Order"})
    without = titov.read(path, columns={"job": "Order", "due": None})
    plan = titov.solve(shop)
    assert f"{shop.date_at(shop.due[0]):%F %R}" == "2027-05-06 00:00"
    assert plan.starts.tolist() == titov.solve(without).starts.tolist()
    assert (shop.job_count, (plan.lateness > 0).sum()) == (40, 8)


def test_benchmark_files_give_the_due_dates_of_whole_jobs():
    shop = titov.Instance([[(0, 3), (1, 2)]], due=[4], objective="makespan")
    document = {"duration_matrix": [[3, 2]], "machines_matrix": [[0, 1]]}
    assert read(json.dumps(document | {"due_dates_matrix": [[None, 4]]})) == shop
    with refuses("due_dates_matrix[0]: only a whole job"):
        read(json.dumps(document | {"due_dates_matrix": [[3, 4]]}))
    data = "n = 1; mc = [0, 1]; d = [3, 2];\n"
    assert read(data + "due_date = [4]; weight = [2];") == shop.replace(weight=[2])
    with refuses("line 2: expected one number for each of 1 jobs"):
        read(data + "due = [3, 4];")


@pytest.mark.parametrize("objective", [None, "makespan", "max_lateness", "flow_time"])
def test_json_holds_it_all(objective, tmp_path):
    due = {"A": "2027-03-23 00:00", "B": "2027-03-22 06:20"}
    shop = titov.Instance(
        ROUTES | {"C": []},
        due=due,
        weight={"B": 0.123456},
        objective=objective,
        start="2027-03-22 06:00",
        time_unit="hours",
    )
    shop.save(tmp_path / "shop.json")
    plan = titov.solve(shop)
    plan.save(tmp_path / "plan.json")
    assert titov.read(tmp_path / "shop.json") == shop
    assert titov.read_plan(tmp_path / "plan.json") == plan
    saved = json.loads((tmp_path / "plan.json").read_text())
    assert (saved["version"], saved["shop"]["version"], saved["cost"]) == (2, 2, plan.cost)
    dues = [job["due"] for job in saved["jobs"]]
    assert dues == ["2027-03-23T00:00:00", "2027-03-22T06:20:00", None]


def test_json_stays_at_version_1_where_that_holds_it_all(tmp_path):
    titov.solve(titov.Instance(ROUTES)).save(tmp_path / "plan.json")
    saved = json.loads((tmp_path / "plan.json").read_text())
    assert (saved["version"], saved["shop"]["version"]) == (1, 1)
    assert "objective" not in saved["shop"]


def test_json_keeps_a_chosen_makespan(tmp_path):
    titov.Instance(ROUTES, objective="makespan").save(tmp_path / "shop.json")
    shop = titov.read(tmp_path / "shop.json")
    assert shop.replace(due=dict.fromkeys(ROUTES, 1)).objective == "makespan"


@pytest.mark.parametrize("heading", ["Due", "Weight"])
def test_the_standard_layout_warns_of_what_the_makespan_does_not_need(heading, tmp_path):
    shop = read(f"Job,Machine,Time,{heading}\na,0,3,4\nb,1,2,9\n")
    with pytest.warns(UserWarning, match="leaves out due dates and weights"):
        shop.save(tmp_path / "shop.txt")
    assert titov.read(tmp_path / "shop.txt") == titov.Instance([[(0, 3)], [(1, 2)]])


@pytest.mark.parametrize("goal", [{"due": [1, 2]}, {"objective": "flow_time"}], ids=str)
def test_the_standard_layout_drops_no_objective(goal, tmp_path):
    with refuses("holds only routes"):
        titov.Instance(ROUTES, **goal).save(tmp_path / "shop.txt")


def test_the_workbook_tells_who_is_late(tmp_path):
    shop = read(dated("Due", "2027-03-22", None, "2027-03-22 10:30"), objective="tardiness")
    plan = titov.Schedule(shop, [0, 2, 2])
    plan.save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    day = dt.datetime(2027, 3, 22)
    assert list(book["Jobs"].values)[1:] == [
        ("A", 1, day, day.replace(hour=11), -13, None),
        ("B", 1, day.replace(hour=10, minute=30), day.replace(hour=12), 1.5, "1 h 30 min"),
    ]
    summary = dict(book["Summary"].values)
    assert (summary["cost"], summary["late jobs"], "gap, %" in summary) == (1.5, 1, False)
    assert titov.read_plan(tmp_path / "plan.xlsx", shop) == plan
