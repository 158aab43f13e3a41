import multiprocessing
import re

import numpy as np
import pytest

import titov
from support import interrupt

RANDOM = np.random.default_rng(3)
MACHINES = RANDOM.integers(0, 5, (40, 6, 4))
DURATIONS = RANDOM.integers(0, 99, MACHINES.shape)


def one_by_one(machines=MACHINES, **options):
    shops = map(titov.Instance.from_arrays, machines, DURATIONS)
    return [titov.solve(shop, **options).makespan for shop in shops]


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "convert",
    [
        *[lambda array, dtype=dtype: array.astype(dtype) for dtype in [*"bBhHiIlLqQ", ">i4"]],
        np.asfortranarray,
        lambda array: array[::-1, :, ::-1].copy()[::-1, :, ::-1],
        lambda array: np.repeat(array, 2, axis=1)[:, ::2],
        unaligned,
        np.ndarray.tolist,
    ],
)
def test_any_integer_type_and_memory_order(convert):
    assert (
        titov.solve_batch(convert(MACHINES), convert(DURATIONS)).makespans.tolist() == one_by_one()
    )


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("candidates", ["conflict", "all"])
def test_padding_availability_and_release(threads, candidates):
    random = np.random.default_rng(4)
    machines = np.where(np.arange(4) < random.integers(0, 5, (40, 6, 1)), MACHINES, -1)
    available, release = random.integers(0, 50, (40, 5)), random.integers(0, 50, 6)
    options = {"release": release, "candidates": candidates, "threads": threads}
    batch = titov.solve_batch(machines, DURATIONS, machine_available=available, **options)
    assert (batch.starts[machines < 0] == -1).all()
    for index, starts in enumerate(batch.starts):
        shop = titov.Instance.from_arrays(
            machines[index], DURATIONS[index], machine_available=available[index], release=release
        )
        plan = titov.solve(shop, candidates=candidates, backend="reference")
        assert (titov.Schedule(shop, starts), batch.makespans[index]) == (plan, plan.makespan)


def test_starts_can_be_left_out_and_machine_numbers_can_be_huge():
    batch = titov.solve_batch(MACHINES * 10**12, DURATIONS, starts=False)
    assert (batch.starts, batch.makespans.tolist()) == (None, one_by_one())


@pytest.mark.parametrize("shape", [(0, 3, 3), (2, 0, 3), (2, 3, 0)])
def test_empty_batches_and_shops(shape):
    batch = titov.solve_batch(np.zeros(shape, int), np.zeros(shape, int))
    assert (batch.starts.shape, batch.makespans.tolist()) == (shape, [0] * shape[0])


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("durations", -4, "job 2, step 1: duration -4 is negative"),
        ("durations", 2**63 - 1, "the latest start plus all work is past the limit"),
        ("machines", -1, "job 2, step 1: there is no machine -1"),
        ("machines", 5, "job 2, step 1: there is no machine 5"),
    ],
)
def test_the_first_bad_shop_is_named(name, value, message):
    arrays = {"machines": MACHINES.copy(), "durations": DURATIONS.copy()}
    arrays[name][[17, 21, 39], 2, 1] = value
    with pytest.raises(titov.InstanceError, match=f"shop 17: {message}"):
        titov.solve_batch(**arrays, machine_available=[0] * 5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"durations": DURATIONS / 2}, "18.5 is not an integer"),
        ({"durations": DURATIONS > 0}, "must hold integers"),
        ({"durations": DURATIONS[:, :2]}, "must both have shape"),
        ({"durations": np.full(MACHINES.shape, 2**64 - 1, np.uint64)}, "limit of 2^50"),
        ({"release": [0, 0, 0, 0, 0, True]}, "release[5]: True is not an integer"),
        ({"release": [0]}, "1 values for 6 jobs"),
        ({"machine_available": np.zeros((3, 5), int)}, "one row, or 40"),
        ({"threads": 0}, "threads must be"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        titov.solve_batch(**{"machines": MACHINES, "durations": DURATIONS} | change)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_use_after_fork():
    expected = titov.solve_batch(MACHINES, DURATIONS).makespans
    with multiprocessing.get_context("fork").Pool(1) as pool:
        batch = pool.apply_async(titov.solve_batch, (MACHINES, DURATIONS)).get(timeout=60)
    assert (batch.makespans == expected).all()


def test_ctrl_c_stops_a_batch_that_would_take_an_hour():
    # No shop may be done before Ctrl-C, or the exception would be `Interrupted`, with a batch.
    script = """
import numpy, titov
grid = numpy.broadcast_to(numpy.arange(1, 40_001).reshape(400, 100) % 97 + 1, (10**6, 400, 100))
print("ready")
titov.solve_batch(grid, grid, starts=False, candidates="all")
"""
    assert "KeyboardInterrupt" in interrupt(script).stderr
