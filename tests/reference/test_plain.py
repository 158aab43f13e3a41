import pytest

from support import EXAMPLE
from titov.reference import plain


def stages(routes, candidates="conflict"):
    steps = [[plain.Step(*step) for step in route] for route in routes]
    return list(plain.stages(steps, [0] * len(routes), [0] * 3, candidates))


def test_the_example_of_the_manual_uses_all_three_rules():
    found = stages(EXAMPLE)
    choices = [(stage.job, stage.rule, stage.target, stage.overrun) for stage in found[:4]]
    assert choices == [(2, 3, 14, 0), (2, 1, 14, 0), (0, 3, 14, 0), (1, 2, 14, 1)]
    assert [trial.utility for trial in found[0].trials] == pytest.approx([4.074, 6.156], abs=5e-4)
    assert max(stage.end for stage in found) == found[-1].target == 15


def test_a_long_queue_keeps_the_jobs_with_most_work_and_those_that_end_first():
    first, *_ = stages([[(0, duration)] for duration in range(1, 21)])
    assert [trial.job for trial in first.trials] == [*range(8), *range(12, 20)]
