"""The backends agree stage by stage, whatever the objective."""

from random import Random

import pytest

import titov
from titov.samples.awkward import awkward_general, awkward_goal, awkward_shop, awkward_workshop

OBJECTIVES = ["makespan", "tardiness", "max_lateness", "flow_time"]
each_objective = pytest.mark.parametrize("objective", OBJECTIVES)
each_rule = pytest.mark.parametrize("candidates", ["conflict", "all"])


def with_goal(chance, shop, objective):
    """Drawn again until some job has a due date, which the largest lateness needs."""
    while not (drawn := awkward_goal(chance, shop)).goal.has_due.any():
        pass
    return drawn.replace(objective=objective)


def small_shop(chance):
    routes = [
        [(chance.randrange(3), chance.randint(0, 9)) for _ in range(chance.randint(0, 4))]
        for _ in range(chance.randint(2, 8))
    ]
    return titov.Instance(routes, release=[chance.randint(0, 30) for _ in routes])


def choices(shop, backend):
    stages = titov.trace(shop, backend=backend)
    return [(stage.job, stage.start, stage.rule, stage.target) for stage in stages]


@each_objective
@each_rule
def test_awkward_shops(objective, candidates):
    chance = Random(f"{objective} {candidates}")
    for _ in range(25):
        titov.cross_check(with_goal(chance, awkward_shop(chance), objective), candidates=candidates)


@each_objective
@each_rule
def test_groups_and_calendars(objective, candidates):
    chance = Random(f"{objective} {candidates}")
    for _ in range(20):
        shop = awkward_workshop(chance, small_shop(chance))
        titov.cross_check(with_goal(chance, shop, objective), candidates=candidates)


@each_objective
@each_rule
@pytest.mark.parametrize("has_calendars", [False, True], ids=["always open", "workshop"])
def test_choices_waits_assemblies_and_changeovers(objective, candidates, has_calendars):
    chance = Random(f"{objective} {candidates} {has_calendars}")
    for _ in range(12):
        shop = (
            awkward_workshop(chance, small_shop(chance)) if has_calendars else awkward_shop(chance)
        )
        shop = awkward_general(chance, shop)
        titov.cross_check(with_goal(chance, shop, objective), candidates=candidates)


@each_objective
@pytest.mark.parametrize("units", [pytest.param(1, id="single"), pytest.param(2, id="groups")])
def test_queues_longer_than_the_conflict_set(objective, units):
    chance = Random(f"{objective} {units}")
    routes = [[(0, chance.randint(1, 9)), (1, chance.randint(0, 9))] for _ in range(40)]
    shop = with_goal(chance, titov.Instance(routes, capacity=[units, 1]), objective)
    assert any(len(stage.trials) == 16 for stage in titov.trace(shop))
    titov.cross_check(shop)


@each_objective
@each_rule
@pytest.mark.parametrize(
    "due",
    [
        pytest.param({"a": -30, "b": -2, "c": 0}, id="before the start"),
        pytest.param({"a": 1, "b": 2, "c": 3}, id="before the first shift"),
        pytest.param({"a": 14, "b": 20, "c": 29}, id="in one night"),
        pytest.param({"a": 125, "b": 40, "c": 2000}, id="at a weekend and far off"),
        pytest.param({"b": 12}, id="most jobs have none"),
        pytest.param({"a": 12, "empty": 300}, id="the last is on a job with no operations"),
        pytest.param({"empty": -4}, id="only on a job with no operations"),
    ],
)
def test_due_dates_in_awkward_places(objective, candidates, due):
    shop = titov.Instance(
        {
            "a": [("saw", 5), ("mill", 6), ("saw", 2)],
            "b": [("saw", 4), ("mill", 9)],
            "c": [("mill", 3), ("saw", 7)],
            "empty": [],
        },
        release={"c": 2, "empty": 45},
        shifts={
            "saw": titov.Shifts({"Mon-Fri": "06:00-14:00"}),
            "mill": titov.Shifts({"Mon-Fri": "08:00-14:00"}),
        },
        start="2027-03-01 00:00",
        time_unit="hours",
        due=due,
        weight={"a": 3, "empty": 7},
        objective=objective,
    )
    titov.cross_check(shop, candidates=candidates)


@pytest.mark.parametrize("backend", ["native", "reference"])
@pytest.mark.parametrize("objective", ["tardiness", "flow_time"])
def test_only_the_proportions_of_the_weights_count(objective, backend):
    chance, changed_by_weights = Random(objective), 0
    for _ in range(20):
        shop = with_goal(chance, small_shop(chance), objective)
        weights = [chance.choice([1, 2, 9]) for _ in shop.job_labels]
        expected = choices(shop.replace(weight=weights), backend)
        for factor in (0.125, 7, 1000):
            scaled = shop.replace(weight=[factor * weight for weight in weights])
            assert choices(scaled, backend) == expected
        changed_by_weights += choices(shop.replace(weight=[1] * len(weights)), backend) != expected
    assert changed_by_weights
