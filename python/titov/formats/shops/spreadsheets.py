"""Finds the shops among the sheets of a workbook, or in a single table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from titov.errors import InstanceError, shown
from titov.formats.files.found import FoundShop
from titov.formats.files.options import ReadOptions
from titov.formats.shops import changeover_sheets, grids, orders, tables, workshop_columns
from titov.formats.shops.assembling import shop_from
from titov.formats.shops.grids import TitledSheet
from titov.formats.tabular.accounting import account_for_sheets
from titov.formats.tabular.columns import FULL_HEADER_SCORE, Table
from titov.formats.tabular.sheet import Sheet
from titov.model.instance import Instance
from titov.model.parts import with_notes


def shops_in(sheets: list[Sheet], options: ReadOptions, name: str | None) -> list[FoundShop]:
    """Find a shop on each sheet that has a table of operations, or one in a pair of grids."""
    workshop, sheets = _parted(sheets, options)
    found = _with_operations(sheets, options)
    if not found and (pair := _pair_of_grids(sheets)):
        others = [sheet for sheet in sheets if sheet.name not in {it.sheet.name for it in pair}]
        return [FoundShop(name, partial(_shop, pair, others, workshop, options, name))]
    found = found or [_likeliest(sheets, options)]
    others = [sheet for sheet in sheets if not any(sheet is it for it in found)]
    titles = [sheet.name for sheet in found] if len(found) > 1 else [name]
    return [
        FoundShop(title, partial(_shop, sheet, others, workshop, options, title))
        for sheet, title in zip(found, titles, strict=True)
    ]


def shop_of_two(
    order_sheets: list[Sheet], routing_sheets: list[Sheet], options: ReadOptions, name: str | None
) -> Instance:
    """Make a shop from a file of orders and one of routings. Either may describe the workshop."""
    (first, order_sheets), (second, routing_sheets) = (
        _parted(it, options) for it in (order_sheets, routing_sheets)
    )
    routings = Table.of(_likeliest(routing_sheets, options), options, has_partner=True)
    entries = tables.entries_of(routings)
    candidates = [Table.of(sheet, options, has_partner=True) for sheet in order_sheets]
    table = orders.likeliest(candidates, entries) or candidates[0]
    check_chosen_columns([table, routings])
    given = _given(options)
    shop = shop_from(
        orders.joined(table, entries), [table, routings], first + second, options, given
    )
    others = [
        it
        for it in order_sheets + routing_sheets
        if it is not table.sheet and it is not routings.sheet
    ]
    account_for_sheets(others, options)
    return with_notes(shop, options.notes, name=shop.name or name)


def check_chosen_columns(pair: Sequence[Table]) -> None:
    """Refuse a heading that the user names, if neither table has it."""
    for role, heading in pair[0].options.chosen.items():
        if not any(table.is_chosen(role) for table in pair):
            raise pair[-1].refuse(role, f"no column is headed {shown(heading)}")


def _parted(sheets: list[Sheet], options: ReadOptions) -> tuple[list[Sheet], list[Sheet]]:
    """Return the sheets that describe the workshop, and the others."""
    workshop: list[Sheet] = []
    others: list[Sheet] = []
    for sheet in sheets:
        if workshop_columns.kind(sheet) or changeover_sheets.fits(sheet):
            workshop += [] if sheet.name in options.ignored else [sheet]
        elif sheet.name not in ("Read me", *options.ignored):
            others.append(sheet)
    if not others:
        raise InstanceError("there is no shop here: no sheet has any operations")
    return workshop, others


def _with_operations(sheets: list[Sheet], options: ReadOptions) -> list[Sheet]:
    """A sheet of orders may have as many known columns, but no machines and no times."""
    found = [Table.of(sheet, options, has_partner=True) for sheet in sheets]
    full = [table for table in found if table.score >= FULL_HEADER_SCORE]
    has_work = [
        it
        for it in full
        if it.fitting("route") or (it.fitting("machine") and it.fitting("duration"))
    ]
    has_some = [it for it in full if it.fitting("machine") or it.fitting("duration")]
    return [table.sheet for table in has_work or has_some]


def _likeliest(sheets: list[Sheet], options: ReadOptions) -> Sheet:
    """With no good header anywhere, the likeliest one makes the most useful error."""
    found = _with_operations(sheets, options) or sheets
    return max(found, key=lambda sheet: Table.of(sheet, options, has_partner=True).score)


def _given(options: ReadOptions) -> dict[str, Any]:
    return {"objective": options.objective} if options.objective else {}


def _shop(
    source: Sheet | list[TitledSheet],
    others: list[Sheet],
    workshop: list[Sheet],
    options: ReadOptions,
    name: str | None,
) -> Instance:
    options = options.with_own_notes()
    if isinstance(source, Sheet):
        used = [Table.of(source, options, has_partner=bool(others))]
        entries = tables.entries_of(used[0])
    else:
        used, entries = [], grids.entries_of(source, options)
    if table := orders.likeliest(
        [Table.of(it, options, has_partner=True) for it in others], entries
    ):
        entries, used = orders.joined(table, entries), [table, *used]
        others = [sheet for sheet in others if sheet is not table.sheet]
    elif used:
        used = [replace(used[0], has_partner=False)]
    if used:
        check_chosen_columns(used)
    shop = shop_from(entries, used, workshop, options, _given(options))
    account_for_sheets(others, options)
    return with_notes(shop, options.notes, name=shop.name or name)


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
