from dataclasses import astuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import titov
from support import EXAMPLE, hour_by_hour, shops, workshops
from titov.reference import general, plain
from titov.reference.general import Job, Machine, Shop, Span, Step, Unit

CANDIDATES = st.sampled_from(["conflict", "all"])
DAY_SHIFTS = [Span(8, 16), Span(32, 40), Span(56, 64)]


def in_real_time(shop, horizon):
    """The record of a shop in whole hours, with its shifts read off the wall clock."""
    slot, machines = hour_by_hour(shop.replace(downtime={})), []
    available = iter(shop.resources.available.tolist())
    for index, label in enumerate(shop.machine_labels):
        units = []
        for unit in range(shop.capacity[label]):
            stops = shop.resources.downtime_by_unit[shop.resources.units(index)[unit]]
            units.append(Unit(next(available), [Span(*stop) for stop in stops.tolist()]))
        hours = None
        if label in shop.shifts:
            working = [hour for hour in range(horizon) if slot(index, 0, hour, 0)[0] == hour]
            hours = [Span(hour, hour + 1) for hour in [*working, horizon]]
        machines.append(Machine(units, hours))
    jobs = [
        Job([Step(dict([step])) for step in route], release)
        for route, release in zip(shop.routes.values(), shop.release.tolist(), strict=True)
    ]
    return Shop(jobs, machines)


def figures(stage):
    overruns = [(trial.job, trial.overrun) for trial in stage.trials]
    return (*astuple(stage)[:7], stage.unit, overruns)


def utilities(stages):
    return [trial.utility for stage in stages for trial in stage.trials]


def runs(shop):
    return [(stage.unit, stage.start, stage.end) for stage in general.stages(shop, "all")]


@settings(max_examples=80)
@given(workshops(jobs=5, steps=3), CANDIDATES)
def test_the_stages_are_those_of_the_native_trace(shop, candidates):
    expected = titov.trace(shop, candidates=candidates)
    # A losing trial may look past the makespan.
    horizon = 14 * 24 + max((stage.end for stage in expected), default=0)
    found = list(general.stages(in_real_time(shop, horizon), candidates))
    assert [figures(stage) for stage in found] == [figures(stage) for stage in expected]
    assert utilities(found) == pytest.approx(utilities(expected), abs=1e-8)


@given(shops(), CANDIDATES)
def test_for_a_plain_shop_the_formulas_are_those_of_the_paper(shop, candidates):
    routes = [[plain.Step(*step) for step in route] for route in shop.routes.values()]
    release, available = shop.release.tolist(), shop.machine_available.tolist()
    record = Shop(
        [
            Job([Step(dict([step])) for step in route], time)
            for route, time in zip(routes, release, strict=True)
        ],
        [Machine([Unit(time)]) for time in available],
    )
    expected = list(plain.stages(routes, release, available, candidates))
    found = list(general.stages(record, candidates))
    assert [figures(stage) for stage in found] == [figures(stage) for stage in expected]
    assert utilities(found) == utilities(expected)


def test_work_ends_before_a_night_and_starts_after_it():
    shop = Shop([Job([Step({0: 8}), Step({0: 0}), Step({0: 9})])], [Machine(hours=DAY_SHIFTS)])
    assert runs(shop) == [(0, 8, 16), (0, 32, 32), (0, 32, 57)]


def test_an_operation_does_not_span_downtime_in_the_night():
    machine = Machine([Unit(downtime=[Span(20, 22)])], DAY_SHIFTS)
    assert runs(Shop([Job([Step({0: 4})], release=14)], [machine])) == [(0, 32, 36)]


def test_of_equal_units_the_one_free_for_less_time_is_taken():
    machine = Machine([Unit(available=0), Unit(available=3), Unit(available=3)])
    assert runs(Shop([Job([Step({0: 2})], release=5)], [machine])) == [(1, 5, 7)]


def test_targets_are_in_real_time_and_overruns_on_the_clock():
    jobs = [Job([Step(dict([step])) for step in route]) for route in EXAMPLE]
    machine = Machine(hours=[Span(6, 20), Span(30, 44)])
    clash, after = list(general.stages(Shop(jobs, [machine] * 3), "conflict"))[3:5]
    assert (clash.rule, clash.target, clash.overrun, after.target) == (2, 20, 1, 31)
