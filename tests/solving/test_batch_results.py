import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import titov
from support import interrupt, shops

MACHINES, DURATIONS = titov.generate_batch(30, 6, 6, seed=1)


def test_a_batch_is_proved_as_each_shop_is():
    batch = titov.solve_batch(MACHINES, DURATIONS, prove=True, progress=True)
    assert batch.is_optimal.all()
    assert np.array_equal(batch.lower_bounds, batch.makespans)
    for index in (0, 7, -1):
        shop = titov.Instance.from_arrays(MACHINES[index], DURATIONS[index])
        assert batch[index] == titov.solve(shop, prove=True)
        assert batch[index].is_optimal


def test_bounds_without_a_search_are_those_of_each_shop():
    batch = titov.solve_batch(MACHINES, DURATIONS, release=range(6), machine_available=[9] * 7)
    assert batch.lower_bounds.tolist() == [titov.solve(plan.shop).lower_bound for plan in batch]
    assert not batch.is_optimal.all()


def test_a_batch_is_sliced_masked_and_pickled():
    batch = titov.solve_batch(MACHINES, DURATIONS, prove=True)
    is_long = batch.makespans > 500
    assert batch[2:5][1] == batch[[3, 0]][0] == pickle.loads(pickle.dumps(batch))[3] == batch[3]
    assert np.array_equal(batch[is_long].lower_bounds, batch.makespans[is_long])
    assert list(dataclasses.asdict(batch)) == ["makespans", "starts", "iterations"]
    with pytest.raises(IndexError, match="no shop 30"):
        batch[30]
    with pytest.raises(titov.OptionError, match="starts=False"):
        titov.solve_batch(MACHINES, DURATIONS, starts=False)[0]


def test_arrays_that_were_written_to_give_no_bounds():
    durations = DURATIONS.copy()
    batch = titov.solve_batch(MACHINES, durations, prove=True)
    durations[4, 2, 1] -= 1
    for ask in (lambda: batch.is_optimal, lambda: batch[4]):
        with pytest.raises(titov.OptionError, match="have been changed"):
            ask()


def test_a_batch_goes_on_from_initial_schedules():
    poor = titov.evaluate_batch(MACHINES, DURATIONS, [np.repeat(range(6), 6)] * 30)
    late = poor.starts + 5
    kept = titov.solve_batch(MACHINES, DURATIONS, initial=late, iterations=0)
    assert np.array_equal(kept.starts, late)
    assert np.array_equal(kept.makespans, poor.makespans + 5)
    better = titov.solve_batch(MACHINES, DURATIONS, initial=poor, iterations=50)
    assert better[3] == titov.solve(poor[3].shop, initial=poor[3], iterations=50)


@given(shops(jobs=3, steps=2, machines=2), st.randoms(use_true_random=False))
def test_initial_starts_are_refused_just_when_the_validator_refuses_them(shop, rng):
    machines, durations = shop.to_arrays()
    times = {"release": shop.release, "machine_available": shop.machine_available}
    arguments = (machines[np.newaxis], durations[np.newaxis])
    starts = titov.solve_batch(*arguments, **times).starts
    starts[0][machines >= 0] += np.array([rng.choice([0, 0, -1, 1]) for _ in shop.durations], int)
    # That would stand for no schedule.
    assume((starts != -1).any())
    try:
        plan = titov.Schedule(shop, starts[0][machines >= 0])
    except titov.InfeasibleError:
        with pytest.raises(titov.InfeasibleError, match="the initial schedule of shop 0: "):
            titov.solve_batch(*arguments, initial=starts, iterations=0, **times)
    else:
        assert titov.solve_batch(*arguments, initial=starts, iterations=0, **times)[0] == plan


@given(shops(), st.randoms(use_true_random=False))
def test_orders_are_evaluated_as_one_by_one(shop, rng):
    jobs = shop.job_indices.tolist()
    orders = np.array([[*rng.sample(jobs, len(jobs)), -1] for _ in range(3)])
    times = {"release": shop.release, "machine_available": shop.machine_available}
    batch = titov.evaluate_batch(*shop.to_arrays(), orders, **times)
    plans = [titov.Schedule.from_order(shop, order) for order in orders]
    assert list(batch) == plans
    assert batch.makespans.tolist() == [plan.makespan for plan in plans]
    again = titov.evaluate_batch(*shop.to_arrays(), batch.orders, **times)
    assert (again.starts <= batch.starts).all()


def test_machine_numbers_may_be_high():
    assert titov.evaluate_batch([[10**12], [10**12]], [[3], [4]], [[1, 0]]).makespans[0] == 7


@pytest.mark.parametrize(
    ("durations", "order", "error", "message"),
    [
        ([[3], [4]], [0, 0], titov.InfeasibleError, "shop 1: its order names job 0 2 times"),
        ([[3], [4]], [0, -1], titov.InfeasibleError, "shop 1: its order names job 1 0 times"),
        ([[3], [4]], [-2, 1], titov.InfeasibleError, "shop 1: place 0 of its order names job -2"),
        ([[3], [-4]], [0, 1], titov.InstanceError, "shop 0: job 1, step 0: duration -4"),
        ([[2**49], [2**49]], [0, 1], titov.InstanceError, "past the limit"),
    ],
    ids=["twice", "short", "unknown", "negative", "long"],
)
def test_a_bad_evaluation_says_where(durations, order, error, message):
    with pytest.raises(error, match=message):
        titov.evaluate_batch([[0], [1]], durations, [[0, 1], order])


def test_whole_floats_count_as_whole():
    floats = (MACHINES.astype(np.float32), DURATIONS.astype(float))
    batch = titov.solve_batch(*floats, iterations=1e2, seed=1.0)
    assert batch[0] == titov.solve_batch(MACHINES, DURATIONS, iterations=100, seed=1)[0]
    assert titov.Instance.from_arrays(floats[0][0], floats[1][0]) == batch[0].shop
    floats[1][2, 1, 0] = 2.5
    with pytest.raises(titov.InstanceError, match=r"durations\[2, 1, 0\]: 2.5 is not an integer"):
        titov.solve_batch(*floats)


def test_ctrl_c_keeps_the_shops_that_were_done():
    script = """
import titov
shops = titov.generate_batch(100_000, 9, 9)
try:
    print()
    titov.solve_batch(*shops, prove=True)
except titov.Interrupted as error:
    done = error.batch[error.batch.is_optimal]
    print(0 < len(done) < 100_000, done[0].is_optimal, error.batch.makespans[-1])
"""
    assert interrupt(script, after=1).stdout == "True True -1\n"


def test_a_batch_goes_on_with_its_proofs_and_without_the_shops_not_reached():
    proved = titov.solve_batch(MACHINES, DURATIONS, prove=True)
    assert titov.solve_batch(MACHINES, DURATIONS, initial=proved, iterations=1).is_optimal.all()
    shorter = titov.solve_batch(MACHINES, DURATIONS // 2, initial=proved, iterations=0)
    assert (shorter.lower_bounds < 0.6 * proved.makespans).all()
    starts = proved.starts.copy()
    starts[1] = -1
    resumed = titov.solve_batch(MACHINES, DURATIONS, initial=starts, iterations=0)
    assert (resumed[0], resumed[1]) == (proved[0], titov.solve(proved[1].shop))
