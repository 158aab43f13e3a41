"""The times that a table cannot do without: durations, set-ups, quantities and releases."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from titov.errors import shown
from titov.formats.files.options import ReadOptions
from titov.formats.shops.entries import Entries
from titov.formats.shops.other_times import OtherTimes, one_for_each
from titov.formats.tabular import dates, headings, lengths, values
from titov.formats.tabular.fields import NO_HEADING, Field, is_filled
from titov.formats.tabular.lengths import TimeCell
from titov.formats.tabular.values import Cell, Number, NumberReader
from titov.model.labels import Label
from titov.wording import either


class Times(NamedTuple):
    durations: list[float]
    """One for each entry."""
    release: dict[Label, Any]
    others: OtherTimes


def earliest_release(entries: Entries) -> dt.datetime | None:
    """Return the first of the releases that are dates."""
    field = entries.read("release")
    cells = _release_cells(field, field.cells, has_start=False) if field else []
    found = [dates.date(cell, "release") for cell in cells if dates.is_date(cell)]
    return min(found, key=lambda date: date.replace(tzinfo=None), default=None)


def read_times(entries: Entries, options: ReadOptions, has_start: bool, unit: str | None) -> Times:
    """An operation takes its set-up, and its time for each piece."""
    duration = entries.fields["duration"]
    setup, quantity = _batch_fields(entries, options)
    releases, heading = _releases(entries, has_start)
    timed = [TimeCell(it, "release", heading.unit) for _, it in releases if not dates.is_date(it)]
    setups = [it for it in setup.times("set-up") if is_filled(it.cell.value)] if setup else []
    cells = [*duration.times("duration"), *setups, *timed]
    numbers = NumberReader(
        [*(it.cell for it in cells), *(quantity.cells if quantity else ())], options
    )
    read, unit = lengths.read_all(cells, numbers, options, unit)

    remaining = iter(read)
    per_piece = [next(remaining) for _ in duration.cells]
    fixed = [next(remaining) if is_filled(it.value) else 0 for it in setup.cells] if setup else [0]
    moments = [
        dates.date(cell, "release") if dates.is_date(cell) else values.as_time(next(remaining))
        for _, cell in releases
    ]

    # Whole numbers are as exact as fractions, and far quicker.
    scale = math.lcm(*(time.denominator for time in (*per_piece, *fixed)))
    totals = np.array([int(time * scale) for time in per_piece], object)[duration.codes]
    if quantity:
        totals *= np.array(_quantities(entries, quantity, numbers), object)
    if setup:
        totals += np.array([int(time * scale) for time in fixed], object)[setup.codes]
    durations = [float(it / scale) if it % scale else int(it // scale) for it in totals.tolist()]
    work = np.bincount(entries.owners, np.where(entries.is_first, durations, 0), len(entries.jobs))
    others = OtherTimes(cells, unit, has_start, dict(zip(entries.jobs, work.tolist(), strict=True)))
    return Times(durations, one_for_each(releases, moments, "release"), others)


def _batch_fields(entries: Entries, options: ReadOptions) -> tuple[Field | None, Field | None]:
    """Find the set-up and the quantity, unless the time is said to hold them already."""
    duration = entries.fields["duration"]
    is_held = {
        "quantity": duration.heading.is_for_batch,
        "setup": "total" in duration.heading.hints,
    }
    fields: dict[str, Field | None] = {}
    for role in ("setup", "quantity"):
        if is_held[role] and role not in options.columns:
            fields[role] = None
            for source in entries.sources:
                source.table.settled.update(source.table.fitting(role))
        else:
            fields[role] = entries.read(role)
    if fields["quantity"]:
        formula = "set-up + quantity" if fields["setup"] else "quantity"
        tables = [it.table for it in entries.sources if "duration" in it.table.used]
        time = tables[0].title(tables[0].used["duration"][0]) if tables else "time"
        options.note(
            f"duration = {formula} x {time}; "
            "if that time is for the whole batch, leave the quantity out with --column quantity="
        )
    return fields["setup"], fields["quantity"]


def _quantities(entries: Entries, field: Field, numbers: NumberReader) -> Sequence[Number]:
    """One that is given once holds for the whole job."""
    given = field.spread(
        [None if it.value is None else numbers.read(it, "quantity") for it in field.cells]
    )
    if all(cell.value is not None for cell in field.cells):
        return [quantity for quantity in given if quantity is not None]
    owners = entries.owners.tolist()
    known: list[set[Number]] = [set() for _ in entries.jobs]
    for job, quantity in zip(owners, given, strict=True):
        known[job].update(() if quantity is None else (quantity,))
    for entry, (job, quantity) in enumerate(zip(owners, given, strict=True)):
        if quantity is None and len(known[job]) != 1:
            raise field.locate(entry).refuse(
                f"the quantity of job {shown(entries.jobs[job])} is missing"
            )
    return [min(known[job]) if it is None else it for job, it in zip(owners, given, strict=True)]


def _release_cells(field: Field, cells: Sequence[Cell], has_start: bool) -> Sequence[Cell]:
    expects_dates = (has_start or "date" in field.heading.hints) and not field.heading.unit
    return list(map(dates.without_serial, cells)) if expects_dates else cells


def _releases(
    entries: Entries, has_start: bool
) -> tuple[list[tuple[Label, Cell]], headings.Heading]:
    """List each job's releases, and check that those that are no dates can be taken for times."""
    field = entries.read("release")
    if not field:
        return [], NO_HEADING
    pairs = entries.by_job(field)
    cells = _release_cells(field, [cell for _, cell in pairs], has_start)
    for cell in cells:
        is_bare_number = not (dates.is_date(cell) or field.heading.unit)
        if has_start and is_bare_number and cell.value not in (0, "0"):
            raise cell.refuse(
                f"release {shown(cell.value)} is not a date; if it counts from the start, "
                "put its unit in the heading"
            )
    return [(job, cell) for (job, _), cell in zip(pairs, cells, strict=True)], field.heading


def without_zeros(entries: Entries, options: ReadOptions) -> Entries:
    """Where each job has a cell for every machine, 0 often means that it does not go there."""
    times = entries.fields["duration"]
    is_zero = times.where(lambda it: values.is_numeric(it) and not set(str(it)) & set("123456789"))
    if not is_zero.any() or options.skip_zeros is False:
        return entries
    if setups := entries.fields.get("setup") or (
        entries.read("setup") if options.skip_zeros else None
    ):
        is_zero &= setups.where(lambda it: not set(str(it)) & set("123456789"))
    if options.skip_zeros:
        kept = np.flatnonzero(~is_zero)
        operations = np.cumsum(entries.is_first)[kept]
        options.note(f"{int(is_zero.sum()):,} operations of no duration were left out")
        return replace(entries.take(kept), is_first=np.diff(operations, prepend=0) > 0)
    if is_zero.any() and not any(source.has_steps for source in entries.sources):
        options.warn(
            f"{times.locate(int(is_zero.argmax())).place}: an operation of no duration still waits "
            f"for its machine. If 0 means that the job does not go there, give "
            f"{either('--skip-zeros', 'skip_zeros=True')}; if not, "
            f"{either('--keep-zeros', 'skip_zeros=False')}"
        )
    return entries
