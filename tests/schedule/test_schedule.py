import pickle
from itertools import pairwise

import pytest
from hypothesis import given

import titov
from support import EXAMPLE, shops
from titov.reference import plain as reference


def test_the_figures_of_the_worked_example():
    plan = titov.solve(titov.Instance(EXAMPLE))
    assert plan.starts.tolist() == [0, 7, 12, 3, 7, 9, 0, 3, 5]
    assert (plan.makespan, plan.lower_bound, plan.is_optimal) == (15, 14, False)
    assert (plan.cycle_length, plan.unavoidable_idle, plan.gap) == (15, 3, 15 / 14 - 1)
    assert plan.machine_load == {0: 12, 1: 5, 2: 10}
    assert plan.machine_idle == {0: 3, 1: 10, 2: 5}
    assert [operation[:2] for operation in plan.critical_path] == [(2, 0), (1, 0), (0, 1), (0, 2)]
    assert repr(plan) == "<Schedule: makespan 15, 9 operations>"


@given(shops().filter(lambda shop: shop.operation_count))
def test_cycle_length_and_unavoidable_idle_follow_the_first_stage(shop):
    routes = [[reference.Step(*step) for step in route] for route in shop.routes.values()]
    times = shop.release.tolist(), shop.machine_available.tolist()
    state = reference.State(routes, *times, reference.tails(routes))
    machines = reference.survey_machines(state, reference.survey_jobs(state)).values()
    plan = titov.solve(shop)
    assert plan.cycle_length == plan.makespan - min(machine.start for machine in machines)
    assert plan.unavoidable_idle == sum(machine.start - machine.free for machine in machines)


@given(shops().filter(lambda shop: shop.operation_count))
def test_the_critical_path_runs_from_a_given_time_to_the_makespan(shop):
    plan = titov.solve(shop)
    first, last = plan.critical_path[0], plan.critical_path[-1]
    assert first.start == max(shop.release[first.job], shop.machine_available[first.machine])
    assert last.end == plan.makespan
    for before, after in pairwise(plan.critical_path):
        assert before.end == after.start
        assert before.job == after.job or before.machine == after.machine


def test_a_schedule_is_an_immutable_value():
    shop = titov.Instance(EXAMPLE)
    plan = titov.solve(shop)
    assert plan.machine_load
    copy = pickle.loads(pickle.dumps(plan))
    assert {copy} == {plan} == {titov.solve(shop, backend="reference")}
    assert plan != titov.Schedule(shop, plan.starts + 1)
    with pytest.raises(AttributeError):
        plan.makespan = 1
    for array in (plan.starts, plan.ends, copy.start_ticks):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_starts_may_be_finer_than_the_shop():
    shop = titov.Instance([[(0, 2)]])
    plan = titov.Schedule(shop, [0.25])
    assert (plan.makespan, plan.lower_bound, plan.shop) == (2.25, 2, shop)


def test_infeasible_starts_make_no_schedule():
    with pytest.raises(titov.InfeasibleError):
        titov.Schedule(titov.Instance(EXAMPLE), [0] * 9)
