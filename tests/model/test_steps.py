"""The forms of a step, its label, and what a shop gives back of them."""

import pickle

import numpy as np
import pytest

import titov
from support import refuses
from titov import Instance, Shifts, Step

HOURS = {"start": "2027-03-22", "time_unit": "hours"}
LABELLED = Instance({"gear": [Step({"saw": 2}, label=10), Step({"mill": 3}, label="finish")]})


def with_second_step(step, **options):
    return Instance(
        {"pin": [{"saw": 1, "mill": 1}], "gear": [{"saw": 2, "mill": 1}, step]}, **options
    )


@pytest.mark.parametrize(
    "step",
    [["saw", 2], {"saw": 2}, Step({"saw": 2.0}), Step({"saw": 2}, family="gear", wait=0.0)],
    ids=repr,
)
def test_every_form_of_a_simple_step_is_the_pair(step):
    shop, expected = Instance({"gear": [step]}), Instance({"gear": [("saw", 2)]})
    assert (shop, hash(shop), shop.routes) == (expected, hash(expected), {"gear": [("saw", 2)]})
    assert (shop.durations.tolist(), shop.machine_indices.tolist()) == ([2], [0])


@pytest.mark.parametrize(
    "step",
    [
        Step({"saw": 2, "mill": 2.5}),
        Step({"saw": 2}, family="hard"),
        Step({"saw": 2}, wait=0.25),
        Step({"saw": 2}, pausable=False),
    ],
    ids=repr,
)
def test_a_step_that_says_more_comes_back_whole_beside_the_pairs(step):
    shop = Instance({"gear": [("saw", 1), step], "pin": [("mill", 4)]})
    assert shop.routes == {"gear": [("saw", 1), step], "pin": [("mill", 4)]}
    assert shop != Instance({"gear": [("saw", 1), ("saw", 2)], "pin": [("mill", 4)]})
    assert pickle.loads(pickle.dumps(step)) == step


def test_the_order_of_a_choice_does_not_count():
    one, other = Step({0: 2, 1: 3}), Step({1: 3, 0: 2})
    assert (one, hash(one)) == (other, hash(other))
    assert Instance([[one]]) == Instance([[other]]) == Instance([[{np.int64(1): 3, 0: 2}]])


def test_a_step_keeps_its_own_copy_of_the_times():
    times = {"saw": 2}
    step = Step(times)
    times["saw"] = 3
    assert step == Step({"saw": 2})


@pytest.mark.parametrize("name", ["durations", "machine_indices"])
def test_with_a_choice_only_a_plan_has_machines_and_durations(name):
    with pytest.raises(titov.OptionError, match=rf"use plan\.{name}"):
        getattr(Instance([[("saw", 1), {"saw": 2, "mill": 3}]]), name)


def test_labels_do_not_count_in_comparisons_and_leave_the_pairs():
    bare = Instance({"gear": [("saw", 2), ("mill", 3)]})
    assert (bare, hash(bare), bare.routes) == (LABELLED, hash(LABELLED), LABELLED.routes)
    assert Step({"saw": 2}, label=10) == Step({"saw": 2})


@pytest.mark.parametrize(
    ("changes", "labels"),
    [
        pytest.param({"release": [5]}, (10, "finish"), id="an option"),
        pytest.param({"jobs": {"gear": [("saw", 7), ("mill", 3)]}}, (10, "finish"), id="a time"),
        pytest.param(
            {"jobs": {"new": [("saw", 1)], **LABELLED.routes}}, (None, 10, "finish"), id="a new job"
        ),
        pytest.param({"jobs": {"gear": [("mill", 3), ("saw", 2)]}}, None, id="another way"),
        pytest.param(
            {"jobs": {"gear": [Step({"saw": 2}, label=5), ("mill", 3)]}}, (5, None), id="new labels"
        ),
    ],
)
def test_labels_after_replace(changes, labels):
    assert LABELLED.replace(**changes).steps.labels == labels


def test_labels_survive_a_pickle():
    assert pickle.loads(pickle.dumps(LABELLED)).steps.labels == (10, "finish")


@pytest.mark.parametrize(
    ("step", "problem"),
    [
        ({}, "there is no machine that can do it"),
        (Step({}), "there is no machine that can do it"),
        (Step(("saw", 2)), "a Step takes a mapping from machines to times"),
        ("saw", "'saw' is not a (machine, duration) pair"),
        ({"saw": 2, "mill": -1}, "duration -1 is negative"),
        ({"saw": 2, "mill": None}, "duration None"),
        ({"saw": 2, None: 1}, "machine None is neither a name nor a whole number"),
        (Step({"saw": 2}, wait=-1), "wait -1 is negative"),
        (Step({"saw": 2}, wait=float("nan")), "wait nan"),
        (Step({"saw": 2}, wait=False), "wait False"),
        (Step({"saw": 2}, pausable="no"), "pausable 'no' is neither True nor False"),
        (Step({"saw": 2}, family=1.5), "family 1.5 is neither a name nor a whole number"),
        (Step({"saw": 2}, label=[10]), "label [10] is neither a name nor a whole number"),
    ],
    ids=repr,
)
def test_a_bad_step_is_refused_with_its_place(step, problem):
    with refuses(f"job 'gear', step 1: {problem}"):
        with_second_step(step)


def test_a_label_is_used_once_in_a_job():
    step = Step({"saw": 1}, label=10)
    assert Instance([[step], [step]]).steps.labels == (10, 10)
    with refuses("job 0, step 1: label 10 is that of step 0 too"):
        Instance([[step, step]])


def test_a_choice_is_among_the_declared_machines():
    with refuses("job 'gear', step 1: machine 'oven' is not among the machines"):
        with_second_step({"saw": 1, "oven": 1}, machines=["saw", "mill"])


def test_waits_count_towards_the_limit_of_time():
    with refuses("the latest start plus all work"):
        Instance([[Step({0: 1}, wait=2**49)] * 64])


@pytest.mark.parametrize(
    ("week", "longest"),
    [
        pytest.param({"Mon-Fri": "06:00-10:00, 11:00-16:30"}, 5.5, id="a break"),
        pytest.param({"Mon-Fri": "06:00-14:00, 14:00-22:00"}, 16, id="shifts that touch"),
        pytest.param({"Sun": "20:00-24:00", "Mon": "00:00-05:00"}, 9, id="into the next week"),
    ],
)
def test_a_step_that_cannot_pause_must_fit_a_stretch(week, longest):
    options = {"shifts": Shifts(week), **HOURS}
    step = Step({"saw": longest, "mill": 99}, pausable=False)
    assert with_second_step(step, **options).routes["gear"][1] == step
    with refuses(
        f"job 'gear', step 1: it cannot pause, and fits no shift: it takes {longest + 1} on "
        f"machine 'saw', which works at most {longest} at a stretch"
    ):
        with_second_step(Step({"saw": longest + 1, "mill": 99}, pausable=False), **options)


def test_new_shifts_must_fit_the_steps_too():
    always = Shifts({"daily": "00:00-24:00"}, holidays=["2027-03-24"])
    shop = with_second_step(Step({"saw": 500}, pausable=False), shifts=always, **HOURS)
    with refuses("job 'gear', step 1: it cannot pause"):
        shop.replace(shifts=Shifts({"daily": "06:00-22:00"}))
