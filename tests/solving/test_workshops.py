import datetime as dt
import pickle
import random
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import titov
from support import EXAMPLE, KERNELS, hour_by_hour, optimum, refuses, workshops
from titov.samples.awkward import awkward_workshop
from titov.schedule import unchecked_schedule

DAYS = titov.Shifts({"Mon-Fri": "08:00-12:00, 13:00-17:00"})
MONDAY = {"start": "2027-03-22", "time_unit": "hours"}


def ends(shop):
    return [date.strftime("%a %d %H:%M") for date in titov.solve(shop).end_dates]


@settings(max_examples=120)
@given(workshops(jobs=6, steps=4), st.sampled_from(["conflict", "all"]))
def test_the_backends_agree_stage_by_stage(shop, candidates):
    plan = titov.cross_check(shop, candidates=candidates)
    assert all(
        unchecked_schedule(shop, kernel.place(shop, candidates)) == plan for kernel in KERNELS
    )
    stages = titov.trace(shop, candidates=candidates)
    assert sorted((it.job, it.machine, it.start, it.end, it.unit) for it in stages) == sorted(
        (job, *rest) for job, _, *rest in plan.operations
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_backends_agree_where_queues_are_long(seed):
    chance = random.Random(seed)
    routes = [[(chance.randrange(3), chance.randint(1, 6)) for _ in range(2)] for _ in range(45)]
    shop = awkward_workshop(chance, titov.Instance(routes))
    assert titov.cross_check(shop) == titov.solve(shop)


@given(workshops(), st.sampled_from([0, 40, 4000]))
def test_every_schedule_is_feasible(shop, iterations):
    plan, slot = titov.solve(shop, iterations=iterations), hour_by_hour(shop)
    assert titov.Schedule(shop, plan).makespan == plan.makespan <= titov.solve(shop).makespan
    for (*_, start, end, unit), machine, duration in zip(
        plan.operations, shop.machine_indices, shop.durations, strict=True
    ):
        assert slot(machine, unit, start, duration) == (start, end)
    assert (
        titov.solve_many([shop], iterations=iterations)
        == [plan]
        == [pickle.loads(pickle.dumps(plan))]
    )
    assert min(plan.machine_idle.values()) >= 0
    assert shop.replace() == shop


@given(workshops(jobs=3, steps=2, machines=2))
def test_the_optimum_lies_between_the_bound_and_the_search(shop):
    plan = titov.solve(shop, iterations=3000)
    assert plan.lower_bound <= optimum(shop) <= plan.makespan


@pytest.mark.parametrize("seed", range(3))
def test_windows_keep_large_workshops_feasible_and_repeatable(seed):
    shop = awkward_workshop(random.Random(seed), titov.generate(40, 70))
    plan = titov.solve(shop, iterations=6000, threads=3)
    assert titov.Schedule(shop, plan).makespan == plan.makespan < titov.solve(shop).makespan
    assert titov.solve(shop, iterations=6000, threads=1) == plan


def test_the_search_moves_operations_between_units():
    shop = titov.Instance([[("lathe", time)] for time in (3, 3, 2, 2, 2)], capacity={"lathe": 2})
    lopsided = titov.Schedule(shop, [0, 3, 6, 8, 10], units=[0] * 5)
    plan = titov.solve(shop, initial=lopsided, iterations=100)
    assert (plan.makespan, plan.is_optimal, set(plan.units)) == (6, True, {0, 1})


def test_each_unit_has_its_own_availability_and_downtime():
    shop = titov.Instance(
        [[("lathe", 4)], [("lathe", 4)]],
        capacity={"lathe": 3},
        machine_available={"lathe": [9, 1, 0]},
        downtime={("lathe", 2): [(3, 4), (2, 3)]},
    )
    plan = titov.solve(shop)
    assert (plan.starts.tolist(), plan.units.tolist(), plan.machine_idle) == (
        [1, 4],
        [1, 2],
        {"lathe": 5},
    )


def test_work_pauses_for_lunch_nights_weekends_and_holidays():
    job = {"A": [("saw", 5), ("saw", 27), ("saw", 0), ("saw", 0.5)]}
    assert ends(titov.Instance(job, shifts=DAYS, **MONDAY)) == [
        "Mon 22 14:00",
        "Thu 25 17:00",
        "Fri 26 08:00",
        "Fri 26 08:30",
    ]
    easter = titov.Shifts(DAYS.hours, holidays=["2027-03-26", dt.date(2027, 3, 29)])
    assert ends(titov.Instance(job, shifts=easter, **MONDAY))[-1] == "Tue 30 08:30"


def test_a_paused_operation_may_not_span_downtime():
    night = {"saw": [("2027-03-22 20:00", "2027-03-22 21:00")]}
    assert ends(titov.Instance([[("saw", 9)]], shifts=DAYS, downtime=night, **MONDAY)) == [
        "Wed 24 09:00"
    ]


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [("2027-03-27 20:00", "Sun 28 23:00", 26), ("2027-10-30 20:00", "Sun 31 05:00", 10)],
)
def test_a_night_shift_over_a_clock_change(start, end, hours):
    nights = titov.Shifts({"daily": "22:00-06:00"})
    shop = titov.Instance(
        [[("oven", 8)]], shifts=nights, start=start, time_unit="hours", timezone="Europe/Berlin"
    )
    assert (ends(shop), titov.solve(shop).makespan) == ([end], hours)
    zoned = dt.datetime.fromisoformat(start).replace(tzinfo=ZoneInfo("Europe/Berlin"))
    assert titov.Instance([[("oven", 8)]], shifts=nights, start=zoned, time_unit="hours") == shop


def test_times_that_no_decimal_holds_stay_exact():
    shifts = titov.Shifts({"Sun-Mon": (dt.time(23, 40), "8:20")})
    shop = titov.Instance(
        {"A": [("saw", 9)]}, shifts={None: shifts}, release={"A": "2027-03-22 00:10"}, **MONDAY
    )
    assert (shop.scale, ends(shop)) == (6, ["Tue 23 00:30"])


def test_calendars_are_laid_out_as_far_as_the_plan_needs():
    shifts = {"a": titov.Shifts({"Tue": "8-9"}), "b": titov.Shifts({"Mon": "8-9"})}
    shop = titov.Instance([[("a", 1), ("b", 1), ("c", 24 * 700)] * 2], shifts=shifts, **MONDAY)
    assert titov.cross_check(shop).finish_date == dt.datetime(2027, 3, 29, 9) + dt.timedelta(1407)
    with refuses("past the limit of 200 years"):
        titov.solve(shop.replace(jobs=[[("a", 10**9)]]))


@pytest.mark.parametrize(
    ("starts", "units", "kinds"),
    [
        ([8, 8], [0, 1], ["availability"]),
        ([9, 9], [0, 0], ["overlap"]),
        ([9, 12], [0, 1], ["shift"]),
        ([9, 16], [0, 1], ["downtime"]),
        ([11, 13], [0, 0], ["overlap"]),
        ([9, 9], [0, 2], ["unit"]),
        ([8, 8], None, ["overlap"]),
    ],
)
def test_each_kind_of_violation_is_caught(starts, units, kinds):
    options = {"capacity": [2], "machine_available": [[0, 9]], "downtime": {0: [(20, 21)]}}
    shop = titov.Instance([[(0, 2)], [(0, 2)]], shifts=DAYS, **options, **MONDAY)
    assert titov.Schedule(shop, [9, "2027-03-22 08:00"]).units.tolist() == [1, 0]
    with pytest.raises(titov.InfeasibleError) as caught:
        titov.validate(shop, starts, units=units)
    assert [violation.kind for violation in caught.value.violations] == kinds


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capacity": {0: 0}}, "machine 0: capacity 0 is not"),
        ({"capacity": {0: 1.5}}, "machine 0: capacity 1.5 is not"),
        ({"capacity": {9: 2}}, "capacity: there is no machine 9"),
        ({"capacity": {0: 2}, "machine_available": {0: [1]}}, "capacity of 2, but 1 available"),
        ({"downtime": {0: (1, 2)}}, "a list of (from, until) pairs"),
        ({"downtime": {0: [(2, 1)]}}, "downtime of machine 0: 1 ends it before it begins"),
        ({"downtime": {0: [("soon", 1)]}}, "downtime of machine 0: 'soon' is not a number"),
        ({"downtime": {(0, 1): [(1, 2)]}}, "has units 0 to 0, and no 1"),
        ({"shifts": DAYS}, "shifts need a start"),
        ({"shifts": {9: DAYS}, **MONDAY}, "shifts: there is no machine 9"),
        ({"start": "2027-03-22"}, "both a start and a time_unit"),
        ({"start": "next week", "time_unit": "days"}, "start 'next week' is not a date"),
        ({"timezone": "Mars/Olympus", **MONDAY}, "timezone 'Mars/Olympus'"),
        ({"release": {0: dt.date(2027, 1, 1)}}, "so the shop needs a start"),
        ({"release": {0: "2027-03-23 08:00Z"}, **MONDAY}, "has a time zone, but the shop has none"),
    ],
)
def test_bad_options_say_where(options, message):
    with refuses(message):
        titov.Instance(EXAMPLE, **options)


@pytest.mark.parametrize(
    ("hours", "message"),
    [
        ({}, "would never work"),
        ({"Mon": []}, "would never work"),
        ({"S": "8-9"}, "no days"),
        ({"Mon": "8-25"}, "no working hours, as"),
    ],
)
def test_bad_shifts(hours, message):
    with refuses(message):
        titov.Shifts(hours)


@pytest.mark.parametrize("jobs", [[], [[], []]])
def test_a_workshop_with_nothing_to_do(jobs):
    plan = titov.solve(titov.Instance(jobs, capacity={}, shifts=DAYS, **MONDAY), iterations=5)
    assert (titov.replan(plan, 3).makespan, plan.finish_date) == (0, dt.datetime(2027, 3, 22))


def test_dates_stay_when_the_start_or_the_unit_is_replaced():
    def dated(**clock):
        return titov.Instance(
            [[("mill", 1)], [("mill", 1)]],
            release={0: "2027-03-24"},
            downtime={"mill": [("2027-03-22", "2027-03-26")]},
            **{"start": "2027-03-22", "time_unit": "hours", "timezone": "Europe/Berlin"} | clock,
        )

    for clock in ({"start": "2027-03-23"}, {"start": "2027-03-21"}, {"time_unit": "minutes"}):
        assert dated().replace(**clock) == dated(**clock)


@pytest.mark.parametrize(("hours", "span"), [("00:30-02:30", [0, 1.5]), ("02:30-06:30", [1.5, 5])])
def test_a_time_that_the_clock_skips_is_the_moment_of_the_change(hours, span):
    shop = titov.Instance(
        [[("mill", span[1] - span[0])], [("mill", 0.5)]],
        shifts=titov.Shifts({"daily": hours}),
        start="2027-03-28 00:30",
        time_unit="hours",
        timezone="Europe/Berlin",
        release=[0, 0.5 + span[0]],
    )
    plan = titov.solve(shop, iterations=100)
    assert plan.starts.min() == span[0]
    assert plan.makespan == 23 + (0 if span[0] == 0 else 2) + 0.5
