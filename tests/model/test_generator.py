import math

import pytest

import titov
from support import needs_shared, public_instance, shared_table


@needs_shared
def test_taillards_seeds_give_ta01():
    shop = titov.generate(15, 15, time_seed=840612802, machine_seed=398197754)
    assert shop == public_instance("ta01")


def test_durations_follow_the_published_formula():
    seed, expected = 12345, []
    for _ in range(600):
        seed = seed * 16807 % (2**31 - 1)
        expected.append(1 + math.floor(seed / (2**31 - 1) * 99))
    shop = titov.generate(30, 20, time_seed=12345)
    assert shop.durations.tolist() == expected
    assert all(sorted(dict(route)) == list(range(20)) for route in shop.routes.values())


@pytest.mark.parametrize(
    "change", [{"jobs": 0}, {"jobs": 2.5}, {"time_seed": 0}, {"machine_seed": 2**31 - 1}]
)
def test_bad_arguments_are_named(change):
    with pytest.raises(titov.InstanceError, match=next(iter(change))):
        titov.generate(**{"jobs": 2, "machines": 2} | change)


def test_a_shop_past_the_limit_is_refused():
    with pytest.raises(titov.InstanceError, match="limit of 10,000,000"):
        titov.generate(10**9, 10**9)


def test_near_seeds_give_unrelated_shops():
    firsts = [titov.generate(2, 10, seed=seed).routes[0][0] for seed in range(1000)]
    machines, durations = zip(*firsts, strict=True)
    assert all(60 < machines.count(machine) < 140 for machine in range(10))
    assert set(durations) == set(range(1, 100))


def test_a_batch_begins_with_the_shop_of_its_seed():
    machines, durations = titov.generate_batch(50, 4, 3, seed=7)
    assert titov.Instance.from_arrays(machines[0], durations[0]) == titov.generate(4, 3, seed=7)
    assert (titov.generate_batch(9, 4, 3, seed=7)[1] == durations[:9]).all()
    assert all(sorted(route) == [0, 1, 2] for route in machines.reshape(-1, 3).tolist())
    following = titov.generate_batch(50, 4, 3, seed=8)[1]
    assert len({shop.tobytes() for shop in [*durations, *following]}) == 100


def test_a_seed_names_a_shop_for_good():
    assert titov.generate(2, 2, seed=1).routes == {0: [(0, 17), (1, 15)], 1: [(1, 76), (0, 38)]}


@needs_shared
def test_the_benchmarks_are_the_published_shops():
    bounds = shared_table("instances/bounds.csv")
    for name in (f"ta{number:02}" for number in range(1, 81)):
        shop = titov.benchmark(name)
        assert (shop, shop.best_known) == (public_instance(name), int(bounds[name]["best_known"]))


def test_a_changed_benchmark_has_no_best_known_makespan():
    assert titov.benchmark("ta01").replace(release={0: 5}).best_known is None
    with pytest.raises(titov.OptionError, match="'ta01' to 'ta80', not 'ta81'"):
        titov.benchmark("ta81")
