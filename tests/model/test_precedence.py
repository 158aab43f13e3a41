"""The option `after`."""

from graphlib import CycleError, TopologicalSorter
from random import Random

import pytest

from support import refuses
from titov import Instance

JOBS = {"gear": [(0, 1), (1, 1)], "pin": [(0, 1), (1, 1)], "box": [(0, 1), (1, 1)], "empty": []}


@pytest.mark.parametrize(
    "after",
    [
        {"box": "gear"},
        {"box": ["gear", "gear"]},
        {"box": {"gear"}},
        {"box": ("gear", 1)},
        {("box", 0): [["gear", 1]]},
        {"box": ["gear"], ("pin", 1): [("pin", 0)], "gear": []},
    ],
    ids=repr,
)
def test_a_job_is_its_first_step_as_a_key_and_its_last_as_a_value(after):
    shop = Instance(JOBS, after=after)
    assert (shop.after, shop.precedence.pairs.tolist()) == ({"box": ["gear"]}, [[1, 4]])
    assert shop == Instance(JOBS, after={"box": ["gear"]}) != Instance(JOBS)


def test_jobs_may_wait_for_each_other_at_different_steps():
    after = {("gear", 1): [("pin", 0)], ("pin", 1): [("gear", 0)]}
    assert Instance(JOBS, after=after).after == after


def test_replace_keeps_the_arcs_of_the_jobs_that_remain():
    shop = Instance(JOBS, after={"box": ["gear", "pin"], "pin": [("gear", 0)]})
    assert shop.replace(jobs={job: JOBS[job] for job in ("box", "pin")}).after == {"box": ["pin"]}
    assert shop.replace(after=None) == Instance(JOBS)


@pytest.mark.parametrize(
    ("after", "message"),
    [
        ([("box", "gear")], "after must be a mapping"),
        ({"lid": ["gear"]}, "after: there is no job 'lid' among 'gear', 'pin'"),
        ({"box": ["gear", "lid"]}, "after: there is no job 'lid'"),
        ({"box": [("gear", 2)]}, "after: job 'gear' has steps 0 to 1, and no 2"),
        ({("box", -1): "gear"}, "after: job 'box' has steps 0 to 1, and no -1"),
        ({"box": [None]}, "after: job None is neither a name nor a whole number"),
        ({"box": "empty"}, "after: job 'empty' has no operations"),
        ({"empty": "box"}, "after: job 'empty' has no operations"),
    ],
    ids=repr,
)
def test_bad_arcs_are_refused(after, message):
    with refuses(message):
        Instance(JOBS, after=after)


def test_a_pair_of_numbers_that_could_be_two_jobs_is_refused():
    with refuses("for 2, (0, 1) could be two jobs or a step; write [0, 1] or [(0, 1)]"):
        Instance(list(JOBS.values()), after={2: (0, 1)})


@pytest.mark.parametrize(
    ("after", "cycle"),
    [
        ({"pin": [("pin", 0)]}, [("pin", 0)]),
        ({"pin": "pin"}, [("pin", 0), ("pin", 1)]),
        (
            {"gear": "box", "pin": "box", "box": "pin"},
            [("pin", 0), ("pin", 1), ("box", 0), ("box", 1)],
        ),
    ],
    ids=repr,
)
def test_a_cycle_is_named(after, cycle):
    chain = " -> ".join(f"job {job!r}, step {step}" for job, step in [*cycle, cycle[0]])
    with refuses(f"a cycle, in which each must end before the next: {chain}"):
        Instance(JOBS, after=after)


def test_a_long_cycle_is_named_by_its_beginning():
    with refuses("job 11, step 0 -> 4,988 more -> job 0, step 0"):
        Instance([[(0, 1)]] * 5000, after={job: [(job - 1) % 5000] for job in range(5000)})


def test_random_arcs_are_refused_exactly_if_they_close_a_cycle():
    chance, refused = Random(1), 0
    steps = [(job, step) for job in range(3) for step in range(3)]
    for _ in range(200):
        after = {key: chance.sample(steps, 1) for key in chance.sample(steps, 3)}
        graph = TopologicalSorter(after)
        for job, step in steps:
            graph.add((job, step), (job, step - 1))
        try:
            graph.prepare()
        except CycleError:
            refused += 1
            with refuses("a cycle"):
                Instance([[(0, 1)] * 3] * 3, after=after)
        else:
            Instance([[(0, 1)] * 3] * 3, after=after)
    assert 40 < refused < 160
