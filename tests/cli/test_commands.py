import datetime as dt
import json
import subprocess
import sys

import pytest

import titov
from support import FORMATS, ROOT, run
from titov.reference import plain as reference

EXAMPLE = ROOT / "examples" / "three-jobs.txt"


def test_solve_prints_the_figures():
    command = [sys.executable, "-m", "titov", "solve", FORMATS / "standard.txt"]
    lines = subprocess.check_output(command, text=True).splitlines()
    assert lines[1:4] == ["makespan     38", "lower bound  38", "gap          0.00 % (optimal)"]
    assert lines[4].startswith("time")


def test_solve_takes_many_files_and_goes_on_past_a_bad_one():
    result = run("solve", EXAMPLE, "absent.txt", FORMATS / "standard.txt")
    assert [line.split()[1] for line in result.stdout.splitlines()[1:3]] == ["15", "38"]
    assert (result.exit_code, "absent.txt" in result.stderr) == (2, True)
    lines = run("solve", EXAMPLE, EXAMPLE, "--json").stdout.splitlines()
    assert [json.loads(line)["makespan"] for line in lines] == [15, 15]


def test_explain_says_why_each_winner_won():
    lines = [" ".join(line.split()) for line in run("explain", EXAMPLE).stdout.splitlines()]
    assert lines[1:3] == [
        "1 14 0 0 3 2 6.156 wins by rule 3: largest utility",
        "1 4.074 less utility",
    ]
    assert "4 14 0 3 7 1 1 wins by rule 2: least overrun, target now 15" in lines
    assert "tie goes by" in run("explain", "-", stdin="2 1\n0 1\n0 1\n").stdout


def test_cross_check_passes_on_files_and_random_shops():
    result = run("cross-check", EXAMPLE, "--random", 20)
    assert result.exit_code == 0
    assert "agree on 9 stages" in result.stdout
    assert "agree on 20 random shops" in result.stdout


@pytest.mark.parametrize("arguments", [[EXAMPLE], ["--random", 20]], ids=["file", "random"])
def test_cross_check_fails_with_the_first_stage_that_differs(arguments, monkeypatch):
    monkeypatch.setattr(reference, "ratio", lambda work, time: 1.0)
    result = run("cross-check", *arguments)
    assert result.exit_code == 1
    assert "differs in" in result.stderr


def test_validate_reads_what_solve_prints(tmp_path):
    document = json.loads(run("solve", EXAMPLE, "--json").stdout)
    assert (document["makespan"], document["lower_bound"]) == (15, 14)
    (path := tmp_path / "plan.json").write_text(json.dumps(document))
    assert run("validate", EXAMPLE, path).stdout.startswith("feasible: makespan 15")
    document["operations"][1]["start"] = 6
    path.write_text(json.dumps(document))
    result = run("validate", EXAMPLE, path)
    assert result.exit_code == 1
    assert "job 0, step 1 starts at 6, while machine 0 is busy" in result.stderr


def test_generate_feeds_solve():
    text = run("generate", 6, 4, "--time-seed", 7).stdout
    document = json.loads(run("solve", "-", "--json", stdin=text).stdout)
    assert document["makespan"] == titov.solve(titov.generate(6, 4, time_seed=7)).makespan


@pytest.mark.parametrize(("mark", "start"), [(",", 1.25), (".", 1250)], ids=["comma", "point"])
def test_every_command_reads_a_plan_with_the_given_decimal_mark(tmp_path, mark, start):
    titov.Instance({"a": [("saw", 1.25)], "b": [("saw", 2)]}).save(shop := tmp_path / "shop.json")
    plan, saved = tmp_path / "plan.csv", tmp_path / "saved.json"
    plan.write_text("job;step;machine;start\na;0;saw;0\nb;0;saw;1,250\n")
    assert f"makespan {start + 2}," in run("validate", shop, plan, "--decimal", mark).stdout
    for command in (
        ("solve", shop, "--initial", plan, "--iterations=0"),
        ("replan", plan, "--shop", shop, "--now=2000"),
    ):
        assert run(*command, "--decimal", mark, "-o", saved).exit_code == 0
        assert titov.read_plan(saved).starts.tolist() == [0, start]


def test_explain_adds_an_overrun_to_the_target_in_working_time(tmp_path):
    shifts = titov.Shifts({"daily": "06:00-20:00"})
    shop = titov.read(EXAMPLE).replace(shifts=shifts, start="2027-03-22", time_unit="hours")
    shop.save(path := tmp_path / "shop.json")
    lines = [" ".join(line.split()) for line in run("explain", path).stdout.splitlines()]
    # The target is the end of the first day, so one more hour of work ends at 07:00 on the next.
    assert "4 20 0 9 13 1 1 wins by rule 2: least overrun, target now 31" in lines


def test_replan_prints_its_changes_with_dates_as_it_does_the_operations(tmp_path):
    dated = {"start": "2027-03-22 08:00", "time_unit": "hours"}
    old = titov.Instance({"kept": [("saw", 2), ("drill", 1)], "gone": [("mill", 1)]}, **dated)
    titov.Schedule(old, [0, 2, 5]).save(plan := tmp_path / "plan.json")
    new = titov.Instance(
        {"kept": [("saw", 2), ("drill", 1)], "rush": [("mill", 1)]},
        downtime={"drill": [(2, 4)]},
        **dated,
    )
    new.save(shop := tmp_path / "shop.json")
    document = json.loads(run("replan", plan, "--shop", shop, "--now", 1, "--json").stdout)
    (move,), (added,), (removed,) = document["moved"], document["added"], document["removed"]
    assert move["before"]["start"] == "2027-03-22T10:00:00"
    assert move["after"]["start"] == "2027-03-22T12:00:00"
    assert (added["start"], removed["end"]) == ("2027-03-22T09:00:00", "2027-03-22T14:00:00")
    assert [move["after"], added] == document["operations"][1:]


@pytest.mark.parametrize(
    ("start", "hour"),
    [
        pytest.param("2027-03-22", 0, id="year first"),
        pytest.param("22.03.2027", 0, id="day first"),
        pytest.param("22.3.2027 6:00", 6, id="with an hour"),
    ],
)
def test_template_takes_a_start_as_people_type_it(tmp_path, start, hour):
    assert run("template", path := tmp_path / "shop.xlsx", "--start", start).exit_code == 0
    assert titov.read(path).start == dt.datetime(2027, 3, 22, hour)
