import json
import sys

import pytest

import titov
from support import ROOT, run

EXAMPLE = ROOT / "examples" / "three-jobs.txt"
GEARBOX = ROOT / "examples" / "gearbox.csv"

BAD_INPUTS = {
    "missing file": (["solve", "absent.txt"], "error: absent.txt: No such file"),
    "bad content": (["solve", "-"], "error: standard input: line 2"),
    "shop for a plan": (["validate", EXAMPLE, EXAMPLE], "three-jobs.txt"),
    "no jobs": (["generate", 0, 3], "jobs must be"),
    "bad generator seed": (["generate", 2, 2, "--time-seed", 0], "time_seed"),
    "nothing to check": (["cross-check"], "--random"),
    "unknown format": (["solve", EXAMPLE, "--format", "prose"], "format must be"),
    "unknown encoding": (["solve", EXAMPLE, "--encoding", "runes"], "runes"),
    "unknown decimal mark": (["solve", EXAMPLE, "--decimal", "x"], "decimal must be"),
    "column without a heading": (["solve", GEARBOX, "--column", "machine"], "ROLE=HEADING"),
    "unknown role": (["solve", GEARBOX, "--column", "colour=Job"], "colour"),
    "unknown plan ending": (["solve", EXAMPLE, "-o", "plan.doc"], "must end in"),
    "unknown shop ending": (["convert", EXAMPLE, "shop.doc"], "must end in"),
    "missing folder": (["solve", EXAMPLE, "-o", "absent/plan.csv"], "absent/plan.csv: No such"),
    "huge seed": (["solve", EXAMPLE, "--iterations=1", "--seed", 2**70], "seed must be"),
    "reference search": (["solve", EXAMPLE, "--iterations=1", "--backend=reference"], "native"),
    "two things to print": (["solve", EXAMPLE, "--json", "--gantt", "-"], "one or the other"),
    "ambiguous start": (["template", "shop.xlsx", "--start", "03/04/2027"], "one of two dates"),
    "unknown zone": (["template", "shop.xlsx", "--timezone", "Mars"], "Mars"),
}


class Panic(BaseException):
    """Like the error that a panic in the native code becomes."""


def solve_failing_with(error, monkeypatch):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr(titov, "solve", fail)
    return run("solve", EXAMPLE)


def assert_bad_input(result, message):
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1), result.stderr
    assert message in result.stderr


@pytest.mark.parametrize(("arguments", "message"), BAD_INPUTS.values(), ids=BAD_INPUTS)
def test_bad_input_is_told_in_a_line(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_bad_input(run(*arguments, stdin="1 1\n0 -3\n"), message)


def test_a_missing_optional_package_is_bad_input(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = run("solve", EXAMPLE, "--gantt", tmp_path / "plan.png")
    assert_bad_input(result, "pip install matplotlib")


@pytest.mark.parametrize("depth", [900, 100_000], ids=["within JSON's limit", "past it"])
def test_deeply_nested_hours_are_bad_input(depth, tmp_path):
    shifts = titov.Shifts({"Mon": "08:00-16:00"})
    shop = titov.Instance([[(0, 1)]], shifts=shifts, start="2027-03-22", time_unit="hours")
    shop.save(path := tmp_path / "shop.json")
    text = json.dumps(json.loads(path.read_text()))
    path.write_text(text.replace('"08:00-16:00"', "[" * depth + "]" * depth))
    assert_bad_input(run("solve", path), "error: ")


def test_running_out_of_memory_has_its_own_status(monkeypatch):
    result = solve_failing_with(MemoryError(), monkeypatch)
    assert (result.exit_code, result.stderr) == (3, "error: out of memory\n")


@pytest.mark.parametrize(
    "kind", [ValueError, KeyError, ImportError, RecursionError, Panic], ids=lambda it: it.__name__
)
def test_any_other_error_is_shown_as_a_bug(kind, monkeypatch):
    result = solve_failing_with(kind("oops"), monkeypatch)
    lines = result.stderr.splitlines()
    assert (result.exit_code, lines[0]) == (4, "Traceback (most recent call last):")
    assert f"{kind.__name__}: " in result.stderr
    assert lines[-1].startswith("error: this is a bug in titov")
