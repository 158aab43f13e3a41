import pytest
from matplotlib.figure import Figure

import titov
from titov.charts import terminal
from titov.charts.dates import due_day_text
from titov.charts.lateness import due_text, length_text
from titov.charts.layout import Chart

SHOP = titov.Instance({job: [("m", 10)] for job in "ABCD"}, due={"A": -5, "B": 25, "C": 90})
PLAN = titov.Schedule(SHOP, [0, 10, 20, 30])
DATED = titov.Instance([[(0, 1)]], start="2027-03-22", time_unit="minutes")


def test_the_terminal_marks_due_dates_and_lateness():
    lines = [line.plain for line in terminal.lines(Chart.of(PLAN, "job"), 51)]
    assert (lines[0][:4], lines[0][-8:]) == ("A <m", " 15 late")
    assert (lines[1].index("!"), lines[2].index(">")) == (2 + 25, 2 + 40)
    assert lines[-1].split() == ["<", "due", "earlier", "!", "due", ">", "due", "later"]


def test_the_picture_marks_due_dates_and_lateness():
    ax = PLAN.plot(ax=Figure().subplots(), by="job")
    assert [label.get_text() for label in ax.get_yticklabels()] == ["A: 15 late", "B", "C", "D"]
    marks = {line.get_marker(): line.get_xydata().tolist() for line in ax.lines}
    assert (marks["<"], marks["D"], marks[">"]) == ([[0, 0]], [[25, 1]], [[40, 2]])
    assert ax.get_title("left").endswith("1 of 3 jobs late")


@pytest.mark.parametrize(
    ("minutes", "text"),
    [(0.5, "30 s"), (59.9, "1 h"), (200, "3 h 20 min"), (1439.9, "1 d"), (-3130, "-2 d 4 h")],
)
def test_lengths_are_told_in_their_two_largest_units(minutes, text):
    assert length_text(DATED, minutes) == text


@pytest.mark.parametrize(
    ("due", "text"), [(1440, "2027-03-22 24:00"), (90, "2027-03-22 01:30"), (10**12, str(10**12))]
)
def test_a_due_date_at_midnight_is_the_end_of_its_day(due, text):
    assert due_text(DATED, due) == text


@pytest.mark.parametrize(
    ("due", "text"),
    [(1440, "Mon 22 Mar"), (90, "Mon 22 Mar 01:30"), (1440 * 290, "Wed 5 Jan 2028")],
)
def test_the_report_names_the_weekday_and_another_year(due, text):
    assert due_day_text(DATED, due) == text
