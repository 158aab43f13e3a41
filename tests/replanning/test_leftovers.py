"""A deleted order leaves its set-up and its successors' waits behind."""

import json
import pickle

import pytest

import titov
from support import run
from titov import Step

MATRIX = {"booth": {("black", "white"): 45, ("red", "white"): 90, ("red", "black"): 5}}
RED, BLACK, WHITE = ([Step({"booth": 10}, family=it)] for it in ("red", "black", "white"))
BOX = [Step({"bench": 5}, wait=40)]
CASES = {
    "set-up": (
        titov.Schedule(titov.Instance({"red": RED, "black": BLACK}, changeover=MATRIX), [0, 20]),
        titov.Instance({"red": RED, "rush": WHITE}, changeover=MATRIX),
        75,
    ),
    "wait": (
        titov.solve(titov.Instance({"part": [("oven", 30)], "box": BOX}, after={"box": ["part"]})),
        titov.Instance({"box": BOX}),
        70,
    ),
}
each_case = pytest.mark.parametrize(("plan", "shop", "start"), CASES.values(), ids=CASES)


@each_case
def test_it_outlasts_further_replans(plan, shop, start):
    for now in (30, 35, 60):
        plan = pickle.loads(pickle.dumps(titov.replan(plan, now, shop=shop, iterations=100)))
        assert (plan.shop, plan.starts[-1]) == (shop, start)
        titov.validate(shop, plan)


@each_case
@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_it_outlasts_saving(plan, shop, start, ending, tmp_path):
    plan.save(path := tmp_path / f"plan.{ending}")
    shop.save(shop_path := tmp_path / "shop.json")
    for now in (30, 40):
        options = ("--shop", shop_path, "--now", now, "--iterations", 100, "-o", path, "--json")
        assert json.loads(run("replan", path, *options).stdout)["operations"][-1]["start"] == start
    assert titov.replan(titov.read_plan(path, shop), 50, iterations=100).starts[-1] == start


@each_case
def test_an_edit_that_ignores_it_is_refused(plan, shop, start):
    frame = titov.replan(plan, 30, shop=shop).to_frame().drop(columns="end")
    frame.loc[len(frame) - 1, "start"] = start - 1
    with pytest.raises(titov.InfeasibleError, match=f"starts at {start - 1}"):
        titov.validate(shop, frame)


def test_a_unit_stays_set_up_through_a_replan_without_any_work_for_it():
    plan, shop, _ = CASES["set-up"]
    empty = titov.replan(plan, 30, shop=shop.replace(jobs={"other": [("saw", 1)]}))
    assert titov.replan(empty, 31, shop=shop.replace(jobs={"rush": WHITE})).starts.tolist() == [76]


def test_an_initial_family_of_a_later_moment_overrules_it():
    plan, shop, _ = CASES["set-up"]
    told = shop.replace(initial_family={"booth": "white"}, machine_available={"booth": 32})
    assert titov.replan(plan, 30, shop=told).starts[-1] == 32


def test_a_cancelled_order_leaves_nothing():
    plan, shop, _ = CASES["set-up"]
    assert titov.replan(plan, 12, shop=shop).starts[-1] == 102
