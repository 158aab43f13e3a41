"""What Windows does differently, with mocks in its place."""

import errno
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import titov
from support import EXAMPLE, run
from titov.cli.overwriting import check_not_overwritten
from titov.wording import quoted

SHOP = titov.Instance(EXAMPLE)
WRITE_TO_A_CLOSED_PIPE = """
import errno, io, sys
from titov.cli import main, streams

class Pipe(io.FileIO):
    def write(self, data):
        raise OSError(errno.EINVAL, "Invalid argument")

class System:
    platform = sys.argv.pop(1)
    __getattr__ = lambda _, name: getattr(sys, name)
    __setattr__ = lambda _, name, value: setattr(sys, name, value)

streams.sys = System()
sys.stdout = io.TextIOWrapper(Pipe(1, "w", closefd=False))
main()
"""


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SHOP.save("shop.json")
    Path("plan.csv").write_text("old")
    Path("plan.xlsx").write_text("old")


def pretend(monkeypatch, platform):
    """Only titov is told, as other libraries would look for what that system alone has."""
    for module in ("wording", "formats.files.output"):
        monkeypatch.setattr(f"titov.{module}.sys", SimpleNamespace(platform=platform))


@pytest.fixture
def _network_drive(monkeypatch):
    def without_numbers(stat):
        def wrapped(*arguments, **options):
            status = stat(*arguments, **options)
            fields = {name: getattr(status, name) for name in dir(status) if name.startswith("st_")}
            return SimpleNamespace(**fields | {"st_ino": 0})

        return wrapped

    monkeypatch.setattr(Path, "stat", without_numbers(Path.stat))
    monkeypatch.setattr(os, "fstat", without_numbers(os.fstat))


@pytest.mark.usefixtures("_network_drive")
def test_files_without_numbers_are_told_apart_by_their_paths():
    assert run("solve", "shop.json", "-o", "plan.csv", "-o", "plan.xlsx").exit_code == 0
    assert titov.read_plan("plan.csv", SHOP) == titov.solve(SHOP)
    assert "is an input" in run("solve", "shop.json", "-o", "./shop.json").stderr
    assert "twice" in run("solve", "shop.json", "-o", "plan.csv", "-o", "./plan.csv").stderr


@pytest.mark.usefixtures("_network_drive")
def test_standard_input_from_a_file_without_a_number_is_still_kept(monkeypatch):
    with Path("shop.json").open() as file:
        monkeypatch.setattr(sys, "stdin", file)
        check_not_overwritten(["-"], ["plan.csv", "new.csv"])
        with pytest.raises(titov.OptionError, match="is an input"):
            check_not_overwritten(["-"], ["shop.json"])


@pytest.mark.parametrize(("platform", "quote"), [("win32", '"'), ("linux", "'")])
def test_the_command_to_paste_has_the_quotes_of_the_system(monkeypatch, platform, quote):
    pretend(monkeypatch, platform)
    Path("my shop.csv").write_text("Job,Where at,Time\nA,Saw,1")
    expected = "titov solve 'my shop.csv' --column 'machine=Where at'".replace("'", quote)
    assert expected in run("solve", "my shop.csv").stderr


@pytest.mark.parametrize(
    ("argument", "expected"),
    [
        (r"C:\plans\shop.csv", r"C:\plans\shop.csv"),
        ("machine=车床", "machine=车床"),
        ("job=R&D", '"job=R&D"'),
        ("job=Bob's", '"job=Bob\'s"'),
        ('job=3" & up', '"job=3"" & up"'),
        ("job=a b\\", '"job=a b\\\\"'),
        ("ignore=Scrap % ($)", '"ignore=Scrap % ($)"'),
        ("job=%PATH% $(date)", '"job=?PATH% ?(date)"'),
        ("", '""'),
    ],
)
def test_an_argument_stays_text_on_windows(monkeypatch, argument, expected):
    pretend(monkeypatch, "win32")
    assert quoted(argument) == expected


@pytest.mark.parametrize(
    ("platform", "status", "message"),
    [("win32", 141, ""), ("linux", 2, "error: standard output: Invalid argument\n")],
)
def test_an_invalid_argument_is_a_closed_pipe_on_windows(platform, status, message):
    command = [sys.executable, "-c", WRITE_TO_A_CLOSED_PIPE, platform, "solve", "shop.json"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (status, message)


@pytest.mark.parametrize("method", ["open", "replace"], ids=["from the start", "since the check"])
@pytest.mark.parametrize(
    ("platform", "is_writable", "advice"),
    [
        ("win32", True, ". If it is open in Excel or another program, close it and try again"),
        ("win32", False, ""),
        ("linux", True, ""),
    ],
    ids=["open in Excel", "read-only", "elsewhere"],
)
def test_an_output_that_is_locked(monkeypatch, method, platform, is_writable, advice):
    unlocked = getattr(Path, method)

    def locked(*arguments, **options):
        if any(getattr(it, "name", None) == "plan.xlsx" for it in arguments):
            raise PermissionError(errno.EACCES, "Permission denied")
        return unlocked(*arguments, **options)

    with monkeypatch.context() as patch:
        pretend(patch, platform)
        patch.setattr(Path, method, locked)
        patch.setattr(os, "access", lambda *_: is_writable)
        result = run("solve", "shop.json", "-o", "plan.xlsx")
    assert (result.exit_code, result.stderr) == (
        2,
        f"error: plan.xlsx: Permission denied{advice}\n",
    )
    assert Path("plan.xlsx").read_text() == "old"
    assert not list(Path().glob(".titov-*"))
