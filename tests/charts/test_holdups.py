import pytest

import titov
from support import general_plan
from titov.charts import bottleneck_text
from titov.charts.holdups import Waits
from titov.charts.load import machine_loads


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_the_oven_holds_the_week_back(week, objective):
    plan = titov.solve(week.shop.replace(objective=objective), iterations=2000)
    assert bottleneck_text(plan).startswith("Oven holds the plan back: the ")


def test_late_orders_name_the_machine_that_they_wait_for():
    shop = titov.Instance({"A": [("oven", 6)], "B": [("saw", 1), ("oven", 2)]}, due={"B": 4})
    assert bottleneck_text(titov.Schedule(shop, [0, 1, 6])) == (
        "oven holds the plan back: the late order does 80 % of its waiting there, "
        "and it is busy for 100 % of its working time."
    )


def test_with_nobody_late_the_critical_path_tells():
    assert bottleneck_text(titov.solve(titov.Instance([[(0, 1), (1, 3)]]))) == (
        "Machine 1 holds the plan back: 75 % of the critical path is spent there, "
        "and it is busy for 75 % of its working time."
    )


@pytest.mark.parametrize("jobs", [[], [[]], [[(0, 0)]]])
def test_without_work_nothing_holds_a_plan_back(jobs):
    assert bottleneck_text(titov.solve(titov.Instance(jobs))) == ""


def test_a_wait_tells_how_long_the_machine_was_closed():
    shop = titov.Instance(
        {"A": [("mill", 8)], "B": [titov.Step({"mill": 1}, label=10)]},
        shifts=titov.Shifts({"daily": "8-16"}),
        start="2027-03-22 08:00",
        time_unit="hours",
    )
    waits = Waits(titov.Schedule(shop, [0, 24]))
    assert waits.text(0) == "Never waits between its steps."
    assert waits.text(1) == "Waits 1 d for mill at step 10 (closed for 16 h of that)."


def test_an_assembly_waits_for_its_parts_and_a_planned_wait_does_not_count():
    waits = Waits(general_plan())
    assert waits.text(1) == "Waits 6 for saw at step 0."
    assert waits.text(2) == "Waits 15 for job shaft at step 0."


def test_load_counts_changeovers_and_leaves_out_unlimited_machines():
    plan = general_plan()
    loads = dict(zip(plan.shop.machine_labels, machine_loads(plan), strict=True))
    assert loads == {
        "saw": 8 / 18,
        "lathe A": 0,
        "lathe B": 5 / 18,
        "plating": None,
        "bench": 3 / 18,
    }


def test_load_agrees_with_the_idle_time_of_the_plan(week):
    work, idle = week.machine_load, week.machine_idle
    assert machine_loads(week) == pytest.approx([work[it] / (work[it] + idle[it]) for it in work])


def test_load_counts_reported_work_once_and_within_working_hours(reported):
    assert machine_loads(reported) == [(8 + 2 + 2) / 18]


def test_a_steps_own_wait_is_not_blamed_on_its_machine():
    shop = titov.Instance({"shaft": [("oven", 5), titov.Step({"grinder": 1}, wait=30)]})
    assert Waits(titov.solve(shop)).text(0) == "Never waits between its steps."
    assert Waits(titov.Schedule(shop, [0, 39])).text(0) == "Waits 4 for grinder at step 1."
