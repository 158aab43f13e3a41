"""The option `changeover`, and machines of infinite capacity, which have none."""

import math
import pickle

import pytest

import titov
from support import refuses
from titov import Instance, Step

JOBS = {
    "gear": [("saw", 1), Step({"oven": 2}, family="hard")],
    "pin": [("saw", 1), Step({"oven": 2, "kiln": 3}, family="soft")],
}


def time_between(shop, machine, before, after):
    families = map(shop.changeovers.family_labels.index, (before, after))
    return shop.changeovers.times(shop.machine_labels.index(machine), *families) / shop.scale


@pytest.mark.parametrize(
    ("machine", "before", "after", "time"),
    [
        pytest.param("oven", "soft", "hard", 4.5, id="a given pair"),
        pytest.param("oven", "hard", "soft", 0, id="no symmetry"),
        pytest.param("oven", "hard", "hard", 2, id="equal families"),
        pytest.param("oven", None, "hard", 1, id="before the first operation"),
        pytest.param("saw", "gear", "pin", 7, id="the rest, and a job as its own family"),
        pytest.param("oven", "gear", "pin", 0, id="a named machine has only its own"),
        pytest.param("kiln", "gear", "pin", 0, id="which may be none"),
    ],
)
def test_the_time_between_two_families(machine, before, after, time):
    oven = {("soft", "hard"): 4.5, ("hard", "hard"): 2, (None, "hard"): 1}
    changeover = {None: {("gear", "pin"): 7}, "oven": oven, "kiln": {}}
    shop = Instance(JOBS, changeover=changeover)
    assert time_between(shop, machine, before, after) == time
    assert shop.changeover == changeover


def test_shops_with_the_same_times_are_equal_however_they_are_given():
    table = {("gear", "pin"): 7, ("pin", "gear"): 1}
    same = {("pin", "gear"): 1.0, ("pin", "pin"): 0, ("gear", "pin"): 7}
    shop = Instance(JOBS, changeover={None: table})
    assert shop == Instance(JOBS, changeover={"kiln": same, "saw": table, "oven": dict(table)})
    assert shop != Instance(JOBS, changeover={"saw": table})
    assert Instance(JOBS, changeover={None: {("gear", "pin"): 0}}) == Instance(JOBS)


def test_memory_follows_the_pairs_given():
    jobs = [[(job % 500, 1)] for job in range(5000)]
    shop = Instance(jobs, changeover={None: {(job, job + 1): 1 for job in range(4999)}})
    # A full table would have 25 million entries, and the pairs for each machine 2.5 million.
    assert len(pickle.dumps(shop)) < 500_000


def test_replace_keeps_the_matrix_and_gives_a_new_machine_the_usual_times():
    usual = {("gear", "pin"): 7, (None, "gear"): 3}
    shop = Instance(JOBS, changeover={None: usual, "kiln": {(None, "soft"): 1}})
    changed = shop.replace(jobs={"gear": [("saw", 1), ("drill", 1)]}, machines=["saw", "drill"])
    assert changed.changeover == {None: usual}
    assert time_between(changed.replace(jobs=JOBS), "saw", "gear", "pin") == 7
    assert time_between(changed, "drill", None, "gear") == 3


def test_replace_keeps_the_usual_times_while_no_machine_has_them():
    changeover = {None: {(None, "gear"): 3}, "saw": {(None, "gear"): 1}}
    shop = Instance({"gear": [("saw", 1)]}, changeover=changeover)
    changed = shop.replace(jobs={"gear": [("saw", 1), ("drill", 1)]})
    assert time_between(changed, "drill", None, "gear") == 3


@pytest.mark.parametrize(
    ("changeover", "message"),
    [
        ([1], "changeover must be a mapping by machine"),
        ({"lathe": {}}, "changeover: there is no machine 'lathe' among 'saw', 'oven', 'kiln'"),
        ({("soft", "hard"): 4}, "changeover: there is no machine ('soft', 'hard')"),
        ({"oven": 4}, "changeover of machine 'oven' must be a mapping from (before, after)"),
        ({"oven": {"soft": {"hard": 4}}}, "'oven': 'soft' is not a (before, after) pair"),
        ({None: {("soft", None): 4}}, "changeover: in ('soft', None), None may only come first"),
        ({None: {("soft", True): 4}}, "changeover: family True is neither"),
        ({"oven": {("soft", "hard"): -4}}, "'oven' from 'soft' to 'hard': time -4 is negative"),
        ({"oven": {("soft", "hard"): math.inf}}, "'oven' from 'soft' to 'hard': time inf"),
    ],
    ids=repr,
)
def test_bad_changeovers_are_refused(changeover, message):
    with refuses(message):
        Instance(JOBS, changeover=changeover)


def test_an_infinite_capacity_is_kept_and_counts_in_comparisons():
    shop = Instance(JOBS, capacity={"oven": math.inf, "saw": 2})
    assert shop.replace(release=[1, 1]).capacity == {"saw": 2, "oven": math.inf, "kiln": 1}
    assert shop != Instance(JOBS, capacity={"saw": 2})


@pytest.mark.parametrize("capacity", [-math.inf, math.nan, 1.5, 0, "inf"])
def test_other_capacities_are_refused(capacity):
    with refuses("machine 'oven': capacity"):
        Instance(JOBS, capacity={"oven": capacity})


def test_an_infinite_machine_has_one_unit_and_no_changeovers():
    table, capacity = {("soft", "hard"): 4}, {"oven": math.inf}
    shop = Instance(JOBS, capacity=capacity, changeover={None: table})
    assert [time_between(shop, machine, "soft", "hard") for machine in ("oven", "kiln")] == [0, 4]
    with refuses("machine 'oven' has no limit to its capacity, and so can have no changeovers"):
        Instance(JOBS, capacity=capacity, changeover={"oven": table})
    with refuses("machine 'oven' has units 0 to 0, and no 1"):
        Instance(JOBS, capacity=capacity, downtime={("oven", 1): [(1, 2)]})


@pytest.mark.parametrize("spare", ["green", "RAL 9016", "grade B", 7])
def test_a_family_that_no_step_has_is_kept_without_a_word(spare, tmp_path):
    jobs = [[Step({"booth": 1}, family=it)] for it in ("black", "RAL 9010", "grade A", 8)]
    shop = Instance(jobs, changeover={"booth": {(spare, "black"): 4}})
    shop.save(tmp_path / "shop.json")
    assert titov.read(tmp_path / "shop.json").changeover == {"booth": {(spare, "black"): 4}}


@pytest.mark.parametrize("slip", ["Black", "blakc", "black ", "blck"])
def test_a_family_that_looks_misspelt_is_warned_of(slip):
    with pytest.warns(titov.ShopWarning, match=f"no step has the family '{slip}', and there is no"):
        Instance([[Step({"booth": 1}, family="black")]], changeover={None: {(None, slip): 4}})
