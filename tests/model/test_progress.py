"""A shop with work under way at its start, an initial family, and the release of a single step."""

import pickle
from random import Random

import pytest

import titov
from support import general_shop, refuses
from titov import Actual, Step

JOBS = {"A": [("saw", 4), ("mill", 3), ("drill", 2)], "B": [("mill", 5)]}
DAYS = {"start": "2027-03-02 08:00", "time_unit": "hours"}


def spans(plan):
    return list(zip(plan.starts.tolist(), plan.ends.tolist(), strict=True))


def solved(actual, jobs=JOBS, **options):
    return titov.cross_check(titov.Instance(jobs, actual=actual, **options))


@pytest.mark.parametrize(
    ("actual", "expected"),
    [
        ({("A", 1): Actual(-9, -6)}, [(0, 0), (-9, -6), (0, 2), (0, 5)]),
        ({("A", 1): Actual(status="done")}, [(0, 0), (0, 0), (0, 2), (0, 5)]),
        ({("A", 1): Actual(start=-1)}, [(0, 0), (-1, 2), (2, 4), (2, 7)]),
        ({("A", 1): Actual(start=-7)}, [(0, 0), (-7, 0), (0, 2), (0, 5)]),
        ({("A", 1): Actual(remaining=6)}, [(0, 0), (0, 6), (6, 8), (6, 11)]),
        ({("A", 1): Actual(status="running")}, [(0, 0), (0, 3), (3, 5), (3, 8)]),
        ({("B", 0): Actual(remaining=1, machine="saw")}, [(1, 5), (5, 8), (8, 10), (0, 1)]),
    ],
)
def test_what_has_begun_is_not_planned(actual, expected):
    assert spans(solved(actual)) == expected


def test_work_before_the_start_counts_by_the_machines_hours():
    shifts = titov.Shifts({"Mon-Fri": "08:00-16:00"})
    plan = solved({("B", 0): Actual(start="2027-03-01 14:00")}, shifts=shifts, **DAYS)
    assert spans(plan)[3] == (-18, 3)


def test_running_work_pauses_for_downtime_and_has_nothing_before_it():
    plan = solved({("B", 0): Actual(remaining=2)}, downtime={"mill": [(0, 9)]})
    assert spans(plan)[1::2] == [(11, 14), (0, 11)]


def test_steps_that_run_on_one_unit_go_on_in_the_order_in_which_they_began():
    actual = {("A", 1): Actual(-1, remaining=2), ("B", 0): Actual(-2, remaining=3)}
    with pytest.warns(titov.ShopWarning, match="job 'B', step 0 and job 'A', step 1 are both"):
        assert spans(solved(actual))[1::2] == [(-1, 5), (-2, 3)]
    assert solved(actual, capacity={"mill": 2}).units.tolist()[1::2] == [1, 0]


def test_what_is_done_counts_for_waits_arcs_and_families():
    jobs = {
        "gate": [Step({"booth": 9}, family="black")],
        "door": [Step({"booth": 2}, family="white")],
        "fence": [Step({"yard": 1}, wait=10)],
    }
    options = {"after": {"fence": ["gate"]}, "changeover": {"booth": {("black", "white"): 45}}}
    done = {("gate", 0): Actual(-12, -3)}
    assert solved(done, jobs, **options).starts.tolist() == [-12, 45, 7]
    assert solved(done, jobs, initial_family={"booth": "white"}, **options).starts[1] == 0


def test_a_finished_job_costs_what_it_did():
    plan = solved({("A", 2): Actual(-5, -3)}, due={"A": -4, "B": 9})
    assert (plan.finishes.tolist(), plan.cost, plan.is_optimal) == ([-3, 5], 1, True)


def test_a_plan_must_keep_to_the_reports():
    shop = titov.Instance(JOBS, actual={("B", 0): Actual(remaining=6), ("A", 0): Actual(-5, -1)})
    titov.validate(shop, [-5, 6, 9, 0])
    with pytest.raises(titov.InfeasibleError, match="step 0 starts at 0, but had begun at -5"):
        titov.validate(shop, [0, 6, 9, 0])
    for start in (0, 5):
        with pytest.raises(titov.InfeasibleError, match="while machine 'mill' is busy"):
            titov.validate(shop, [-5, start, 9, 0])
    longer = shop.replace(actual=shop.actual | {("B", 0): Actual(remaining=7)})
    with pytest.raises(titov.InfeasibleError, match="while machine 'mill' is busy"):
        titov.validate(longer, titov.solve(shop))


@pytest.mark.parametrize(
    ("actual", "message"),
    [
        ({("A", 3): Actual()}, "the shop has no (job, step) ('A', 3)"),
        ({("A", 0): Actual(start=1)}, "job 'A', step 0 has the start 1, after the shop's start"),
        ({("A", 0): Actual(-1, -2)}, "job 'A', step 0 ends before it starts"),
        ({("A", 0): Actual(-1, machine="lathe")}, "ran on 'lathe', which is not among"),
        ({("A", 0): Actual(-1, unit=1)}, "is on unit 1, which its machine lacks"),
        ({("A", 0): "done"}, "has 'done', which is no titov.Actual"),
    ],
)
def test_bad_reports_are_named(actual, message):
    with refuses(message):
        titov.Instance(JOBS, actual=actual)


def test_reports_follow_their_steps_through_replace():
    def route(*labels):
        return {"A": [Step({f"m{it}": 2}, label=it) for it in labels]}

    shop = titov.Instance(route(10, 20, 30), actual={("A", 1): Actual(remaining=1)})
    assert list(shop.replace(jobs=route(20, 30)).actual) == [("A", 0)]
    assert shop.replace(jobs={"B": [("m10", 1)]}).actual == {}
    with refuses("job 'A' has lost steps"):
        titov.Instance(JOBS, actual=shop.actual).replace(jobs={"A": JOBS["A"][1:]})


def with_progress(seed):
    rng, shop = Random(seed), general_shop(seed, 10)
    actual = {}
    for job, step, machine, *_ in rng.sample(titov.solve(shop).operations, 3):
        start, end = sorted(rng.randint(-20, 0) for _ in range(2))
        choices = [Actual(start, end, machine), Actual(start), Actual(status="done")]
        actual[job, step] = rng.choice([*choices, Actual(remaining=rng.randint(0, 5))])
    return shop.replace(actual=actual)


@pytest.mark.filterwarnings("ignore::titov.ShopWarning")
def test_any_shop_with_progress_is_solved_saved_and_followed(tmp_path):
    for seed in range(120):
        shop = with_progress(seed)
        first = titov.cross_check(shop)
        plan = titov.solve(shop, iterations=100, initial=first)
        titov.validate(shop, plan)
        assert plan.cost_bound <= plan.cost <= first.cost, seed
        assert titov.solve_many([shop]) == [first] == [pickle.loads(pickle.dumps(first))], seed
        machines = [it.machine for it in plan.operations]
        again = titov.Schedule.from_order(shop, plan.order, machines=machines, units=plan.units)
        assert again.cost <= plan.cost, seed
        plan.save(path := tmp_path / ("plan.json", "plan.csv")[seed % 2])
        assert titov.read_plan(path, None if seed % 2 == 0 else shop) == plan, seed
        for now in (0, 4):
            new = titov.replan(plan, now)
            titov.validate(shop, new)
            assert (new.moved, new.shop) == ((), shop), seed


def test_the_shops_progress_is_the_whole_truth_for_a_replan():
    monday = titov.Instance({"A": [("m", 4)], "B": [("m", 4)], "C": [("m", 4)]}, **DAYS)
    tuesday = titov.Instance(
        {"B": [("m", 4)], "C": [("m", 4)]},
        actual={("C", 0): Actual(remaining=1)},
        **DAYS | {"start": "2027-03-03 08:00"},
    )
    plan = titov.Schedule(monday, [0, 4, 8])
    new = titov.replan(plan, 0, shop=tuesday)
    assert (spans(new), new.shop, new.assumed) == ([(1, 5), (0, 1)], tuesday, ())
    assert spans(titov.replan(plan, 0, shop=tuesday.replace(actual={}))) == [(0, 4), (4, 8)]
    later = titov.replan(
        new, 2, actual={("C", 0): Actual(remaining=1), ("B", 0): Actual(status="open")}
    )
    assert spans(titov.replan(later, 2.5)) == [(3, 7), (0, 3)]


def test_a_step_waits_for_its_own_release_and_others_use_the_time():
    shop = titov.Instance({"A": [("saw", 5), Step({"mill": 5}, release=100)], "B": [("mill", 9)]})
    plan = titov.cross_check(shop)
    assert (plan.starts.tolist(), plan.is_optimal) == ([0, 100, 0], True)
    with pytest.raises(titov.InfeasibleError, match="starts at 99, before its release at 100"):
        titov.validate(shop, [0, 99, 0])


def test_the_release_of_a_step_keeps_its_date():
    shop = titov.Instance([[Step({"mill": 5}, release="2027-03-04 08:00")]], **DAYS)
    later = {"start": "2027-03-03 08:00"}
    for copy in (shop.replace(**later), shop.replace(jobs=shop.routes, **later)):
        assert titov.solve(copy).starts.tolist() == [24]


def test_each_unit_may_have_its_initial_family():
    jobs = [[Step({"booth": 1}, family="white")]]
    options = {"changeover": {"booth": {("black", "white"): 9}}, "capacity": {"booth": 2}}
    shop = titov.Instance(jobs, initial_family={"booth": ["black", "white"]}, **options)
    assert titov.cross_check(shop).operations[0][3:] == (0, 1, 1)
    assert titov.solve(shop.replace(initial_family={"booth": "black"})).starts.tolist() == [9]
    with refuses("machine 'booth' has a capacity of 2, but 1 initial families"):
        shop.replace(initial_family={"booth": ["black"]})
