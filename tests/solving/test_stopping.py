"""Long loops give up when told, and leave a valid plan. How soon, `benchmarks.stopping` measures."""

import subprocess
import sys
import time

import pytest

import titov
from compatibility.general_cases import FEATURES, mixed_shop
from titov.native.translation import for_search
from titov.schedule import placement_of, schedule_of


def test_tightening_that_is_overdue_leaves_the_plan_valid_and_unfinished():
    shop = mixed_shop(FEATURES, "tardiness", 300)
    first = titov.solve(shop)
    translation = for_search(shop, first.makespan_ticks)

    def finished(seconds):
        given = translation.to_native(placement_of(first))
        return schedule_of(
            shop, translation.from_native(translation.compiled.finish(given, seconds))
        )

    cut_short, whole = finished(-10), finished(100)
    titov.validate(shop, cut_short)
    assert whole.cost < cut_short.cost <= first.cost


def test_trials_of_new_work_end_at_the_time_limit(monkeypatch):
    plan = titov.Schedule(titov.Instance({"old": [("m", 4)]}), [0])
    shop = titov.Instance({"old": [("m", 4)], "rush": [("m", 3)]}, due={"rush": 3})
    assert titov.replan(plan, 0, shop=shop, time_limit=0).starts.tolist() == [3, 0]
    readings = iter([time.perf_counter() - 10])
    real = time.perf_counter
    monkeypatch.setattr(time, "perf_counter", lambda: next(readings, None) or real())
    assert titov.replan(plan, 0, shop=shop, time_limit=1).starts.tolist() == [0, 4]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("call", ["solve(shop)", "trace(shop)", "solve(shop, iterations=9)"])
def test_running_out_of_memory_is_a_memory_error(call):
    script = f"""
import resource, titov
shop = titov.generate(1000, 1000).replace(due=[0] * 1000)
pages = int(open("/proc/self/statm").read().split()[0])
limit = pages * resource.getpagesize() + 70_000_000
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    titov.{call}
except MemoryError as error:
    print(error)
"""
    process = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (process.returncode, "MB are needed" in process.stdout) == (0, True), process.stderr
