import datetime as dt
import math
import pickle
from decimal import Decimal

import numpy as np
import pandas
import pytest

import titov
from support import refuses

JOBS = {"gear": [("saw", 2), ("mill", 3)], "pin": [("mill", 1)], "idea": []}
DATED = {"start": "2027-03-26", "time_unit": "hours", "timezone": "Europe/Berlin"}


def plan_of(**options):
    """The jobs finish at 5, 6 and 4."""
    return titov.Schedule(titov.Instance(JOBS, release={"pin": 1, "idea": 4}, **options), [0, 2, 5])


def due_dates(shop):
    return [None if math.isnan(time) else shop.date_at(time) for time in shop.due]


def test_a_plain_shop_has_no_due_dates_and_equal_weights():
    plan = plan_of()
    assert (plan.shop.objective, plan.shop.weight.tolist()) == ("makespan", [1, 1, 1])
    assert np.isnan([plan.shop.due, plan.lateness]).all()
    assert (plan.cost, plan.cost_bound) == (plan.makespan, plan.lower_bound)
    assert plan.shop == plan_of(due={}, weight=[1, 1.0, None], objective="makespan").shop


@pytest.mark.parametrize(
    ("objective", "cost"),
    [(None, 13), ("makespan", 6), ("tardiness", 13), ("max_lateness", 5), ("flow_time", 25)],
)
def test_each_objective_has_its_cost(objective, cost):
    plan = plan_of(due=[3, 8, -1], weight={"gear": 4}, objective=objective)
    assert (plan.cost, type(plan.cost)) == (cost, int)
    assert (plan.finishes.tolist(), plan.lateness.tolist()) == ([5, 6, 4], [2, -2, 5])


def test_the_largest_lateness_may_be_negative_and_skips_jobs_with_no_due_date():
    plan = plan_of(due={"gear": 7.5}, objective="max_lateness")
    assert repr(plan) == "<Schedule: max_lateness -2.5, makespan 6, 3 operations>"


def test_tardiness_needs_no_due_date():
    assert plan_of(objective="tardiness").cost == 0


def test_costs_are_exact_and_never_overflow():
    assert plan_of(due=[4, 5, None], weight=[0.1, 0.2, 1]).cost == 0.3
    shop = titov.Instance([[(0, 2**48 + 1)]], due=[-(2**49)], weight=[10**9])
    plan = titov.solve(shop)
    assert plan.cost == plan.cost_bound == (2**49 + 2**48 + 1) * 10**9


@pytest.mark.parametrize(
    "nothing",
    [
        None,
        math.nan,
        np.float32("nan"),
        Decimal("nan"),
        np.datetime64("NaT", "s"),
        pandas.NaT,
        pandas.NA,
    ],
    ids=["None", "NaN", "short NaN", "decimal NaN", "NumPy's NaT", "pandas' NaT", "NA"],
)
@pytest.mark.parametrize("dates", [{}, DATED], ids=["numbers", "dates"])
def test_a_missing_value_is_no_due_date(nothing, dates):
    shop = titov.Instance(JOBS, due=[3, nothing, nothing], **dates)
    assert shop == titov.Instance(JOBS, due={"gear": 3}, **dates)
    assert titov.Instance(JOBS, due=[nothing] * 3, **dates).objective == "makespan"


@pytest.mark.parametrize(
    ("due", "hours"),
    [
        pytest.param(dt.date(2027, 3, 26), 24, id="date"),
        pytest.param("2027-03-26", 24, id="text"),
        pytest.param(np.datetime64("2027-03-26"), 24, id="NumPy's day"),
        pytest.param("2027-03-28", 71, id="a day of 23 hours"),
        pytest.param("2027-03-24", -24, id="before the start"),
        pytest.param(dt.datetime(2027, 3, 26), 0, id="datetime"),
        pytest.param("2027-03-26 00:00", 0, id="text with an hour"),
        pytest.param(pandas.Timestamp("2027-03-26 12:20"), 37 / 3, id="timestamp"),
    ],
)
def test_a_day_means_its_end_and_every_copy_keeps_the_moment(due, hours):
    shop = titov.Instance(JOBS, due={"pin": due}, **DATED)
    assert shop.due[1] == hours
    assert shop == shop.replace() == pickle.loads(pickle.dumps(shop))
    moved = shop.replace(start="2027-04-01 06:00", time_unit="minutes")
    assert due_dates(moved) == due_dates(shop)


def test_the_objective_follows_the_due_dates_unless_it_was_chosen():
    plain, chosen = titov.Instance(JOBS), titov.Instance(JOBS, objective="makespan")
    due = plain.replace(due={"pin": 3})
    assert (due.objective, due.replace(due=None)) == ("tardiness", plain)
    assert due.replace(jobs={"gear": JOBS["gear"]}).objective == "makespan"
    assert pickle.loads(pickle.dumps(chosen)).replace(due={"pin": 3}).objective == "makespan"
    assert chosen.replace(due={"pin": 3}, objective=None) == due


def test_arrays_and_frames_take_the_options():
    options = {"due": np.array([4, np.nan]), "weight": [2, 0.5], "objective": "flow_time"}
    shop = titov.Instance([[(0, 3)], [(0, 1)]], **options)
    frame = pandas.DataFrame({"job": [0, 1], "machine": 0, "time": [3, 1]})
    assert titov.Instance.from_arrays([[0], [0]], [[3], [1]], **options) == shop
    assert titov.Instance.from_frame(frame, **options) == shop


def test_finishes_as_dates():
    assert [date.hour for date in plan_of(**DATED).finish_dates] == [5, 6, 4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "speed"}, "objective 'speed' is none of 'makespan', 'tardiness'"),
        ({"objective": "max_lateness"}, "needs a job with a due date"),
        ({"due": {"cog": 1}}, "due: there is no job 'cog'"),
        ({"due": [1]}, "due has 1 values for 3 jobs"),
        ({"due": {"pin": math.inf}}, "job 'pin': due date inf is not a finite number"),
        ({"due": {"pin": -(2**50)}}, "is past the limit"),
        ({"due": {"pin": dt.date(2027, 1, 1)}}, "is a date, so the shop needs a start"),
        ({"due": {"pin": "soon"}, **DATED}, "job 'pin': due date 'soon' is not a date"),
        ({"due": {"pin": dt.date.max}, **DATED}, "'9999-12-31' is not from 1900 to 9000"),
        ({"weight": {"pin": 0}}, "job 'pin': weight 0 must be at least 0.000001"),
        ({"weight": {"pin": -1}}, "job 'pin': weight -1 is negative"),
        ({"weight": {"pin": math.nan}}, "job 'pin': weight nan is not a finite number"),
        ({"weight": {"pin": True}}, "job 'pin': weight True is not a number"),
        ({"weight": {"pin": 10**9 + 1}}, "is above the limit of 1,000,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_options(options, message):
    with refuses(message):
        titov.Instance(JOBS, **options)
