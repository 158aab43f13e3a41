"""The files of format version 2 open whole. Those of version 1 are in `data/saved`."""

import pytest

import titov
from compatibility.general_cases import general
from compatibility.pinned import FOLDER, pinned, saved_state

FILES = FOLDER / "7113b19" / "files"
PLANS = pinned("files", "7113b19")


def test_a_shop_opens():
    shop = titov.read(FILES / "shop.json")
    assert (shop, shop.name, shop.routes["gear"][1].label) == (general(), "general", "=turn")


def test_the_template_is_read_as_it_was():
    assert titov.read(FILES / "template.xlsx") == titov.read(FILES / "template.json")


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("name", PLANS)
def test_a_plan_opens_and_can_be_followed(name, ending):
    plan = titov.read_plan(FILES / f"{name}.{ending}", None if ending == "json" else general())
    assert (plan.shop, saved_state(plan)) == (general(), PLANS[name])
    assert titov.replan(plan, 12).moved == ()
