"""From the entries of a table to a shop: what all shapes have in common."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from titov.errors import InstanceError
from titov.formats.files.options import ReadOptions
from titov.formats.shops import changeover_sheets, durations, workshop_columns
from titov.formats.shops.changeover_sheets import ChangeoverSheets, families_of
from titov.formats.shops.details import details_of
from titov.formats.shops.entries import Entries, check_count
from titov.formats.shops.machine_lists import with_lists_split
from titov.formats.shops.optional_columns import OptionalColumns, check_has_due_dates
from titov.formats.shops.other_times import OtherTimes
from titov.formats.shops.workshop_sheets import WorkshopSheets
from titov.formats.tabular import accounting, advice, headings, values
from titov.formats.tabular.columns import Table
from titov.formats.tabular.sheet import Sheet
from titov.model.instance import Instance, shop_from_routes
from titov.model.labels import Label, listing
from titov.model.parts import with_fields, with_notes
from titov.model.routes import Routes
from titov.timing.clock import date_text


def shop_from(
    entries: Entries,
    tables: Sequence[Table],
    workshop: Sequence[Sheet],
    options: ReadOptions,
    given: dict[str, Any],
) -> Instance:
    """Make the shop, and account for the tables. The `given` options go before what they say."""
    check_count(len(entries.owners), has_choices=not entries.is_first.all())
    entries = with_lists_split(entries, workshop_columns.listed_machines(workshop), options)
    entries = durations.without_zeros(entries, options)
    machines = values.labels(entries.fields["machine"].cells, "machine")
    by_entry = entries.fields["machine"].spread(machines)
    earliest = None if "release" in given else durations.earliest_release(entries)
    shop_options: dict[str, Any] = {"start": earliest} if earliest else {}
    if sheets := [sheet for sheet in workshop if workshop_columns.kind(sheet)]:
        reader = WorkshopSheets(sheets, list(dict.fromkeys(by_entry)), options)
        shop_options = reader.shop_options(shop_options)
    if workshop:
        options.note(f"workshop sheets used: {listing([sheet.name for sheet in workshop])}")
    shop_options |= {
        name: value for name, value in given.items() if value is not None or name != "start"
    }

    start, unit = shop_options.get("start"), shop_options.get("time_unit")
    times = durations.read_times(entries, options, start is not None, headings.unit_named(unit))
    if start is not None:
        shop_options["time_unit"] = unit or times.others.unit
    is_default = start is earliest
    if earliest and is_default:
        _check_has_unit(entries, shop_options["time_unit"])
        options.note(f"no start is set, so it is the earliest release: {date_text(earliest)}")
    shop_options.setdefault("release", times.release)
    routes = _routes(entries, by_entry, times.durations)
    known = shop_options.get("machines") or machines
    routes = _with_changeovers(
        routes,
        entries,
        ChangeoverSheets(list(filter(changeover_sheets.fits, workshop)), known, options),
        times.others,
        shop_options,
    )
    shop = _with_optional_columns(routes, entries, times.others, options, shop_options)
    if details := details_of(entries):
        shop = with_fields(shop, steps=replace(shop.steps, details=tuple(details)))
    for table in tables:
        accounting.account_for(table)
    return with_notes(check_has_due_dates(shop), options.notes)


def _check_has_unit(entries: Entries, unit: str | None) -> None:
    if unit is None and (field := entries.read("release")):
        raise field.cells[0].refuse(
            "release dates need the unit of the durations, as in 'Time (min)'; "
            f"or leave the column out with {advice.option('release', None)}"
        )


def _routes(entries: Entries, machines: list[Label], times: list[float]) -> Routes:
    firsts = np.flatnonzero(entries.is_first)
    return Routes(
        entries.jobs,
        np.bincount(entries.owners[firsts], minlength=len(entries.jobs)),
        machines,
        times,
        lambda _, at: entries.fields["duration"].locate(int(firsts[at])).place,
        choice_counts=None if entries.is_first.all() else np.diff(firsts, append=len(machines)),
        labels=_step_labels(entries),
    )


def _step_labels(entries: Entries) -> list[Label] | None:
    """The steps as typed, unless those are their positions anyway."""
    if "step" not in entries.fields:
        return None
    firsts = np.flatnonzero(entries.is_first)
    steps = entries.fields["step"].take(firsts)
    labels = steps.spread([values.as_label(str(cell.value)) for cell in steps.cells])
    owners = entries.owners[firsts]
    positions = np.arange(len(owners)) - np.searchsorted(owners, owners)
    return None if labels == positions.tolist() else labels


def _with_changeovers(
    routes: Routes,
    entries: Entries,
    sheets: ChangeoverSheets,
    times: OtherTimes,
    shop_options: dict[str, Any],
) -> Routes:
    """Families matter only to changeovers. Without a column of their own they are parts or jobs."""
    if not (sheets.rows or shop_options.get("changeover")):
        return routes
    field = entries.read("family")
    if field is None and not sheets.names_any(entries.jobs):
        field = entries.read("part") if sheets.rows else None
    if field:
        routes = routes.with_columns(family=families_of(entries, field))
    if sheets.rows and "changeover" not in shop_options:
        jobs = [entries.jobs[job] for job in entries.owners[entries.is_first].tolist()]
        pairs = zip(routes.columns.get("family", jobs), jobs, strict=True)
        families = dict.fromkeys(job if family is None else family for family, job in pairs)
        shop_options["changeover"] = sheets.option(
            list(families), times, bool(entries.read("family"))
        )
    return routes


def _with_optional_columns(
    routes: Routes,
    entries: Entries,
    times: OtherTimes,
    options: ReadOptions,
    shop_options: dict[str, Any],
) -> Instance:
    # Due dates that are passed choose the objective. Those of a table do not.
    default = "makespan" if shop_options.get("due") is None else "tardiness"
    objective = shop_options.get("objective") or default
    columns = OptionalColumns(entries, times, objective, options)
    readers = {"due": columns.due, "weight": columns.weight, "after": columns.after}
    found: dict[str, Any] = {
        role: read() for role, read in readers.items() if role not in shop_options
    }
    found = {role: value for role, value in found.items() if value}
    for source in entries.sources:
        source.table.settled.update(
            at for role in readers if role in shop_options for at in source.table.fitting(role)
        )
    routes = routes.with_columns(
        wait=columns.waits(found.get("after")), pausable=columns.pausable()
    )

    def shop_with(roles: Sequence[str]) -> Instance:
        chosen: dict[str, Any] = {role: found[role] for role in roles}
        if "due" in roles:
            chosen["objective"] = objective
        return shop_from_routes(routes, **shop_options | chosen)

    try:
        shop = shop_with(list(found))
    except InstanceError:
        # If the fault lies elsewhere, this raises it.
        shop = shop_with([])
        kept: list[str] = []
        for role in found:
            try:
                shop = shop_with([*kept, role])
                kept.append(role)
            except InstanceError as error:
                columns.give_up([role], error)
    for warning in columns.warnings:
        options.warn(warning)
    return shop
