"""A table holds as much as a shop, and what is past that is refused before it fills the memory."""

import io
import tracemalloc

import pytest

from support import read, refuses
from titov._native import MAX_OPERATIONS
from titov.formats.tabular import sheet

HEADER = "Job,Op,Machine,Time\n"


def test_there_is_room_for_the_largest_shop_with_a_header_and_subtotals():
    assert sheet.MOST_ROWS > 2 * MAX_OPERATIONS


def test_only_rows_with_cells_count(monkeypatch):
    monkeypatch.setattr(sheet, "MOST_ROWS", 4)
    table = HEADER + "A,1,Saw,1\n" + ",,,\n" * 20 + "A,2,Mill,2\nB,1,Saw,3\n"
    assert read(table).routes == {"A": [("Saw", 1), ("Mill", 2)], "B": [("Saw", 3)]}
    with refuses("the table is past the limit of 4 rows"):
        read(table + "B,2,Mill,4\n")


def test_cells_have_no_limit_of_their_own():
    row = [*[""] * 999, "x"]
    assert len(sheet.Sheet.of(enumerate([row] * 30_001), delimiter=",").rows) == 30_001


def test_each_machine_of_a_choice_counts(monkeypatch):
    monkeypatch.setattr("titov.model.routes.MAX_OPERATIONS", 3)
    table = HEADER + "A,1,Saw,1\nA,1,Mill,2\nA,2,Saw,3\n"
    assert read(table).operation_count == 2
    with refuses("4 choices of a machine are past the limit of 3"):
        read(table + "A,2,Mill,4\n")


@pytest.mark.parametrize(
    ("steps", "machines", "problem"),
    [(4000, 1, "12,000,000 operations"), (2, 2000, "12,000,000 choices of a machine")],
)
def test_orders_are_refused_before_their_routings_are_multiplied_out(steps, machines, problem):
    orders = "Order,Part\n" + "".join(f"W{order},hinge\n" for order in range(3000))
    choice = "|".join(f"M{machine}" for machine in range(machines))
    routings = "Part,Op,Machine,Time\n" + "".join(f"hinge,{it},{choice},1\n" for it in range(steps))
    tracemalloc.start()
    try:
        with refuses(f"{problem} are past the limit of 10,000,000"):
            read(orders, routings=io.StringIO(routings))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    # One array of the product would take 96 MB.
    assert peak < 50e6
