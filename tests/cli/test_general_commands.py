"""The commands, on a shop with every kind of step, arc and machine."""

import json

import pytest

import titov
from support import DATA, general_plan, run

SAVED = DATA / "saved" / "general-2.json"


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_a_solved_plan_is_valid(ending, tmp_path):
    solved = run("solve", SAVED, "-o", plan := tmp_path / f"plan.{ending}", "--gantt", "-")
    assert solved.exit_code == 0
    assert "~~ changeover" in solved.stdout
    assert run("validate", SAVED, plan).stdout.startswith("feasible: makespan")


def test_the_summary_counts_changeovers():
    printed = run("solve", SAVED, "--initial", SAVED, "--iterations", 0).stdout
    assert "changeovers  2, taking 4 in all" in printed


def test_explain_names_the_chosen_machine():
    printed = run("explain", SAVED).stdout
    assert printed.count("chose machine") == 1
    assert "chose machine lathe A over lathe B" in printed
    assert "plating" in printed
    assert "plating #" not in printed


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_replan_keeps_the_machine_of_what_has_begun(ending, tmp_path):
    general_plan().save(plan := tmp_path / f"plan.{ending}")
    result = run("replan", plan, "--shop", SAVED, "--now", 4, "-o", new := tmp_path / "new.json")
    assert result.exit_code == 0
    assert titov.read_plan(new).operations[:2] == general_plan().operations[:2]


def test_replan_finds_steps_by_their_labels(tmp_path):
    cut, deburr = titov.Step({"saw": 2}, label=10), titov.Step({"bench": 1}, label=15)
    turn = titov.Step({"lathe": 5}, label=20)
    titov.Instance({"gear": [cut, deburr, turn]}).save(shop := tmp_path / "shop.json")
    (plan := tmp_path / "plan.csv").write_text("job,step,label,start\ngear,0,10,0\ngear,1,20,2\n")
    printed = json.loads(run("replan", plan, "--shop", shop, "--now", 1, "--json").stdout)
    assert [it["machine"] for it in printed["added"]] == ["bench"]
    assert printed["removed"] == []
    assert [(it["before"]["end"], it["after"]["end"]) for it in printed["moved"]] == [(7, 8)]


def test_convert(tmp_path):
    assert run("convert", SAVED, tmp_path / "shop.json").exit_code == 0
    assert titov.read(tmp_path / "shop.json") == general_plan().shop
    refused = run("convert", SAVED, tmp_path / "shop.txt")
    assert refused.exit_code == 2
    assert "choices of machines" in refused.stderr
