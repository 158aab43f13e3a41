"""Tells from the shop alone, before any search, that a plan's file could not be read back."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from titov.errors import OptionError, shown
from titov.formats.files.output import Target
from titov.formats.files.source import check_readable
from titov.formats.plans.labels import lost_label
from titov.formats.plans.work_lists import MOST_WORK_LISTS
from titov.formats.tabular import xlsx_write
from titov.model.instance import Instance
from titov.model.labels import Label

ADVICE = {
    ".csv": "shorten its labels, or split the shop",
    ".json": "save it as CSV, which is smaller",
    ".xlsx": "save it as CSV, which is smaller",
}
# The most that Python's reader of CSV takes in a cell, with room for an apostrophe at every turn.
_LONGEST_CSV_LABEL = 2**16

# What each format writes for an operation at the least, apart from its labels and times.
_CSV_ROW = len(",0,,,,0,no,1\r\n")
_JSON_RECORD = len('    {"job": , "step": 0, "machine": , "start": , "end": , "unit": 0},\n[, 0], ')
_XML_ROW = len('<row r="" spans="1:7"></row>') + 7 * len('<c r="A"><v>0</v></c>') + len(' t="s"')
# The row and each of its cells hold its number.
_XML_ROW_NUMBERS = 8
_SHORTEST_DATE = len("2027-03-22 08:00")


def check_fits(shop: Instance, target: Target, ending: str) -> None:
    """Refuse what no plan of this shop would fit. Its times may yet make the file too large."""
    labels = (*shop.job_labels, *shop.machine_labels, *(shop.steps.labels or ()))
    if ending == ".xlsx":
        xlsx_write.check_fits(shop.operation_count, (*labels, *shop.changeovers.family_labels))
        xlsx_write.check_fits(shop.machine_count, things="machines")
        xlsx_write.check_fits(shop.job_count, things="jobs")
        size = _least_workbook_size(shop)
    elif ending == ".csv":
        _check_csv_labels(labels)
        jobs, machines = _label_bytes(shop, str)
        size = shop.operation_count * _CSV_ROW + jobs + machines + _time_bytes(shop)
    else:
        jobs, machines = _label_bytes(shop, lambda label: json.dumps(label, ensure_ascii=False))
        # The shop inside the plan names each operation's machine again.
        size = shop.operation_count * _JSON_RECORD + jobs + 2 * machines + _time_bytes(shop)
    check_readable(size, target, ADVICE[ending])
    if ending != ".json":
        _check_told_apart(shop, is_guarded=ending == ".csv")


def _check_told_apart(shop: Instance, is_guarded: bool) -> None:
    for noun, labels in (("job", shop.job_labels), ("machine", shop.machine_labels)):
        if (label := lost_label(labels, is_guarded)) is not None:
            raise OptionError(
                f"in a table, {noun} {shown(label)} would be blank, or the same as another: "
                "rename it, or save it as JSON"
            )


def _check_csv_labels(labels: Iterable[Label | None]) -> None:
    for label in labels:
        if isinstance(label, str) and (len(label) >= _LONGEST_CSV_LABEL or "\0" in label):
            raise OptionError(f"{shown(label)} could not be read back from CSV: save it as JSON")


def _label_bytes(shop: Instance, text_of: Callable[[Label], str]) -> tuple[int, int]:
    """Add up the labels of the operations' jobs, and those of their machines at the shortest."""

    def sizes(labels: Sequence[Label]) -> np.ndarray:
        return np.array([len(text_of(it).encode(errors="replace")) for it in labels], np.int64)

    if not shop.operation_count:
        return 0, 0
    steps = shop.steps
    choices = sizes(shop.machine_labels)[steps.choice_machines]
    machines = np.minimum.reduceat(choices, steps.choice_offsets[:-1].astype(np.int64))
    return int(sizes(shop.job_labels) @ np.diff(shop.job_offsets)), int(machines.sum())


def _time_bytes(shop: Instance) -> int:
    return 2 * shop.operation_count * (_SHORTEST_DATE if shop.start else 1)


def _least_workbook_size(shop: Instance) -> int:
    """Each operation has a row on the first sheet, and one in a work list."""
    count = shop.operation_count
    lists = shop.machine_count if 0 < shop.machine_count <= MOST_WORK_LISTS else 1
    digits = _digits_up_to(count) + lists * _digits_up_to(count // lists)
    return 2 * count * _XML_ROW + _XML_ROW_NUMBERS * digits


def _digits_up_to(last: int) -> int:
    """Count the digits of all the numbers from 1."""
    return sum(last - 10**power + 1 for power in range(len(str(last))))
