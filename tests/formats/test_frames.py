import pandas
import pytest

import titov
from support import general_plan

DATED = {"start": "2027-03-27 22:00", "time_unit": "hours", "timezone": "Europe/Berlin"}
PLANS = {
    "plain": lambda: titov.solve(titov.generate(4, 3)),
    "general": general_plan,
    "mixed labels": lambda: titov.solve(titov.Instance({1: [("a", 1.5)], "b": [(2, 1), ("a", 2)]})),
    "dated": lambda: titov.solve(titov.Instance([[("a", 3)]] * 5, capacity={"a": 2}, **DATED)),
}


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize("name", PLANS)
def test_a_plans_own_frame_goes_back_in(name, library):
    plan = PLANS[name]()
    frame = plan.to_frame(library=library)[::-1]
    assert titov.Schedule(plan.shop, frame) == titov.read_plan(frame, plan.shop) == plan
    assert titov.solve(plan.shop, initial=frame, iterations=0) == plan


def test_an_edited_frame_is_held_to_the_rules():
    plan = PLANS["plain"]()
    with pytest.raises(titov.InfeasibleError, match="before the step before it ends"):
        titov.validate(plan.shop, plan.to_frame().assign(start=0))


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_shops_own_frame_goes_back_in(library):
    routes = {"gear": [("saw", 3), ("mill", 2.5)], "shaft": [("mill", 4)]}
    shop = titov.Instance(routes, release=[0, 2], due=[9, None], weight=[1, 3])
    assert titov.Instance.from_frame(shop.to_frame(library=library), objective="tardiness") == shop


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_the_frame_of_a_general_shop_holds_all_that_its_jobs_have(library):
    shop = general_plan().shop
    machines = {"capacity": shop.capacity, "changeover": shop.changeover}
    assert titov.Instance.from_frame(shop.to_frame(library=library), **machines) == shop


def test_every_named_level_of_an_index_is_a_column():
    columns = {"job": "A", "step": [2, 1], "machine": ["mill", "saw"], "time": 1}
    frame = pandas.DataFrame(columns).set_index("step", append=True)
    assert titov.Instance.from_frame(frame).routes == {"A": [("saw", 1), ("mill", 1)]}


def test_a_notebook_gets_a_table_and_a_chart_in_which_text_stays_text():
    shop = titov.Instance({"<b>": [("saw", 1)] * 20}, name="<i>")
    for page in (shop._repr_html_(), titov.solve(shop)._repr_html_()):
        assert "<td>&lt;b&gt;</td>" in page
        assert "<i>" not in page
        assert "and 8 more rows" in page
    assert 'src="data:image/png;base64,iVBOR' in page
