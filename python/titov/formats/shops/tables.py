"""Tells the shapes of a table of operations apart."""

from __future__ import annotations

from titov.formats.shops import long_tables, route_cells, wide_tables
from titov.formats.shops.entries import Entries
from titov.formats.tabular.columns import Table


def entries_of(table: Table) -> Entries:
    if wide_tables.fits(table):
        return wide_tables.entries_of(table)
    if route_cells.fits(table):
        return route_cells.entries_of(table)
    return long_tables.entries_of(table)
