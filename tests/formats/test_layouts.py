import io
import json
from pathlib import Path

import pytest

import titov
from support import read, refuses

FAULTS = Path(__file__).parents[1] / "data" / "faults"
ROUTES = {"Pin": [("Lathe", 4), ("Mill", 2)], "Cap": [("Mill", 3)]}
STEPS = {job: [{"machine": m, "duration": d} for m, d in route] for job, route in ROUTES.items()}
RECORDS = [{"job": job} | step for job, steps in STEPS.items() for step in steps]
NUMBERED = {0: [(0, 4), (1, 6)], 1: [(1, 5), (0, 3)]}
STANDARD = "2 2\n0 4 1 6\n1 5 0 3\n"
DZN = "n=2; m=2;\nmachine=[|0,1|1,0|];\nduration=[|4,6|5,3|];\n"
JOB_SHOP_LIB = {"machines_matrix": [[0, 1], [1, 0]], "duration_matrix": [[4, 6], [5, 3]]}
JSPLIB = {"data": [{"job": 0, "operation": 0, "machine": 0, "duration": 4}]}
FJSPLIB = {"operations": [{"operation": 0, "machine": 0, "duration": 4}], "precedences": []}


def test_prose_with_page_numbers():
    shops = titov.read_all(FAULTS / "prose-with-page-numbers.txt")
    assert [(shop.name, shop.durations.sum()) for shop in shops] == [("one", 10), ("two", 11)]


@pytest.mark.parametrize("line", ["225-251.", "34, 391-401.", "38 (1992), 1495-1509", "10x10"])
def test_a_citation_may_stand_anywhere_in_prose(line):
    text = f"See\n{line}\nof\n1971\n\ninstance a\n{line}\n{STANDARD}{line}\n"
    assert read(text).routes == NUMBERED


def test_a_slip_in_a_row_is_still_no_prose():
    with refuses("line 4: '5-0' is not a number"):
        read("instance a\n2 2\n0 4 1 6\n1 5-0 3\n")


def test_a_third_matrix_is_refused_where_it_begins():
    with refuses("line 9: a third matrix"):
        titov.read(FAULTS / "third-matrix.txt")
    with refuses("line 9: a third matrix"):
        read("2 2\nTimes\n4 6\n5 3\nMachines\n1 2\n2 1\nTransport\n0 1\n1 0\n")


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " ", ", "])
def test_pairs_without_a_header(delimiter):
    shop = read((FAULTS / "pairs-without-header.csv").read_text().replace(",", delimiter))
    assert shop == read(STANDARD)
    assert "machine-duration pairs" in shop.notes[0]


def test_a_row_of_pairs_that_begins_with_an_error_is_no_comment():
    assert read("# pairs\n0.0,4.0,1.0,6.0\n1.0,5.0,0.0,3.0\n").routes == NUMBERED
    with pytest.raises(titov.InstanceError):
        read("#REF!,4,1,6\n1,5,0,3\n")


def test_uneven_pairs_are_read_with_a_warning():
    with pytest.warns(titov.ReadWarning, match="there is no header"):
        shop = read("Lathe;4,5;Mill;2\nMill;3;;\n")
    assert shop.routes == {0: [("Lathe", 4.5), ("Mill", 2)], 1: [("Mill", 3)]}


@pytest.mark.parametrize(
    "text", ["1,1,2,5\n1,2,3,4\n2,1,1,3\n", "A,10,Saw,5\nB,10,Mill,3\n", "5,7,9,4\n8,3,6,2\n"]
)
def test_other_tables_without_a_header_are_not_taken_for_pairs(text):
    with pytest.raises(titov.InstanceError):
        read(text)


@pytest.mark.parametrize("name", ["records.json", "routes-mapping.json"])
def test_plain_json_files(name):
    assert titov.read(FAULTS / name).routes == ROUTES


@pytest.mark.parametrize(
    "document",
    [
        STEPS,
        {"name": "pins", "author": "Ann", "jobs": ROUTES},
        {"operations": RECORDS},
        {"data": RECORDS},
        [{"name": job, "steps": steps} for job, steps in STEPS.items()],
        {"jobs": [{"job": job, "route": route} for job, route in ROUTES.items()]},
    ],
)
def test_plain_json_shapes(document):
    assert read(json.dumps(document)).routes == ROUTES


def test_a_list_of_routes():
    assert read(json.dumps(list(NUMBERED.values()))).routes == NUMBERED


@pytest.mark.parametrize("shop", [ROUTES, STEPS, RECORDS, {"jobs": ROUTES}])
def test_a_mapping_from_names_to_shops(shop):
    shops = titov.read_all(io.StringIO(json.dumps({"May": shop, "June": shop})))
    assert [(it.name, it.routes) for it in shops] == [("May", ROUTES), ("June", ROUTES)]


def test_records_have_the_columns_of_a_table():
    records = [record | {"quantity": 10, "release": 2} for record in RECORDS]
    shop = read(json.dumps(records))
    assert (shop.durations.tolist(), shop.release.tolist()) == ([40, 20, 30], [2, 2])
    with pytest.raises(titov.InstanceError, match=r"row 4.*'soon'"):
        read(json.dumps([*RECORDS, RECORDS[0] | {"duration": "soon"}]))


@pytest.mark.parametrize(
    "document",
    [{"machines": [[0, 1], [1, 0]], "times": [[4, 6], [5, 3]]}, ROUTES | {"release": [["Pin", 3]]}],
)
def test_other_rows_of_two_are_no_routes(document):
    with refuses("this JSON, with the keys"):
        read(json.dumps(document))


@pytest.mark.parametrize("document", [JOB_SHOP_LIB, JSPLIB, FJSPLIB, {"jobs": ROUTES}])
def test_an_unknown_key_is_warned_of_unless_it_is_a_remark(document):
    remarks = {"comment": "x", "optimum": 9, "num_jobs": 2, "metadata": {"a": 1}, "site": "Brno"}
    shop = read(json.dumps(document | remarks))
    with pytest.warns(titov.ReadWarning, match="'deadline' is not used"):
        assert read(json.dumps(document | remarks | {"deadline": 5})) == shop


def test_an_unknown_key_of_a_record_is_warned_of():
    with pytest.warns(titov.ReadWarning, match="'setup' is not used"):
        read(json.dumps({"data": [JSPLIB["data"][0] | {"setup": 2}]}))
    with pytest.warns(titov.ReadWarning, match="'needs' is not used"):
        read(json.dumps([RECORDS[0] | {"needs": ["Cap"]}, *RECORDS[1:]]))


def test_an_unknown_constraint_in_minizinc():
    with pytest.warns(titov.ReadWarning, match="line 4: 'deadline' is not used"):
        titov.read(FAULTS / "unknown-constraint.dzn")
    assert read(DZN + 'JOBS = 1..2; n_tasks = 2; name = "a"; optimum = 11;').routes == NUMBERED


@pytest.mark.parametrize("line", ["no_wait = true;", "setup_per_machine = 1;", "lag = 0.5;"])
def test_any_other_value_in_minizinc_is_warned_of(line):
    with pytest.warns(titov.ReadWarning, match=f"line 1: '{line.split()[0]}' is not used"):
        assert read(line + DZN).routes == NUMBERED
