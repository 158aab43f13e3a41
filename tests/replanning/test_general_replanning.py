"""Replanning with choices, waits, arcs, changeovers, unlimited machines and step labels."""

import math
import pickle

import pytest

import titov
from support import general_shop
from titov import Step

DAYS = {"start": "2027-03-01 00:00", "time_unit": "hours"}
PAINT = titov.Instance(
    {"red": [("booth", 2)], "blue": [("booth", 2)]},
    changeover={"booth": {("red", "blue"): 6, (None, "blue"): 20}},
)


@pytest.mark.parametrize("seed", range(60))
def test_any_shop_is_replanned_at_any_moment(seed):
    shop = general_shop(seed, operations=10)
    plan = titov.solve(shop, iterations=200, threads=1)
    machine = shop.machine_labels[0]
    changed = shop.replace(jobs=shop.routes | {"new": [(machine, 2)]})
    for now in sorted(plan.starts.tolist())[1::4]:
        assert titov.replan(plan, now).cost <= plan.cost
        new = titov.replan(plan, now + 1, shop=changed, iterations=200, threads=1)
        titov.validate(changed, new)
        begun = [it for it in plan.operations if it.start <= now]
        assert [it for it in new.operations if it.start <= now] == begun


def test_begun_work_keeps_its_machine_and_the_rest_may_change_theirs():
    shop = titov.Instance([[{"old": 9, "new": 2}], [{"old": 1, "new": 2}]])
    plan = titov.Schedule(shop, [0, 9], machines=["old", "old"])
    new = titov.replan(plan, 1, iterations=100)
    assert [(it.machine, it.start) for it in new.operations] == [("old", 0), ("new", 1)]
    assert [move.after.job for move in new.moved] == [1]
    with pytest.raises(titov.InfeasibleError, match="no longer on machine 'old'"):
        titov.replan(plan, 1, shop=titov.Instance([[("new", 2)], [("new", 2)]]))


@pytest.mark.parametrize("now", [1, 2, 3, 7, 8])
def test_a_changeover_that_is_under_way_goes_on(now):
    assert titov.replan(titov.Schedule(PAINT, [0, 8]), now).starts.tolist() == [0, 8]


def test_only_the_changeover_that_was_planned_has_a_head_start():
    rush = PAINT.replace(
        jobs={"red": [("booth", 2)], "green": [("booth", 2)]},
        changeover={"booth": {("red", "green"): 4}},
    )
    assert titov.replan(titov.Schedule(PAINT, [0, 8]), 7, shop=rush).starts.tolist() == [0, 11]


def test_a_changeover_that_meets_new_downtime_begins_again():
    broken = PAINT.replace(downtime={"booth": [(5, 6)]})
    assert titov.replan(titov.Schedule(PAINT, [0, 8]), 5, shop=broken).starts.tolist() == [0, 12]


@pytest.mark.parametrize("objective", ["makespan", "flow_time"])
@pytest.mark.parametrize(("now", "starts"), [(1, [0, 1, 30]), (22, [0, 22, 33])])
def test_a_wait_after_begun_work_holds_back_only_its_own_step(objective, now, starts):
    jobs = {"part": [("oven", 20)], "box": [("saw", 1), Step({"bench": 1}, wait=10)]}
    shop = titov.Instance(jobs, after={("box", 1): ["part"]}, objective=objective)
    new = titov.replan(titov.Schedule(shop, [0, 30, 41]), now, iterations=100)
    assert new.starts.tolist() == starts


def test_begun_work_cannot_get_a_predecessor_that_has_not_begun():
    shop = titov.Instance({"a": [("saw", 2)], "b": [("saw", 2)]})
    with pytest.raises(titov.InfeasibleError, match="job 'b', step 0 before it has not begun"):
        titov.replan(titov.Schedule(shop, [0, 2]), 1, shop=shop.replace(after={"a": ["b"]}))


def test_running_work_does_not_hold_an_unlimited_machine():
    shop = titov.Instance([[("bath", 9)]] * 3, capacity={"bath": 2})
    plan, unlimited = titov.Schedule(shop, [0, 0, 9]), shop.replace(capacity={"bath": math.inf})
    assert titov.replan(plan, 1, shop=unlimited, iterations=10).starts.tolist() == [0, 0, 1]


def test_an_unbroken_step_leaves_a_machine_whose_shifts_became_too_short():
    shop = titov.Instance([[Step({"a": 6, "b": 7}, pausable=False)]], **DAYS)
    short = {
        "a": titov.Shifts({"daily": "08:00-12:00"}),
        "b": titov.Shifts({"daily": "08:00-16:00"}),
    }
    plan = titov.Schedule(shop, [10], machines=["a"])
    (operation,) = titov.replan(plan, 10, shop=shop.replace(shifts=short)).operations
    assert (operation.machine, operation.start) == ("b", 32)


def routed(*steps):
    return titov.Instance({"gear": [Step({machine: 2}, label=label) for label, machine in steps]})


def test_steps_are_matched_by_label():
    plan = titov.solve(routed((10, "saw"), (20, "mill"), (30, "drill")))
    new = titov.replan(plan, 1, shop=routed((10, "saw"), (15, "file"), ("20", "mill")))
    new = pickle.loads(pickle.dumps(new))
    assert [(old.step, it.step, it.start) for old, it in new.moved] == [(1, 2, 4)]
    assert (new.added, new.removed) == (new.operations[1:2], plan.operations[2:])


def test_a_step_that_only_has_another_position_has_not_moved():
    plan = titov.Schedule(routed((10, "saw"), (20, "mill")), [0, 4])
    new = titov.replan(plan, 1, shop=routed((10, "saw"), (15, "file"), (20, "mill")))
    assert (new.starts.tolist(), new.moved) == ([0, 2, 4], ())


def test_redo_names_a_step_by_its_position_in_the_plan():
    plan, changed = titov.solve(routed((10, "saw"))), routed((5, "file"), (10, "saw"))
    with pytest.raises(titov.InfeasibleError, match=r"redo=\[\('gear', 0\)\]"):
        titov.replan(plan, 1, shop=changed)
    assert titov.replan(plan, 1, shop=changed, redo=[("gear", 0)]).starts.tolist() == [1, 3]


@pytest.mark.parametrize(("old", "new"), [(10, None), (None, 10)])
def test_labels_on_one_side_only_do_not_count(old, new):
    replanned = titov.replan(titov.solve(routed((old, "saw"))), 1, shop=routed((new, "saw")))
    assert (replanned.starts.tolist(), replanned.added, replanned.removed) == ([0], (), ())
