import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import titov
from support import general_plan
from titov import charts

MARKUP = "<img src=x onerror=alert(1)></script><!--<b>$title"


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a plan's page, which must neither fail nor ask for anything but itself."""
    path, events = tmp_path / "plan.html", []
    context = browser.new_context(offline=True, viewport={"width": 1400, "height": 900})
    page = context.new_page()
    for event in ("pageerror", "console", "dialog", "request"):
        page.on(event, lambda what: events.append(getattr(what, "url", what)))

    def open_page(plan, by="machine"):
        plan.save(path, by=by)
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert events == [path.as_uri()]


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def widths(page):
    return page.locator(".bar").evaluate_all("bars => bars.map(it => it.width.baseVal.value)")


def test_the_page_needs_no_extra(monkeypatch, tmp_path):
    monkeypatch.setattr(charts, "find_spec", lambda _: None)
    general_plan().save(path := tmp_path / "plan.html")
    assert path.read_text().startswith("<!doctype html>")


def test_the_week_is_reported(opened, week):
    page = opened(week)
    assert page.text_content("#bottleneck") == charts.bottleneck_text(week)
    assert texts(page, "#machines tbody tr:first-child td")[0].strip() == "Oven"
    assert texts(page, "#axis .day")[:2] == ["Mon 3 May", "Tue 4 May"]
    assert page.locator("#jobs .late").count() == (week.lateness > 0).sum()
    cells = texts(page, "#jobs tbody tr:first-child td")
    latest = dict(zip(texts(page, "#jobs th"), cells, strict=True))
    assert latest["Order"] == week.shop.job_labels[week.lateness.argmax()]
    assert (latest["Due"], latest["Customer"][:8]) == ("Wed 5 May", "Customer")
    assert "for Oven at step" in latest["Where it waits"]

    page.click("#jobs th:text-is('Order')")
    assert texts(page, "#jobs button") == sorted(week.shop.job_labels)

    folded = sum(widths(page))
    page.uncheck("#fold")
    assert sum(widths(page)) < 0.8 * folded


@pytest.mark.parametrize("by", ["machine", "job"])
def test_an_order_is_found_and_followed(opened, week, by):
    page = opened(week, by)
    page.get_by_placeholder("Find an order").fill("wo-4137")
    assert texts(page, "#jobs tbody tr:visible button") == ["WO-4137"]
    steps = [text.split(" · ")[0] for text in texts(page, "#followed li :first-child")]
    route = [at for at, it in enumerate(week.operations) if it.job == "WO-4137"]
    assert steps == [f"Step {10 * (at + 1)}" for at in range(len(route))]
    bars = page.locator(".bar:not(.dim)")
    shown = bars.evaluate_all("bars => bars.map(it => Number(it.dataset.operation))")
    assert set(shown) == set(route)
    expect(bars.last).to_be_in_viewport()
    bars.last.hover()
    tip = texts(page, "#tip div")
    assert {"WO-4137, step 10", "Description: Saw"} <= set(tip)

    page.keyboard.press("Escape")
    assert (page.locator(".dim").count(), page.is_visible("#followed")) == (0, False)


def test_orders_are_found_by_their_other_columns(opened, week):
    page = opened(week)
    page.fill("#search", "customer a")
    jobs = zip(week.operations, week.shop.details, strict=True)
    orders = sorted({it.job for it, details in jobs if details["Customer"] == "Customer A"})
    assert sorted(texts(page, "#jobs tbody tr:visible button")) == orders
    for order in orders[:2]:
        page.keyboard.press("Enter")
        assert page.text_content("#followed h2") == order
    page.fill("#search", "no such order")
    assert page.text_content("#found") == "0 of 40 orders"


def test_labels_stay_text(opened, tmp_path):
    table = tmp_path / "shop.csv"
    table.write_text(f"job,step,machine,duration,<i>note\n{MARKUP},10,<b>mill,30,{MARKUP}\n")
    page = opened(titov.solve(titov.read(table).replace(name=MARKUP)))
    page.click(".bar")
    page.hover(".bar")
    assert texts(page, "h1, #followed h2") == [MARKUP, MARKUP]
    assert f"<i>note: {MARKUP}" in texts(page, "#tip div")
    assert page.title().startswith("<img src=x")
    assert page.locator("img, b, i").count() == 0


def test_changeovers_and_labelled_steps_are_told_on_hover(opened):
    page = opened(general_plan())
    page.locator("#gantt .changeover").last.hover()
    assert texts(page, "#tip div") == ["changeover from gear to hard", "3 to 6"]
    page.hover("[data-operation='1']")
    assert texts(page, "#tip div")[:2] == ["gear, step =turn", "on lathe B"]


def test_rows_by_order_mark_due_dates(opened):
    shop = titov.Instance({job: [("m", 10)] for job in "ABC"}, due={"A": -5, "B": 25, "C": 90})
    page = opened(titov.Schedule(shop, [0, 10, 20]))
    page.click("text=By order")
    assert texts(page, "#gantt .row") == ["A: 15 late", "B", "C"]
    assert {"due earlier", "due", "due later", "late"} <= set(texts(page, "#key li"))
    page.hover("[data-due='1']")
    assert texts(page, "#tip div") == ["B", "due 25, 5 early"]


def test_now_and_the_past_are_shown(opened, reported):
    page = opened(reported)
    assert texts(page, "#axis .now-label") == ["now"]
    hour = min(widths(page)) / 2
    assert sorted(widths(page)) == pytest.approx([it * hour for it in (2, 2, 2, 2, 3, 10)], 1e-3)


def test_bars_keep_their_length_in_the_hour_that_comes_twice(opened):
    shop = titov.Instance(
        [[("mill", 50)] * 6], start="2027-10-31", time_unit="minutes", timezone="Europe/Berlin"
    )
    page = opened(titov.solve(shop))
    assert widths(page) == pytest.approx([widths(page)[0]] * 6)
    assert texts(page, "#axis .hour").count("02:00") == 2


def test_two_thousand_operations_are_zoomed_dragged_and_searched(opened):
    page = opened(titov.solve(titov.generate(100, 20)))
    assert page.locator(".bar").count() == 2000
    for _ in range(3):
        page.click("#zoom-in")
    assert page.locator("#gantt .label").count() > 0.7 * page.locator(".bar").count()
    first_tick = page.locator("#axis .hour").first
    before = first_tick.text_content()
    page.mouse.move(900, 400)
    page.mouse.down()
    page.mouse.move(300, 400, steps=2)
    page.mouse.up()
    expect(first_tick).not_to_have_text(before)
    page.fill("#search", "7")
    assert page.locator(".bar.chosen").count() == 20


def test_an_empty_plan_has_a_page(opened):
    page = opened(titov.solve(titov.Instance([])))
    assert (texts(page, "#figures .value"), page.locator(".bar").count()) == (["0", "0"], 0)
