"""Every way of solving, in shops with choices, waits, assemblies and changeovers."""

import math
from random import Random

import pytest

import titov
from titov.model.features import STAGED
from titov.model.parts import unsupported
from titov.samples.awkward import awkward_general, awkward_goal, awkward_shop, awkward_workshop

MONDAY = {"start": "2027-01-04", "time_unit": "hours"}
WEEKDAYS = titov.Shifts({"Mon-Fri": "08:00-16:00"})


def general_shop(seed):
    rng = Random(seed)
    shop = awkward_shop(rng)
    shop = awkward_general(rng, awkward_workshop(rng, shop) if seed % 2 else shop)
    return awkward_goal(rng, shop) if seed % 3 else shop


def check(plan):
    assert titov.Schedule(plan.shop, plan).makespan == plan.makespan >= plan.lower_bound
    assert plan.cost >= plan.cost_bound


@pytest.mark.parametrize("seed", range(60))
def test_the_first_plan_is_feasible_and_is_what_the_trace_tells(seed):
    shop = general_shop(seed)
    for candidates in ("conflict", "all"):
        plan = titov.solve(shop, candidates=candidates)
        check(plan)
        assert titov.solve_many([shop], candidates=candidates) == [plan]
        if unsupported(shop, STAGED):
            continue
        traced, planned = (
            sorted((it.job, it.start, it.end, it.machine, it.unit) for it in each)
            for each in (titov.trace(shop, candidates=candidates), plan.operations)
        )
        assert traced == planned


@pytest.mark.parametrize("seed", range(60, 100))
def test_every_plan_of_a_search_is_feasible(seed):
    shop, seen = general_shop(seed), []
    limits = {"iterations": 300, "threads": 1}
    plan = titov.solve(shop, **limits)
    assert titov.solve_many([shop], **limits) == [plan]
    titov.solve(shop, callback=seen.append, **limits)
    assert plan.cost <= seen[0].cost
    assert titov.solve(shop, initial=plan, iterations=0) == plan
    resumed = titov.solve(shop, initial=plan, **limits)
    assert resumed.cost <= plan.cost
    for each in (plan, resumed, *seen):
        check(each)


def test_a_step_that_cannot_pause_waits_for_the_next_shift():
    route = [("oven", 5), titov.Step({"oven": 4}, pausable=False)]
    plan = titov.solve(titov.Instance({"a": route}, shifts=WEEKDAYS, **MONDAY))
    assert (plan.starts.tolist(), plan.makespan, plan.lower_bound) == ([8, 32], 36, 36)


def test_a_wait_passes_overnight():
    route = [("oven", 8), titov.Step({"oven": 1}, wait=18)]
    plan = titov.solve(titov.Instance({"a": route}, shifts=WEEKDAYS, **MONDAY))
    assert (plan.starts.tolist(), plan.makespan, plan.lower_bound) == ([8, 34], 35, 35)


def test_a_wait_may_pass_the_first_horizon():
    route = [("oven", 8), titov.Step({"oven": 1}, wait=24 * 7 * 100)]
    plan = titov.solve(titov.Instance({"a": route}, shifts=WEEKDAYS, **MONDAY))
    assert plan.starts.tolist() == [8, 24 * 7 * 100 + 32]


@pytest.mark.parametrize("limits", [{}, {"iterations": 100}])
def test_a_machine_whose_shifts_are_too_short_is_no_choice(limits):
    step = titov.Step({"small oven": 9, "large oven": 30}, pausable=False)
    shop = titov.Instance({"a": [step]}, shifts={"small oven": WEEKDAYS}, **MONDAY)
    plan = titov.solve(shop, **limits)
    assert (plan.operations[0].machine, plan.makespan, plan.is_optimal) == ("large oven", 30, True)


def test_a_supplier_takes_all_jobs_at_once():
    shop = titov.Instance([[("plating", 5)]] * 3, capacity={"plating": math.inf})
    plan = titov.solve(shop)
    assert (plan.starts.tolist(), plan.is_optimal) == ([0, 0, 0], True)
