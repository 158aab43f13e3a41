import gzip
import io
import json
import random
import subprocess
import sys
import warnings

import pytest

import titov
from fuzz import mutated, samples
from support import FORMATS, read, refuses, run

FIRST = [
    [(0, 7), (2, 12), (1, 4)],
    [(1, 9), (0, 3), (2, 6)],
    [(2, 5), (1, 11), (0, 8)],
    [(0, 10), (1, 2), (2, 13)],
]
SECOND = [[(1, 4), (0, 6)], [(0, 2), (1, 9)], [(1, 5), (0, 1)]]
SEVERAL = ["collection.txt", "taillard-two.txt", "job-shop-lib-two.json"]
SINGLE = sorted({path.name for path in FORMATS.iterdir()} - {*SEVERAL, "README.md", "flexible.fjs"})


def routes(shop, factor=1):
    names = ["Lathe", "Mill", "Grinder"]
    order = names if "Lathe" in shop.machine_labels else list(shop.machine_labels)
    return [[(order.index(m), d * factor) for m, d in route] for route in shop.routes.values()]


@pytest.mark.parametrize("name", SINGLE)
def test_each_layout_is_known_by_its_content(name):
    shop, factor = read((FORMATS / name).read_bytes()), 4 if "hours" in name else 1
    assert routes(shop, factor) == FIRST
    assert titov.solve(shop).makespan == 38 / factor


@pytest.mark.parametrize("name", SEVERAL)
def test_a_file_of_several_shops(name):
    shops = titov.read_all(FORMATS / name)
    assert list(map(routes, shops)) == [FIRST, SECOND]
    assert (
        titov.read(FORMATS / name, name=shops[1].name)
        == titov.read(FORMATS / name, name=2)
        == shops[1]
    )
    with refuses(f"there are 2 shops here: {shops[0].name!r}, {shops[1].name!r}"):
        titov.read(FORMATS / name)
    with refuses("there is no shop 'third'"):
        titov.read(FORMATS / name, name="third")
    assert [
        line.split()[-4] for line in run("solve", FORMATS / name, "--all").stdout.splitlines()[1:3]
    ] == ["38", "18"]


def test_a_bad_shop_does_not_spoil_its_collection():
    text = (FORMATS / "collection.txt").read_text().replace("1 9 0 3", "1 9x 0 3")
    assert routes(read(text, name="second")) == SECOND
    with refuses("line 12: '9x' is not a number"):
        read(text, name="first")


@pytest.mark.parametrize(
    "content",
    [
        pytest.param("A title\n3 2\n1 4 0 6\n0 2 1 9\n1 5 0 1\n", id="title-above"),
        pytest.param("3,2,,\n1,4,0,6\n0,2,1,9\n1,5,0,1\n", id="saved-as-csv"),
        pytest.param("3 2\n2 1\n1 2\n2 1\n4 6\n2 9\n5 1\n", id="machines-first"),
        pytest.param("3 2\nMachines\n1 0\n0 1\n1 0\nTimes:\n4 6\n2 9\n5 1\n", id="titled-matrices"),
        pytest.param(
            "jobs, machines, seed, bounds :\n3 2 11 99 1\nprocessing times :\n4 6\n2 9\n5 1\nmachines :\n2 1\n1 2\n2 1\n",
            id="taillard-with-prose",
        ),
        pytest.param("3 2\n1 4 0 6\n0 2 1 9\n1 5 0 1\nOptimum: 19\n", id="optimum-below"),
        pytest.param("3 2 11 22 99 1\n4 6\n2 9\n5 1\n2 1\n1 2\n2 1\n", id="bare-taillard"),
        pytest.param("3 2\n2 1 2 4 1 1 6\n2 1 1 2 1 2 9\n2 1 2 5 1 1 1\n", id="fjs"),
        pytest.param(
            "n = 3; m = 2;\nd = [|4,6|2,9|5,1|]; /* why */ mc = [|2,1|1,2|2,1|]", id="minizinc-rows"
        ),
        pytest.param(
            "dur = array2d(1..3, 1..2, [4,6,2,9,5,1]); machine = array2d(1..3, 1..2, [1,0,0,1,1,0]);",
            id="minizinc-array2d",
        ),
        pytest.param(
            '{"duration_matrix": [[4,6],[2,9],[5,1]], "machines_matrix": [[[1],[0]],[[0],[1]],[[1],[0]]]}',
            id="job-shop-lib",
        ),
        pytest.param(
            "Times\n    O1 O2\nA   4  6\nB   2  9\nC   5  1\n\nMachines\n    O1 O2\nA   2  1\nB   1  2\nC   2  1\n",
            id="grids-with-headers",
        ),
        pytest.param(
            "Processing times:\nJob 1: 4 6\nJob 2: 2 9\nJob 3: 5 1\nRouting:\nJob 1: 2 1\nJob 2: 1 2\nJob 3: 2 1\n",
            id="grids-with-job-names",
        ),
        pytest.param(
            "job machine duration\n1 1 4\n1 0 6\n2 0 2\n2 1 9\n3 1 5\n3 0 1\n",
            id="table-with-spaces",
        ),
    ],
)
def test_other_forms_of_the_layouts(content):
    assert routes(read(content)) == SECOND


@pytest.mark.parametrize(
    ("content", "first", "second"),
    [
        pytest.param(
            "2 2\n1 2\n1 2\n2 1\n1 2\n",
            "matrices",
            "matrices-machines-first",
            id="order-of-matrices",
        ),
        pytest.param("1 3\n1 1 2 5\n", "fjs", "standard", id="fjs-or-standard"),
    ],
)
def test_two_readings_are_refused_until_one_is_chosen(content, first, second):
    with refuses(f"one shop as {first!r} and another as {second!r}"):
        read(content)
    assert read(content, format=first) != read(content, format=second)


def jsplib(*records):
    keys = ("job", "operation", "machine", "duration")
    return json.dumps({"data": [dict(zip(keys, record, strict=False)) for record in records]})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        pytest.param(
            "2 2\nTimes\n1 2\n3 4\nMachines\n1 2\n",
            "line 6: expected two matrices of 2 rows",
            id="cut-matrix",
        ),
        pytest.param(
            "1 2\nTimes\n1 2\nMachines\n1 2\n2 1\n",
            "line 6: the header promises only 1 jobs",
            id="extra-row",
        ),
        pytest.param(
            "2 1 11 99 1\nprocessing times :\n1 2\n",
            "line 2: there is no matrix 'Machines'",
            id="flow-shop",
        ),
        pytest.param(
            "2 1\n0 3\n0 4\nRelease dates: 50 90\n",
            "line 4: this layout holds only routes",
            id="release-dates",
        ),
        pytest.param(
            "1 2\nTimes\n1\nMachines\n1 2\n", "line 3: expected 2 numbers", id="short-row"
        ),
        pytest.param(
            "n = 1;\nmc = [1, 2];\nd = [3,\nx];", "line 4: 'x' is not a number", id="minizinc-word"
        ),
        pytest.param(
            "n = 1; mc = [1]; d = [3];\ndeadline = [4];",
            "line 2: titov has no use for 'deadline'",
            id="minizinc-deadlines",
        ),
        pytest.param(
            jsplib((0, 0, 0, 1), (0, 0, 1, 1)),
            "data[1]: job 0 has operation 0 twice",
            id="jsplib-repeat",
        ),
        pytest.param(jsplib((0, 0, 0)), "data[0] has no 'duration'", id="jsplib-no-duration"),
        pytest.param('{"jobs": []}', "with the keys 'jobs'", id="unknown-json"),
        pytest.param(
            '{"format": "titov-shop", "version": 99}',
            "a later version needs a later titov",
            id="later-version",
        ),
        pytest.param(b"PK\x03\x04 and no more", "the workbook is damaged", id="cut-workbook"),
        pytest.param(bytes(range(256)), "neither text nor a workbook", id="binary"),
    ],
)
def test_a_bad_file_says_where(content, message):
    with refuses(message):
        read(content)


def test_standard_input_takes_any_layout():
    data = gzip.compress((FORMATS / "two-sheets.xlsx").read_bytes())
    assert json.loads(run("solve", "-", "--json", stdin=data).stdout)["makespan"] == 38


def test_any_bytes_give_a_shop_or_an_instance_error():
    rng, outcomes = random.Random(1), set()
    for sample in samples() * 120:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            warnings.simplefilter("ignore", titov.ReadWarning)
            try:
                outcomes.add(type(titov.read_all(io.BytesIO(mutated(sample, rng)))[0]))
            except titov.InstanceError as error:
                outcomes.add(type(error))
    assert outcomes == {titov.Instance, titov.InstanceError}


def test_importing_titov_loads_nothing_heavy():
    script = "import sys, titov; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    heavy = "chardet matplotlib narwhals plotly python_calamine rich typer xlrd xlsxwriter"
    assert set(heavy.split()) & set(loaded) == set()
