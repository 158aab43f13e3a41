"""Shops with choices, waits, arcs, changeovers and unlimited machines, and their plans, saved."""

import io
import json
import math
from random import Random

import openpyxl
import pytest

import titov
from support import DATA, general_plan, read, refuses
from titov.formats.files.options import ReadOptions
from titov.formats.plans.reading import read_previous
from titov.samples.awkward import awkward_general, awkward_goal, awkward_shop, awkward_workshop

PLAN = general_plan()
SHOP = PLAN.shop
SAVED = DATA / "saved" / "general-2.json"


def random_shops(count):
    rng = Random(4)
    while count:
        # Longer times could end after the last date.
        if (shop := awkward_shop(rng)).operation_count <= 20 and shop.durations.sum() < 10_000:
            count -= 1
            shop = awkward_workshop(rng, shop) if count % 2 else shop
            shop = awkward_general(rng, shop)
            yield awkward_goal(rng, shop) if count % 3 == 0 else shop


def test_json_holds_any_shop(tmp_path):
    for shop in (SHOP, *random_shops(60)):
        shop.save(path := tmp_path / "shop.json")
        loaded = titov.read(path)
        assert loaded == shop
        assert (loaded.steps.labels, loaded.changeover) == (shop.steps.labels, shop.changeover)


def test_any_plan_reads_back(tmp_path):
    for shop in random_shops(30):
        plan = titov.solve(shop)
        for ending in ("csv", "json"):
            plan.save(path := tmp_path / f"plan.{ending}")
            assert titov.read_plan(path, shop) == plan


def test_a_file_of_version_2_opens():
    assert titov.read_plan(SAVED) == PLAN


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_a_plan_reads_back_with_its_machines(ending, tmp_path):
    PLAN.save(path := tmp_path / f"plan.{ending}")
    assert titov.read_plan(path, SHOP) == PLAN
    assert read_previous(path, SHOP, ReadOptions())[0].operations == PLAN.operations


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_has_machines_and_labels(library):
    frame = PLAN.to_frame(library=library)
    assert list(frame["machine"])[:2] == ["saw", "lathe B"]
    assert list(frame["label"])[:2] == ["10", "=turn"]


def test_changeovers_are_listed(tmp_path):
    PLAN.save(tmp_path / "plan.xlsx")
    _, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Changeovers"].values
    assert rows == [
        ("saw", 0, None, "gear", 0, 1, "gear", 10),
        ("saw", 0, "gear", "hard", 3, 6, "shaft", 0),
    ]
    PLAN.save(tmp_path / "plan.json")
    last = json.loads((tmp_path / "plan.json").read_text())["changeovers"][-1]
    assert [last[key] for key in ("before", "after", "start", "end")] == ["gear", "hard", 3, 6]


def edited(tmp_path, *changes):
    PLAN.save(path := tmp_path / "plan.csv")
    text = path.read_text(encoding="utf-8-sig")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return io.StringIO(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("lathe B", "", "line 3: .* on machine 'lathe A' or 'lathe B', but none is given"),
        ("lathe B", "saw", "line 3: .* on machine 'lathe A' or 'lathe B', not 'saw'"),
        ("lathe B", "lathe A", "line 3: .* would end at 7, not at 8"),
        ("gear,0,10", "gear,0,20", "line 2: job 'gear', step 0 has the label 10, not '20'"),
    ],
)
def test_a_bad_edit_says_where(old, new, message, tmp_path):
    with pytest.raises(titov.InfeasibleError, match=message):
        titov.read_plan(edited(tmp_path, (old, new)), SHOP)


def test_only_a_choice_needs_its_machine(tmp_path):
    changes = ("saw", ""), ("lathe B,3,8", "lathe B,3,")
    assert titov.read_plan(edited(tmp_path, *changes), SHOP) == PLAN
    previous, _ = read_previous(edited(tmp_path, *changes), SHOP, ReadOptions())
    assert previous.operations == PLAN.operations
    with refuses("line 3: job 'gear', step 1 has a choice, so its machine must be given"):
        read_previous(edited(tmp_path, ("lathe B", "")), SHOP, ReadOptions())


@pytest.mark.parametrize(
    ("step", "options", "name"),
    [
        ({0: 1, 1: 2}, {}, "choices of machines"),
        (titov.Step({0: 1}, wait=1), {}, "waits"),
        (titov.Step({0: 1}, pausable=False), {}, "steps that cannot pause"),
        (titov.Step({0: 1}, family="red"), {}, "families"),
        ((0, 1), {"after": {0: [1]}}, "precedence between jobs"),
        ((0, 1), {"changeover": {0: {(0, 1): 2}}}, "changeovers"),
        ((0, 1), {"capacity": {0: math.inf}}, "unlimited machines"),
    ],
)
def test_each_feature_needs_version_2_and_is_refused_as_text(step, options, name, tmp_path):
    shop = titov.Instance([[(0, 1), step], [(0, 1)]], **options)
    with refuses(f"would lose the {name}: save this shop as JSON"):
        shop.save(tmp_path / "shop.txt")
    shop.save(path := tmp_path / "shop.json")
    assert json.loads(path.read_text())["version"] == 2
    assert titov.read(path) == shop


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"wait"', '"weight"', "job 'shaft', step 1: 'weight' is none of"),
        ('["lathe B", 5]', '["lathe A", 5]', "step 1: machine 'lathe A' is listed twice"),
        ('["lathe B", 5]', '"lathe B"', "step 1: 'lathe B' is not [machine, duration]"),
        ('"after": ["gear"', '"after": ["cog"', "after: there is no job 'cog'"),
        ('[null, "gear", 1]', '["gear", "hard", 1]', "changeovers[0]: the families"),
        ('[null, "gear", 1]', '[[], "gear", 1]', "changeovers[0]: family"),
        ('"machines": ["saw"]', '"machines": ["saw", "saw"]', "'saw' has changeovers twice"),
    ],
)
def test_bad_json_says_where(old, new, message):
    with refuses(message):
        read(SAVED.read_text().replace(old, new))
