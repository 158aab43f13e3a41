"""The time zones of other libraries."""

import datetime as dt
import pickle
from zoneinfo import ZoneInfo

import pytest
from dateutil import parser, tz
from pydantic import TypeAdapter

import titov
from support import refuses

MONDAY = dt.datetime(2027, 3, 22, 8)
ROUTES = {"gear": [("saw", 2), ("mill", 3)]}
INDIA = dt.timezone(dt.timedelta(hours=5, minutes=30))


def pydantic_zone(offset):
    return TypeAdapter(dt.datetime).validate_python(f"2027-03-22T08:00{offset}").tzinfo


class OldDateutilZone(dt.tzinfo):
    """What dateutil 2 makes of a name."""

    def __init__(self, path):
        self._filename = path

    def utcoffset(self, date):
        return ZoneInfo("Europe/Berlin").utcoffset(date)


class SummerTime(dt.tzinfo):
    """Like the example in Python's manual, it gives its standard offset for no date."""

    def utcoffset(self, date):
        return dt.timedelta(hours=2 if date and 6 <= date.month <= 8 else 1)


ZONES = {
    "dateutil": (tz.tzoffset("IST", 19800), INDIA),
    "dateutil-parsed": (parser.isoparse("2027-03-22T08:00+05:30").tzinfo, INDIA),
    "dateutil-utc": (tz.UTC, dt.UTC),
    "dateutil-rule": (tz.tzstr("IST-5:30"), INDIA),
    "pydantic": (pydantic_zone("+05:30"), INDIA),
    "pydantic-west": (pydantic_zone("-03:00"), dt.timezone(dt.timedelta(hours=-3))),
    "pydantic-utc": (pydantic_zone("Z"), dt.UTC),
    "dateutil-named": (tz.gettz("Europe/Berlin"), ZoneInfo("Europe/Berlin")),
    "dateutil-2": (OldDateutilZone("/usr/share/zoneinfo/Europe/Berlin"), ZoneInfo("Europe/Berlin")),
    "dateutil-2-bundled": (OldDateutilZone("Europe/Berlin"), ZoneInfo("Europe/Berlin")),
}
EACH_ZONE = pytest.mark.parametrize(("theirs", "standard"), ZONES.values(), ids=ZONES)


def at(hours, zone):
    return (MONDAY + dt.timedelta(hours=hours)).replace(tzinfo=zone)


def shop_in(zone, **options):
    return titov.Instance(
        ROUTES,
        **{"start": at(0, zone)} | options,
        time_unit="hours",
        release=[at(1, zone)],
        due=[at(240, zone)],
        downtime={"mill": [(at(3, zone), at(4, zone))]},
    )


@EACH_ZONE
def test_a_zone_gives_the_shop_that_the_standard_one_does(theirs, standard, tmp_path):
    expected, shop = shop_in(standard), shop_in(theirs)
    assert shop == expected == shop_in(theirs, start=MONDAY, timezone=theirs)
    assert type(shop.start.tzinfo) is type(standard)
    assert shop.start.isoformat() == at(0, standard).isoformat()
    assert pickle.loads(pickle.dumps(shop)) == expected
    shop.save(tmp_path / "shop.json")
    assert titov.read(tmp_path / "shop.json") == expected
    assert expected.replace(start=at(1, theirs)) == expected.replace(start=at(1, standard))


@EACH_ZONE
def test_a_replan_takes_its_moments_in_any_zone(theirs, standard):
    plan = titov.solve(shop_in(standard))
    facts = {("gear", 0): titov.Actual(start=at(1, theirs), end=at(5, theirs))}
    with pytest.warns(titov.ReplanWarning):
        result = titov.replan(plan, at(6, theirs), actual=facts)
    assert pickle.loads(pickle.dumps(result)).makespan == 9


@pytest.mark.parametrize(
    "zone", [SummerTime(), tz.tzstr("CET-1CEST"), OldDateutilZone("/etc/localtime"), dt.tzinfo()]
)
def test_a_nameless_zone_with_summer_time_is_not_taken_for_a_fixed_offset(zone):
    with refuses("has neither a fixed offset nor a known name"):
        titov.Instance(ROUTES, start=MONDAY, time_unit="hours", timezone=zone)


@pytest.mark.parametrize("name", ["Mars/Olympus", "", "Europe", 2])
def test_an_unknown_name_is_refused(name):
    with refuses("is no name like 'Europe/Berlin'"):
        titov.Instance(ROUTES, start=MONDAY, time_unit="hours", timezone=name)
