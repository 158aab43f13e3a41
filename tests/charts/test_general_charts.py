from matplotlib.figure import Figure

import titov
from support import general_plan
from titov.charts import terminal
from titov.charts.layout import Chart

PLAN = general_plan()


def spans(bars):
    return list(zip(*(column.tolist() for column in bars), strict=True))


def test_the_picture_has_changeovers_lanes_and_no_empty_rows():
    ax = PLAN.plot(ax=Figure().subplots())
    rows = [label.get_text() for label in ax.get_yticklabels()]
    assert rows == ["saw", "lathe B", "plating", "plating", "bench"]
    boxes = [path.get_extents() for path in ax.collections[-1].get_paths()]
    assert [(box.x0, box.x1, box.y0 + box.y1) for box in boxes] == [(0, 1, 0), (3, 6, 0)]
    assert "changeover" in [text.get_text() for text in ax.get_legend().texts]


def test_the_terminal_chart():
    assert [line.plain for line in terminal.lines(Chart.of(PLAN, "machine"), 45)][:5] == [
        "saw     ~~|ge=~~~~~~|sh=",
        "lathe B       |gear-----",
        "plating                 |gear-----------",
        "plating                   |shaft======",
        "bench                                 |=|box",
    ]


def test_a_row_of_a_job_has_no_changeovers():
    assert spans(Chart.of(PLAN, "job").changeovers.bars) == []


def test_shading_and_paused_changeovers_stay_with_their_unit():
    shop = titov.Instance(
        {"a": [("lathe", 7)], "b": [("lathe", 2)]},
        machines=["saw", "lathe"],
        capacity={"lathe": 3},
        changeover={None: {("a", "b"): 3}},
        downtime={("lathe", 0): [(9, 10)], ("lathe", 2): [(1, 2)]},
        shifts={"lathe": titov.Shifts({"daily": "8-16"})},
        start="2027-03-22",
        time_unit="hours",
    )
    chart = Chart.of(titov.Schedule(shop, [8, 34], units=[2, 2]), "machine")
    assert chart.row_labels == ["lathe #2"]
    assert spans(chart.changeovers.bars) == [(0, 15, 16), (0, 32, 34)]
    assert spans(chart.closed) == [(0, 0, 8), (0, 16, 32)]
    assert spans(chart.downtime) == [(0, 1, 2)]
