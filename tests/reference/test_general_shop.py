"""The reference's choices, waits, assemblies and changeovers, against values worked out by hand."""

from fractions import Fraction

import pytest

from titov.reference import choosing, general, objective, work
from titov.reference.calendar import ShopClock
from titov.reference.general import Job, Machine, Shop, Span, Step, Unit
from titov.reference.slots import MachineTimeline

DAYS = [Span(8, 16), Span(32, 40), Span(56, 64), Span(80, 88)]
SINGLE, INFINITE = Machine(), Machine(is_infinite=True)
RED, BLUE = 1, 2


def jobs_of(*routes):
    return [Job(route) for route in routes]


def stages(jobs, machines, candidates="all"):
    return list(general.stages(Shop(jobs, machines), candidates))


def runs(jobs, machines):
    return [(it.job, it.machine, it.start, it.end) for it in stages(jobs, machines)]


def at_the_start(shop):
    clock = ShopClock(shop.machines)
    jobs = work.jobs_at_the_start(shop, clock)
    timelines = [MachineTimeline(machine, clock) for machine in shop.machines]
    choosing.assign_provisional_machines(jobs, timelines)
    return jobs, clock


def provisional(jobs, machines):
    progress, _ = at_the_start(Shop(jobs, machines))
    return [operation.machine for operation in work.unplaced(progress)]


# Work and tails


def test_work_and_tails_follow_waits_arcs_and_shortest_durations():
    part = [Step({0: 2}, wait=50), Step({0: 9, 1: 3}, wait=4)]
    box = [Step({1: 1}), Step({2: 5}, wait=10, after=[(0, 0)])]
    jobs, _ = at_the_start(Shop(jobs_of(part, box), [SINGLE] * 3))
    work.set_tails(jobs, [1, -2])
    # The part's first step is followed by 4 + 3 + 1 in its route, and by 10 + 5 - 2 in the box.
    assert [operation.tail for operation in work.unplaced(jobs)] == [13, 1, 13, -2]
    assert [(job.work_left, job.tail) for job in jobs] == [(9, 6), (16, -2)]
    assert work.machine_tails(jobs) == {0: 1, 1: 1, 2: -2}


@pytest.mark.parametrize(("kind", "tails"), [("flow_time", [-8, -7]), ("tardiness", [-20, -33])])
def test_the_objective_counts_waits_and_provisional_machines(kind, tails):
    # The choice goes to machine 1, whose 6 + 7 is then the most work.
    jobs = [Job([Step({0: 1}, wait=9), Step({1: 6, 2: 5}, wait=2)], due=20), Job([Step({1: 7})])]
    shop = Shop(jobs, [SINGLE, SINGLE, Machine([Unit(available=100)])], kind)
    assert objective.job_tails(shop, *at_the_start(shop)) == tails


# Provisional machines


def test_a_later_pass_corrects_the_first():
    # First 4 * 4 beats 5 * 5. Once the second job is on machine 0, it is 4 * (2 * 3 + 4).
    jobs = jobs_of([Step({0: 4, 1: 5})], [Step({0: 3, 1: 30})])
    assert provisional(jobs, [SINGLE] * 2) == [1, 0]


@pytest.mark.parametrize(
    ("first", "expected"),
    [
        pytest.param(SINGLE, 1, id="2 * 22 against 5 * 5"),
        pytest.param(Machine([Unit()] * 2), 0, id="2 * 11 for two units"),
        pytest.param(Machine([Unit(1)] * 2), 1, id="2 * 13 if they start late"),
        pytest.param(Machine([Unit(6)], is_infinite=True), 0, id="2 * 12 with no queue"),
    ],
)
def test_a_provisional_machine_goes_by_load_units_and_availability(first, expected):
    jobs = jobs_of([Step({0: 2, 1: 5})], [Step({0: 10})])
    assert provisional(jobs, [first, SINGLE]) == [expected, 0]


def test_a_tie_goes_to_the_lowest_machine():
    jobs = jobs_of([Step({2: 3, 1: 3})])
    assert provisional(jobs, [SINGLE] * 3) == [1]
    assert runs(jobs, [SINGLE] * 3) == [(0, 1, 0, 3)]


def test_a_machine_with_no_stretch_long_enough_is_no_choice():
    machines = [Machine(hours=DAYS, longest_stretch=8), SINGLE]
    (stage,) = stages(jobs_of([Step({0: 9, 1: 90}, pausable=False)]), machines)
    assert (stage.machine, stage.end, stage.target) == (1, 90, 90)


# Blocked jobs


def test_a_blocked_job_is_no_candidate_and_is_not_delayed():
    jobs = jobs_of([Step({0: 1}, after=[(1, 0)])], [Step({0: 5})])
    found = [(stage.job, stage.rule, stage.target) for stage in stages(jobs, [SINGLE])]
    assert found == [(1, 1, 6), (0, 1, 6)]


def test_a_stage_with_a_blocked_job_in_exact_fractions():
    jobs = jobs_of(
        [Step({0: 2}), Step({1: 3}, wait=1)],
        [Step({0: 3})],
        [Step({1: 4}, after=[(1, 0)])],
        [Step({2: 20})],
    )
    # T = 20, d = 0, 4 and q = 4, 0. The blocked job holds t[1] at 0, so no trial idles machine 1.
    first = 2 * (Fraction(6, 20) + Fraction(4, 18) + Fraction(5, 16) + Fraction(3, 14))
    first -= 2 * (Fraction(3, 16) + Fraction(3, 14))
    second = 3 * (Fraction(3, 16) + Fraction(5, 16) + Fraction(2, 13))
    second -= 3 * (Fraction(6, 20) + Fraction(6, 17))
    stage, *_ = stages(jobs, [SINGLE] * 3, "conflict")
    utilities = [trial.utility for trial in stage.trials]
    assert utilities == pytest.approx([float(first), float(second)], rel=1e-12)


# Choosing


def test_an_assembly_waits_after_its_last_part():
    jobs = jobs_of([Step({0: 3})], [Step({1: 7})], [Step({2: 1}, wait=2, after=[(0, 0), (1, 0)])])
    assert runs(jobs, [SINGLE] * 3)[-1] == (2, 2, 9, 10)


def test_a_wait_does_not_follow_a_release():
    assert runs([Job([Step({0: 1}, wait=5)], release=2)], [SINGLE]) == [(0, 0, 2, 3)]


@pytest.mark.parametrize(
    ("before", "wait", "start"),
    [
        pytest.param([Step({0: 8})], 10, 32, id="within the night"),
        pytest.param([Step({0: 8})], 18, 34, id="past the night"),
        pytest.param([Step({0: 8}), Step({0: 0})], 3, 35, id="after no duration in the morning"),
    ],
)
def test_a_wait_passes_in_real_time(before, wait, start):
    jobs = jobs_of([*before, Step({0: 1}, wait=wait)])
    assert runs(jobs, [Machine(hours=DAYS)])[-1] == (0, 0, start, start + 1)


@pytest.mark.parametrize(
    ("release", "machine"),
    [
        pytest.param(0, 1, id="the other queues first: 14 + 4 + 7 against 9 + 9 + 4"),
        pytest.param(1, 0, id="the other comes later: 4 + 4 + 7"),
    ],
)
def test_the_choice_counts_the_queue_ahead(release, machine):
    jobs = [Job([Step({0: 10})], release), Job([Step({0: 4, 1: 9})])]
    assert provisional(jobs, [SINGLE] * 2) == [0, 1]
    assert {job: on for job, on, *_ in runs(jobs, [SINGLE] * 2)}[1] == machine


@pytest.mark.parametrize(("changeover", "run"), [(5, (0, 0, 5, 9)), (6, (0, 1, 0, 6))])
def test_the_choice_counts_the_changeover(changeover, run):
    # The changeover + 4 + 4 + 2, against 6 + 6 + 3.
    machines = [Machine(changeovers={(None, RED): changeover}), SINGLE]
    assert runs(jobs_of([Step({0: 4, 1: 6}, family=RED)]), machines) == [run]


# Slots


def test_a_changeover_is_done_while_the_job_is_on_its_way():
    machine = Machine(changeovers={(None, RED): 3, (RED, BLUE): 4, (BLUE, BLUE): 1})
    route = [Step({0: 2}, family=RED), Step({0: 0}, family=BLUE), Step({0: 1}, family=BLUE)]
    assert runs([Job(route, release=5)], [machine]) == [
        (0, 0, 5, 7),
        (0, 0, 11, 11),
        (0, 0, 12, 13),
    ]


@pytest.mark.parametrize(
    ("downtime", "start"),
    [
        pytest.param([], 34, id="it pauses overnight"),
        pytest.param([Span(20, 22)], 36, id="but not over downtime"),
        pytest.param([Span(34, 37)], 37, id="which may come between it and the operation"),
    ],
)
def test_a_changeover_is_timed_like_an_operation(downtime, start):
    machine = Machine([Unit(14, downtime, family=BLUE)], DAYS, changeovers={(BLUE, RED): 4})
    jobs = jobs_of([Step({0: 2}, family=RED, pausable=False)])
    assert runs(jobs, [machine]) == [(0, 0, start, start + 2)]


def test_a_group_takes_the_unit_that_is_set_up():
    machine = Machine([Unit(0, family=BLUE), Unit(2, family=RED)], changeovers={(BLUE, RED): 3})
    (stage,) = stages(jobs_of([Step({0: 1}, family=RED)]), [machine])
    assert (stage.unit, stage.start) == (1, 2)


def test_a_changeover_counts_in_the_overrun_and_not_in_the_target():
    machine = Machine(changeovers={(None, RED): 3, (None, BLUE): 1})
    first, _ = stages(jobs_of([Step({0: 2}, family=RED)], [Step({0: 2}, family=BLUE)]), [machine])
    assert (first.target, [trial.overrun for trial in first.trials], first.job) == (4, [3, 1], 1)


@pytest.mark.parametrize(
    ("release", "duration", "downtime", "start"),
    [
        pytest.param(12, 4, [], 12, id="it just fits"),
        pytest.param(13, 4, [], 32, id="the clock hides the night"),
        pytest.param(16, 0, [], 32, id="no duration"),
        pytest.param(13, 4, [Span(35, 37)], 56, id="downtime splits the next day"),
    ],
)
def test_a_step_that_cannot_pause_takes_one_stretch(release, duration, downtime, start):
    jobs = [Job([Step({0: duration}, pausable=False)], release)]
    assert runs(jobs, [Machine([Unit(0, downtime)], DAYS)]) == [(0, 0, start, start + duration)]


def test_shifts_that_touch_are_one_stretch():
    machine = Machine(hours=[Span(0, 8), Span(8, 16), Span(32, 40)])
    assert runs(jobs_of([Step({0: 12}, pausable=False)]), [machine]) == [(0, 0, 0, 12)]


# A machine of infinite capacity


def test_an_infinite_machine_has_no_queue_and_no_term_in_the_target():
    found = stages(jobs_of(*[[Step({0: 5})]] * 3), [INFINITE])
    assert [(it.unit, it.start, it.rule, it.target) for it in found] == [(0, 0, 1, 5)] * 3


def test_an_infinite_machine_keeps_its_availability_and_downtime():
    machine = Machine([Unit(2, [Span(6, 9)])], is_infinite=True)
    assert runs(jobs_of([Step({0: 5})], [Step({0: 4})]), [machine]) == [(0, 0, 9, 14), (1, 0, 2, 6)]
