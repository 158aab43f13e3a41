import math

import pytest

import titov
from support import needs_shared, public_instance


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
