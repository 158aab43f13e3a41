"""Finds the shops among the sheets of a workbook, or in a single table."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from titov.errors import InstanceError
from titov.formats.files.options import Found, ReadOptions
from titov.formats.shops import grids, tables, workshop_columns, workshop_sheets
from titov.formats.shops.operation_cells import shop_from
from titov.formats.tabular import values
from titov.formats.tabular.columns import Table
from titov.formats.tabular.sheet import Sheet
from titov.model.editing import with_notes
from titov.model.instance import Instance
from titov.model.labels import listing


def shops_in(sheets: list[Sheet], options: ReadOptions, name: str | None) -> Found:
    workshop = [sheet for sheet in sheets if workshop_columns.kind(sheet)]
    sheets = [sheet for sheet in sheets if sheet not in workshop and sheet.name != "Read me"]
    if not sheets:
        raise InstanceError("there is no shop here: no sheet has any operations")
    scores = [Table.of(sheet, options).score for sheet in sheets]
    shop_sheets = [sheet for sheet, score in zip(sheets, scores, strict=True) if score >= 3]
    if not shop_sheets and (pair := _grids(sheets)):
        _note_ignored(sheets, [sheet for _, sheet in pair], options)
        return [(name, partial(_shop, partial(grids.jobs_of, pair), workshop, options, name))]
    # With no good header anywhere, the likeliest one makes the most useful error.
    shop_sheets = shop_sheets or [sheets[scores.index(max(scores))]]
    _note_ignored(sheets, shop_sheets, options)
    names = [name] if len(shop_sheets) == 1 else [sheet.name for sheet in shop_sheets]
    return [
        (title, partial(_shop, partial(_table_jobs, sheet), workshop, options, title))
        for sheet, title in zip(shop_sheets, names, strict=True)
    ]


def _table_jobs(sheet: Sheet, options: ReadOptions) -> tables.Jobs:
    return tables.jobs_of(Table.of(sheet, options))


def _shop(
    jobs_of: Callable[[ReadOptions], tables.Jobs],
    workshop: list[Sheet],
    options: ReadOptions,
    name: str | None,
) -> Instance:
    options = options.branch()
    jobs, shop_options = jobs_of(options), {"name": name}
    if workshop:
        machines = values.labels(
            [operation.machine for route in jobs.values() for operation in route], "machine"
        )
        shop_options |= workshop_sheets.WorkshopSheets(
            workshop, list(dict.fromkeys(machines)), options
        ).options()
        options.note(f"workshop sheets used: {listing([sheet.name for sheet in workshop])}")
    return with_notes(shop_from(jobs, options, **shop_options), options.notes)


def _grids(sheets: list[Sheet]) -> list[grids.Titled]:
    titled = [(sheet.name or "", sheet) for sheet in sheets]
    named = [pair for pair in titled if grids.kind(pair[0])]
    if sorted(str(grids.kind(title)) for title, _ in named) == ["routing", "times"]:
        return named
    for sheet in sheets:
        if pair := grids.stacked(sheet):
            return pair
    is_alike = (
        len({(len(sheet.rows), len(sheet.rows[-1].cells)) for sheet in sheets if sheet.rows}) == 1
    )
    return titled if len(sheets) == 2 and is_alike else []


def _note_ignored(sheets: list[Sheet], used: list[Sheet], options: ReadOptions) -> None:
    names = {sheet.name for sheet in used}
    if ignored := [sheet.name for sheet in sheets if sheet.name not in names]:
        options.note(f"sheets ignored: {listing(ignored)}")
