"""The release's pickles load, equal objects made today, and still work."""

import pickle

import numpy as np
import pytest

import titov
from compatibility.cases import OBJECTS, SHOPS
from compatibility.pinned import pinned, unpickled

NAMES = pinned("pickles")
CLASSES = pinned("surface")["classes"]


def public_state(value):
    """Every attribute that the release had, as something that `==` compares."""
    kind = next(cls.__name__ for cls in type(value).__mro__ if cls.__name__ in CLASSES)
    state = {"text": str(value)} if kind != "Stage" else {}
    for name in set(CLASSES[kind]["attributes"]) - set(CLASSES[kind]["methods"]):
        try:
            attribute = getattr(value, name)
        except ValueError as error:  # A shop without a start has no dates.
            attribute = type(error)
        if isinstance(attribute, np.ndarray):
            attribute = (attribute.dtype, attribute.tolist(), attribute.flags.writeable)
        if not callable(attribute) or isinstance(attribute, type):
            state[name] = attribute
    return state


def test_every_released_class_has_a_pickle():
    assert {type(unpickled(name)) for name in NAMES} >= {getattr(titov, name) for name in CLASSES}


# The release moved more than `replan` does now, so no fresh object has these times.
REPLANNED = [name for name in NAMES if name.startswith("replanned")]


@pytest.mark.parametrize("name", REPLANNED)
def test_a_replanned_pickle_knows_what_moved(name):
    old, fresh = unpickled(name), OBJECTS[name]()
    before = set(titov.solve(SHOPS[name.removeprefix("replanned-")]()).operations)
    assert (type(old), old.shop, old.removed) == (type(fresh), fresh.shop, fresh.removed)
    assert {move.before for move in old.moved} == before - {*old.operations, *old.removed}
    assert {move.after for move in old.moved} | set(old.added) == set(old.operations) - before
    assert public_state(pickle.loads(pickle.dumps(old))) == public_state(old)
    assert name != "replanned-plain" or old.moved[0] == unpickled("move")


@pytest.mark.parametrize("name", [name for name in NAMES if name not in (*REPLANNED, "move")])
def test_a_pickle_equals_a_fresh_object(name):
    old, fresh = unpickled(name), OBJECTS[name]()
    assert type(old) is type(fresh)
    assert public_state(old) == public_state(fresh)
    assert public_state(pickle.loads(pickle.dumps(old))) == public_state(fresh)
    if not isinstance(old, BaseException | titov.Batch):
        assert old == fresh
        assert hash(old) == hash(fresh)


@pytest.mark.parametrize("name", SHOPS)
def test_an_unpickled_shop_works(name, tmp_path):
    old, fresh = unpickled(f"instance-{name}"), SHOPS[name]()
    assert titov.cross_check(old) == titov.solve(fresh)
    assert titov.solve(old, iterations=200) == titov.solve(fresh, iterations=200)
    release = {old.job_labels[0]: 3}
    assert old.replace(release=release) == fresh.replace(release=release) != fresh
    old.save(tmp_path / "shop.json")
    assert titov.read(tmp_path / "shop.json") == fresh


@pytest.mark.parametrize("name", [it for it in NAMES if it.startswith(("schedule", "replanned"))])
def test_an_unpickled_schedule_works(name, tmp_path):
    old = unpickled(name)
    fresh = titov.Schedule(OBJECTS[name]().shop, old.starts, units=old.units)
    assert titov.replan(old, 2) == titov.replan(fresh, 2)
    assert titov.solve(old.shop, initial=old, iterations=200) == titov.solve(
        fresh.shop, initial=fresh, iterations=200
    )
    for suffix in ("csv", "json", "xlsx"):
        old.save(tmp_path / f"plan.{suffix}")
        assert titov.read_plan(tmp_path / f"plan.{suffix}", fresh.shop) == fresh


def test_unpickled_shifts_work():
    shop = SHOPS["dated"]()
    old, fresh = (shop.replace(shifts=it) for it in (unpickled("shifts"), OBJECTS["shifts"]()))
    assert titov.solve(old) == titov.solve(fresh) != titov.solve(shop)
