"""The commands, on a shop with every kind of step, arc and machine."""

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


def test_convert(tmp_path):
    assert run("convert", SAVED, tmp_path / "shop.json").exit_code == 0
    assert titov.read(tmp_path / "shop.json") == general_plan().shop
    refused = run("convert", SAVED, tmp_path / "shop.txt")
    assert refused.exit_code == 2
    assert "choices of machines" in refused.stderr
