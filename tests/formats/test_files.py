"""Files that cannot be read or written, and arguments that cannot be taken."""

import errno
import io
import os
import stat
import subprocess
import sys

import pytest

import titov
from support import read, refuses
from titov.errors import OptionError

SHOP = titov.generate(6, 6)
PLAN = titov.solve(SHOP)
PLAN_ENDINGS = ("csv", "json", "xlsx", "png", "svg", "pdf", "html")

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs pipes, links and limits")

SAVE_PAST_A_SIZE_LIMIT = """
import resource, sys
import matplotlib.font_manager  # It may write its cache, which must come before the limit.
import titov

plan = titov.solve(titov.generate(6, 6))
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
for name in sys.argv[1:]:
    try:
        (plan.shop if name.startswith("shop") else plan).save(name)
    except OSError as error:
        print(error.filename, error.errno)
"""


@posix_only
def test_a_write_that_fails_half_way_names_the_file_and_leaves_the_old_one(tmp_path):
    names = ["shop.json", "shop.txt", *(f"plan.{ending}" for ending in PLAN_ENDINGS)]
    for name in names:
        (tmp_path / name).write_text("old")
    command = [sys.executable, "-B", "-c", SAVE_PAST_A_SIZE_LIMIT, *names]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.stderr == ""
    assert result.stdout.splitlines() == [f"{name} {errno.EFBIG}" for name in names]
    left = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert left == dict.fromkeys(names, "old")


@posix_only
@pytest.mark.parametrize("name", ["pipe.json", "link.json"])
def test_a_pipe_is_never_replaced(name, tmp_path):
    os.mkfifo(tmp_path / "pipe.json")
    (tmp_path / "link.json").symlink_to("pipe.json")
    for thing in (SHOP, PLAN):
        with pytest.raises(OSError, match="Not a regular file") as caught:
            thing.save(tmp_path / name)
        assert caught.value.filename == str(tmp_path / name)
    kinds = {path.name: stat.S_IFMT(path.lstat().st_mode) for path in tmp_path.iterdir()}
    assert kinds == {"pipe.json": stat.S_IFIFO, "link.json": stat.S_IFLNK}


@posix_only
def test_a_link_stays_a_link_and_its_file_keeps_its_mode(tmp_path):
    link, file = tmp_path / "link.json", tmp_path / "file.json"
    link.symlink_to(file)
    SHOP.save(link)
    file.chmod(0o640)
    PLAN.save(link)
    assert link.is_symlink()
    assert (titov.read_plan(file), stat.S_IMODE(file.stat().st_mode)) == (PLAN, 0o640)


@posix_only
def test_a_link_to_itself_is_not_replaced(tmp_path):
    link = tmp_path / "link.json"
    link.symlink_to(link)
    with pytest.raises(OSError, match=r"link\.json"):
        PLAN.save(link)
    assert link.is_symlink()


def closed_file():
    file = io.StringIO()
    file.close()
    return file


@pytest.mark.parametrize("reader", [titov.read, titov.read_all, titov.read_plan])
@pytest.mark.parametrize("stdin", [None, closed_file()], ids=["never-open", "closed"])
def test_closed_standard_input(reader, stdin, monkeypatch):
    monkeypatch.setattr(sys, "stdin", stdin)
    with pytest.raises(OSError, match="Not open") as caught:
        reader("-")
    assert caught.value.filename == "standard input"


BAD_CALLS = {
    "format": (lambda: read("1 1\n0 1\n", format="xml"), "format must be one of"),
    "decimal": (lambda: read("1 1\n0 1\n", decimal=";"), "decimal must be"),
    "closed-file": (lambda: titov.read(closed_file()), "the input is closed"),
    "name-to-read": (lambda: titov.read("a\0.txt"), "cannot be the name of a file"),
    "name-to-write": (lambda: PLAN.save("a\0.csv"), "cannot be the name of a file"),
    "plan-ending": (lambda: PLAN.save("plan.doc"), "must end in one of"),
    "shop-ending": (lambda: SHOP.save("shop.csv"), "must end in one of"),
    "rows-of-chart": (lambda: PLAN.save("plan.html", by="day"), "by must be"),
    "frame-library": (lambda: PLAN.to_frame(library="numpy"), "library must be"),
    "label-past-a-cell": (
        lambda: titov.solve(titov.Instance([[("m" * 40_000, 1)]])).save("plan.xlsx"),
        "too long for a cell",
    ),
}


@pytest.mark.parametrize(("call", "message"), BAD_CALLS.values(), ids=BAD_CALLS)
def test_a_bad_argument_is_an_option_error(call, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(OptionError, match=message):
        call()
    assert list(tmp_path.iterdir()) == []


def test_a_file_opened_in_the_wrong_encoding():
    with refuses("the input: this is not utf-8 text"):
        titov.read(io.TextIOWrapper(io.BytesIO("Größe".encode("cp1252")), "utf-8"))


def test_odd_characters_are_no_bare_value_error():
    shop = read("job,machine,time,note ❶,pc/❶\nA,saw,1,x,y\n")
    assert shop.routes == {"A": [("saw", 1)]}
    assert read('sep="\njob,machine,time\nA,saw,1\n') == shop
    with refuses("there is no text encoding"):
        read("1 1\n0 1\n", encoding="a\0")
