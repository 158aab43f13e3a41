"""A workbook to fill in, with a small workshop as its example."""

from __future__ import annotations

import datetime as dt
from typing import IO, NamedTuple

from titov.formats.files.versions import TEMPLATE
from titov.formats.tabular.xlsx_write import WorkbookWriter


class _Order(NamedTuple):
    job: str
    quantity: int
    days_to_release: int
    route: list[tuple[str, int, float]]
    """Each step's machine, set-up and time per piece."""


_ORDERS = [
    _Order(
        "Shaft",
        40,
        0,
        [
            ("Saw", 10, 2),
            ("Lathe", 30, 9),
            ("Mill", 25, 4),
            ("Furnace", 240, 0),
            ("Grinder", 20, 4),
        ],
    ),
    _Order(
        "Gear",
        60,
        0,
        [
            ("Saw", 10, 1.5),
            ("Lathe", 25, 5),
            ("Mill", 45, 6),
            ("Furnace", 300, 0),
            ("Grinder", 15, 2),
        ],
    ),
    _Order("Housing", 20, 0, [("Mill", 60, 18), ("Drill", 20, 9), ("Grinder", 20, 5)]),
    _Order("Flange", 50, 0, [("Lathe", 20, 6), ("Drill", 15, 4), ("Lathe", 15, 2)]),
    _Order(
        "Bush", 100, 0, [("Saw", 10, 1), ("Lathe", 15, 3), ("Drill", 10, 1.5), ("Grinder", 15, 1)]
    ),
    _Order("Cover", 30, 1, [("Saw", 15, 3), ("Mill", 30, 7), ("Drill", 15, 6)]),
    _Order(
        "Pin",
        200,
        1,
        [("Saw", 10, 0.5), ("Lathe", 15, 1.5), ("Furnace", 180, 0), ("Grinder", 10, 0.5)],
    ),
]
# By job: the day on whose end it is due, counted from the start, and its weight.
_PROMISES = {
    "Shaft": (2, 1),
    "Gear": (2, 3),
    "Housing": (1, 1),
    "Flange": (1, 2),
    "Bush": (3, 1),
    "Cover": (2, 1),
    "Pin": (3, 1),
}
_GUIDE = [
    ("Operations", "A row for each step of each job. It takes set-up + quantity x time per piece."),
    (
        "",
        "A due date without an hour is the end of that day. With weight 2, lateness counts twice.",
    ),
    ("Settings", "When the plan starts, and in which unit it counts. The time zone may be empty."),
    ("", "The objective is tardiness, max_lateness, flow_time, or makespan for the earliest end."),
    (
        "Machines",
        "Groups of like units, and earlier work. Split a group into rows for different times.",
    ),
    ("Shifts", "Rows without a machine hold for every machine that has no rows of its own."),
    ("Holidays", "Cancel the shifts that begin on these days. Without a machine, for all."),
    (
        "Downtime",
        "No operation touches it. Units count from 0; without one, the whole group stops.",
    ),
]


def write(file: IO[bytes], start: dt.datetime, timezone: str | None) -> None:
    """Write the template, with its example moved to this start."""

    def day(days: int, hour: int) -> dt.datetime:
        return start.replace(hour=hour, minute=0, second=0) + dt.timedelta(days=days)

    operations = []
    for order in _ORDERS:
        days_to_due, weight = _PROMISES[order.job]
        for step, figures in enumerate(order.route, 1):
            promise = (day(days_to_due, 0).date(), weight) if step == 1 else ()
            has_release = step == 1 and order.days_to_release > 0
            release = day(order.days_to_release, 8) if has_release else None
            operations.append((order.job, 10 * step, *figures, order.quantity, release, *promise))
    book = WorkbookWriter(file)
    of_step = ("Job", "Step", "Machine", "Set-up (min)", "Time per piece (min)")
    book.add("Operations", (*of_step, "Quantity", "Release", "Due date", "Weight"), operations)
    book.add(
        "Settings",
        ("Setting", "Value"),
        [
            ("Start", start),
            ("Time unit", "minutes"),
            ("Time zone", timezone),
            ("Objective", "tardiness"),
            ("Format version", TEMPLATE.version),
        ],
    )
    book.add(
        "Machines",
        ("Machine", "Units", "Available from"),
        [
            ("Saw", 1),
            ("Lathe", 1),
            ("Lathe", 1, day(0, 11)),
            ("Mill", 1),
            ("Drill", 1),
            ("Furnace", 1),
            ("Grinder", 1),
        ],
    )
    book.add(
        "Shifts",
        ("Machine", "Days", "From", "To"),
        [
            (None, "Mon-Fri", "07:00", "12:00"),
            (None, "Mon-Fri", "12:30", "15:30"),
            ("Mill", "Mon-Fri", "06:00", "22:00"),
            ("Furnace", "Mon-Fri", "14:00", "06:00"),
        ],
    )
    book.add("Holidays", ("Date", "Until", "Machine"), [(str(day(4, 0).date()),)])
    book.add(
        "Downtime", ("Machine", "Unit", "From", "To"), [("Drill", None, day(1, 7), day(1, 10))]
    )
    book.add("Read me", ("Sheet", "What it holds"), _GUIDE)
    book.close()
