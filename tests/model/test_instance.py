import pickle
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import titov
from support import EXAMPLE
from titov import Instance, InstanceError


def test_lists_and_arrays_give_the_same_shop():
    steps = np.array(EXAMPLE)
    for dtype in (np.int8, np.uint64, ">i4"):
        grids = (np.asfortranarray(steps[..., part].astype(dtype)) for part in (0, 1))
        assert Instance.from_arrays(*grids) == Instance(EXAMPLE) == Instance(steps)


def test_machine_minus_one_pads_a_route_and_a_zero_duration_does_not():
    shop = Instance.from_arrays([[0, 1], [1, -1], [-1, -1]], [[0, 2], [3, 0], [0, np.nan]])
    assert shop.routes == {0: [(0, 0), (1, 2)], 1: [(1, 3)], 2: []}


def test_names_are_kept():
    jobs = {"gear": [("lathe", 3), ("mill", 2)]}
    shop = Instance(jobs, machine_available={"mill": 5}, release={"gear": 1}, name="week")
    assert shop.routes == jobs
    assert titov.solve(shop).starts.tolist() == [1, 5]
    assert repr(shop) == "<Instance 'week': 1 jobs, 2 machines, 2 operations>"


def test_memory_does_not_follow_machine_numbers():
    for shop in (Instance([[(10**9, 1), (3, 1)]]), Instance.from_arrays([[10**9, 3]], [[1, 1]])):
        assert shop.machine_labels == (3, 10**9)


def test_unused_machines_can_be_listed():
    assert Instance([[(1, 4)]], machine_available=[0, 0, 7]).machine_count == 3
    assert Instance([[("b", 4)]], machines=["a", "b"]).machine_labels == ("a", "b")


def test_a_shop_is_an_immutable_value():
    durations = np.array([[3, 4]])
    shop = Instance.from_arrays([[0, 1]], durations)
    durations[0, 0] = 9
    titov.solve(shop)
    copy = pickle.loads(pickle.dumps(shop))
    assert {copy} == {shop} == {Instance([[(0, 3.0), (1, 4)]])}
    assert shop != Instance([[(0, 3), (1, 4)]], release=[1])
    with pytest.raises(AttributeError):
        shop.scale = 2
    with pytest.raises(ValueError, match="read-only"):
        copy.durations[0] = 1


@pytest.mark.parametrize(
    ("duration", "ticks", "scale"),
    [
        (2.0, 2, 1),
        (0.1 + 0.2, 3, 10),
        (Decimal("1.000001"), 1_000_001, 10**6),
        (Fraction(1, 8), 125, 1000),
        (np.float32(0.1), 1, 10),
        (10**13 + 0.5, 10**14 + 5, 10),
    ],
)
def test_decimals_are_scaled_exactly(duration, ticks, scale):
    for shop in (Instance([[(0, duration)]]), Instance.from_arrays([[0]], np.array([[duration]]))):
        assert (shop.duration_ticks.tolist(), shop.scale) == ([ticks], scale)
        assert titov.solve(shop).starts.dtype == (np.int64 if scale == 1 else np.float64)


def test_finer_times_are_rounded_with_one_warning():
    with pytest.warns(titov.RoundingWarning, match="job 0, step 1") as caught:
        shop = Instance([[(0, 1), (0, 1 / 3), (0, 1e-9)]], release=[2 / 3])
    assert [warning.filename for warning in caught] == [__file__]
    assert shop.duration_ticks.tolist() == [1_000_000, 333_333, 0]


@pytest.mark.parametrize(
    "duration",
    [-1, -0.5, np.nan, np.inf, True, np.True_, "3", None, 1j, 2**50, 2**64, 10**400, 1e300, [1]],
    ids=lambda value: repr(value)[:12],
)
def test_a_bad_duration_is_located(duration):
    with pytest.raises(InstanceError, match="job 'b', step 1: duration"):
        Instance({"a": [(0, 1)], "empty": [], "b": [(0, 2), (1, duration)]})


@pytest.mark.parametrize(
    ("jobs", "options", "message"),
    [
        ([[(-1, 2)]], {}, "job 0, step 0: machine -1 is negative"),
        ([[(0, 1), (True, 2)]], {}, "job 0, step 1: machine True"),
        ([[(1.5, 2)]], {}, "job 0, step 0: machine 1.5"),
        ([[(0, 1, 2)]], {}, "job 0, step 0: (0, 1, 2) is not a (machine, duration) pair"),
        ([(0, 1)], {}, "job 0, step 0: 0 is not a"),
        ([{0: 1}], {}, "job 0: a route is a list"),
        ("ta01.txt", {}, "jobs must be a list"),
        ([[(0, 1)]], {"release": [1, 2]}, "release has 2 values for 1 jobs"),
        ([[(0, 1)]], {"release": [-1]}, "job 0: release time -1 is negative"),
        ([[(0, 1)]], {"release": 3}, "release must be a mapping"),
        ([[(2, 1)]], {"machine_available": [0, 0]}, "machine 2 is not among"),
        ([[("a", 1)]], {"machine_available": {"b": 1}}, "no machine 'b' among 'a'"),
        ([[("a", 1)]], {"machine_available": [1]}, "must be a mapping by name"),
        ([[("a", 1)]], {"machines": ["a", "a"]}, "listed twice"),
        ([[(0, 2**49), (0, 2**49)]], {}, "limit of 2^50"),
        ([[(0, 2**49)]], {"release": [2**49]}, "limit of 2^50"),
        ([[(0, 2**49), (0, 0.5)]], {}, "limit of 2^50"),
    ],
)
def test_bad_input_says_where(jobs, options, message):
    with pytest.raises(InstanceError, match=re.escape(message)):
        Instance(jobs, **options)


@pytest.mark.parametrize(
    ("machines", "durations", "message"),
    [
        ([[0, 1]], [[1]], "shape (1, 2), but durations has (1, 1)"),
        ([0, 1], [1, 2], "must have shape (jobs, steps)"),
        ([[0, 1], [0]], [[1, 1], [1]], "must have shape (jobs, steps)"),
        ([[0, 1]], [[True, 2]], "job 0, step 0: duration True"),
        ([[0]], np.array([[True]]), "job 0, step 0: duration True"),
        ([[0]], np.array([["3"]]), "job 0, step 0: duration '3'"),
        ([[0]], np.array([[2**64 - 1]], np.uint64), "limit of 2^50"),
        (np.array([[0, -2]]), [[1, 1]], "job 0, step 1: machine -2"),
        ([[-1, 0]], [[1, 1]], "job 0, step 0: machine -1 may pad only the end"),
        ([[0]], np.ma.masked_all((1, 1), int), "masked"),
        (*[np.broadcast_to(np.int8(0), (10_001, 1000))] * 2, "limit of 10,000,000"),
    ],
)
def test_bad_arrays_say_where(machines, durations, message):
    with pytest.raises(InstanceError, match=re.escape(message)):
        Instance.from_arrays(machines, durations)


def test_a_list_goes_by_machine_number_everywhere():
    jobs = [[(1, 1), (2, 1)]]
    for options in ({"machine_available": [0, 0, 8]}, {"capacity": [1, 2, 3]}):
        shop = titov.Instance(jobs, **options)
        assert (shop.machine_count, titov.Instance(jobs).replace(**options)) == (3, shop)
    assert titov.Instance(jobs, capacity=[1, 2, 3]).capacity == {0: 1, 1: 2, 2: 3}
    assert titov.Instance(jobs).replace(jobs=[[(np.int64(5), 1)]]).routes == {0: [(5, 1)]}


def test_a_masked_time_is_refused():
    with pytest.raises(titov.InstanceError, match="job 1: release time is masked"):
        titov.Instance([[], []], release=np.ma.array([1, 2], mask=[False, True]))


def test_from_arrays_takes_the_machines_labels():
    shop = Instance.from_arrays([[2, 0]], [[1, 1]], machine_labels=[2, 1, 0])
    assert shop == Instance([[(2, 1), (0, 1)]], machines=[2, 1, 0])
    with pytest.raises(TypeError, match="relase"):
        Instance.from_arrays([[0]], [[1]], relase=[1])
