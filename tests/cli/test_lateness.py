"""What the commands say of due dates."""

import json

import pytest

from support import run

# Whatever the order, the saw is done at 7. Only B first leaves nobody but A late, by 1.
TABLE = "Job,Machine,Time,Due\nA,saw,5,6\nB,saw,2,2\n"


@pytest.fixture
def shop(tmp_path):
    path = tmp_path / "shop.csv"
    path.write_text(TABLE)
    return path


def lines(*arguments):
    result = run(*arguments)
    assert result.exit_code == 0, result.stderr
    return [" ".join(line.split()) for line in result.stdout.splitlines()]


def test_a_plan_for_the_makespan_tells_who_is_late_and_what_to_do(shop):
    printed = lines("solve", shop)
    assert {"late 1 of 2 jobs, by 5 in all", "B 2 7 5"} <= set(printed)
    assert printed[-1].endswith("give --objective tardiness")


def test_a_plan_for_tardiness_has_a_cost_and_no_gap(shop):
    printed = lines("solve", shop, "--objective", "tardiness")
    assert printed[2] == "objective tardiness"
    assert printed[3].startswith("cost 1")
    assert printed[-1] == "A 6 7 1"
    assert not any(line.startswith("gap") for line in printed)
    (line,) = lines("solve", shop, "--objective", "tardiness", "--json")
    assert [job["lateness"] for job in json.loads(line)["jobs"]] == [1, 0]


def test_many_shops_are_compared_by_cost(shop):
    header, first, *_ = lines("solve", shop, shop, "--objective", "tardiness")
    assert header == "shop makespan objective cost cost bound late"
    assert " 7 tardiness 1 " in first
    assert first.endswith("1 of 2")


def test_validate_replan_and_explain_take_the_objective(shop, tmp_path):
    plan, objective = tmp_path / "plan.json", ("--objective", "tardiness")
    run("solve", shop, "-o", plan)
    assert lines("validate", shop, plan, *objective)[0].startswith(
        "feasible: makespan 7, tardiness 5"
    )
    assert "cost 5" in lines("replan", plan, "--now", 1, *objective)
    assert lines("explain", shop, *objective)[-1].startswith("tardiness 1;")
    assert lines("cross-check", shop, *objective)[0].endswith("2 stages, tardiness 1")


def test_each_file_gets_its_own_warning(shop, tmp_path):
    other = tmp_path / "other.csv"
    for path in (shop, other):
        path.write_text(TABLE.replace("6", "ASAP"))
    result = run("solve", shop, other)
    assert result.exit_code == 0
    for path in (shop, other):
        assert f"warning: {path}: the due dates are not used: line 2, column 4" in result.stderr
    assert run("solve", shop, "--objective", "tardiness").exit_code == 2
