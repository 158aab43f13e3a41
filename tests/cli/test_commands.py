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


@pytest.mark.parametrize("arguments", [[EXAMPLE], ["--random", 20]])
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


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.txt"], "error: absent.txt: No such file"),
        (["solve", "-"], "error: standard input: line 2"),
        (["validate", EXAMPLE, EXAMPLE], "three-jobs.txt"),
        (["generate", 0, 3], "jobs must be"),
        (["cross-check"], "--random"),
    ],
)
def test_bad_input_is_told_in_a_line(arguments, message):
    result = run(*arguments, stdin="1 1\n0 -3\n")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


@pytest.mark.parametrize(("mark", "start"), [(",", 1.25), (".", 1250)])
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
