"""Orders with routings: each order takes the route of its part."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from titov.errors import shown
from titov.formats.shops.data_rows import data_rows
from titov.formats.shops.entries import Entries, Source, check_count
from titov.formats.tabular import headings, values
from titov.formats.tabular.columns import Table
from titov.formats.tabular.sheet import Row
from titov.formats.tabular.values import Cell, spelling
from titov.model.labels import Label, listing

_OF_AN_ORDER = ("quantity", "release", "due", "weight", "after")


def likeliest(tables: Sequence[Table], routings: Entries) -> Table | None:
    """Find the one table of orders for these routings among other sheets, if there is one."""

    def merit(table: Table) -> tuple[bool, bool]:
        link = _link_column(table, routings)
        said = headings.parse(table.sheet.name or "").hints
        if link is None or "harmless" in said:
            return False, False
        has_own_jobs = bool(set(table.fitting("job")) - {link})
        # Quantities for only some of the jobs are more likely something else, such as a backlog.
        is_partial = len(table.rows) < len(routings.jobs) and table.heading(link).role == "job"
        if is_partial and table.fitting("quantity") and not has_own_jobs:
            return False, False
        is_of_orders = has_own_jobs or any(map(table.fitting, _OF_AN_ORDER))
        return is_of_orders, has_own_jobs or "job" in said

    merits = list(map(merit, tables))
    best = max(merits, default=(False, False))
    return tables[merits.index(best)] if best[0] and merits.count(best) == 1 else None


def joined(orders: Table, routings: Entries) -> Entries:
    link = _link_column(orders, routings)
    if link is None:
        known = listing(routings.jobs)
        raise orders.refuse("part", f"no column names the parts of the routings, which are {known}")
    job = orders.column("job", [column for column in orders.fitting("job") if column != link])
    rows = data_rows(orders, link, [job or 0])
    routes = _routes(orders, rows, link, routings)
    # Where both tables list the very jobs, this one only adds to what the other says.
    is_addition = job is None and orders.heading(link).role == "job"
    unordered = sorted(set(range(len(routings.jobs))) - set(routes))
    if is_addition:
        rows += [Row(orders.header.number, [None] * link + [routings.jobs[it]]) for it in unordered]
        routes += unordered
    elif unordered:
        parts = listing([routings.jobs[route] for route in unordered])
        orders.options.note(f"no order needs the routings of {parts}")
    orders.use("job" if job is None else "part", link)
    if job is not None:
        orders.use("job", job)
    parts_ordered = [routings.jobs[route] for route in routes]
    jobs = _job_labels(orders, rows, job, parts_ordered, is_addition)

    offsets = np.searchsorted(routings.owners, np.arange(len(routings.jobs) + 1))
    lengths = np.diff(offsets)[routes]
    check_count(int(lengths.sum()), has_choices=not routings.is_first.all())
    owners = np.repeat(np.arange(len(rows)), lengths)
    within = np.arange(len(owners)) - (np.cumsum(lengths) - lengths)[owners]
    entries = routings.take(offsets[routes][owners] + within)
    source = Source(orders, rows, owners, has_steps=False)
    sources = [*entries.sources, source] if is_addition else [source, *entries.sources]
    return replace(entries, jobs=jobs, owners=owners, sources=sources)


def _link_column(orders: Table, routings: Entries) -> int | None:
    """Return the column that names most of the routings."""
    known = set(map(spelling, routings.jobs))

    def matches(column: int) -> int:
        return sum(spelling(it) in known for it in {row.at(column) for row in orders.rows} - {None})

    if orders.is_chosen("part"):
        return orders.column("part")
    tables = [source.table for source in routings.sources]
    names = {table.heading(column).name for table in tables for column in table.used.get("job", ())}
    same = [column for column in orders.columns if orders.heading(column).name in names]
    if same:
        return max(same, key=matches)
    # Numbered orders may match numbered parts by chance, so a column of parts goes first.
    for columns in (orders.fitting("part"), orders.fitting("job")):
        if columns and matches(best := max(columns, key=matches)):
            return best
    return None


def _routes(orders: Table, rows: Sequence[Row], link: int, routings: Entries) -> list[int]:
    """Return each order's place among the routings."""
    places = {spelling(part): place for place, part in enumerate(routings.jobs)}
    cells = [Cell(orders.sheet, orders.sheet.holder(row, link), link) for row in rows]
    found = [places.get(spelling(values.label_text(cell, "part"))) for cell in cells]
    if missing := [cell for cell, place in zip(cells, found, strict=True) if place is None]:
        first = missing[0]
        named = [it for it in orders.fitting("job") if it != link]
        whose = ", ".join(shown(cell.row.at(named[0])) for cell in missing[:12]) if named else ""
        raise first.refuse(
            f"there is no routing for {listing(list(dict.fromkeys(it.value for it in missing)))}"
            + (f", which order {whose} needs" if whose else "")
            + f". There are routings for {listing(routings.jobs)}"
        )
    return [place for place in found if place is not None]


def _job_labels(
    orders: Table, rows: Sequence[Row], job: int | None, parts: list[Label], is_addition: bool
) -> list[Label]:
    """An order with several rows gives a job for each, which has the part in its name."""
    cells = [Cell(orders.sheet, orders.sheet.holder(row, job or 0), job or 0) for row in rows]
    labels = parts if job is None else values.labels(cells, "job")
    counts = Counter(labels)
    if job is not None:
        pairs = zip(labels, parts, strict=True)
        labels = [f"{it} / {part}" if counts[it] > 1 else it for it, part in pairs]
    seen: Counter[Label] = Counter()
    distinct: list[Label] = []
    for label, row in zip(labels, rows, strict=True):
        seen[label] += 1
        if seen[label] > 1 and (job is not None or is_addition):
            raise orders.sheet.refuse(row, job, f"job {shown(label)} has a row already")
        distinct.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    if len(set(distinct)) < len(distinct):
        raise orders.refuse("job", "the orders need a column of their own names")
    return distinct
