import shutil

import pytest
from matplotlib.figure import Figure
from playwright.sync_api import sync_playwright

import titov
from support import ROOT, run

MARKUP = "<img src=x onerror=alert(1)></script><b>$\\oops$ [red]"
SHOP = titov.Instance(
    {"_gear": [("lathe", 30), (MARKUP, 20)], "<b>$a_$</b>": [(MARKUP, 40), ("lathe", 15)]},
    name=MARKUP,
)
PLAN = titov.solve(SHOP)


@pytest.mark.parametrize(("by", "rows"), [("machine", [0, 1, 1, 0]), ("job", [0, 0, 1, 1])])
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
    ("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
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
        "  == critical path   ^ lower bound 14",
    ]


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_works_offline_and_shows_labels_as_text(tmp_path):
    PLAN.save(path := tmp_path / "plan.html")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, events = browser.new_context(offline=True).new_page(), []
        for event in ("pageerror", "dialog", "request"):
            page.on(event, lambda what: events.append(getattr(what, "url", what)))
        page.goto(path.as_uri())
        bars = page.locator(".bars .point path")
        bars.first.wait_for()
        assert bars.count() == 4
        assert "<b>$a_$</b>" in page.locator(".bartext").all_text_contents()
        assert page.title().startswith("<img src=x")

        box = bars.first.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y, steps=3)
        assert "job _gear, step 0" in page.locator(".hovertext").text_content()
        page.mouse.down()
        page.mouse.move(x + 200, y, steps=5)
        page.mouse.up()
        page.wait_for_function("chart.layout.xaxis.range[0] > 10")
        assert (events, page.locator("img").count()) == ([path.as_uri()], 0)
