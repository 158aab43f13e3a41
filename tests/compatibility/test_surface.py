"""Every name, parameter and flag of each release is still there. Additions are fine."""

import pytest

import titov
from compatibility import surface
from compatibility.cases import ROUTES, plain, shifts
from compatibility.pinned import RELEASES, of_each_release, pinned

RELEASED = {release: pinned("surface", release) for release in RELEASES}
NAMES = {name for it in RELEASED.values() for name in it["names"]}


@pytest.fixture(scope="module")
def current():
    return surface.describe(NAMES)


def assert_takes_the_same_calls(old, new):
    for name, was in old.items():
        assert name in new
        now = new[name]
        if was["kind"] == "OPTION":
            assert now["kind"] == "OPTION" or "default" in now, name
        elif was["kind"] == "KEYWORD_ONLY":
            assert now["kind"] != "POSITIONAL_ONLY", name
        else:
            assert (now["kind"], now.get("position")) == (was["kind"], was["position"]), name
        if "default" in was:
            assert now.get("default") == was["default"], name
    for name in new.keys() - old.keys():
        assert new[name]["kind"] == "OPTION" or "default" in new[name], (
            f"{name} is new and required"
        )


def assert_takes_the_same_values(was, now):
    assert was["required"] or not now["required"]
    for key in was.keys() - {"required"}:
        assert now[key] == was[key], key


def test_every_name_is_exported():
    assert set(titov.__all__) >= NAMES


@pytest.mark.parametrize(("release", "name"), of_each_release("surface", "functions"))
def test_a_function_keeps_its_parameters(release, name, current):
    assert_takes_the_same_calls(RELEASED[release]["functions"][name], current["functions"][name])


@pytest.mark.parametrize(("release", "name"), of_each_release("surface", "classes"))
def test_a_class_keeps_its_members(release, name, current):
    old, new = RELEASED[release]["classes"][name], current["classes"][name]
    assert set(old["bases"]) <= set(new["bases"])
    assert set(old["attributes"]) <= set(new["attributes"])
    assert old["tuple_fields"] == new["tuple_fields"]
    assert_takes_the_same_calls(old["constructor"], new["constructor"])
    for method, parameters in old["methods"].items():
        assert_takes_the_same_calls(parameters, new["methods"][method])


@pytest.mark.parametrize(("release", "name"), of_each_release("surface", "commands"))
def test_a_command_keeps_its_arguments_and_flags(release, name, current):
    old, new = RELEASED[release]["commands"][name], current["commands"][name]
    assert len(new["arguments"]) >= len(old["arguments"])
    for was, now in zip(old["arguments"], new["arguments"], strict=False):
        assert_takes_the_same_values(was, now)
    for flag, was in old["flags"].items():
        assert_takes_the_same_values(was, new["flags"][flag])
    added = [new["flags"][flag] for flag in new["flags"].keys() - old["flags"].keys()]
    assert not any(it["required"] for it in added + new["arguments"][len(old["arguments"]) :])


def test_replace_takes_every_option_and_none_clears_one():
    options = {
        "machine_available": {"mill": 4},
        "release": {"gear": 1},
        "machines": ["oven", "mill", "lathe", "saw"],
        "name": "other",
        "capacity": {"lathe": 2},
        "downtime": {"oven": [(3, 5)]},
        "shifts": shifts(),
        "start": "2027-03-25",
        "time_unit": "hours",
        "timezone": "Europe/Berlin",
    }
    assert plain().replace(**options) == titov.Instance(ROUTES, **options)
    assert plain().replace(release=None, machine_available=None) == titov.Instance(ROUTES)
