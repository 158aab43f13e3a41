"""Choices, arcs, waits, unbroken steps, unlimited machines and changeovers."""

import itertools
import math
from random import Random

import pytest

import titov
from titov import Step

DAYS = {
    "shifts": titov.Shifts({"daily": "08:00-12:00, 12:00-16:00"}),
    "start": "2027-03-01 00:00",
    "time_unit": "hours",
}
CHOICE = titov.Instance({"a": [{"saw": 3, "mill": 5}, ("drill", 1)], "b": [("saw", 2)]})
PAIR = {"a": [("saw", 2)], "b": [("saw", 1)]}
TABLE = {"saw": {("a", "b"): 3, (None, "a"): 1}}


def broken(shop, starts, **options):
    try:
        titov.validate(shop, starts, **options)
    except titov.InfeasibleError as error:
        return [violation.kind for violation in error.violations]
    return []


def test_machines_are_labels_flat_or_by_job_and_decide_the_duration():
    assert broken(CHOICE, [0, 5, 0], machines=["mill", "drill", "saw"]) == []
    assert broken(CHOICE, [0, 4, 0], machines=[["mill", "drill"], ["saw"]]) == ["precedence"]
    assert broken(CHOICE, [0, 5, 0], machines=["saw", "drill", "saw"]) == ["overlap"]
    assert broken(CHOICE, [0, 5, 0], machines=["mill", "drill"]) == ["count"]


@pytest.mark.parametrize("label", ["drill", "oven", 0, None, ["saw"]], ids=repr)
def test_a_machine_must_be_one_that_the_step_allows(label):
    with pytest.raises(titov.InfeasibleError, match=r"'a', step 0 is on .* needs 'saw' or 'mill'"):
        titov.validate(CHOICE, [0, 5, 0], machines=[label, "drill", "saw"])


def test_a_choice_needs_machines():
    with pytest.raises(titov.OptionError, match=r"'a', step 0 can run on .* give machines="):
        titov.Schedule(CHOICE, [0, 5, 0])


def test_a_schedule_brings_its_machines_by_label():
    plan = titov.Schedule(CHOICE, [0, 5, 0], machines=["mill", "drill", "saw"])
    reordered = CHOICE.replace(machines=["drill", "mill", "saw"])
    assert titov.Schedule(reordered, plan).operations == plan.operations
    fixed = titov.Instance({"a": [("saw", 3), ("drill", 1)], "b": [("saw", 2)]})
    assert broken(fixed, plan) == ["machine"]


def test_a_wait_follows_every_predecessor_in_real_time():
    jobs = {"a": [("saw", 8)], "b": [("mill", 1), Step({"mill": 1}, wait=17)]}
    shop = titov.Instance(jobs, after={("b", 1): ["a"]}, **DAYS)
    assert broken(shop, [8, 8, 33]) == []
    assert broken(shop, [8, 8, 32]) == ["wait"]
    with pytest.raises(titov.InfeasibleError, match="before job 'a', step 0 ends"):
        titov.validate(shop, [32, 8, 33])


def test_a_step_that_cannot_pause_may_cross_shifts_that_touch():
    shop = titov.Instance([[Step({"oven": 6}, pausable=False)]], **DAYS)
    assert (broken(shop, [10]), broken(shop, [11])) == ([], ["pause"])


def test_an_unlimited_machine_has_every_rule_but_the_queue():
    options = {"machine_available": {"saw": 9}, "downtime": {"saw": [(13, 14)]}, **DAYS}
    shop = titov.Instance(PAIR, capacity={"saw": math.inf}, **options)
    found = [broken(shop, [9, start]) for start in (9, 8, 13, 20)]
    assert found == [[], ["availability"], ["downtime"], ["shift"]]
    assert broken(shop, [9, 9], units=[0, 1]) == ["unit"]


@pytest.mark.parametrize(
    ("options", "earliest"),
    [
        pytest.param({}, [1, 6], id="before the first and between"),
        pytest.param({"release": [4, 9]}, [4, 9], id="before the release"),
        pytest.param({"machine_available": {"saw": 4}}, [5, 10], id="after availability"),
        pytest.param({"downtime": {"saw": [(5, 6), (8, 9)]}}, [1, 12], id="meets no downtime"),
        pytest.param({"machine_available": {"saw": 12}, **DAYS}, [13, 34], id="pauses"),
    ],
)
def test_a_changeover_needs_its_room(options, earliest):
    shop, (first, second) = titov.Instance(PAIR, changeover=TABLE, **options), earliest
    assert broken(shop, earliest) == []
    assert "changeover" in broken(shop, [first, second - 1])
    assert broken(shop, [first - 1, second])


def test_a_missing_changeover_is_explained():
    with pytest.raises(titov.InfeasibleError, match="changeover of 3 from 'a' to 'b'") as caught:
        titov.validate(titov.Instance(PAIR, changeover=TABLE), [1, 5])
    assert caught.value.violations[0].operations == (("b", 0), ("a", 0))


def test_operations_of_no_duration_pass_if_any_order_of_them_does():
    chance, outcomes = Random(1), set()
    for _ in range(150):
        starts = [chance.choice([1, 1, 2]) for _ in range(5)] + [3]
        table = {
            (before, after): chance.choice([0, 1, 2])
            for before, after in itertools.product([None, *range(6)], range(6))
        }
        first, second = chance.sample(sorted(range(5), key=starts.__getitem__)[:3], 2)
        jobs = [[("saw", 0)]] * 5 + [[("saw", 1)]]
        shop = titov.Instance(jobs, changeover={"saw": table}, after={second: [first]})
        moments = {None: 0} | dict(enumerate(starts))
        works = any(
            order.index(first) < order.index(second)
            and all(moments[a] + table[a, b] <= moments[b] for a, b in itertools.pairwise(order))
            for order in ((None, *some, 5) for some in itertools.permutations(range(5)))
        )
        assert (broken(shop, starts) == []) == works
        outcomes.add(works)
    assert outcomes == {False, True}


def test_the_search_for_an_order_gives_up_and_says_so():
    # Two halves that cannot follow each other, in which every order works.
    table = {(a, b): 1 for a, b in itertools.permutations(range(60), 2) if a % 2 != b % 2}
    shop = titov.Instance([[("saw", 0)]] * 60, changeover={"saw": table})
    with pytest.raises(titov.InfeasibleError, match="too many operations of no duration"):
        titov.validate(shop, [0] * 60)


def test_units_are_found_if_any_leave_room_for_the_changeovers():
    chance, outcomes = Random(2), set()
    for _ in range(40):
        table = {pair: chance.choice([0, 1, 9]) for pair in itertools.permutations(range(5), 2)}
        shop = titov.Instance([[(0, 2)]] * 5, capacity=[2], changeover={0: table})
        starts, choices = [0, 2, 4, 5, 8], itertools.product([0, 1], repeat=5)
        works = any(not broken(shop, starts, units=units) for units in choices)
        if works:
            titov.validate(shop, starts)
        else:
            with pytest.raises(titov.InfeasibleError, match="give units="):
                titov.validate(shop, starts)
        outcomes.add(works)
    assert outcomes == {False, True}
