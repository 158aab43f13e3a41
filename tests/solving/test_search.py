import itertools
import pickle
import random
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import titov
from support import interrupt, needs_shared, optimum, public_instance, run, shops

SMALL = titov.generate(15, 15, time_seed=840612802, machine_seed=398197754)
LARGE = titov.generate(60, 60)


def awkward_large_shop(seed):
    chance = random.Random(seed)
    machines, longest = chance.choice([(40, 3), (60, 99), (2000, 10**9)])
    routes = [
        [(chance.randrange(machines), chance.randint(0, longest)) for _ in range(length)]
        for length in chance.choices(range(120), k=60)
    ]
    return titov.Instance(routes, release=[chance.randint(0, 9 * longest) for _ in routes])


@given(shops(jobs=10, steps=8), st.sampled_from([1, 7, 300, 8000]), st.integers(0, 9))
def test_every_schedule_is_feasible_and_no_worse(shop, iterations, seed):
    plan = titov.solve(shop, iterations=iterations, seed=seed, threads=1)
    assert titov.Schedule(shop, plan).makespan == plan.makespan
    assert plan.lower_bound <= plan.makespan <= titov.solve(shop).makespan


@settings(max_examples=300)
@given(shops(jobs=4, steps=3, machines=3))
def test_tiny_shops_are_solved_to_the_optimum(shop):
    assert titov.solve(shop, iterations=10_000).makespan == optimum(shop)


@pytest.mark.parametrize("seed", range(6))
def test_windows_keep_awkward_shops_feasible(seed):
    shop, seen = awkward_large_shop(seed), []
    plan = titov.solve(shop, iterations=30_000, callback=seen.append)
    assert all(titov.Schedule(shop, each).makespan == each.makespan for each in seen)
    assert plan.makespan == seen[-1].makespan
    assert plan == titov.solve(shop, iterations=plan.iterations)


@pytest.mark.parametrize("shop", [SMALL, LARGE], ids=["pool", "windows"])
def test_the_same_iterations_give_the_same_schedule_on_any_threads(shop):
    plans = [titov.solve(shop, iterations=40_001, seed=3, threads=n) for n in (1, 2, 7)]
    assert plans[0] == plans[1] == plans[2] != titov.solve(shop, iterations=40_001, seed=4)
    assert plans[0].makespan < 0.95 * titov.solve(shop).makespan
    assert pickle.loads(pickle.dumps(plans[0])).iterations == 40_001


@pytest.mark.parametrize("shop", [SMALL, LARGE], ids=["pool", "windows"])
@pytest.mark.parametrize("seconds", [0, 0.001, 0.003, 0.01, 0.02, 0.05, 0.1])
def test_a_timed_run_can_be_replayed(shop, seconds):
    timed = titov.solve(shop, time_limit=seconds, threads=3)
    assert titov.solve(shop, iterations=timed.iterations, threads=1) == timed


def test_the_lower_bound_ends_an_endless_search():
    shop = titov.generate(50, 10)
    assert not titov.solve(shop).is_optimal
    assert titov.solve(shop, time_limit=float("inf")).is_optimal


@needs_shared
@pytest.mark.parametrize(("name", "best"), [("ft06", 55), ("ft10", 930), ("la16", 945)])
def test_known_optima_are_found(name, best):
    plan = titov.solve(
        public_instance(name), iterations=20_000_000, callback=lambda p: p.makespan == best
    )
    assert plan.makespan == best


def test_the_callback_sees_each_new_best_and_can_stop_the_run():
    seen = []
    final = titov.solve(SMALL, iterations=50_000, callback=seen.append)
    assert (seen[0], seen[-1]) == (titov.solve(SMALL), final)
    assert all(a.makespan > b.makespan for a, b in itertools.pairwise(seen))
    assert all(titov.solve(SMALL, iterations=plan.iterations) == plan for plan in seen)
    stopped = titov.solve(SMALL, time_limit=1e9, callback=lambda plan: plan.makespan < 1400)
    assert stopped == next(plan for plan in seen if plan.makespan < 1400)
    with pytest.raises(ZeroDivisionError):
        titov.solve(SMALL, time_limit=1e9, callback=lambda plan: plan.iterations and 1 / 0)


def test_past_the_limit_a_slow_callback_gets_only_the_best():
    seen = []

    def dawdle(plan):
        seen.append(plan)
        time.sleep(0.3 if plan.iterations else 0)

    assert titov.solve(SMALL, time_limit=0.2, callback=dawdle) == seen[-1]
    assert len(seen) <= 3


def test_unused_machines_and_former_decimals_change_no_search():
    shop = titov.generate(102, 50)
    expected = titov.solve(shop, iterations=10_000).starts.tolist()
    machines, durations = (a.reshape(1, 102, 50) for a in (shop.machine_indices, shop.durations))
    batch = titov.solve_batch(machines + 1, durations, iterations=10_000)
    again = shop.replace(release={0: 0.5}).replace(release=None)
    assert batch.starts.ravel().tolist() == expected
    assert (again.scale, titov.solve(again, iterations=10_000).starts.tolist()) == (1, expected)


def test_going_on_from_a_given_schedule():
    good = titov.solve(SMALL, iterations=50_000)
    assert titov.solve(SMALL, initial=good, iterations=0) == good
    assert titov.solve(SMALL, initial=good, iterations=5).makespan <= good.makespan
    assert titov.solve(SMALL, initial=good.starts + 0.5, iterations=5).makespan <= good.makespan
    with pytest.raises(titov.InfeasibleError):
        titov.solve(SMALL, initial=np.zeros(225), iterations=5)


def test_each_shop_of_many_gets_the_budget():
    many = [titov.generate(8, 6, time_seed=seed) for seed in range(1, 6)]
    alone = [titov.solve(shop, iterations=3000, seed=2) for shop in many]
    assert titov.solve_many(many, iterations=3000, seed=2) == alone != titov.solve_many(many)
    assert titov.solve_many(many, iterations=0, initial=alone) == alone
    grids = (
        np.reshape([getattr(s, a) for s in many], (5, 8, 6))
        for a in ("machine_indices", "durations")
    )
    batch = titov.solve_batch(*grids, iterations=3000, seed=2)
    assert batch.starts.reshape(5, -1).tolist() == [plan.starts.tolist() for plan in alone]
    assert batch.iterations.tolist() == [plan.iterations for plan in alone]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"time_limit": True}, "time_limit"),
        ({"iterations": 1.5}, "iterations"),
        ({"iterations": 1, "seed": -1}, "seed"),
        ({"iterations": 1, "backend": "reference"}, "native backend"),
        ({"initial": [0]}, "give time_limit or iterations"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        titov.solve(SMALL, **options)


@pytest.mark.parametrize("call", ["solve(shop, ", "solve_many([shop] * 9, threads=2, "])
def test_ctrl_c_keeps_the_best_schedule(call):
    script = f"""
import titov
shop = titov.generate(20, 20)
try:
    print()
    titov.{call}time_limit=1000)
except KeyboardInterrupt as error:
    titov.validate(shop, error.schedule)
    print(type(error).__name__, error.schedule.makespan < titov.solve(shop).makespan)
"""
    assert interrupt(script).stdout == "Interrupted True\n"


def test_after_ctrl_c_the_command_saves_and_exits_130(tmp_path):
    # It must be too hard to prove meanwhile.
    (shop := titov.generate(20, 20)).save(tmp_path / "shop.txt")
    arguments = [
        "solve",
        str(tmp_path / "shop.txt"),
        "--time-limit=1000",
        f"-o{tmp_path}/plan.json",
    ]
    process = interrupt(f"from titov.cli import app; print(); app({arguments})", after=1)
    assert (process.returncode, "to repeat" in process.stdout) == (130, True)
    assert titov.read_plan(tmp_path / "plan.json").makespan < titov.solve(shop).makespan


def test_the_command_says_how_to_repeat_a_run(tmp_path):
    SMALL.save(shop := tmp_path / "shop.txt")
    timed = run("solve", shop, "--time-limit", 0.1, "--seed", 5, "-o", tmp_path / "a.csv")
    run("solve", shop, *timed.stdout.split("to repeat")[1].split(), "-o", tmp_path / "b.csv")
    run("solve", shop, "--initial", tmp_path / "b.csv", "--iterations=0", "-o", tmp_path / "c.csv")
    assert len({(tmp_path / f"{name}.csv").read_bytes() for name in "abc"}) == 1


def test_the_live_display_shows_the_best_makespan(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    plan = titov.solve(SMALL, iterations=5000, progress=True)
    printed = capsys.readouterr()
    assert (printed.out, f"makespan {plan.makespan}" in printed.err) == ("", True)
