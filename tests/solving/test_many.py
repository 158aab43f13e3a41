import multiprocessing
import os
import random
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import titov
from titov.samples.awkward import awkward_shop

CHANCE = random.Random(5)
SHOPS = [awkward_shop(CHANCE) for _ in range(30)] + [titov.Instance({"a": [("saw", 0.5)]})]
EXPECTED = [titov.solve(shop) for shop in SHOPS]


@pytest.mark.parametrize("options", [{}, {"threads": 3}, {"backend": "reference"}])
def test_results_come_in_order(options):
    assert titov.solve_many(iter(SHOPS), **options) == EXPECTED
    assert titov.solve_many([], **options) == []


@pytest.mark.parametrize("chunk_size", [None, 7])
def test_any_executor(chunk_size):
    spawn = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(2), ProcessPoolExecutor(2, spawn)):
        with executor:
            assert titov.solve_many(SHOPS, executor=executor, chunk_size=chunk_size) == EXPECTED


def test_the_progress_bar_goes_to_stderr(capsys):
    titov.solve_many(SHOPS, progress=True)
    printed = capsys.readouterr()
    assert (printed.out, "31/31" in printed.err) == ("", True)


def test_bad_arguments():
    with pytest.raises(TypeError, match="shop 1 must be"):
        titov.solve_many([SHOPS[0], "ta01.txt"])
    with ThreadPoolExecutor() as executor, pytest.raises(ValueError, match="replaces threads"):
        titov.solve_many(SHOPS, executor=executor, threads=2)


@pytest.mark.filterwarnings("ignore")
def test_a_dask_worker_killed_midway_loses_nothing():
    from distributed import Client, LocalCluster

    shops = [titov.generate(40, 15, time_seed=seed) for seed in range(1, 161)]
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
        executor, futures, unfinished_at_kill = client.get_executor(), [], []
        submit, first_to_finish = executor.submit, threading.Lock()

        def kill_once(_):
            if first_to_finish.acquire(blocking=False):
                os.kill(victim, signal.SIGKILL)
                unfinished_at_kill.append(40 - sum(future.done() for future in futures))

        def watched_submit(task):
            futures.append(submit(task))
            futures[-1].add_done_callback(kill_once)
            return futures[-1]

        executor.submit = watched_submit
        plans = titov.solve_many(shops, executor=executor, chunk_size=4, candidates="all")
        assert victim not in client.run(os.getpid).values()
    assert unfinished_at_kill[0] > 0
    assert plans == titov.solve_many(shops, candidates="all")


def test_a_bad_initial_schedule_or_executor_is_named():
    with pytest.raises(titov.InfeasibleError, match="initial schedule of shop 1"):
        titov.solve_many(SHOPS[-1:] * 2, initial=[[0], [-1]], iterations=1)
    with pytest.raises(TypeError, match="executor must be"):
        titov.solve_many(SHOPS, executor=3)


@pytest.mark.filterwarnings("ignore")
def test_dask_never_takes_two_chunks_for_one():
    from distributed import Client

    too_long = titov.Instance(
        [[(0, 10**9)]], shifts=titov.Shifts({"Mon": "8-9"}), start="2027-01-04", time_unit="hours"
    )
    options = {"chunk_size": 1, "iterations": 20_000, "seed": 1}
    shops = [titov.generate(10, 10)] * 8
    with Client(n_workers=1, processes=False, dashboard_address=None) as client:
        executor, keys = client.get_executor(), []
        submit = client.submit

        def watched_submit(*arguments, **keywords):
            keys.append((future := submit(*arguments, **keywords)).key)
            return future

        client.submit = watched_submit
        with pytest.raises(titov.InstanceError, match="200 years"):
            titov.solve_many([too_long, *shops], executor=executor, **options)
        plans = titov.solve_many(shops, executor=executor, **options)
    assert plans == [titov.solve(shops[0], iterations=20_000, seed=1)] * 8
    assert len(set(keys)) == 17
