import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import proof_check
import titov
from support import (
    ROOT,
    interrupt,
    needs_shared,
    optimum,
    public_instance,
    run,
    shared_table,
    skip_without_cp_sat,
)

OPEN = titov.generate(8, 8, seed=3)
ROUTES = [[("saw", 3), ("mill", 2)], [("mill", 4), ("saw", 1)]]
DATED = {"start": "2027-03-22", "time_unit": "hours"}
UNSERVED = {
    "a sum": lambda: titov.Instance(ROUTES, due=[1, 1]),
    "shifts": lambda: titov.Instance(ROUTES, shifts=titov.Shifts({"Mon": "08:00-16:00"}), **DATED),
    "downtime": lambda: titov.Instance(ROUTES, downtime={"saw": [(1, 2)]}),
    "a group": lambda: titov.Instance(ROUTES, capacity={"saw": 2}),
    "a choice": lambda: titov.Instance([[{"saw": 1, "mill": 2}]]),
    "changeovers": lambda: titov.Instance(ROUTES, changeover={"saw": {(0, 1): 2}}),
    "2,500 operations": lambda: titov.generate(3, 900),
    "50,000 pairs": lambda: titov.generate(400, 1),
}


def test_a_proof_ends_at_the_brute_force_optimum():
    for seed in range(300):
        shop = titov.Instance(**proof_check.provable_shop(seed, most_jobs=3, most_steps=3))
        plan = titov.solve(shop, prove=True)
        assert plan.cost == plan.cost_bound == optimum(shop), seed


def test_proofs_agree_with_cp_sat():
    skip_without_cp_sat()
    outcomes = [proof_check.check(seed) for seed in range(200)]
    assert outcomes.count((True, True)) > 50


def test_ta01_is_proved():
    shop = titov.benchmark("ta01")
    plan = titov.solve(shop, prove=True)
    assert (plan.makespan, plan.lower_bound, plan.gap, plan.is_optimal) == (1231, 1231, 0, True)
    titov.validate(shop, plan)


@needs_shared
def test_no_bound_passes_a_best_known_makespan():
    rows = shared_table("instances/bounds.csv").values()
    small = [row for row in rows if int(row["operations"]) <= 400]
    shops = [public_instance(row["name"]) for row in small]
    plans = titov.solve_many(shops, prove=True, iterations=20_000)
    for row, plan in zip(small, plans, strict=True):
        assert plan.lower_bound <= int(row["best_known"]), row["name"]
        assert plan.makespan >= int(row["lower_bound"]), row["name"]
    assert sum(plan.lower_bound > titov.solve(plan.shop).lower_bound for plan in plans) > 20


def test_an_ordinary_search_stops_once_it_has_a_proof():
    plan = titov.solve(OPEN, iterations=10**9)
    assert plan.is_optimal
    assert plan.iterations < 10**6
    assert plan.lower_bound > titov.solve(OPEN).lower_bound


def test_the_readme_example_is_optimal():
    assert "(optimal)" in run("solve", ROOT / "examples/gearbox.csv", "--time-limit", 600).stdout


@pytest.mark.parametrize("limit", [{"time_limit": 0.05}, {"iterations": 30_000}], ids=str)
def test_an_unfinished_proof_repeats_on_any_number_of_threads(limit):
    shop = titov.benchmark("ta11")
    plan = titov.solve(shop, prove=True, seed=2, **limit)
    assert not plan.is_optimal
    for threads in (1, 3):
        again = titov.solve(shop, prove=True, seed=2, iterations=plan.iterations, threads=threads)
        assert (again, again.lower_bound) == (plan, plan.lower_bound)


def test_decimal_times_are_proved_exactly():
    tenths = titov.Instance([[(m, time / 10) for m, time in it] for it in OPEN.routes.values()])
    plan = titov.solve(tenths, prove=True)
    assert plan.lower_bound == plan.makespan == titov.solve(OPEN, prove=True).makespan / 10


def test_a_machine_without_a_queue_is_served():
    shop = titov.Instance([[("saw", 1), ("oven", 9)]] * 3, capacity={"oven": math.inf})
    assert titov.solve(shop, prove=True).cost_bound == 12


@pytest.mark.parametrize("reason", UNSERVED)
def test_another_shop_is_refused_or_only_searched(reason):
    shop = UNSERVED[reason]()
    with pytest.raises(ValueError, match=f"not supported for this shop, which has .*{reason}"):
        titov.solve(shop, prove=True)
    with pytest.raises(ValueError, match="not supported for shop 1,"):
        titov.solve_many([OPEN, shop], prove=True)
    with pytest.warns(titov.ProofWarning, match=reason):
        assert titov.solve(shop, prove=True, iterations=50) == titov.solve(shop, iterations=50)


def test_a_proof_travels_with_its_plan_and_its_shop_alone(tmp_path):
    plan = titov.solve(OPEN, prove=True)
    assert pickle.loads(pickle.dumps(plan)).is_optimal
    assert titov.solve(OPEN, initial=plan, iterations=0).is_optimal
    plan.save(tmp_path / "plan.json")
    assert not titov.read_plan(tmp_path / "plan.json").is_optimal
    shorter = titov.Instance([[(m, time // 2) for m, time in it] for it in OPEN.routes.values()])
    assert titov.solve(shorter, initial=plan, iterations=0).lower_bound < plan.makespan * 0.6
    assert titov.replan(plan, 0, shop=shorter, iterations=10).lower_bound < plan.makespan * 0.6


def test_many_shops_are_proved_on_an_executor_too():
    shops = [titov.generate(6, 6, seed=seed) for seed in range(20)]
    with ThreadPoolExecutor(2) as executor:
        plans = titov.solve_many(shops, prove=True, executor=executor)
    assert plans == [titov.solve(shop, prove=True) for shop in shops]
    assert all(plan.is_optimal for plan in plans)


def test_ctrl_c_keeps_the_plan_and_the_bound():
    script = """
import titov
shop = titov.benchmark("ta21")
try:
    print()
    titov.solve(shop, prove=True)
except titov.Interrupted as error:
    first, plan = titov.solve(shop), error.schedule
    print(first.lower_bound < plan.lower_bound <= shop.best_known <= plan.makespan < first.makespan)
"""
    assert interrupt(script, after=1.5).stdout == "True\n"


def test_the_command_proves(tmp_path):
    OPEN.save(path := tmp_path / "shop.txt")
    printed = run("solve", path, "--prove").stdout
    assert "(optimal)" in printed
    assert "--seed 0 --prove" in printed
    document = json.loads(run("solve", path, "--prove", "--json").stdout)
    assert document["lower_bound"] == document["makespan"]
