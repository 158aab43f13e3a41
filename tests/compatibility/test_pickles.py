"""The releases' pickles load, equal objects made today, and still work."""

import pickle

import numpy as np
import pytest

import titov
from compatibility import cases, general_cases
from compatibility.general_cases import OBJECTS
from compatibility.pinned import RELEASES, of_each_release, pinned, saved_state, unpickled

SHOPS = cases.SHOPS | general_cases.SHOPS
CLASSES = {release: pinned("surface", release)["classes"] for release in RELEASES}


def pickles(*beginnings):
    found = [it for it in of_each_release("pickles") if it[1].startswith(beginnings)]
    return pytest.mark.parametrize(("release", "name"), found)


def public_state(value, release):
    """Every attribute that the release had, as something that `==` compares."""
    classes = CLASSES[release]
    kind = next(cls.__name__ for cls in type(value).__mro__ if cls.__name__ in classes)
    state = {"text": str(value)} if kind != "Stage" else {}
    for name in set(classes[kind]["attributes"]) - set(classes[kind]["methods"]):
        try:
            attribute = getattr(value, name)
        except ValueError as error:  # A shop without a start has no dates.
            attribute = type(error)
        if isinstance(attribute, np.ndarray):
            attribute = (attribute.dtype, repr(attribute.tolist()), attribute.flags.writeable)
        if not callable(attribute) or isinstance(attribute, type):
            state[name] = attribute
    return state


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_class_has_a_pickle(release):
    found = {type(unpickled(name, release)) for name in pinned("pickles", release)}
    assert found >= {getattr(titov, name) for name in CLASSES[release]}


# `replan` may come to move less, so no fresh object need have these times.
@pickles("replanned-plain", "replanned-grouped", "replanned-dated")
def test_a_replanned_pickle_knows_what_moved(release, name):
    old, fresh = unpickled(name, release), OBJECTS[name]()
    before = set(titov.solve(SHOPS[name.removeprefix("replanned-")]()).operations)
    assert (type(old), old.shop, old.removed) == (type(fresh), fresh.shop, fresh.removed)
    assert {move.before for move in old.moved} == before - {*old.operations, *old.removed}
    assert {move.after for move in old.moved} | set(old.added) == set(old.operations) - before
    assert public_state(pickle.loads(pickle.dumps(old)), release) == public_state(old, release)
    assert name != "replanned-plain" or old.moved[0] == unpickled("move", release)


def test_a_pickle_keeps_its_facts():
    old = unpickled("replanned-with-facts", "7113b19")
    assert (saved_state(old), old.now) == (pinned("files", "7113b19")["with-facts"], 11)


def test_a_pickle_keeps_its_proof():
    old = unpickled("schedule-proved", "7113b19")
    assert (old.is_optimal, titov.Schedule(old.shop, old.starts).is_optimal) == (True, False)


@pytest.mark.parametrize(
    ("release", "name"),
    [
        (release, name)
        for release, name in of_each_release("pickles")
        if not name.startswith(("replanned", "move", "schedule-proved"))
    ],
)
def test_a_pickle_equals_a_fresh_object(release, name):
    old, fresh = unpickled(name, release), OBJECTS[name]()
    assert type(old) is type(fresh)
    assert public_state(pickle.loads(pickle.dumps(old)), release) == public_state(fresh, release)
    assert public_state(old, release) == public_state(fresh, release)
    if not isinstance(old, BaseException | titov.Batch):
        assert old == fresh
        assert hash(old) == hash(fresh)


@pickles(*(f"instance-{name}" for name in SHOPS))
def test_an_unpickled_shop_works(release, name, tmp_path):
    old, fresh = unpickled(name, release), OBJECTS[name]()
    assert titov.cross_check(old) == titov.solve(fresh)
    assert titov.solve(old, iterations=200) == titov.solve(fresh, iterations=200)
    later = {old.job_labels[0]: 3}
    assert old.replace(release=later) == fresh.replace(release=later) != fresh
    old.save(tmp_path / "shop.json")
    assert titov.read(tmp_path / "shop.json") == fresh


@pickles("schedule", "replanned")
def test_an_unpickled_schedule_works(release, name, tmp_path):
    old = unpickled(name, release)
    fresh = titov.Schedule(OBJECTS[name]().shop, old)
    assert titov.replan(old, 12) == titov.replan(fresh, 12)
    if not old.actual:
        assert titov.solve(old.shop, initial=old, iterations=200) == titov.solve(
            fresh.shop, initial=fresh, iterations=200
        )
    for suffix in ("csv", "json", "xlsx"):
        old.save(tmp_path / f"plan.{suffix}")
        assert titov.read_plan(tmp_path / f"plan.{suffix}", fresh.shop) == fresh


@pickles("shifts")
def test_unpickled_shifts_work(release, name):
    shop = SHOPS["dated"]()
    old, fresh = (shop.replace(shifts=it) for it in (unpickled(name, release), OBJECTS[name]()))
    assert titov.solve(old) == titov.solve(fresh) != titov.solve(shop)
