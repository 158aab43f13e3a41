"""The two placers agree on any order, which `cross_check` tries only for that of the stages."""

from random import Random

import numpy as np
import pytest

import titov
from support import general_shop
from titov.model.assignment import Assignment, PlacingOrder
from titov.model.steps import fitting_choices
from titov.native.placing import placed_on
from titov.native.translation import covering
from titov.solving.backends import Reference
from titov.validation import placing_order


def random_placing(shop, rng):
    steps, count = shop.steps, shop.operation_count
    priorities = np.array([rng.randrange(100) for _ in range(count)])
    order = placing_order(shop, priorities, np.empty((0, 2), np.int64))
    fits = fitting_choices(steps, shop.resources.longest_stretches)
    own = (steps.choice_machines[fits & (steps.choice_operations == at)] for at in range(count))
    machines = np.array([rng.choice(it.tolist()) for it in own])
    units = np.array([rng.randrange(it) for it in shop.resources.capacity[machines]])
    return PlacingOrder(
        order, *[machines, units][: rng.randint(0, 2)], fills_gaps=rng.random() < 0.6
    )


def test_both_placers_give_the_same_feasible_plan():
    for seed in range(400):
        shop = general_shop(seed, 14)
        placing, translation = random_placing(shop, Random(seed)), covering(shop, 24 * 400)
        plans = []
        for it in (placed_on(translation, placing), Reference().placed(shop, translation, placing)):
            machines, _, units = Assignment.of(shop, it.units, it.machines)
            labels = [shop.machine_labels[machine] for machine in machines]
            plans.append(titov.Schedule(shop, it.starts, machines=labels, units=units))
        assert plans[0] == plans[1], seed


def test_one_long_night_does_not_make_a_machine_fit_for_a_step():
    shop = titov.Instance(
        [[titov.Step({"small": 9, "large": 100}, pausable=False)]],
        shifts={"small": titov.Shifts({"Sat": "22:00-06:00"})},
        start="2025-10-25",
        time_unit="hours",
        timezone="Europe/Berlin",
    )
    assert titov.cross_check(shop) == titov.Schedule.from_order(shop, [0])
    assert titov.cross_check(shop).operations[0].machine == "large"
    with pytest.raises(titov.InfeasibleError, match="fits no shift of machine 'small'"):
        titov.Schedule.from_order(shop, [0], machines=["small"])
