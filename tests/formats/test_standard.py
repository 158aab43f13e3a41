import gzip
import re

import pytest
from hypothesis import given

import titov
from support import FORMATS, read, shop_parts
from titov.formats.benchmark import standard
from titov.formats.files import source

CLEAN = (FORMATS / "standard.txt").read_text()


@pytest.mark.parametrize(
    "content",
    [
        pytest.param((FORMATS / "terminated.txt").read_bytes(), id="terminated-rows"),
        pytest.param(gzip.compress(CLEAN.encode()), id="gzip"),
        pytest.param(CLEAN.replace("\n", "\r\n"), id="crlf"),
        pytest.param(CLEAN.replace("\n", "\r"), id="cr"),
        pytest.param(CLEAN.replace("\n", " # note\n\n"), id="comments"),
        pytest.param(CLEAN.replace(" ", "\N{NO-BREAK SPACE}"), id="no-break-spaces"),
        pytest.param(CLEAN.rstrip(), id="no-last-newline"),
        pytest.param(CLEAN.encode("utf-8-sig"), id="utf-8-mark"),
        pytest.param(CLEAN.encode("utf-16"), id="utf-16"),
    ],
)
def test_however_it_was_saved(content):
    assert read(content) == read(CLEAN)


def test_machines_counted_from_one_keep_their_numbers():
    shop = titov.read(FORMATS / "standard-from-one.txt")
    assert (shop.name, shop.machine_labels) == ("standard-from-one", (1, 2, 3))
    assert titov.solve(shop).starts.tolist() == titov.solve(read(CLEAN)).starts.tolist()


def test_uneven_routes_empty_jobs_and_decimals():
    shop = read("3 4\n0 1.5 0 2\n-1 -1\n2 0\n")
    assert (shop.routes, shop.machine_count) == ({0: [(0, 1.5), (0, 2)], 1: [], 2: [(2, 0)]}, 4)


@given(shop_parts())
def test_what_is_written_reads_back(parts):
    shop = titov.Instance(parts["jobs"], machines=range(4))
    assert read(standard.render(shop)) == shop


@pytest.mark.parametrize(
    ("content", "message"),
    [
        pytest.param("", "there is no shop here", id="empty"),
        pytest.param(
            "3 2\n0 1 1 2\n",
            "line 1: the header promises 3 jobs, but only 1 rows follow",
            id="too-few-rows",
        ),
        pytest.param(
            "1 2\n0 1 1 2\n\n1 1 0 2\n",
            "line 4: the header promises only 1 jobs",
            id="too-many-rows",
        ),
        pytest.param("2 2\n0 1 1 2\n1 1 0", "line 3: 3 numbers do not make", id="odd-count"),
        pytest.param(
            "2 2\n0 1 1 2\n1 1", "line 3: the last row looks cut short", id="short-last-row"
        ),
        pytest.param(
            "2 2\n0 1 -1 -1\n1 1 0 2",
            "line 3: the last row looks cut short",
            id="unterminated-last-row",
        ),
        pytest.param(
            "1 2\n0 1 2 2\n",
            "line 2: job 0, step 1: machine 2 is not among the header's 2",
            id="machine-too-high",
        ),
        pytest.param("1 2\n0.5 1\n", "line 2: job 0, step 0: machine 0.5", id="fractional-machine"),
        pytest.param(
            "1 2\n0 1 -1 -1 1 2\n", "line 2: job 0, step 1: machine -1", id="terminator-mid-row"
        ),
        pytest.param(
            "1 2\n0 1 1 -2\n", "line 2: job 0, step 1: duration -2", id="negative-duration"
        ),
        pytest.param("1 2\n0 1 1 nan\n", "line 2: 'nan' is not a number", id="nan"),
        pytest.param(
            "1 1\n0 99999999999999999999\n",
            "line 2: '99999999999999999999' is past the limit",
            id="huge-duration",
        ),
        pytest.param(
            "1000000000 2\n0 1\n", "line 1: 1,000,000,000 jobs are past the limit", id="huge-header"
        ),
        pytest.param(
            gzip.compress(CLEAN.encode())[:-9],
            "the gzip data is damaged or cut short",
            id="cut-gzip",
        ),
    ],
)
def test_a_bad_file_says_where(content, message):
    with pytest.raises(titov.InstanceError, match=re.escape(f"the input: {message}")):
        read(content)


def test_a_small_gzip_file_that_unpacks_past_the_limits(monkeypatch):
    with pytest.raises(titov.InstanceError, match="limit of 10,000,000"):
        read(gzip.compress(b"1 1\n" + b"0 1 " * 10_000_001, compresslevel=1))
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    with pytest.raises(titov.InstanceError, match="limit of 1 MiB"):
        read(gzip.compress(b" " * 2**23))
