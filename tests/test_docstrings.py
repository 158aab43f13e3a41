"""Every public name is documented, and the examples in its docstring print what they show."""

import doctest
import inspect
import re
import shutil
from functools import cached_property

import pytest

import titov
from support import ROOT, skip_without_cp_sat

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
# For titov's own packages. mkdocs.yml keeps the same names out of the reference.
INTERNAL = {"assignment", "cache", "goal", "precedence", "progress", "resources", "steps"}


def members(cls):
    """The public methods and properties that a class itself defines."""
    return {
        name: getattr(cls, name)
        for name, member in vars(cls).items()
        if not name.startswith("_") and name not in INTERNAL
        if inspect.isfunction(member)
        or isinstance(member, classmethod | staticmethod | property | cached_property)
    }


EXPORTED = {name: getattr(titov, name) for name in titov.__all__}
PUBLIC = EXPORTED | {
    f"{owner}.{name}": member
    for owner, cls in EXPORTED.items()
    if inspect.isclass(cls)
    for name, member in members(cls).items()
}
CALLABLES = {name: member for name, member in PUBLIC.items() if callable(member)}
WITH_EXAMPLES = {
    name: member
    for name, member in ({"titov": titov} | PUBLIC).items()
    if ">>>" in (member.__doc__ or "")
}


def parameters(member):
    """For a class, those of the constructor that it defines itself, if any."""
    if inspect.isclass(member) and not {"__init__", "__new__"} & vars(member).keys():
        return set()
    return set(inspect.signature(member).parameters) - {"self"}


def described(member):
    """The names under `Args`. The fields of a record may be under `Attributes` instead."""
    sections = re.findall(
        r"^(?:Args|Attributes):\n((?: +.*\n|\n)+)", inspect.getdoc(member) + "\n", re.M
    )
    return set(re.findall(r"^    \**(\w+): +\S", "".join(sections), re.M))


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_print_what_the_docstring_shows(name, tmp_path, monkeypatch):
    if "pyjobshop" in name:
        skip_without_cp_sat()
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = WITH_EXAMPLES[name].__doc__
    test = doctest.DocTestParser().get_doctest(text, {"titov": titov}, name, None, 0)
    assert not doctest.DocTestRunner(optionflags=FLAGS).run(test).failed


def test_every_public_name_has_a_docstring():
    assert [name for name, member in PUBLIC.items() if not member.__doc__] == []


def test_every_function_class_and_method_has_an_example():
    assert sorted(CALLABLES.keys() - WITH_EXAMPLES.keys()) == []


def test_every_parameter_is_described():
    missing = [
        f"{name}({parameter})"
        for name, member in CALLABLES.items()
        for parameter in sorted(parameters(member) - described(member))
    ]
    assert missing == []
