"""What really happened, plans that hold still, and a shop whose week rolls on."""

import pickle
from random import Random

import openpyxl
import pytest

import titov
from support import DATA, general_shop, refuses, run
from titov import Actual

SHOP = titov.Instance({"A": [("m", 4), ("n", 1)], "B": [("m", 2)]})
PLAN = titov.Schedule(SHOP, [0, 4, 4])
pytestmark = pytest.mark.filterwarnings("ignore::titov.ReplanWarning")
WEEK = DATA / "workshop" / "week.xlsx"


def spans(plan):
    return list(zip(plan.starts.tolist(), plan.ends.tolist(), strict=True))


def test_a_running_operation_may_take_longer():
    longer = SHOP.replace(jobs=SHOP.routes | {"A": [("m", 6), ("n", 1)]})
    assert spans(titov.replan(PLAN, 3, shop=longer)) == [(0, 6), (6, 7), (6, 8)]
    assert spans(titov.replan(PLAN, 5, shop=longer)) == [(0, 6), (6, 7), (6, 8)]
    # By now it is over, and stays as it was.
    assert spans(titov.replan(PLAN, 9, shop=longer)) == spans(PLAN)


@pytest.mark.parametrize(
    ("now", "actual", "expected"),
    [
        (3, {("A", 0): Actual(remaining=3)}, [(0, 6), (6, 7), (6, 8)]),
        (5, {("A", 0): Actual(remaining=1)}, [(0, 6), (6, 7), (6, 8)]),
        (5, {("A", 0): Actual(start=2)}, [(2, 6), (6, 7), (6, 8)]),
        (3, {("A", 0): Actual(end=2)}, [(0, 2), (4, 5), (4, 6)]),
        (6, {("A", 0): Actual(end=5)}, [(0, 5), (5, 6), (6, 8)]),
        (20, {("A", 0): Actual(end=9)}, [(0, 9), (9, 10), (9, 11)]),
        (3, {("A", 1): Actual(start=2.5)}, [(0, 2.5), (2.5, 3.5), (4, 6)]),
        (1, {("B", 0): Actual(start=0)}, [(2, 6), (6, 7), (0, 2)]),
        (3, {("A", 0): Actual(0, 3), ("B", 0): Actual(1, 2)}, [(0, 3), (4, 5), (1, 2)]),
    ],
    ids=[
        "left",
        "overrun",
        "late start",
        "early",
        "held up",
        "long ago",
        "ahead",
        "swapped",
        "overlap",
    ],
)
def test_facts_decide_what_has_begun(now, actual, expected):
    assert spans(titov.replan(PLAN, now, actual=actual)) == expected


def test_a_fact_may_be_on_another_machine_and_go_on_after_a_breakdown():
    new = titov.replan(PLAN, 5, actual={("B", 0): Actual(start=1, end=3, machine="n")})
    assert new.operations[2] == ("B", 0, "n", 1, 3, 0)
    broken = SHOP.replace(downtime={"m": [(2, 10)]})
    new = titov.replan(PLAN, 2, shop=broken, actual={("A", 0): Actual(remaining=2)})
    assert spans(new) == [(0, 12), (12, 13), (12, 14)]


def test_only_a_fact_that_cannot_be_is_refused():
    with refuses("job 'A', step 0 ends at 4, after now, 3"):
        titov.replan(PLAN, 3, actual={("A", 0): Actual(end=4)})
    with refuses("ends at 1, before its start at 2"):
        titov.replan(PLAN, 3, actual={("A", 0): Actual(2, 1)})
    with refuses("the plan has no (job, step) ('A', 10)"):
        titov.replan(PLAN, 3, actual={("A", 10): Actual(2)})


def test_facts_that_beat_the_shops_bound_make_no_false_optimum(tmp_path):
    shop = titov.Instance({"A": [("m", 4)], "B": [("m", 2)]})
    new = titov.replan(titov.Schedule(shop, [0, 4]), 1, actual={("A", 0): Actual(end=1)})
    new.save(tmp_path / "plan.json")
    for plan in (new, titov.read_plan(tmp_path / "plan.json")):
        assert (plan.makespan, plan.is_optimal, plan.lower_bound <= 3) == (6, False, True)


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_facts_are_saved_and_inherited(tmp_path, ending):
    actual = {("A", 0): Actual(1, remaining=4), ("B", 0): Actual(0, 2, machine="n")}
    new = titov.replan(PLAN, 3, actual=actual)
    assert new.actual == {("A", 0): Actual(1, None, "m", 0), ("B", 0): Actual(0, 2, "n", 0)}
    new.save(path := tmp_path / f"plan.{ending}")
    for plan in (titov.read_plan(path, SHOP), pickle.loads(pickle.dumps(new))):
        assert (plan, plan.actual) == (new, new.actual)
        assert spans(titov.replan(plan, 5)) == spans(new) == [(1, 7), (7, 8), (0, 2)]
    SHOP.save(shop := tmp_path / "shop.json")
    assert "0 moved" in run("replan", path, "--shop", shop, "--now", 5).stdout
    assert run("validate", shop, path).exit_code == 0


def test_any_facts_give_a_plan_that_holds_them_and_then_holds_still():
    for seed in range(300):
        rng, shop = Random(seed), general_shop(seed, 10)
        plan = titov.solve(shop)
        now = rng.randint(0, int(plan.makespan) + 1)
        actual = {}
        for operation in rng.sample(plan.operations, rng.randint(0, 3)):
            start, end = sorted(rng.randint(0, now) for _ in range(2))
            choices = [Actual(start, end), Actual(start), Actual(end=end), Actual(remaining=3)]
            actual[operation.job, operation.step] = rng.choice(choices)
        freeze = rng.choice([None, now + 5])
        new = titov.replan(
            plan, now, actual=actual, freeze=freeze, iterations=rng.choice([None, 200])
        )
        titov.validate(shop, new)
        assert new.cost_bound <= new.cost, seed
        for operation in new.operations:
            fact = actual.get((operation.job, operation.step), Actual())
            assert fact.start in (None, operation.start), seed
            assert fact.end in (None, operation.end), seed
        assert titov.replan(new, now + rng.randint(0, 9)).moved == (), seed


def test_nothing_moves_if_nothing_has_changed():
    plan = titov.solve(titov.read(WEEK))
    assert titov.replan(plan, "2027-05-04 10:00").moved == ()
    assert titov.replan(titov.Schedule(SHOP, [0, 9, 7]), 1).moved == ()


def test_new_work_takes_a_gap_and_goes_first_only_for_a_lower_cost():
    jobs = {"old": [("m", 4)], "later": [("m", 4)], "new": [("m", 2)], "rush": [("m", 3)]}
    plan = titov.Schedule(titov.Instance({it: jobs[it] for it in ("old", "later")}), [0, 6])
    relaxed = titov.Instance(jobs, due={"new": 50, "rush": 50})
    assert titov.replan(plan, 0, shop=relaxed).starts.tolist() == [0, 6, 4, 10]
    urgent = relaxed.replace(due={"rush": 3})
    assert titov.replan(plan, 0, shop=urgent).starts.tolist() == [3, 7, 11, 0]
    assert titov.replan(plan, 0, shop=urgent, freeze=1).starts.tolist()[::3] == [0, 4]


def test_a_freeze_holds_the_near_future_against_a_search():
    plan = titov.solve(titov.generate(10, 10))
    new = titov.replan(plan, 100, freeze=400, iterations=5000)
    assert new.makespan < plan.makespan
    assert min(move.before.start for move in new.moved) >= 400


def test_a_rework_step_is_one_addition():
    def shop(*labels):
        return titov.Instance({"A": [titov.Step({f"m{it}": 2}, label=it) for it in labels]})

    plan = titov.solve(shop(10, 20, 30))
    new = titov.replan(plan, 3, shop=shop(10, 20, 25, 30))
    assert (len(new.added), new.removed, spans(new)[2:]) == (1, (), [(4, 6), (6, 8)])
    late = titov.replan(plan, 9, shop=shop(10, 20, 25, 30))
    assert (spans(late)[2:], late.finishes.tolist()) == ([(9, 11), (4, 6)], [11])


def test_the_start_rolls_on_and_new_hours_leave_the_past_alone():
    shop = titov.read(WEEK, objective="tardiness")
    plan, now = titov.solve(shop), "2027-05-10 07:00"
    done = [
        job for job, date in zip(shop.job_labels, plan.finish_dates, strict=True) if date.day < 8
    ]
    jobs = {job: route for job, route in shop.routes.items() if job not in done[:3]}
    rolled = titov.replan(plan, now, shop=shop.replace(jobs=jobs, start="2027-05-10 06:00"))
    assert (rolled.moved, rolled.added, {it.job for it in rolled.removed}) == (
        (),
        (),
        set(done[:3]),
    )
    assert (rolled.finish_date, rolled.cost) == (plan.finish_date, plan.cost)
    shorter = shop.replace(shifts=shop.shifts | {"Lathe": titov.Shifts({"Mon-Fri": "08:00-12:00"})})
    new = titov.replan(plan, "2027-05-04 10:00", shop=shorter)
    over = [it for it in plan.operations if it.end <= new.now]
    assert set(over) <= set(new.operations)
    assert new.moved


def test_work_goes_on_until_a_start_that_lies_ahead():
    shop = titov.Instance(
        {"A": [("m", 30)], "B": [("n", 9)]}, start="2027-05-03", time_unit="hours"
    )
    new = titov.replan(titov.solve(shop), "2027-05-03 02:00", shop=shop.replace(start="2027-05-04"))
    assert spans(new) == [(-24, 6), (-24, -15)]


def test_facts_typed_into_the_workbook_reach_the_command_and_python(tmp_path):
    shop, path = titov.read(WEEK), tmp_path / "plan.xlsx"
    plan = titov.solve(shop)
    plan.save(path)
    book = openpyxl.load_workbook(path)
    header, *rows = book["Operations"].iter_rows()
    first = min(range(len(rows)), key=lambda at: plan.starts[at])
    rows[first][[cell.value for cell in header].index("time left (minutes)")].value = "2 h"
    book.save(path)
    new = titov.replan(titov.read_plan(path, shop), "2027-05-03 06:10")
    assert new.ends[first] == 130
    printed = run("replan", path, "--shop", WEEK, "--now", "2027-05-03 06:10", "-o", path).stdout
    assert f"{len(new.moved)} moved" in printed
    assert titov.read_plan(path, shop) == new
    assert openpyxl.load_workbook(path)["Moved"].max_row == len(new.moved) + 1


def test_the_command_names_steps_by_label_and_options_as_flags(tmp_path):
    table = "job,step,machine,time\nA,10,m,4\nA,20,n,1\n"
    (old := tmp_path / "old.csv").write_text(table)
    (new := tmp_path / "new.csv").write_text(table.replace(",m,", ",k,"))
    run("solve", old, "-o", plan := tmp_path / "plan.csv")
    command = ("replan", plan, "--shop", new, "--now", 1)
    refused = run(*command).stderr
    assert "job 'A', step 10 has begun" in refused
    assert "give --redo A@10;" in refused
    assert run(*command, "--redo", "A@10").stdout.endswith(
        run(*command, "--redo", "A:0").stdout[-80:]
    )
    assert "write 'A@10'" in run(*command, "--redo", "A:10").stderr
