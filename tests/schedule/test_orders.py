import numpy as np
import pytest
from hypothesis import given

import titov
from proof_check import provable_shop
from support import general_shop, shops

SHOP = titov.Instance({"gear": [("saw", 3), ("mill", 2)], "shaft": [("mill", 4), ("saw", 1)]})


def test_an_order_and_sequences_give_these_starts():
    plan = titov.Schedule.from_order(SHOP, [0, 0, 1, 1])
    assert (plan.starts.tolist(), plan.sequences) == ([0, 3, 5, 9], [[0, 1], [0, 1]])
    assert titov.Schedule.from_sequences(SHOP, [[0, 1], [1, 0]]).order.tolist() == [0, 1, 0, 1]
    assert titov.Schedule.from_order(SHOP, np.array([0.0, 0, 1, 1, -1])) == plan


@given(shops())
def test_a_plain_plan_comes_back_from_its_order_and_its_sequences(shop):
    plan = titov.solve(shop, iterations=1)
    for again in (
        titov.Schedule.from_order(shop, plan.order),
        titov.Schedule.from_sequences(shop, plan.sequences),
    ):
        titov.validate(shop, again)
        assert (again.starts <= plan.starts).all()
        assert again == plan or not shop.durations.all()


def test_arcs_waits_changeovers_and_shifts_are_kept():
    general = [general_shop(seed, 10) for seed in range(300)]
    served = [it for it in general if not (it.steps.has_choices or it.resources.has_groups)]
    assert len(served) > 40
    for shop in served + [titov.Instance(**provable_shop(seed)) for seed in range(50)]:
        plan = titov.solve(shop)
        again = titov.Schedule.from_order(shop, plan.order)
        titov.validate(shop, again)
        assert (again.starts <= plan.starts).all()
        assert again == titov.Schedule.from_sequences(shop, plan.sequences)


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([0, 0, 1], "names job 'shaft' 1 times, for 2 operations"),
        ([0, 2, 1, 1], "place 1 of the order is 2, not a job's index from 0 to 1"),
        ([0, -1, 0, 1, 1], "place 1 of the order is -1"),
        ([0, 0.5, 1, 1], "place 1 of the order is 0.5"),
    ],
    ids=["count", "unknown", "padding", "fraction"],
)
def test_a_bad_order_says_where(order, message):
    with pytest.raises(titov.InfeasibleError, match=message):
        titov.Schedule.from_order(SHOP, order)


def test_an_order_must_keep_to_the_arcs():
    with pytest.raises(titov.InfeasibleError, match="'gear', step 0 before job 'shaft', step 1"):
        titov.Schedule.from_order(SHOP.replace(after={"gear": ["shaft"]}), [1, 0, 1, 0])


def test_bad_sequences_say_where():
    with pytest.raises(titov.InfeasibleError, match="close a cycle") as caught:
        titov.Schedule.from_sequences(SHOP, [[1, 0], [0, 1]])
    assert len(caught.value.violations[0].operations) == 4
    with pytest.raises(titov.InfeasibleError, match="machine 'mill' names job 'gear' 0 times"):
        titov.Schedule.from_sequences(SHOP, {"saw": [0, 1], "mill": [1]})
    with pytest.raises(titov.InfeasibleError, match="1 values for 2 machines"):
        titov.Schedule.from_sequences(SHOP, [[0, 1]])


def test_sequences_do_not_choose_a_unit():
    with pytest.raises(titov.OptionError, match="groups or a choice"):
        titov.Schedule.from_sequences(SHOP.replace(capacity={"saw": 2}), [[0, 1], [0, 1]])
