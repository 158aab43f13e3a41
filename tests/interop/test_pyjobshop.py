"""Conversions to and from PyJobShop. `test_optima.py` has the random shops."""

import math
import sys

import pytest

import titov
from support import refuses, skip_without_cp_sat
from titov import Instance, Step, from_pyjobshop, to_pyjobshop

skip_without_cp_sat()

from pyjobshop import Model  # noqa: E402

DAYS = {
    "shifts": titov.Shifts({"daily": "08:00-16:00"}),
    "start": "2027-03-01",
    "time_unit": "hours",
}
TWO_JOBS = {"gear": [("saw", 2), ("mill", 3)], "shaft": [("saw", 4)]}
CHANGEOVER = {"saw": {("gear", "shaft"): 1}}


def solved(model):
    return model.solve(display=False, num_workers=1)


def two_tasks(resource=Model.add_machine, demands=None, job=None, **task):
    """A job whose two tasks, of 2 and 3, need one resource in any order."""
    model = Model()
    owner, machine = model.add_job(**job or {}), resource(model)
    for duration in (2, 3):
        model.add_mode(model.add_task(owner, **task), machine, duration, demands)
    return model


def changed(change, **options):
    model = two_tasks(**options)
    change(model, *model.tasks)
    return model


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"release": {"gear": 4}, "machine_available": {"saw": 1}, "downtime": {"mill": [(5, 9)]}},
        {"due": {"box": 5}, "weight": {"box": 3}},
        {"objective": "flow_time", "weight": {"gear": 2}},
        {"after": {"box": ["gear", ("shaft", 0)]}, "capacity": {"mill": math.inf}},
    ],
)
def test_a_shop_comes_back_the_same(options):
    jobs = {
        "gear": [("saw", 2), {"lathe": 3, "mill": 4}],
        "shaft": [("saw", 1), Step({"mill": 0}, wait=2)],
        "box": [("mill", 5)],
    }
    shop = Instance(jobs, **options)
    assert from_pyjobshop(to_pyjobshop(shop)) == shop
    assert from_pyjobshop(to_pyjobshop(shop).data()) == shop


def test_decimals_go_as_ticks_and_come_back_in_the_unit():
    shop = Instance([[("saw", 0.25)], [("saw", 1.5)]], due=[0, 0], weight=[0.5, 1])
    result = solved(to_pyjobshop(shop))
    assert result.best.makespan == 1.75 * shop.scale
    plan = from_pyjobshop(shop, result.best)
    assert (plan.starts.tolist(), plan.cost) == ([0, 0.25], 1.875)


def test_work_pauses_between_shifts_unless_it_must_not():
    for pausable, end in [(True, 35), (False, 37)]:
        shop = Instance([[("saw", 6), Step({"saw": 5}, pausable=pausable)]], **DAYS)
        assert from_pyjobshop(shop, solved(to_pyjobshop(shop, horizon=100))).makespan == end


def test_the_first_changeover_follows_the_earlier_work():
    shop = Instance(
        {"gear": [("saw", 2)]},
        changeover={"saw": {(None, "gear"): 3}},
        machine_available={"saw": 4},
    )
    assert from_pyjobshop(shop, solved(to_pyjobshop(shop))).starts.tolist() == [7]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"due": {"gear": 1}, "objective": "max_lateness"}, "the objective max_lateness"),
        ({"changeover": CHANGEOVER, **DAYS}, "changeovers with shifts, on machine 'saw'"),
        ({"changeover": CHANGEOVER, "downtime": {"saw": [(1, 2)]}}, "changeovers with downtime"),
        ({"downtime": {"mill": [(1, 2)]}, **DAYS}, "job 'gear', step 1, which may pause"),
        (
            {
                "jobs": TWO_JOBS | {"gear": [("saw", 0), ("mill", 0), ("saw", 0)]},
                "changeover": CHANGEOVER,
            },
            "that job 'gear', step 0 comes before job 'gear', step 2",
        ),
        ({"release": {"gear": 2**42}}, "times that may pass"),
        ({"jobs": {"gear": []}}, "job 'gear', which has no operations"),
    ],
)
def test_what_pyjobshop_cannot_state_is_named(options, message):
    with refuses(f"PyJobShop cannot state {message}"):
        to_pyjobshop(Instance(**{"jobs": TWO_JOBS} | options), horizon=100)


@pytest.mark.parametrize("horizon", [None, -1, math.inf, "Monday"])
def test_shifts_need_a_horizon(horizon):
    with pytest.raises(titov.OptionError, match="horizon"):
        to_pyjobshop(Instance(TWO_JOBS, **DAYS), horizon=horizon)


@pytest.mark.parametrize(
    ("model", "optimum"),
    [
        (two_tasks(), 5),
        (two_tasks(earliest_start=4), 9),
        (two_tasks(lambda model: model.add_machine([(0, 1), (3, 5)])), 8),
        (two_tasks(lambda model: model.add_renewable(3), demands=2), 5),
        (two_tasks(lambda model: model.add_renewable(4), demands=2), 3),
        (two_tasks(lambda model: [], demands=[]), 3),
        (changed(lambda model, a, b: model.add_end_before_start(b, a, 4)), 9),
        (
            changed(
                lambda model, a, b: (
                    model.add_setup_time(model.resources[0], a, b, 4),
                    model.add_setup_time(model.resources[0], b, a, 1),
                )
            ),
            6,
        ),
        (
            changed(
                lambda model, a, b: (
                    model.add_end_before_start(a, b),
                    model.set_objective(weight_total_tardiness=2),
                ),
                job={"due_date": 1, "weight": 3},
            ),
            24,
        ),
    ],
)
def test_a_model_has_the_same_optimum_here(model, optimum):
    result = solved(model)
    assert from_pyjobshop(model, result).cost == result.objective == optimum
    assert titov.solve(from_pyjobshop(model), iterations=1000).cost == optimum


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (two_tasks(job={"deadline": 9}), "deadline, in job 0"),
        (two_tasks(latest_end=9, name="drill"), "latest_end, in task 0 ('drill')"),
        (two_tasks(optional=True), "optional, in task 0"),
        (two_tasks(allow_idle=True), "allow_idle, in task 0"),
        (two_tasks(lambda model: model.add_machine(no_idle=True)), "no_idle, in resource 0"),
        (two_tasks(lambda model: model.add_consumable(9)), "Consumable, in resource 0"),
        (two_tasks(lambda model: [model.add_machine(), model.add_machine()]), "several resources"),
        (two_tasks(lambda model: model.add_machine([(1, 2)]), allow_breaks=True), "allow_breaks"),
        (changed(lambda model, a, b: model.add_start_before_start(a, b)), "start_before_start"),
        (changed(lambda model, a, b: model.add_consecutive(a, b)), "consecutive"),
        (changed(lambda model, a, b: model.add_end_before_start(a, b, -1)), "negative delay"),
        (changed(lambda model, a, b: model.add_mode(a, model.resources[0], 1)), "several modes"),
        (
            changed(lambda model, a, b: model.set_objective(1, weight_total_flow_time=1)),
            "objective of weight_makespan and weight_total_flow_time",
        ),
        (
            changed(lambda model, a, b: model.set_objective(weight_total_flow_time=1)),
            "flow time of job 0, whose tasks are not one chain",
        ),
        (
            changed(
                lambda model, a, b: model.set_objective(weight_tardy_jobs=1), job={"due_date": 1}
            ),
            "weight_tardy_jobs",
        ),
        (
            changed(
                lambda model, a, b: model.set_objective(weight_total_tardiness=1),
                job={"due_date": 1},
            ),
            "tardiness of job 0, which has no one last task",
        ),
    ],
)
def test_what_titov_cannot_state_is_named(model, message):
    with refuses(f"titov cannot state PyJobShop's {message}"):
        from_pyjobshop(model)


def test_tasks_of_no_duration_that_could_swap_to_save_a_setup_are_refused():
    model = Model()
    machine, first, second = model.add_machine(), model.add_task(), model.add_task()
    model.add_mode(first, machine, 0)
    model.add_mode(second, machine, 0)
    model.add_end_before_start(first, second)
    model.add_setup_time(machine, first, second, 5)
    assert solved(model).objective == 0
    with refuses("setup_times of task 0 and task 1"):
        from_pyjobshop(model)


def test_a_cycle_is_named():
    model = two_tasks()
    model.add_end_before_start(*model.tasks)
    model.add_end_before_start(*reversed(model.tasks))
    with refuses("cycle: task 0 before task 1 before task 0"):
        from_pyjobshop(model)


def test_a_solution_must_exist_and_be_of_this_shop():
    shop = Instance(TWO_JOBS)
    with refuses("PyJobShop found no schedule"):
        from_pyjobshop(shop, solved(to_pyjobshop(shop, horizon=1)))
    result = solved(to_pyjobshop(shop))
    with refuses("the solution has 3 tasks, but the model has 1"):
        from_pyjobshop(Instance([[("saw", 1)]]), result)
    with refuses("the solution is another shop's"):
        from_pyjobshop(Instance(TWO_JOBS | {"shaft": [("saw", 1)]}), result)


def test_without_the_library_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyjobshop", None)
    with pytest.raises(ImportError, match="titov's pyjobshop extra"):
        to_pyjobshop(Instance(TWO_JOBS))


def weighted(weights, objective):
    return Instance(TWO_JOBS, due=[0, 0], weight=weights, objective=objective)


@pytest.mark.parametrize("objective", ["tardiness", "flow_time"])
def test_weights_are_stated_up_to_the_limit_of_cp_sat(objective):
    heavy = 2**20 - 2
    assert solved(to_pyjobshop(weighted([heavy, 1], objective))).objective == 5 * heavy + 6
    with refuses("weights that add up to 1,048,576: their sum must be below 1,048,576"):
        to_pyjobshop(weighted([heavy, 2], objective))
    with refuses("weights that add up to 1,333,333 when multiplied by 1,000,000"):
        to_pyjobshop(weighted([0.333333, 1], objective), horizon=100)


def test_weights_that_the_objective_ignores_have_no_limit():
    assert solved(to_pyjobshop(weighted([0.333333, 10**9], "makespan"))).objective == 6
