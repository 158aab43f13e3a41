"""A workbook to fill in, with a small workshop as its example."""

from __future__ import annotations

import datetime as dt
from typing import IO

from titov.formats.files.versions import TEMPLATE
from titov.formats.tabular.xlsx_write import WorkbookWriter

# By part, each step's description, machines, set-up and time per piece
_ROUTINGS: dict[str, list[tuple[str, str, int, float]]] = {
    "Shaft": [
        ("Cut to length", "Saw", 10, 2),
        ("Turn", "Lathe", 30, 9),
        ("Mill keyway", "Mill", 25, 4),
        ("Harden", "Furnace", 240, 0),
        ("Grind", "Grinder", 20, 4),
    ],
    "Gear": [
        ("Cut blank", "Saw", 10, 1.5),
        ("Turn", "Lathe", 25, 5),
        ("Cut teeth", "Mill", 45, 6),
        ("Harden", "Furnace", 300, 0),
        ("Grind bore", "Grinder", 15, 2),
    ],
    "Housing": [
        ("Mill faces", "Mill", 60, 18),
        ("Drill", "Drill, Mill", 20, 9),
        ("Grind", "Grinder", 20, 5),
    ],
    "Flange": [("Turn", "Lathe", 20, 6), ("Drill", "Drill, Mill", 15, 4), ("Face", "Lathe", 15, 2)],
    "Pin": [("Cut", "Saw", 10, 0.5), ("Turn", "Lathe", 15, 1.5), ("Harden", "Furnace", 180, 0)],
}
# Part, quantity, the days from the start to its release and to its due date, and weight
_ORDERS = [
    ("Shaft", 40, 0, 2, 1),
    ("Gear", 60, 0, 2, 3),
    ("Housing", 20, 0, 1, 1),
    ("Flange", 50, 0, 1, 2),
    ("Shaft", 15, 0, 3, 1),
    ("Housing", 10, 1, 2, 1),
    ("Pin", 200, 1, 3, 1),
]
_GUIDE = [
    (
        "Start here",
        "Overwrite the example, and run: titov solve FILE.xlsx -o plan.xlsx --gantt plan.html",
    ),
    ("Orders", "A row for each order. A due date without an hour is the end of that day."),
    ("", "With weight 2, lateness counts twice. Columns of your own show in the work lists."),
    ("Routings", "A row for each step of each part. It takes set-up + quantity x time per piece."),
    ("", "Several machines in a cell, as in Drill, Mill, are a choice among them."),
    ("Settings", "When the plan starts, and in which unit it counts. The time zone may be empty."),
    ("", "The objective is tardiness, max_lateness, flow_time, or makespan for the earliest end."),
    (
        "Machines",
        "Groups of like units, and earlier work. Split a group into rows for different times.",
    ),
    ("Shifts", "Rows without a machine hold for every machine that has no rows of its own."),
    (
        "Overtime",
        "The hours of one date, in place of the usual ones: a Saturday, or a long or short day.",
    ),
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

    orders = [
        (
            f"W{number}",
            part,
            f"Customer {'ABC'[number % 3]}",
            quantity,
            day(release, 8) if release else None,
            day(due, 0).date(),
            weight,
        )
        for number, (part, quantity, release, due, weight) in enumerate(_ORDERS, 101)
    ]
    steps = [
        (part, 10 * number, *figures)
        for part, route in _ROUTINGS.items()
        for number, figures in enumerate(route, 1)
    ]
    book = WorkbookWriter(file)
    book.add("Read me", ("Sheet", "What it holds"), _GUIDE)
    book.add(
        "Orders", ("Order", "Part", "Customer", "Quantity", "Release", "Due date", "Weight"), orders
    )
    book.add(
        "Routings",
        ("Part", "Step", "Description", "Machine", "Set-up (min)", "Time per piece (min)"),
        steps,
    )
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
    book.add(
        "Overtime",
        ("Machine", "Date", "From", "To"),
        [("Grinder", day(2, 0).date(), "07:00", "19:00")],
    )
    book.add("Holidays", ("Date", "Until", "Machine"), [(str(day(4, 0).date()),)])
    book.add(
        "Downtime", ("Machine", "Unit", "From", "To"), [("Drill", None, day(1, 7), day(1, 10))]
    )
    book.close()
