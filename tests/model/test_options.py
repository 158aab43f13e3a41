"""A shop with every option, which nothing may lose. A new option fails here until it is listed."""

import datetime as dt
import inspect
import pickle
from random import Random

import pandas
import polars
import pytest

import titov
from support import refuses
from titov.model.options import ShopOptions
from titov.model.parts import at_scale
from titov.model.replacing import options_of
from titov.samples.awkward import awkward_general, awkward_goal, awkward_shop, awkward_workshop

JOBS = {"gear": [("saw", 2), ("mill", 3)], "pin": [("mill", 1)]}
EVERY_OPTION = {
    "machine_available": {"saw": 1},
    "release": {"pin": 2},
    "due": {"gear": "2027-03-23"},
    "weight": {"pin": 2.5},
    "objective": "flow_time",
    "machines": ["mill", "saw", "spare"],
    "name": "week",
    "after": {"pin": [("gear", 0)]},
    "changeover": {"mill": {("gear", "pin"): 0.5}},
    "initial_family": {"mill": ["gear", "spare"]},
    "actual": {("gear", 0): titov.Actual("2027-03-21 20:00", remaining=0.5)},
    "capacity": {"mill": 2},
    "downtime": {"saw": [(30, 31)]},
    "shifts": titov.Shifts({"daily": "6-22"}),
    "start": "2027-03-22",
    "time_unit": "hours",
    "timezone": "Europe/Berlin",
}
OTHER_VALUES = {"capacity": {"mill": 2, "saw": 2}, "start": "2027-03-23", "time_unit": "minutes"}
SHOP = titov.Instance(JOBS, **EVERY_OPTION)


def test_every_list_of_the_options_has_them_all():
    keywords = set(inspect.signature(titov.Instance).parameters) - {"jobs"}
    assert keywords == ShopOptions.__optional_keys__ == set(EVERY_OPTION) == set(options_of(SHOP))


@pytest.mark.parametrize("option", sorted(set(EVERY_OPTION) - {"name"}))
def test_each_option_counts_in_comparisons(option):
    assert titov.Instance(JOBS, **EVERY_OPTION | {option: OTHER_VALUES.get(option)}) != SHOP


def test_no_copy_loses_an_option(tmp_path):
    SHOP.save(path := tmp_path / "shop.json")
    finer = at_scale(SHOP, 10 * SHOP.scale)
    for copy in (SHOP.replace(), pickle.loads(pickle.dumps(SHOP)), titov.read(path), finer):
        assert (copy, hash(copy), options_of(copy)) == (SHOP, hash(SHOP), options_of(SHOP))


def test_no_copy_of_a_random_general_shop_differs():
    chance = Random(1)
    for _ in range(40):
        workshop = awkward_workshop(chance, awkward_shop(chance))
        shop = awkward_goal(chance, awkward_general(chance, workshop))
        rebuilt = titov.Instance(shop.routes, **options_of(shop))
        finer = at_scale(shop, 10 * shop.scale)
        for copy in (rebuilt, shop.replace(), pickle.loads(pickle.dumps(shop)), finer):
            assert (copy, hash(copy), copy.routes) == (shop, hash(shop), shop.routes)
            assert options_of(copy) == options_of(shop)


def test_replace_drops_a_machine_with_all_that_is_said_of_it():
    shop = titov.Instance(JOBS, capacity={"saw": 2}, downtime={("saw", 1): [(1, 2)]})
    fewer = shop.replace(jobs={"pin": JOBS["pin"]}, machines=["mill"])
    assert fewer == titov.Instance({"pin": JOBS["pin"]})
    with refuses("machine 'saw' is not among the machines 'mill'"):
        shop.replace(machines=["mill"])


@pytest.mark.parametrize("release", [None, {"pin": 30}], ids=["no moments", "a release"])
def test_replace_keeps_a_fixed_offset(release):
    shop = titov.Instance(JOBS, start="2027-03-22 00:00+02:00", time_unit="hours", release=release)
    later = shop.replace(start="2027-03-23")
    assert later.start.isoformat() == "2027-03-23T00:00:00+02:00"
    assert later.release.tolist() == [0, 6 if release else 0]
    assert shop.replace(start="2027-03-23 00:00Z").start.utcoffset() == dt.timedelta(0)
    naive = shop.replace(start="2027-03-23", timezone=None)
    assert (naive.start.tzinfo, naive.release.tolist()) == (None, later.release.tolist())


@pytest.mark.parametrize(
    "series",
    [pandas.Series([4, 7]), polars.Series([4, 7]), pandas.Series({"pin": 7, "gear": 4})],
    ids=["pandas", "polars", "pandas by label"],
)
def test_a_series_serves_as_a_list_or_a_mapping(series):
    assert titov.Instance(JOBS, release=series).release.tolist() == [4, 7]


def test_a_series_of_machines_and_one_with_a_repeated_label():
    shop = titov.Instance([[(1, 1)]], machine_available=pandas.Series([3, 5]))
    assert shop.machine_available.tolist() == [3, 5]
    with refuses("release: the index of the series has a label twice"):
        titov.Instance(JOBS, release=pandas.Series([1, 2], index=["pin", "pin"]))


def test_hours_nested_too_deep_are_refused():
    hours = "8-16"
    for _ in range(5000):
        hours = [hours]
    with refuses("are no working hours"):
        titov.Shifts({"Mon": hours})


@pytest.mark.parametrize("option", ["release", "due", "weight", "machine_available", "capacity"])
def test_a_series_goes_by_label_when_its_index_is_the_labels_in_another_order(option):
    jobs, values = {2: [(0, 1)], 1: [(1, 1)], 0: [(2, 1)]}, {0: 1, 1: 10, 2: 20}
    by_series = titov.Instance(jobs, machines=[2, 1, 0], **{option: pandas.Series(values)})
    assert by_series == titov.Instance(jobs, machines=[2, 1, 0], **{option: values})


def test_whole_floats_count_as_whole():
    def shop(one, two):
        return titov.Instance(
            [[(0, 3), (one, 2)], [(one, 2), (0, 1)]],
            capacity={0: two},
            after={(1, one): [(0, one)]},
            downtime={(0, one): [(0, 1)]},
        )

    assert shop(1.0, 2.0) == shop(1, 2)
