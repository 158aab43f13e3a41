import pickle
import time
from itertools import pairwise
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import titov
from support import interrupt, read, refuses, shops, with_goals, workshops
from titov.replanning import planning as replanning

JOBS = {"A": [("saw", 2), ("mill", 4)], "B": [("saw", 3), ("mill", 1)]}
SHOP = titov.Instance(JOBS)
PLAN = titov.Schedule(SHOP, [0, 2, 2, 6])


@given(shops() | workshops(), st.floats(0, 1.2), st.sampled_from([None, 500]))
def test_what_has_begun_stays_and_the_rest_starts_from_now(shop, share, iterations):
    plan = titov.solve(shop, iterations=500)
    now, machine = int(share * plan.makespan), shop.machine_labels[0]
    quiet = max([now, *(op.end + 1 for op in plan.operations if op.start < now)])
    changed = shop.replace(
        jobs=shop.routes | {"new": [(machine, 2)]},
        downtime=shop.downtime | {machine: [(quiet, quiet + 5)]},
    )
    new = titov.replan(plan, now, shop=changed, iterations=iterations)
    titov.validate(changed, new)
    begun = [op for op in plan.operations if op.start < now]
    assert [op for op in new.operations if op.start < now] == begun
    assert {move.before for move in new.moved} == set(plan.operations) - set(new.operations)
    assert ([op.job for op in new.added], new.removed) == (["new"], ())
    assert titov.replan(plan, now).makespan <= plan.makespan


def test_a_plan_that_still_holds_is_kept():
    plan = titov.solve(titov.generate(10, 10), iterations=20_000)
    assert [titov.replan(plan, now).moved for now in (0, 300.5, 10**6)] == [()] * 3


@given(with_goals(shops() | workshops()), st.floats(0, 1.2))
def test_work_moves_only_for_a_lower_cost_of_the_whole_shop(shop, share):
    plan, seen = titov.solve(shop), []
    now = int(share * plan.makespan)
    first = titov.replan(plan, now)
    new = titov.replan(plan, now, iterations=300, callback=seen.append)
    assert new.shop == shop
    assert new.cost < first.cost or new == first
    assert seen[0] == first
    assert all(earlier.cost > later.cost for earlier, later in pairwise(seen))
    assert new.cost == seen[-1].cost <= plan.cost


@pytest.mark.parametrize("objective", ["tardiness", "max_lateness", "flow_time"])
def test_finished_jobs_keep_their_finish_and_all_jobs_their_release(objective, capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    jobs = {"done": [("saw", 2)], "long": [("saw", 5)], "short": [("saw", 1)]}
    shop = titov.Instance(jobs, due=[0, 30, 18], objective=objective)
    new = titov.replan(titov.Schedule(shop, [0, 20, 25]), 20, iterations=100, progress=True)
    assert new.finishes.tolist() == [2, 26, 21]
    assert new.cost == {"tardiness": 5, "max_lateness": 3, "flow_time": 49}[objective]
    assert f"cost {new.cost}," in capsys.readouterr().err


def test_a_shorter_rest_is_no_gain_behind_a_long_operation_that_has_begun():
    jobs = {"kiln": [("kiln", 50)], "A": [("saw", 4), ("mill", 1)], "B": [("saw", 1), ("mill", 4)]}
    plan = titov.Schedule(titov.Instance(jobs), [0, 1, 5, 5, 6])
    assert titov.replan(plan, 1).moved == titov.replan(plan, 1, iterations=500).moved == ()


def test_what_moved_is_reported():
    new = titov.replan(PLAN, 1.5, shop=SHOP.replace(downtime={"mill": [(4, 5)]}))
    assert [(old.job, old.start, op.start) for old, op in new.moved] == [("A", 2, 5), ("B", 6, 9)]
    assert pickle.loads(pickle.dumps(new)).moved == new.moved
    assert (
        titov.replan(PLAN, 1, shop=SHOP.replace(jobs={"A": JOBS["A"]})).removed
        == PLAN.operations[2:]
    )


@pytest.mark.parametrize(
    ("changes", "step", "problem"),
    [
        ({"downtime": {"mill": [(3, 9)]}}, 1, "meets the downtime of machine 'mill' from 3 to 9"),
        ({"jobs": JOBS | {"A": [("saw", 2), ("drill", 4)]}}, 1, "no longer on machine 'mill'"),
        ({"jobs": JOBS | {"A": [("saw", 2)]}}, 1, "not in the shop any more"),
    ],
)
def test_a_contradicted_operation_is_named_with_how_to_redo_it(changes, step, problem):
    changed = SHOP.replace(**changes)
    with pytest.raises(titov.InfeasibleError, match=problem) as caught:
        titov.replan(PLAN, 3, shop=changed)
    assert f"job 'A', step {step} has begun" in str(caught.value)
    assert f"redo=[('A', {step})] or --redo A:{step}" in str(caught.value)
    new = titov.replan(PLAN, 3, shop=changed, redo=[("A", step)])
    assert all(op.start >= 3 for op in new.operations if op.job == "A" and op.step >= step)


def test_what_is_over_stands_and_what_is_gone_while_running_is_named():
    assert titov.replan(PLAN, 3, shop=SHOP.replace(release={"A": 1})).moved == ()
    with pytest.raises(titov.InfeasibleError, match="To drop it, give"):
        titov.replan(PLAN, 1, shop=SHOP.replace(jobs={"B": JOBS["B"]}))


def test_numbered_jobs_are_found_again_when_a_name_has_made_them_text():
    plan = titov.solve(read("job,machine,time\n1001,1,5\n"))
    new = titov.replan(plan, 1, shop=read("job,machine,time\n1001,1,5\nR-1,saw,2\n"))
    assert (new.starts.tolist(), new.moved, new.removed) == ([0, 1], (), ())


def test_the_time_limit_counts_from_the_call(monkeypatch):
    plan, long_ago = titov.solve(titov.generate(10, 10)), time.perf_counter() - 1000
    monkeypatch.setattr(replanning, "time", SimpleNamespace(perf_counter=lambda: long_ago))
    assert titov.replan(plan, 5, time_limit=1000, iterations=5000).iterations == 0


def test_a_callback_gets_the_plan_without_a_search_too():
    seen = []
    assert [titov.replan(PLAN, 1, callback=seen.append)] == seen


def test_bad_arguments():
    with refuses("the plan has no (job, step) (['A'], 0)"):
        titov.replan(PLAN, 1, redo=[(["A"], 0)])
    with refuses("now -1 is negative"):
        titov.replan(PLAN, -1)
    with refuses("the plan has no (job, step) ('A', 7)"):
        titov.replan(PLAN, 1, redo=[("A", 7)])
    with refuses("must keep the plan's time unit"):
        titov.replan(PLAN, 1, shop=SHOP.replace(start="2027-01-01", time_unit="days"))
    with pytest.raises(TypeError, match="time_limt"):
        titov.replan(PLAN, 1, time_limt=1)


def test_ctrl_c_gives_the_whole_plan():
    script = """
import titov
plan = titov.solve(titov.generate(20, 20))
try:
    print()
    titov.replan(plan, 50, time_limit=1000)
except titov.Interrupted as error:
    print(len(error.schedule.operations), error.schedule.makespan < plan.makespan)
"""
    assert interrupt(script).stdout == "400 True\n"
