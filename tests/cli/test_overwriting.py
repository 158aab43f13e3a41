import subprocess
import sys
from pathlib import Path

import pytest

import titov
from support import EXAMPLE, run

SHOP = titov.Instance(EXAMPLE)
COMMANDS = {
    "solve": ["solve", "shop.json", "-o"],
    "solve many": ["solve", "shop.json", "--all", "-o"],
    "replan": ["replan", "plan.json", "--now=3", "--shop", "shop.json", "-o"],
    "convert": ["convert", "shop.json"],
}


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SHOP.save("shop.json")
    titov.solve(SHOP).save("plan.json")
    Path("hard-link.json").hardlink_to("shop.json")
    Path("symlink.json").symlink_to("shop.json")


@pytest.mark.parametrize("name", ["shop.json", "./shop.json", "hard-link.json", "symlink.json"])
@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_no_command_writes_over_its_shop(command, name):
    before = Path("shop.json").read_bytes()
    result = run(*command, name)
    assert result.stderr == f"error: {name} is an input, and would be overwritten\n"
    assert (result.exit_code, Path(name).read_bytes()) == (2, before)


def test_another_case_is_the_input_only_where_the_file_system_says_so():
    is_same_file = Path("SHOP.json").exists()
    assert run("solve", "shop.json", "-o", "SHOP.json").exit_code == (2 if is_same_file else 0)


def test_a_file_given_as_standard_input_is_an_input_too():
    command = [sys.executable, "-m", "titov", "solve", "-", "-o", "shop.json"]
    with Path("shop.json").open() as file:
        result = subprocess.run(command, stdin=file, capture_output=True, text=True)
    assert result.returncode == 2
    assert "is an input" in result.stderr


def test_one_file_is_not_written_twice():
    Path("alias.csv").symlink_to("new.csv")
    result = run("solve", "shop.json", "-o", "new.csv", "-o", "alias.csv")
    assert (result.exit_code, Path("new.csv").exists()) == (2, False)
    assert "alias.csv would be written twice" in result.stderr


def test_a_new_plan_may_take_the_place_of_the_old_one():
    assert run("replan", "plan.json", "--now=3", "-o", "plan.json").exit_code == 0
    searched = run("solve", "shop.json", "--initial=plan.json", "--iterations=9", "-o", "plan.json")
    assert searched.exit_code == 0
    assert titov.read_plan("plan.json").shop == SHOP
