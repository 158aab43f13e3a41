"""Orders with routings, and the general shop in tables."""

import io

import pandas
import pytest

import titov
from support import DATA, read, refuses, run, workbook
from titov import Step

ORDERS = "Order,Part,Qty,Due (h),Weight\nW1,Hinge,10,9,2\nW2,Latch,4,,\nW3,hinge,1,5,1\n"
ROUTINGS = "Part,Op,Machine,Hours per piece\nHinge,20,Drill,1\nHinge,10,Press,2\nLatch,10,Drill,3\nPin,10,Saw,1"
SHOP = titov.Instance(
    {
        "W1": [("Press", 20), ("Drill", 10)],
        "W2": [("Drill", 12)],
        "W3": [("Press", 2), ("Drill", 1)],
    },
    due=[9, None, 5],
    weight=[2, 1, 1],
    objective="makespan",
)


def cells(text):
    return [line.split(",") for line in text.splitlines()]


def test_two_sheets_two_files_and_two_frames_give_one_shop(tmp_path):
    assert read(workbook(Routings=cells(ROUTINGS), Backlog=cells(ORDERS))) == SHOP
    frames = [pandas.read_csv(io.StringIO(text)) for text in (ORDERS, ROUTINGS)]
    assert titov.Instance.from_frame(frames[0], routings=frames[1]) == SHOP
    (orders := tmp_path / "orders.csv").write_text(ORDERS)
    (routings := tmp_path / "routings.csv").write_text(ROUTINGS)
    assert titov.read(orders, routings=routings) == SHOP
    assert "3 jobs, 2 machines" in run("solve", orders, "--routings", routings).stdout
    assert run("solve", orders, "--routings", routings, "-o", routings).exit_code == 2


def test_the_week_reads_the_same_in_both_shapes():
    shop = titov.read(DATA / "workshop" / "week.xlsx")
    other = titov.read(DATA / "workshop" / "week-orders-and-routings.xlsx")
    assert (other, other.steps.labels, shop.job_count) == (shop, shop.steps.labels, 40)
    small = titov.read(DATA / "faults" / "orders-and-routing.xlsx")
    assert (small.job_labels, small.durations.sum()) == (("W1", "W2", "W3"), 57)


def test_a_fault_says_which_order_or_file():
    with refuses("line 3, column 2: there is no routing for 'Bolt', which order 'W2' needs"):
        read(ORDERS.replace("Latch", "Bolt"), routings=io.StringIO(ROUTINGS))
    with refuses("routings, row 2, column 4: duration 'x'"):
        routings = pandas.read_csv(io.StringIO(ROUTINGS.replace("Drill,3", "Drill,x")))
        read(ORDERS, routings=routings)


def test_orders_without_names_of_their_own_and_with_several_parts():
    unnamed = read("Part,Qty\nLatch,1\nLatch,2", routings=io.StringIO(ROUTINGS))
    assert unnamed.routes == {"Latch": [("Drill", 3)], "Latch (2)": [("Drill", 6)]}
    several = read("Order,Part\nW1,Latch\nW1,Pin\nW2,Pin", routings=io.StringIO(ROUTINGS))
    assert several.job_labels == ("W1 / Latch", "W1 / Pin", "W2")


def test_a_sheet_of_jobs_adds_to_their_operations():
    work = cells("Job,Machine,Time\nA,Saw,1\nB,Saw,2")
    shop = read(workbook(Work=work, Jobs=cells("Job,Release\nB,7")))
    assert dict(zip(shop.job_labels, shop.release.tolist(), strict=True)) == {"A": 0, "B": 7}


def test_an_order_column_that_may_number_steps_is_not_taken_for_the_job():
    with refuses("both 'Part' and 'Order' could be the job"):
        read("Part,Order,Machine,Time\nA,1,Saw,1\nA,2,Mill,1")


@pytest.mark.parametrize(
    "rows",
    [
        'A,1,"Lathe A, Lathe B",6; 7\nA,2,Saw,1',
        "A,1,Lathe A / Lathe B,6 / 7\nA,2,Saw,1",
        "A,1,Lathe A,6\nA,2,Saw,1\nA,1,Lathe B,7",
    ],
    ids=["commas", "slashes", "repeated step"],
)
def test_a_choice_of_machines(rows):
    expected = [Step({"Lathe A": 6, "Lathe B": 7}, label=1), ("Saw", 1)]
    assert read("Job,Step,Machine,Time\n" + rows).routes == {"A": expected}


def test_a_list_is_split_only_on_evidence():
    shop = titov.read(DATA / "faults" / "machine-list-in-cell.csv")
    assert titov.solve(shop, iterations=100).makespan == 11
    table = 'Job,Machine,Time\nA,"Mill, vertical",1\nB,Mill,1'
    with pytest.warns(
        titov.ReadWarning, match="line 2, column 2: 'Mill, vertical' is taken for one"
    ):
        assert read(table).machine_labels == ("Mill, vertical", "Mill")
    assert read(table, columns={"machines": "Machine"}).machine_labels == ("Mill", "vertical")
    work = [["Job", "Machine", "Time"], ["A", "Mill, vertical", 1]]
    listed = [["Machine", "Units"], ["Mill, vertical", 1]]
    assert read(workbook(Work=work, Machines=listed)).machine_count == 1
    decimal = read("Job;Op;Machine;Time\nA;10.0;M1,M2;6,8")
    assert decimal.routes["A"] == [Step({"M1": 6.8, "M2": 6.8}, label=10)]
    with refuses("is '6,8' a decimal, or a time for each machine?"):
        read('Job,Machine,Time\nA,"M1,M2","6,8"')


def test_a_column_that_may_number_jobs_makes_no_choice():
    with refuses("If those rows are a choice of machines, give --column step=Seq"):
        read("Job,Seq,Machine,Time\nA,1,Saw,1\nA,1,Mill,1\nB,2,Saw,1")


def test_waits_and_moves_delay_a_step():
    assert titov.solve(titov.read(DATA / "faults" / "move-time.csv")).makespan == 9
    table = "Job,Machine,Time (min),Wait (h),Move time (min)\nA,Saw,1,,5\nA,Mill,1,2,7"
    with pytest.warns(titov.ReadWarning, match="line 3, column 5: this move time is not used"):
        assert read(table).routes["A"][1] == Step({"Mill": 1}, wait=125)


@pytest.mark.parametrize(
    ("cell", "earlier"),
    [("A", ["A"]), ('"A, B"', ["A", "B"]), ("A:10", [("A", 0)]), ("b/10", ["B"])],
    ids=["job", "jobs", "step", "other spelling"],
)
def test_predecessors(cell, earlier):
    rows = f"A,10,Saw,1,\nA,20,Mill,1,10\nB,10,Saw,1,-\nC,10,Bench,1,{cell}\nC,20,Saw,1,{cell}"
    assert read("Job,Op,Machine,Time,Predecessors\n" + rows).after == {"C": earlier}


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ("1,Saw,1,\n2,Saw,1,\n2,Mill,1,1", "is '1' a job or a step"),
        ("A,Saw,1,B\nB,Saw,1,A", "a cycle"),
    ],
    ids=["ambiguous", "cycle"],
)
def test_unusable_predecessors_are_a_warning_unless_named(rows, problem):
    table = "Job,Machine,Time,After\n" + rows
    with pytest.warns(titov.ReadWarning, match=f"the predecessors are not used: .*{problem}"):
        assert read(table).after == {}
    with refuses(problem):
        read(table, columns={"after": "After"})


NAMED_OR_NOT = pytest.mark.parametrize("columns", [None, {"after": "Predecessors"}])


@NAMED_OR_NOT
def test_an_unknown_predecessor_is_left_out_alone(columns):
    with pytest.warns(titov.ReadWarning, match="line 3, column 4: 'Gear' is neither another job"):
        shop = titov.read(DATA / "faults" / "predecessor-gone.csv", columns=columns)
    assert shop.after == {"Box": ["Shaft"], "Kit": ["Box"]}
    assert titov.solve(shop).makespan == 10


@NAMED_OR_NOT
def test_a_step_keeps_its_wait_for_a_predecessor_that_is_gone(columns):
    table = "Job,Machine,Time,Wait,Predecessors\nBox,Bench,4,30,Gear\nKit,Saw,1,,Pin; Gear"
    with pytest.warns(titov.ReadWarning, match="'Gear' is .* left out, like 'Pin'$") as warned:
        shop = read(table, columns=columns)
    assert len(warned) == 1
    assert shop.routes["Box"] == [Step({"Bench": 4}, wait=30)]


@pytest.mark.parametrize("gone", ["WO-10", "WO-20", "WO-10:20", "WO-1:20", "5"])
def test_what_is_gone_is_not_taken_for_a_step_that_is_left(gone):
    rows = f"WO-1,10,Saw,1,\nWO-2,10,Saw,1,WO-1\nWO-2,20,Mill,1,Op 10\nWO-2,30,Saw,1,{gone}"
    with pytest.warns(titov.ReadWarning, match=f"'{gone}' is neither another job"):
        assert read("Job,Op,Machine,Time,Predecessors\n" + rows).after == {"WO-2": ["WO-1"]}


def test_the_rows_of_a_choice_add_up_their_predecessors():
    rows = 'A,1,Saw,1,\nB,1,Saw,1,\nC,1,Saw,1,A\nC,1,Laser,1,"B, A"\nC,1,Mill,1,B'
    assert read("Job,Op,Machine,Time,Predecessors\n" + rows).after == {"C": ["A", "B"]}


WORK = cells("Job,Machine,Time (min),Family\nA,Oven,9,soft\nB,Oven,9,hard\nB,Saw,1,hard")
TIMES = {(None, "hard"): 15, ("soft", "hard"): 45, ("hard", "soft"): 30}


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Changeovers": "Machine,From,To,Time (h)\nOven,,hard,0.25\nOven,soft,hard,0.75\nOven,Hard,soft,0.5"
        },
        {"Changeovers": "Oven,soft,hard\nstart,,15\nsoft,0,45\nhard,30,-"},
        {"Changeovers": "Oven\n,soft,hard\nstart,,15\nsoft,,45\nhard,30,"},
        {"Changeovers Oven": "From \\ to,soft,hard\nstart,,15\nsoft,,45\nhard,30,"},
    ],
    ids=["list", "corner", "title", "name"],
)
def test_changeovers_as_a_list_or_a_matrix(sheets):
    book = workbook(Work=WORK, **{name: cells(text) for name, text in sheets.items()})
    assert read(book).changeover == {"Oven": TIMES}


def test_a_misspelt_family_is_warned_of():
    with pytest.warns(
        titov.ReadWarning, match="family 'hart', and there is no changeover for 'hard'"
    ):
        read(workbook(Work=WORK, Changeovers=cells("From,To,Time\nsoft,hart,5")))


def test_changeovers_of_families_that_are_not_ordered_today_are_kept():
    shop = read(workbook(Work=WORK, Changeovers=cells("From,To,Time\nred,blue,5")))
    assert shop.changeover == {None: {("red", "blue"): 5}}
