"""Every way of solving, with every objective."""

from itertools import pairwise
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import titov
from support import cost_of, interrupt, needless_waits, optimum, shops, with_goals, workshops
from titov.model.objective import OBJECTIVES
from titov.samples.awkward import awkward_goal, awkward_shop, awkward_workshop

ANY_SHOP = with_goals(shops() | workshops())
TINY = {"jobs": 3, "steps": 3, "machines": 3}
MONDAY = {"start": "2027-01-04", "time_unit": "hours"}
WEEKDAYS = titov.Shifts({"Mon-Fri": "08:00-16:00"})


def busy_shop(objective):
    due, weight = range(300, 1260, 80), [1, 2, 4] * 4
    return titov.generate(12, 8).replace(due=due, weight=weight, objective=objective)


@given(with_goals(shops(**TINY) | workshops(**TINY)))
def test_the_optimum_lies_between_the_bound_and_the_cost(shop):
    first, plan = titov.solve(shop), titov.solve(shop, iterations=2000, threads=1)
    titov.validate(shop, plan)
    assert plan.cost_bound <= optimum(shop) <= plan.cost <= first.cost
    assert plan.cost == float(cost_of(shop, plan.finish_ticks))
    assert plan.is_optimal == (plan.cost == plan.cost_bound)


@given(ANY_SHOP, st.sampled_from([0, 1, 500]))
def test_every_result_of_a_search_is_feasible_and_tight(shop, iterations):
    plan = titov.solve(shop, iterations=iterations, threads=1)
    assert titov.Schedule(shop, plan).makespan == plan.makespan >= plan.lower_bound
    assert needless_waits(plan) == []
    assert titov.solve_many([shop], iterations=iterations, threads=1) == [plan]


@pytest.mark.parametrize("seed", range(60))
def test_the_backends_agree_and_the_trace_is_the_plan(seed):
    rng = Random(seed)
    shop = awkward_shop(rng)
    shop = awkward_goal(rng, awkward_workshop(rng, shop) if seed % 2 else shop)
    plan = titov.cross_check(shop)
    assert plan == titov.solve(shop) == titov.solve(shop, backend="reference")
    assert sorted(stage.start for stage in titov.trace(shop)) == sorted(plan.starts)


def test_the_checker_finds_a_gap_and_knows_the_hours():
    shop = titov.Instance([[(0, 2)], [(0, 3)], [(0, 2)]], release=[0, 4, 0])
    assert needless_waits(titov.Schedule(shop, [0, 4, 7])) == [(2, 2)]
    assert needless_waits(titov.Schedule(shop, [0, 4, 2])) == []
    shop = titov.Instance([[(0, 8)], [(0, 1)]], shifts=WEEKDAYS, **MONDAY)
    assert needless_waits(titov.Schedule(shop, [8, 32])) == []
    assert needless_waits(titov.Schedule(shop, [8, 33])) == [(1, 32)]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_given_plan_is_made_tight_unless_no_iterations_are_allowed(objective):
    shop = busy_shop(objective)
    slack = titov.Schedule(shop, 2 * titov.solve(shop).starts)
    assert titov.solve(shop, initial=slack, iterations=0) == slack
    assert titov.solve_many([shop], initial=[slack], iterations=0) == [slack]
    assert needless_waits(titov.solve(shop, initial=slack, time_limit=0)) == []
    assert needless_waits(titov.solve(shop, initial=slack, iterations=1)) == []


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_callback_sees_falling_costs_and_plans_that_can_be_replayed(objective):
    shop, seen = busy_shop(objective), []
    plan = titov.solve(shop, iterations=20_000, callback=seen.append)
    assert seen[0] == titov.solve(shop) != seen[-1]
    assert all(earlier.cost > later.cost for earlier, later in pairwise(seen))
    assert plan.cost == seen[-1].cost
    for each in (*seen[1:], plan):
        assert needless_waits(each) == []
        assert titov.solve(shop, iterations=each.iterations) == each


def test_a_weekend_late_is_late():
    shop = titov.Instance([[("saw", 41)]], due=["2027-01-08"], shifts=WEEKDAYS, **MONDAY)
    plan = titov.solve(shop)
    assert (plan.cost, plan.cost_bound, plan.makespan) == (2 * 24 + 9, 2 * 24 + 9, 7 * 24 + 9)
    assert titov.trace(shop)[-1].target == 1


def test_a_plan_that_ends_later_than_the_first_keeps_to_working_hours():
    jobs = {"long": [("saw", 8), ("mill", 100)], "rush": [("saw", 100)]}
    due, weight = {"long": 8, "rush": 400}, {"rush": 1000}
    shop = titov.Instance(jobs, due=due, weight=weight, shifts=WEEKDAYS, **MONDAY)
    first, plan = titov.solve(shop), titov.solve(shop, iterations=2000)
    titov.validate(shop, plan)
    assert first.makespan < 32 * 24 < plan.makespan
    assert plan.cost == optimum(shop)


def test_a_plan_near_the_limit_of_the_calendars_is_still_searched():
    jobs, shifts = [[("saw", 4000)], [("saw", 1)]], titov.Shifts({"Mon": "08:00-09:00"})
    shop = titov.Instance(jobs, objective="flow_time", shifts=shifts, **MONDAY)
    assert titov.solve(shop, iterations=100).finishes[1] == 9


def test_a_due_date_centuries_away_is_met():
    shop = titov.Instance([[("saw", 1)]], due=["2999-12-31"], shifts=WEEKDAYS, **MONDAY)
    assert titov.solve(shop, iterations=10).cost == 0


def test_the_live_display_shows_the_cost(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    plan = titov.solve(busy_shop("tardiness"), iterations=5000, progress=True)
    assert f"cost {plan.cost}, bound {plan.cost_bound}" in capsys.readouterr().err


def test_ctrl_c_keeps_the_least_cost():
    script = """
import titov
shop = titov.generate(20, 20).replace(due=[1000] * 20)
try:
    print()
    titov.solve(shop, time_limit=1000)
except titov.Interrupted as error:
    titov.validate(shop, error.schedule)
    print(error.schedule.cost < titov.solve(shop).cost)
"""
    assert interrupt(script).stdout == "True\n"
