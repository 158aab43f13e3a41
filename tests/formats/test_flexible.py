"""The benchmark layouts of flexible shops: with choices, changeovers or assemblies."""

import json

import pytest

import titov
from support import FORMATS, SHARED, needs_shared, read, refuses, shared_table

ROUTES = [[{1: 4, 2: 6}, (2, 3)], [(1, 5), {1: 2, 2: 7}]]
FLEXIBLE = "2 2 1.5\n2  2 1 4 2 6  1 2 3\n2  1 1 5  2 1 2 2 7\n"
CHANGEOVERS = FLEXIBLE + "\n0 3\n8 0\n\n1 0\n9 0\n"
ASSEMBLY = "4 3 2\n0 1\n1 3\n2 3\n2 0 4 1 6\n1 1 3\n1 0 5\n2 0 2 1 7\n"
ASSEMBLED = titov.Instance(
    [[{0: 4, 1: 6}, (1, 3)], [(0, 5)], [{0: 2, 1: 7}]], after={2: [0, 1]}, machines=[0, 1]
)


def fjsplib(precedences, **more):
    options = [(0, 0, 4), (0, 1, 6), (1, 1, 3), (2, 0, 5), (3, 0, 2), (3, 1, 7)]
    keys = ("operation", "machine", "duration")
    operations = [dict(zip(keys, option, strict=True), option=0, **more) for option in options]
    return json.dumps({"format": "fajsp", "operations": operations, "precedences": precedences})


@pytest.mark.parametrize(
    "content",
    [
        pytest.param((FORMATS / "flexible.fjs").read_text(), id="sample"),
        pytest.param(FLEXIBLE.replace(" 1.5", ""), id="short-header"),
        pytest.param("My shop\n" + FLEXIBLE, id="title"),
        pytest.param(FLEXIBLE.replace("  ", " ").replace(" ", ","), id="saved-as-csv"),
        pytest.param(FLEXIBLE.replace(".", ","), id="decimal-comma"),
    ],
)
def test_choices(content):
    assert read(content) == titov.Instance(ROUTES, machines=[1, 2])


def test_changeovers_go_from_row_to_column():
    changeover = {1: {(0, 1): 3, (1, 0): 8}, 2: {(0, 0): 1, (1, 0): 9}}
    assert read(CHANGEOVERS) == titov.Instance(ROUTES, changeover=changeover)


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(ASSEMBLY, id="text"),
        pytest.param(ASSEMBLY.replace("0 1\n1 3\n2 3\n", "0 1 0\n1 3 0\n2 3 0\n"), id="with-jobs"),
        pytest.param(fjsplib([[0, 1, 0], [1, 3, 0], [2, 3, 0]]), id="json-lists"),
        pytest.param(
            fjsplib([{"before": a, "after": b, "job": 0} for a, b in [(0, 1), (1, 3), (2, 3)]]),
            id="json-objects",
        ),
    ],
)
def test_an_assembly_is_cut_into_chains(content):
    shop = read(content)
    assert shop == ASSEMBLED
    assert shop.steps.labels == (0, 1, 2, 3)


def test_job_shop_lib_has_one_time_for_all_choices():
    shop = read('{"duration_matrix": [[3]], "machines_matrix": [[[0, 1]]]}')
    assert shop == titov.Instance([[{0: 3, 1: 3}]])


def test_numbers_that_were_a_plain_shop_stay_one_with_a_warning():
    text = "1 4\n1 2 1 4 2 6\n"
    with pytest.warns(
        titov.ReadWarning, match="read as 'standard', but make another shop as 'fjs'"
    ):
        assert read(text).routes == {0: [(1, 2), (1, 4), (2, 6)]}
    assert read(text, format="fjs").routes == {0: [titov.Step({1: 4, 2: 6})]}
    with pytest.warns(titov.ReadWarning):
        assert read("1 3\n1 2 2 1 2 1\n").routes == {0: [(1, 2), (2, 1), (2, 1)]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FLEXIBLE.replace("1 2 3", "1 3 3"), "line 2: machine 3 is not among the header's 2"),
        (FLEXIBLE.replace("2 6", "1 6"), "line 2: an operation has two times on machine 1"),
        (FLEXIBLE.replace("2 7", "2 -7"), "line 3: job 1, step 1: duration -7"),
        (FLEXIBLE.replace(" 2 7", ""), "line 3: the counts in this row do not match"),
        (CHANGEOVERS.replace("9 0\n", ""), "promises 6 rows, of jobs and of changeovers"),
        (CHANGEOVERS.replace("8 0", "8"), "line 6: expected 2 changeover times, but found 1"),
        (CHANGEOVERS.replace("9 0", "-9 0"), "line 9: the changeover time -9 is negative"),
        (ASSEMBLY.replace("2 3\n", "2 4\n"), "line 4: there is no operation 4"),
        (ASSEMBLY.replace("2 3\n", "3 0\n"), "a cycle, through the operations 0, 1, 3"),
        (ASSEMBLY.replace("1 0 5", "0"), "line 7: expected a count, and as many"),
        (fjsplib([[0, 9, 0]]), "precedences[0]: there is no operation 9"),
        (fjsplib([[0]]), "precedences[0] has no 'after'"),
        (fjsplib([], setup=3), "operations[0]: 'setup' is none of"),
    ],
)
def test_a_bad_file_says_where(content, message):
    with refuses(message):
        read(content)


@needs_shared
@pytest.mark.parametrize("folder", ["flexible", "changeovers", "assemblies"])
def test_public_instances_have_their_published_sizes(folder):
    for name, row in list(shared_table(f"instances/{folder}/bounds.csv").items())[::4]:
        (path,) = (SHARED / "instances" / folder).glob(f"{name}.*")
        shop = titov.read(path)
        assert shop.machine_count == int(row["machines"])
        assert shop.operation_count == int(row["operations"])
        assert shop.steps.has_choices
        assert bool(shop.changeover) == (folder == "changeovers")
        assert bool(shop.after) == (folder == "assemblies")
