import pytest

from titov.reference.calendar import Hours, ShopClock
from titov.reference.shop import Machine, Span

EARLY = Machine(hours=[Span(6, 14), Span(30, 38)])
LATE = Machine(hours=[Span(12, 20), Span(36, 44)])


@pytest.mark.parametrize(
    ("real_time", "reading"),
    [
        pytest.param(3, 0, id="before the first shift"),
        pytest.param(13, 7, id="overlapping shifts count once"),
        pytest.param(25, 14, id="in the night"),
        pytest.param(100, 84, id="the last shift never ends"),
    ],
)
def test_the_clock_runs_while_any_machine_works(real_time, reading):
    assert ShopClock([EARLY, LATE]).reading(real_time) == reading


def test_a_machine_without_shifts_keeps_the_clock_running():
    assert ShopClock([EARLY, Machine()]).reading(25) == 25


def test_one_reading_stands_for_both_ends_of_a_night():
    clock = ShopClock([EARLY, LATE])
    assert (clock.real_end(14), clock.real_start(14)) == (20, 30)
    assert (clock.real_end(15), clock.real_start(15)) == (31, 31)
    assert (clock.real_end(0), clock.real_start(0)) == (0, 6)


def test_work_pauses_between_shifts():
    hours = Hours.of(EARLY)
    assert [hours.end_of(10, work) for work in (0, 4, 5)] == [10, 14, 31]


def test_the_clock_lays_out_a_great_many_shifts():
    days = 50_000
    machine = Machine(hours=[Span(24 * day + 8, 24 * day + 16) for day in range(days)])
    clock = ShopClock([machine])
    assert [clock.reading(time) for time in (3, 10, 20, 24 * 40_000 + 9)] == [0, 2, 8, 320_001]
    assert len(clock.hours(machine).spans) == 1
