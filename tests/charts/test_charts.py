import pytest
from matplotlib.dates import date2num
from matplotlib.figure import Figure

import titov
from support import ROOT, run

MARKUP = "<img src=x onerror=alert(1)></script><b>$\\oops$ [red]"
SHOP = titov.Instance(
    {"_gear": [("lathe", 30), (MARKUP, 20)], "<b>$a_$</b>": [(MARKUP, 40), ("lathe", 15)]},
    name=MARKUP,
)
PLAN = titov.solve(SHOP)


@pytest.mark.parametrize(
    ("by", "rows"),
    [
        pytest.param("machine", [0, 1, 1, 0], id="by-machine"),
        pytest.param("job", [0, 0, 1, 1], id="by-job"),
    ],
)
def test_the_picture_shows_each_operation_the_critical_path_and_the_bound(by, rows):
    ax = Figure().subplots()
    assert PLAN.plot(ax=ax, by=by) is ax
    bars, critical = ([path.get_extents() for path in c.get_paths()] for c in ax.collections)
    assert [(bar.x0, bar.x1) for bar in bars] == [(0, 30), (40, 60), (0, 40), (40, 55)]
    assert [round(bar.y0 + bar.height / 2) for bar in bars] == rows
    assert [(bar.x0, bar.x1) for bar in critical] == [(40, 60), (0, 40)]
    assert list(ax.lines[0].get_xdata()) == [60, 60]
    assert "_gear" in [text.get_text() for text in (*ax.get_legend().texts, *ax.get_yticklabels())]


@pytest.mark.parametrize(
    ("ending", "start"),
    [
        pytest.param("png", b"\x89PNG", id="png"),
        pytest.param("svg", b"<?xml", id="svg"),
        pytest.param("pdf", b"%PDF", id="pdf"),
    ],
)
@pytest.mark.parametrize("shop", [SHOP, titov.Instance([])], ids=["markup", "empty"])
def test_pictures_are_written(ending, start, shop, tmp_path):
    titov.solve(shop).save(path := tmp_path / f"plan.{ending}")
    assert path.read_bytes().startswith(start)


def test_the_terminal_chart(monkeypatch):
    monkeypatch.setenv("COLUMNS", "33")
    printed = run("solve", ROOT / "examples" / "three-jobs.txt", "--gantt", "-").stdout
    assert printed.split("\n\n")[1].splitlines() == [
        "0 |2====|1======|0========",
        "1       |2      |1        |0====",
        "2 |0--------|2------|1",
        "  ............................^..",
        "  0                            15",
        "  == critical path",
        "  ^ lower bound 14",
    ]


def test_a_workshop_has_a_row_per_unit_with_closed_hours_shaded():
    shop = titov.Instance(
        [[("lathe", 10)], [("lathe", 2)]],
        capacity={"lathe": 2},
        downtime={("lathe", 1): [(8, 9)]},
        shifts=titov.Shifts({"daily": "8-16"}),
        start="2027-03-22",
        time_unit="hours",
    )
    ax = titov.solve(shop).plot(ax=Figure().subplots())

    def spans(collection):
        boxes = [path.get_extents() for path in collection.get_paths()]
        hours = [[round(24 * (x - date2num(shop.start))) for x in box.intervalx] for box in boxes]
        return sorted(
            (round(box.y0 + box.height / 2), *span) for box, span in zip(boxes, hours, strict=True)
        )

    bars, _, closed, downtime = map(spans, ax.collections)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["lathe #0", "lathe #1"]
    assert (bars, downtime) == ([(0, 8, 16), (0, 32, 34), (1, 9, 11)], [(1, 8, 9)])
    assert closed == [(0, 0, 8), (0, 16, 32), (1, 0, 8), (1, 16, 32)]
