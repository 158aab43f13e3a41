"""A field that is added to a part cannot take the plain path unnoticed."""

import copy
from dataclasses import dataclass

import pytest

import titov
from titov.model.parts import PARTS, is_plain
from titov.solving.reference_input import general_shop

JOBS = [[(0, 2), (1, 1)], [(1, 3)]]
DATES = {"start": "2027-03-22", "time_unit": "hours"}


def with_part(name, part):
    shop = copy.copy(titov.Instance(JOBS))
    vars(shop)[name] = part
    return shop


def with_new_field(name, value):
    part = getattr(titov.Instance(JOBS), name)

    @dataclass(frozen=True, eq=False)
    class Extended(type(part)):
        novelty: int = 0

    return with_part(name, Extended(**part.__getstate__(), novelty=value))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        pytest.param({"release": [1, 2], "machine_available": [3, 0]}, True, id="late starts"),
        pytest.param(DATES, True, id="dates"),
        pytest.param({"capacity": [1, 1]}, True, id="groups of one"),
        pytest.param({"due": [1, 2], "objective": "makespan"}, True, id="idle due dates"),
        pytest.param({"capacity": [1, 2]}, False, id="a group"),
        pytest.param({"downtime": {0: [(1, 2)]}}, False, id="downtime"),
        pytest.param({"due": [1, 2]}, False, id="tardiness"),
    ],
)
def test_which_shops_are_plain(options, expected):
    assert is_plain(titov.Instance(JOBS, **options)) is expected


@pytest.mark.parametrize("backend", ["native", "reference"])
@pytest.mark.parametrize("part", sorted(set(PARTS) - {"progress"}))
def test_a_new_field_is_refused_once_it_is_used(part, backend):
    unused, used = with_new_field(part, 0), with_new_field(part, 1)
    assert (is_plain(unused), is_plain(used)) == (True, False)
    assert titov.solve(unused, backend=backend).makespan == 4
    with pytest.raises(NotImplementedError, match=r"does not support Extended\.novelty"):
        titov.solve(used, backend=backend)


def test_the_reference_makes_its_own_check():
    shop = with_new_field("precedence", 1)
    with pytest.raises(
        NotImplementedError, match=r"the reference does not support Extended\.novelty"
    ):
        general_shop(shop, 0)


def test_the_validator_and_the_converters_make_their_own_checks():
    shop = with_new_field("resources", 1)
    with pytest.raises(NotImplementedError, match=r"the validator does not support Extended\.nov"):
        titov.validate(shop, [0, 3, 0])
    for convert in (titov.to_pyjobshop, titov.to_job_shop_lib):
        with pytest.raises(titov.InstanceError, match=r"cannot be given this shop's Extended\.nov"):
            convert(shop)
