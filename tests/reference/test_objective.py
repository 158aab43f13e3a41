"""The reference's due dates and weights, against values worked out by hand."""

from fractions import Fraction

import pytest

from titov.reference import general, objective, work
from titov.reference.calendar import ShopClock
from titov.reference.general import Job, Machine, Shop, Span, Step

DAY_SHIFTS = Machine(hours=[Span(8, 16), Span(32, 40), Span(56, 64)])


def choices(stages):
    return [(stage.job, stage.start, stage.rule, stage.target, stage.overrun) for stage in stages]


def test_a_stage_in_exact_fractions():
    jobs = [
        Job([Step({0: 2}), Step({1: 3})], due=6, weight=3),
        Job([Step({0: 3}), Step({1: 1})], due=9, weight=1),
        Job([Step({2: 4})], due=1, weight=2),
    ]
    # w = 3/2, 1/2, 1 and q = -8, -9, -1. The last job sets T = 4 - 1.
    # Job 0 delays job 1 by 2. Job 1 delays job 0 by 3, and idles machine 1 for 1.
    heavy, light = Fraction(3, 2), Fraction(1, 2)
    first = 2 * (heavy * 5 / 9 + heavy * 3 / 7 + Fraction(5, 11) + Fraction(3, 9))
    first -= 2 * (light * 4 / 12 + light * 4 / 10)
    second = 3 * (light * 4 / 12 + light * 1 / 9 + Fraction(5, 11) + Fraction(2, 8))
    second -= 3 * (heavy * 5 / 9 + heavy * 5 / 6) + 1 * (Fraction(4, 10) + Fraction(4, 9))

    stages = list(general.stages(Shop(jobs, [Machine()] * 3, "tardiness"), "conflict"))
    utilities = [trial.utility for trial in stages[0].trials]
    assert utilities == pytest.approx([float(first), float(second)], rel=1e-12)
    assert choices(stages) == [
        (0, 0, 3, 3, 0),
        (2, 0, 1, 3, 0),
        (0, 2, 1, 3, 0),
        (1, 2, 1, 3, 0),
        (1, 5, 1, 3, 0),
    ]


def test_a_negative_target_grows_by_the_least_overrun():
    # The last job makes q = -100, so the first two set T = -6.
    jobs = [
        Job([Step({0: 4})], due=10),
        Job([Step({0: 3})], due=9),
        Job([Step({0: 1})], 50, due=100),
    ]
    stages = list(general.stages(Shop(jobs, [Machine()], "max_lateness"), "conflict"))
    assert [trial.overrun for trial in stages[0].trials] == [4, 3]
    assert choices(stages) == [(1, 0, 2, -6, 3), (0, 3, 1, -3, 0), (2, 50, 1, -3, 0)]


def test_a_tie_goes_to_the_largest_sum_of_work_and_tail():
    # T = 0, and whichever runs keeps a job that is due at 2 waiting for 2.
    most_work, urgent = Job([Step({0: 2}), Step({1: 5})], due=12), Job([Step({0: 2})], due=2)
    shop = Shop([most_work, urgent, urgent], [Machine()] * 2, "max_lateness")
    first, *_ = general.stages(shop, "all")
    assert [trial.overrun for trial in first.trials] == [2, 2, 2]
    assert first.job == 1


def test_a_long_queue_keeps_the_most_pressing_jobs_and_those_that_end_first():
    jobs = [Job([Step({0: 1 + job})], due=0 if 2 <= job < 10 else 100) for job in range(20)]
    first, *_ = general.stages(Shop(jobs, [Machine()], "tardiness"), "conflict")
    assert [trial.job for trial in first.trials] == list(range(16))


@pytest.mark.parametrize(
    ("kind", "tails", "weights"),
    [
        pytest.param("makespan", [0, 0, 0, 0], [1, 1, 1, 1], id="makespan"),
        pytest.param("max_lateness", [5, -8, -19, -19], [1, 1, 1, 1], id="max_lateness"),
        pytest.param("tardiness", [5, -8, -19, -19], [0.5, 0.5, 1, 2], id="tardiness"),
        pytest.param("flow_time", [-3, -6, -12, 0], [0.5, 0.5, 1, 2], id="flow_time"),
    ],
)
def test_tails_are_on_the_clock_and_weights_have_a_mean_of_one(kind, tails, weights):
    jobs = [
        Job([Step({0: 3})], due=-5),
        Job([Step({0: 4})], release=10, due=24),
        # Due at the latest release, 10 on the clock, plus the machine's work of 9.
        Job([Step({0: 2})], release=34, weight=2),
        Job([], weight=4),
    ]
    shop = Shop(jobs, [DAY_SHIFTS], kind)
    clock = ShopClock(shop.machines)
    assert objective.job_tails(shop, work.jobs_at_the_start(shop, clock), clock) == tails
    assert objective.job_weights(shop) == weights


def test_the_target_is_shown_on_the_clock():
    shop = Shop([Job([Step({0: 10})], due=24)], [DAY_SHIFTS], "tardiness")
    (stage,) = general.stages(shop, "all")
    assert (stage.start, stage.end, stage.target) == (8, 34, 2)
