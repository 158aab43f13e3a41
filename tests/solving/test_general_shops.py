"""Solving shops with any mix of features, against a brute force."""

import pytest

import titov
from support import cost_of, general_shop, needless_waits, optimum
from titov import Step


@pytest.mark.parametrize("seed", range(40))
def test_the_search_finds_the_optimum_and_no_bound_passes_it(seed):
    shop = general_shop(seed)
    plan = titov.solve(shop, iterations=20_000, threads=1)
    titov.validate(shop, plan)
    assert plan.cost_bound <= optimum(shop) == plan.cost == float(cost_of(shop, plan.finish_ticks))
    assert plan.lower_bound <= optimum(shop.replace(objective="makespan"))


@pytest.mark.parametrize("seed", range(40))
def test_every_result_is_feasible_tight_and_the_same_on_any_threads(seed):
    shop = general_shop(seed, operations=16)
    first = titov.solve(shop)
    assert titov.Schedule(shop, first).makespan == first.makespan
    for iterations in (0, 1, 1000):
        plan = titov.solve(shop, iterations=iterations, threads=1)
        assert titov.Schedule(shop, plan).makespan == plan.makespan >= plan.lower_bound
        assert plan.cost_bound <= plan.cost <= first.cost
        assert needless_waits(plan) == []
    assert titov.solve(shop, iterations=1000, threads=2) == plan


@pytest.mark.parametrize("seed", range(40))
def test_the_search_goes_on_from_a_given_plan(seed):
    shop = general_shop(seed, operations=16)
    other = shop.replace(objective="flow_time" if shop.objective == "makespan" else "makespan")
    given = titov.Schedule(shop, titov.solve(other, iterations=100, threads=1))
    assert titov.solve(shop, initial=given, iterations=0) == given
    plan = titov.solve(shop, initial=given, iterations=100, threads=1)
    titov.validate(shop, plan)
    assert plan.cost <= given.cost
    assert needless_waits(plan) == []


def test_the_brute_force_knows_choices_waits_arcs_and_changeovers():
    jobs = {"a": [{"saw": 2, "mill": 9}], "b": [("saw", 1)], "c": [Step({"bench": 1}, wait=4)]}
    table = {"saw": {("a", "b"): 3, (None, "b"): 5}}
    assert optimum(titov.Instance(jobs, after={"c": ["a", "b"]}, changeover=table)) == 11


def test_a_gap_counts_only_if_the_changeovers_fit():
    jobs = {"a": [("saw", 1)], "b": [("saw", 1)]}
    for changeover, waits in [(3, [(1, 0)]), (4, [])]:
        shop = titov.Instance(jobs, release=[4, 0], changeover={"saw": {("b", "a"): changeover}})
        assert needless_waits(titov.Schedule(shop, [4, 5])) == waits


def test_a_given_plan_keeps_the_order_of_operations_that_take_no_time():
    jobs = {"a": [("saw", 0)], "b": [("saw", 0)]}
    shop = titov.Instance(jobs, changeover={"saw": {("a", "b"): 5}})
    assert titov.solve(shop, initial=[0, 0], time_limit=0).starts.tolist() == [0, 0]
    assert titov.solve(shop, initial=[2, 2], time_limit=0).starts.tolist() == [0, 0]
