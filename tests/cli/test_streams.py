"""The command as a process of its own, with streams and files that fail."""

import os
import subprocess
import sys

import pytest

import titov
from support import ROOT

resource = pytest.importorskip("resource", reason="these failures are set up the POSIX way")

EXAMPLE = ROOT / "examples" / "three-jobs.txt"
GEARBOX = ROOT / "examples" / "gearbox.csv"


def process(*arguments, before=None, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    command = [sys.executable, "-B", "-m", "titov", *map(str, arguments)]
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    return subprocess.run(command, text=True, env=buffered, preexec_fn=before, **streams)


def limit_file_size():
    resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64))


@pytest.fixture
def abandoned_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize(
    "arguments",
    [["solve", EXAMPLE], ["generate", 200, 50], ["--help"]],
    ids=["short output", "long output", "help"],
)
def test_a_reader_that_has_left_ends_the_command_quietly(arguments, abandoned_pipe):
    result = process(*arguments, stdout=abandoned_pipe)
    assert (result.returncode, result.stderr) == (141, "")


def test_the_plan_is_written_though_nobody_reads_the_notes(tmp_path, abandoned_pipe):
    shop, plan = titov.read(GEARBOX), tmp_path / "plan.csv"
    assert shop.notes
    result = process("solve", GEARBOX, "-o", plan, stdout=abandoned_pipe, stderr=abandoned_pipe)
    assert result.returncode == 141
    assert titov.read_plan(plan, shop) == titov.solve(shop)


def test_a_failure_keeps_its_status_though_nobody_reads_it(abandoned_pipe):
    result = process("solve", EXAMPLE, "absent.txt", stdout=abandoned_pipe, stderr=abandoned_pipe)
    assert result.returncode == 2


def test_closed_standard_input_is_an_error():
    result = process("solve", "-", before=lambda: os.close(0))
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert result.stderr.startswith("error: standard input")
    assert "closed" in result.stderr


def test_closed_standard_output_is_an_error_once_the_plan_is_written(tmp_path):
    result = process("solve", EXAMPLE, "-o", tmp_path / "plan.json", before=lambda: os.close(1))
    assert (result.returncode, result.stderr) == (2, "error: standard output: it is closed\n")
    assert titov.read_plan(tmp_path / "plan.json").makespan == 15


def test_a_command_that_needs_no_stream_runs_with_all_closed(tmp_path):
    result = process("convert", GEARBOX, tmp_path / "shop.json", before=lambda: os.closerange(0, 3))
    assert result.returncode == 0
    assert titov.read(tmp_path / "shop.json") == titov.read(GEARBOX)


def test_a_failed_write_of_standard_output_is_an_error(tmp_path):
    with (tmp_path / "out.txt").open("w") as file:
        result = process("solve", EXAMPLE, stdout=file, before=limit_file_size)
    assert (result.returncode, result.stderr) == (2, "error: standard output: File too large\n")


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        pytest.param(["solve", EXAMPLE, "-o"], "plan.csv", id="table"),
        pytest.param(["solve", EXAMPLE, "-o"], "plan.xlsx", id="workbook"),
        pytest.param(["solve", EXAMPLE, "--gantt"], "plan.pdf", id="chart"),
        pytest.param(["template"], "shop.xlsx", id="template"),
    ],
)
def test_a_failed_write_is_told_in_a_line_and_leaves_nothing(arguments, name, tmp_path):
    # Matplotlib writes its cache of fonts on first use, which must not fall under the limit.
    pytest.importorskip("matplotlib.font_manager")
    result = process(*arguments, tmp_path / name, before=limit_file_size)
    assert (result.returncode, result.stderr) == (2, f"error: {tmp_path / name}: File too large\n")
    assert list(tmp_path.iterdir()) == []
