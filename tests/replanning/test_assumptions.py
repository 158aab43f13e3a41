"""What `replan` takes to have happened, and that it says so."""

import json

import openpyxl
import pytest

import titov
from support import DATA, refuses, run
from titov import Actual, Step

SHOP = titov.Instance({"A": [("saw", 60), ("mill", 20)], "B": [("saw", 60)]})
PLAN = titov.Schedule(SHOP, [0, 60, 60])


def spans(plan):
    return list(zip(plan.starts.tolist(), plan.ends.tolist(), strict=True))


def kinds(plan):
    return [(it.job, it.step, it.kind) for it in plan.assumed]


@pytest.mark.parametrize(("now", "start"), [(90, 59), (59, 59), (90, 45)])
def test_work_that_had_all_but_ended_when_the_next_began_is_done(now, start):
    new = titov.replan(PLAN, now, actual={("B", 0): Actual(start=start)})
    assert spans(new) == [(0, start), (60, 80), (start, start + 60)]
    assert kinds(new) == [("A", 0, "done")]


def test_work_that_was_far_from_its_end_is_planned_again_with_a_warning():
    with pytest.warns(titov.ReplanWarning, match="job 'A', step 0 was to begin at 0, and is plan"):
        new = titov.replan(PLAN, 70, actual={("B", 0): Actual(start=20)})
    assert spans(new) == [(80, 140), (140, 160), (20, 80)]
    assert kinds(new) == [("A", 0, "again"), ("A", 1, "again")]


def test_an_expected_end_gives_way_to_the_start_of_the_next():
    first = titov.replan(PLAN, 30, actual={("A", 0): Actual(remaining=40)})
    second = titov.replan(first, 69, actual={("B", 0): Actual(start=68)})
    assert spans(second) == [(0, 68), (70, 90), (68, 128)]


def test_no_start_of_the_week_that_is_a_minute_early_repeats_work():
    plan = titov.solve(titov.read(DATA / "workshop" / "week.xlsx", objective="tardiness"))
    for job, step, _, start, *_ in plan.operations[::3]:
        new = titov.replan(plan, start + 30, actual={(job, step): Actual(start=start - 1)})
        assert new.cost <= plan.cost, (job, step)


def test_a_step_is_not_planned_after_a_successor_that_an_earlier_replan_was_told_of():
    first = titov.replan(PLAN, 85, actual={("A", 1): Actual(60, 80)})
    second = titov.replan(first, 90, actual={("B", 0): Actual(start=10)})
    assert spans(second) == [(0, 60), (60, 80), (10, 70)]


def test_a_start_alone_does_not_keep_a_step_running_past_its_finished_successor():
    first = titov.replan(PLAN, 85, actual={("A", 1): Actual(60, 80)})
    assert spans(titov.replan(first, 90, actual={("A", 0): Actual(start=40)}))[0] == (40, 60)


def test_rework_stays_in_the_plan_through_further_replans():
    def shop(*labels):
        return titov.Instance({"A": [Step({f"m{it}": 2}, label=it) for it in labels]})

    first = titov.replan(titov.solve(shop(10, 30)), 9, shop=shop(10, 25, 30))
    assert (spans(first)[1], kinds(first)) == ((9, 11), [("A", 1, "rework")])
    assert spans(titov.replan(first, 9, actual={("A", 0): Actual(0, 1)}))[1] == (9, 11)


def test_held_up_work_keeps_its_wait():
    shop = titov.Instance({"A": [("oven", 10), Step({"mill": 5}, wait=20)]})
    new = titov.replan(titov.solve(shop), 100, actual={("A", 0): Actual(end=14)})
    assert (spans(new), kinds(new)) == ([(0, 14), (34, 39)], [("A", 1, "late")])


@pytest.mark.parametrize(
    ("now", "fact", "span"),
    [
        (30, Actual(status="done"), (0, 30)),
        (70, Actual(status="done"), (0, 60)),
        (30, Actual(status="running"), (0, 60)),
        (30, Actual(status="open"), (30, 90)),
    ],
)
def test_a_status_stands_for_times_that_are_not_known(now, fact, span):
    assert spans(titov.replan(PLAN, now, actual={("A", 0): fact}))[0] == span


@pytest.mark.parametrize(
    ("fact", "problem"),
    [
        (Actual(end=2, remaining=3), "has both an end and time left"),
        (Actual(remaining=3, status="done"), "is done, but has time left"),
        (Actual(end=2, status="running"), "is running, but has an end"),
        (Actual(start=2, status="open"), "is open, but has a start"),
        (Actual(status="begun"), "has the status 'begun', which is none of 'open'"),
    ],
)
def test_a_report_that_contradicts_itself_is_refused(fact, problem):
    with refuses(f"actual: job 'A', step 0 {problem}"):
        titov.replan(PLAN, 30, actual={("A", 0): fact})


def test_a_job_that_was_done_before_its_release_makes_no_bound_above_the_cost():
    shop = titov.Instance([[("m", 2)], [("m", 3)]], release=[10, 0], objective="flow_time")
    new = titov.replan(titov.Schedule(shop, [10, 0]), 6, actual={(0, 0): Actual(3, 5)})
    assert (new.cost, new.cost_bound) == (-2, -2)


@pytest.mark.parametrize("objective", ["tardiness", "max_lateness", "flow_time"])
def test_a_job_that_finished_before_the_new_start_counts_with_its_true_finish(objective):
    dates = {"start": "2027-03-01", "time_unit": "hours"}
    shop = titov.Instance([[("m", 2)], [("m", 40)]], due=[1, 99], objective=objective, **dates)
    rolled = shop.replace(start="2027-03-02")
    new = titov.replan(titov.Schedule(shop, [0, 30]), "2027-03-02", shop=rolled, iterations=50)
    expected = {"tardiness": 1, "max_lateness": 1, "flow_time": -22 + 40}[objective]
    assert (new.cost, new.cost_bound) == (expected, expected)


def test_a_step_that_cannot_pause_still_cannot_in_a_replan():
    hours = {"shifts": titov.Shifts({"daily": "08:00-16:00"}), "start": "2027-03-01"}
    shop = titov.Instance([[("a", 1), Step({"b": 6}, pausable=False)]], time_unit="hours", **hours)
    new = titov.replan(titov.solve(shop), 8.5, actual={(0, 0): Actual(remaining=3.5)})
    assert spans(new) == [(8, 12), (32, 38)]


def test_a_freeze_holds_the_work_that_now_comes_first_on_the_unit_too():
    shop = titov.Instance({"old": [("m", 2)]})
    both = titov.Instance({"old": [("m", 2)], "new": [("m", 3)]}, objective="flow_time")
    new = titov.replan(titov.Schedule(shop, [5]), 0, shop=both, freeze=6, iterations=100)
    assert new.starts.tolist() == [5, 0]


def test_the_command_and_the_workbook_list_what_was_assumed(tmp_path):
    PLAN.save(path := tmp_path / "plan.json")
    document = json.loads(path.read_text())
    document["operations"][2]["actual"] = {"start": 20}
    path.write_text(json.dumps(document))
    result = run("replan", path, "--now", 70, "-o", book := tmp_path / "new.xlsx")
    sentence = "job 'A', step 0 was to begin at 0, and is planned again: it was held up by job 'B'"
    assert f"warning: {sentence}" in result.stderr
    assert f"  {sentence}" in result.stdout
    assert openpyxl.load_workbook(book)["Assumed"]["B2"].value.startswith(sentence)
    assumed = json.loads(run("replan", path, "--now", 70, "--json").stdout)["assumed"]
    assert [it["kind"] for it in assumed] == ["again", "again"]
