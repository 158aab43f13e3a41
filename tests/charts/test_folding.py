import numpy as np
import pytest
from matplotlib.dates import date2num
from matplotlib.figure import Figure

import titov
from support import general_shop
from titov.charts import page, terminal
from titov.charts.layout import Chart

DAYS = titov.Shifts({"mon-fri": "8-12, 13-16"})


def chart_of(jobs, starts, shifts=DAYS):
    shop = titov.Instance(jobs, shifts=shifts, start="2027-03-22", time_unit="hours")
    return Chart.of(titov.Schedule(shop, starts), "machine")


def test_nights_are_folded_but_not_lunch_or_idle_hours():
    axis = chart_of([[("mill", 1), ("mill", 1)]], [8, 39]).axis
    assert axis.folds.tolist() == [[0, 8], [16, 32]]
    assert axis.place(16) - axis.place(8) == pytest.approx(8)
    assert 0 < axis.place(32) - axis.place(16) < 0.5
    times = np.array([-3, 4, 12, 20, 40, 50])
    assert axis.time_at(axis.place(times)) == pytest.approx(times)


def test_a_night_shift_stays_open_and_days_at_a_supplier_do_not():
    jobs = [[("mill", 1)], [("saw", 1)], [("oven", 2)], [("plater", 40)]]
    shifts = {"mill": DAYS, "saw": DAYS, "oven": titov.Shifts({"daily": "22-6"})}
    assert chart_of(jobs, [8, 8, 23, 0], shifts).axis.folds.tolist() == [[0, 8], [16, 23], [25, 32]]


def test_long_work_within_a_weekend_keeps_some_room():
    chart = chart_of([[("mill", 1)], [("plater", 30)]], [176, 120], {"mill": DAYS})
    assert chart.axis.folds.tolist()[-2:] == [[112, 120], [122, 176]]


def test_the_week_loses_half_its_width(week):
    axis = Chart.of(week, "machine").axis
    assert axis.places[-1] < 0.55 * axis.last


def test_a_folded_picture_still_takes_dates(week):
    ax = week.plot(ax=Figure(figsize=(18, 10)).subplots())
    assert ax.get_xlim()[0] == pytest.approx(date2num(week.shop.start))
    days = [label.get_text() for label in ax.get_xticklabels(minor=True)]
    assert days[:2] == ["Mon 3 May", "Tue 4 May"]
    assert not [day for day in days if day.startswith("Sun")]


def test_what_has_happened_is_drawn_as_it_was(reported):
    chart = Chart.of(reported, "machine")
    assert chart.row_labels == ["mill", "mill"]
    bars = sorted(zip(*(column.tolist() for column in chart.bars), strict=True))
    assert bars == [(0, -60, -57), (0, 8, 18), (0, 25, 27), (0, 38, 40), (0, 56, 58), (1, 9, 11)]
    assert chart.axis.folds.tolist() == [[-57, 8], [18, 25], [27, 32], [40, 56]]


@pytest.mark.parametrize("by", ["machine", "job"])
def test_the_picture_and_the_terminal_mark_now(reported, by):
    ax = reported.plot(ax=Figure().subplots(), by=by)
    now = date2num(reported.shop.date_at(36))
    assert pytest.approx([now, now], abs=1e-6) in [list(line.get_xdata()) for line in ax.lines]
    assert "now Tue 23 Mar 12:00" in [text.get_text() for text in ax.get_legend().texts]
    chart = Chart.of(reported, by)
    lines = [line.plain for line in terminal.lines(chart, 100)]
    assert len({line.index(":") for line in lines[: len(chart.row_labels) + 1]}) == 1
    assert ": now Tue 23 Mar 12:00" in "".join(lines)


def test_now_is_in_view_after_the_last_operation():
    plan = titov.solve(titov.Instance([[("mill", 2)]]))
    vars(plan)["now"] = 9
    assert Chart.of(plan, "machine").axis.last == 9


@pytest.mark.parametrize("seed", range(60))
def test_any_shop_is_drawn_and_no_work_is_folded_away(seed):
    plan = titov.solve(general_shop(seed, 12))
    chart = Chart.of(plan, "job" if seed % 2 else "machine")
    _, lefts, rights = chart.bars
    widths = chart.axis.place(rights) - chart.axis.place(lefts)
    assert (widths >= np.minimum(rights - lefts, 2) - 1e-9).all()
    assert set(chart.operations.tolist()) == set(range(plan.shop.operation_count))
    rows = list(terminal.lines(chart, 80))[: len(chart.row_labels)]
    assert max(row.cell_len for row in rows) <= 80
    assert page.render(chart).count('"isCritical"') == plan.shop.operation_count
