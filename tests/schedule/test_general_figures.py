"""What a schedule tells of choices, arcs, waits, unlimited machines and changeovers."""

import math
import pickle
from dataclasses import astuple

import titov
from titov import Step

DAYS = {
    "shifts": titov.Shifts({"daily": "08:00-16:00"}),
    "start": "2027-03-01 00:00",
    "time_unit": "hours",
}
PAIR = {"a": [("saw", 2)], "b": [("saw", 1)]}
TABLE = {"saw": {("a", "b"): 3, (None, "a"): 1}}


def path(plan):
    return [(operation.job, operation.step) for operation in plan.critical_path]


def test_the_chosen_machine_counts_everywhere_and_is_pickled():
    shop = titov.Instance([[{"saw": 3, "mill": 3.5}]])
    plan = pickle.loads(pickle.dumps(titov.Schedule(shop, [0], machines=["mill"])))
    assert plan.operations == (titov.Operation(0, 0, "mill", 0, 3.5),)
    assert (plan.durations.tolist(), plan.machine_load) == ([3.5], {"saw": 0, "mill": 3.5})
    assert plan != titov.Schedule(shop, [0], machines=["saw"])


def test_a_pickle_without_machines_loads():
    plan, loaded = titov.solve(titov.generate(3, 3)), titov.Schedule.__new__(titov.Schedule)
    loaded.__setstate__({k: v for k, v in plan.__getstate__().items() if k != "_machines"})
    assert pickle.loads(pickle.dumps(loaded)) == plan


def test_changeovers_are_as_early_as_can_be_and_are_not_idle_time():
    shop = titov.Instance(PAIR, changeover=TABLE, downtime={"saw": [(13, 14)]}, **DAYS)
    plan = titov.Schedule(shop, [10, 35])
    assert [astuple(change) for change in plan.changeovers] == [
        ("saw", 0, None, "a", 8, 9, plan.operations[0]),
        ("saw", 0, "a", "b", 14, 33, plan.operations[1]),
    ]
    assert (plan.machine_load, plan.machine_idle) == ({"saw": 3}, {"saw": 4})
    assert titov.solve(titov.generate(2, 2)).changeovers == ()


def test_an_unlimited_machine_is_idle_while_nothing_runs_on_it():
    jobs = [[("bath", 4)], [("bath", 3)], [("bath", 1)]]
    plan = titov.Schedule(titov.Instance(jobs, capacity={"bath": math.inf}, **DAYS), [14, 15, 36])
    assert (plan.machine_load, plan.machine_idle) == ({"bath": 8}, {"bath": 8})
    assert path(plan) == [(2, 0)]


def test_the_critical_path_crosses_changeovers_arcs_and_waits():
    jobs = PAIR | {"c": [("mill", 8), Step({"drill": 1}, wait=2)]}
    shop = titov.Instance(jobs, changeover=TABLE, after={("c", 1): ["b"]})
    assert path(titov.Schedule(shop, [1, 6, 0, 10])) == [("c", 0), ("c", 1)]
    assert path(titov.Schedule(shop, [3, 8, 0, 11])) == [("a", 0), ("b", 0), ("c", 1)]


def test_the_critical_path_follows_an_arc_against_the_order_of_jobs():
    shop = titov.Instance({"a": [("saw", 0)], "b": [("saw", 0)]}, after={"a": ["b"]})
    assert path(titov.Schedule(shop, [0, 0])) == [("b", 0), ("a", 0)]
