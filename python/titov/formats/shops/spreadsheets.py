"""Finds the shops among the sheets of a workbook, or in a single table."""

from __future__ import annotations

from functools import partial

from titov.errors import InstanceError
from titov.formats.files.found import FoundShop
from titov.formats.files.options import ReadOptions
from titov.formats.shops import grids, tables, workshop_columns
from titov.formats.shops.grids import TitledSheet
from titov.formats.shops.operation_cells import shop_from
from titov.formats.shops.workshop_sheets import WorkshopSheets
from titov.formats.tabular import values
from titov.formats.tabular.columns import FULL_HEADER_SCORE, Table
from titov.formats.tabular.sheet import Sheet
from titov.model.editing import with_notes
from titov.model.instance import Instance
from titov.model.labels import listing


def shops_in(sheets: list[Sheet], options: ReadOptions, name: str | None) -> list[FoundShop]:
    """Find a shop on each sheet that has a table of operations, or one in a pair of grids."""
    workshop = [sheet for sheet in sheets if workshop_columns.kind(sheet)]
    sheets = [sheet for sheet in sheets if sheet not in workshop and sheet.name != "Read me"]
    if not sheets:
        raise InstanceError("there is no shop here: no sheet has any operations")

    def found(title: str | None, source: Sheet | list[TitledSheet]) -> FoundShop:
        return FoundShop(title, partial(_shop, source, workshop, options, title))

    scores = [Table.of(sheet, options).score for sheet in sheets]
    shop_sheets = [
        sheet for sheet, score in zip(sheets, scores, strict=True) if score >= FULL_HEADER_SCORE
    ]
    if not shop_sheets:
        if pair := _pair_of_grids(sheets):
            _note_ignored(sheets, [grid.sheet for grid in pair], options)
            return [found(name, pair)]
        # With no good header anywhere, the likeliest one makes the most useful error.
        shop_sheets = [sheets[scores.index(max(scores))]]
    _note_ignored(sheets, shop_sheets, options)
    if len(shop_sheets) == 1:
        return [found(name, shop_sheets[0])]
    return [found(sheet.name, sheet) for sheet in shop_sheets]


def _shop(
    source: Sheet | list[TitledSheet],
    workshop: list[Sheet],
    options: ReadOptions,
    name: str | None,
) -> Instance:
    options = options.with_own_notes()
    if isinstance(source, Sheet):
        table = Table.of(source, options)
        jobs = tables.jobs_of(table)
    else:
        table, jobs = None, grids.jobs_of(source, options)
    shop_options = {"name": name}
    if workshop:
        cells = [operation.machine for route in jobs.values() for operation in route]
        machines = list(dict.fromkeys(values.labels(cells, "machine")))
        shop_options |= WorkshopSheets(workshop, machines, options).shop_options()
        options.note(f"workshop sheets used: {listing([sheet.name for sheet in workshop])}")
    if options.objective:
        shop_options["objective"] = options.objective
    return with_notes(shop_from(jobs, table, options, **shop_options), options.notes)


def _pair_of_grids(sheets: list[Sheet]) -> list[TitledSheet]:
    """Find two grids by their names, on one sheet, or as the only two sheets and of one shape."""
    titled = [TitledSheet(sheet.name or "", sheet) for sheet in sheets]
    named = [grid for grid in titled if grids.kind(grid.title)]
    if len(named) == 2 and {grids.kind(grid.title) for grid in named} == {"routing", "times"}:
        return named
    for sheet in sheets:
        if pair := grids.stacked(sheet):
            return pair
    shapes = {(len(sheet.rows), len(sheet.rows[-1].cells)) for sheet in sheets if sheet.rows}
    return titled if len(sheets) == 2 and len(shapes) == 1 else []


def _note_ignored(sheets: list[Sheet], used: list[Sheet], options: ReadOptions) -> None:
    names = {sheet.name for sheet in used}
    if ignored := [sheet.name for sheet in sheets if sheet.name not in names]:
        options.note(f"sheets ignored: {listing(ignored)}")
