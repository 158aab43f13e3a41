"""Reading shops from files, by their content."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

from titov.errors import InstanceError, OptionError, shown
from titov.formats.files.decoding import decode
from titov.formats.files.found import FoundShop
from titov.formats.files.options import Columns, ReadOptions
from titov.formats.files.source import Source, is_frame, load, name_of, naming, stem_of
from titov.formats.shops.layouts import ALIASES, FORMATS, shops_of
from titov.formats.shops.optional_columns import check_has_due_dates
from titov.formats.shops.spreadsheets import shop_of_two
from titov.formats.tabular import delimited, xlsx_read
from titov.formats.tabular.columns import header_score
from titov.formats.tabular.frames import sheet_of
from titov.formats.tabular.sheet import Sheet
from titov.model.instance import Instance
from titov.model.labels import listing, printable
from titov.model.objective import ObjectiveName
from titov.model.parts import with_notes
from titov.wording import either

_MOST_NAMES_SHOWN = 200


def read(
    source: Source,
    *,
    routings: Source | None = None,
    name: str | int | None = None,
    format: str | None = None,
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    objective: ObjectiveName | None = None,
    skip_zeros: bool | None = None,
) -> Instance:
    """Read a shop from a file, whose layout is recognised by its content.

    It may be a table of operations (text or a workbook), JSON, or one of the layouts in which
    benchmarks are published, and may be packed with gzip. The shop's `notes` tell how a table was
    understood.

    Args:
        source: A path, an open file, or `"-"` for standard input.
        routings: A second table, with the route of each part. `source` then has the orders.
        name: Which shop to take from a file of several: its name, or its position from 1.
        format: The layout, where the content leaves it open: `"standard"`, `"fjs"`,
            `"fjs-changeovers"`, `"assembly"`, `"matrices"`, `"matrices-machines-first"`,
            `"taillard"`, `"collection"`, `"dzn"`, `"json"`, `"table"` or `"xlsx"`.
        columns: A table's headings by role, or `None` to go without that role. The roles are
            `job`, `part`, `step`, `machine`, `machines`, `route`, `duration`, `setup`, `quantity`,
            `release`, `due`, `weight`, `family`, `wait`, `move`, `after` and `pausable`. Under
            `ignore`, a list of columns and sheets that have no bearing on the plan.
        encoding: The text encoding, such as `"cp1251"`. By default it is detected.
        decimal: The decimal mark, `"."` or `","`, where the numbers leave it open.
        objective: What to plan for, in place of what the file says: `"makespan"`, `"tardiness"`,
            `"max_lateness"` or `"flow_time"`. A table's due dates alone do not choose it.
        skip_zeros: Whether a table's time of 0 means that the job does not go to that machine.

    Returns:
        The shop, named after the file unless it has a name of its own.

    Raises:
        InstanceError: The file holds no shop, has a mistake, can be read in two ways, or has
            several shops and `name` picks none. The message says where.
        ValueError: `format`, `decimal` or `objective` is none of those above.
        OSError: The file cannot be read.

    Examples:
        >>> titov.read("examples/three-jobs.txt")
        <Instance 'three-jobs': 3 jobs, 3 machines, 9 operations>

        Name a column whose heading is not a usual one:

        >>> import io
        >>> table = io.StringIO("Part,Bay,Time\\ngear,saw,20\\ngear,lathe,60\\n")
        >>> titov.read(table, columns={"machine": "Bay"}).routes
        {'gear': [('saw', 20), ('lathe', 60)]}
    """
    options = _options(source, columns, encoding, decimal, objective, skip_zeros)
    with naming(source):
        if routings is not None:
            return _of_two_files(source, routings, options)
        found = _find(source, format, options)
        names = [shop.name for shop in found]
        if name is None and len(found) > 1:
            raise InstanceError(
                f"there are {len(found)} shops here: {listing(names, _MOST_NAMES_SHOWN)}. "
                f"Pick one with {either('--name', 'name=')}, "
                f"or take all with {either('--all', 'read_all')}"
            )
        places = {str(place + 1): place for place in range(len(found))}
        places |= {str(title): place for place, title in enumerate(names)}
        if name is not None and str(name) not in places:
            raise InstanceError(
                f"there is no shop {shown(name)} among {listing(names, _MOST_NAMES_SHOWN)}"
            )
        return _built(found, 0 if name is None else places[str(name)], options)


def read_all(
    source: Source,
    *,
    format: str | None = None,
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    objective: ObjectiveName | None = None,
    skip_zeros: bool | None = None,
) -> list[Instance]:
    """Read every shop in a file: a benchmark collection, or a workbook with one on each sheet.

    Args:
        source: A path, an open file, or `"-"` for standard input.
        format: The layout, where the content leaves it open. `read` lists the layouts.
        columns: A table's headings by role, as for `read`.
        encoding: The text encoding. By default it is detected.
        decimal: The decimal mark, `"."` or `","`, where the numbers leave it open.
        objective: What to plan for, in place of what the file says: `"makespan"`, `"tardiness"`,
            `"max_lateness"` or `"flow_time"`. A table's due dates alone do not choose it.
        skip_zeros: Whether a table's time of 0 means that the job does not go to that machine.

    Returns:
        The shops in the file's order. Those that share a name get their position after it.

    Raises:
        InstanceError: The file holds no shop, or one of them has a mistake. The message says where.
        ValueError: `format`, `decimal` or `objective` is not a known one.
        OSError: The file cannot be read.

    Examples:
        >>> import io
        >>> text = "instance small\\n1 2\\n0 5 1 3\\ninstance large\\n2 2\\n0 5 1 3\\n1 4 0 2\\n"
        >>> [(shop.name, shop.job_count) for shop in titov.read_all(io.StringIO(text))]
        [('small', 1), ('large', 2)]
    """
    options = _options(source, columns, encoding, decimal, objective, skip_zeros)
    with naming(source):
        found = _find(source, format, options)
        return [_built(found, place, options) for place in range(len(found))]


def _options(
    source: Source,
    columns: Columns | None,
    encoding: str | None,
    decimal: str | None,
    objective: ObjectiveName | None,
    skip_zeros: bool | None,
) -> ReadOptions:
    columns = {} if columns is None else columns
    return ReadOptions(columns, encoding, decimal, objective, name_of(source), skip_zeros)


def _of_two_files(orders: Source, routings: Source, options: ReadOptions) -> Instance:
    order_sheets = _sheets(orders, options)
    with naming(routings):
        found = _sheets(routings, options)
    origin = "routings" if is_frame(routings) else printable(name_of(routings))
    routing_sheets = [replace(sheet, origin=origin) for sheet in found]
    return shop_of_two(order_sheets, routing_sheets, options, stem_of(orders))


def _sheets(source: Source, options: ReadOptions) -> list[Sheet]:
    if is_frame(source):
        return [sheet_of(source)]
    data = load(source)
    if xlsx_read.is_workbook(data):
        return xlsx_read.sheets(data, options)
    return [delimited.parse(decode(data, options), partial(header_score, options=options))]


def _built(found: list[FoundShop], place: int, options: ReadOptions) -> Instance:
    name, build = found[place]
    shop = build()
    changes: dict[str, Any] = {"name": name} if len(found) > 1 else {}
    notes = shop.notes or options.notes
    return with_notes(with_objective(shop, options.objective), notes, **changes)


def with_objective(shop: Instance, objective: ObjectiveName | None) -> Instance:
    """Give a shop from a file the objective that the user asks for, if any."""
    if objective in (None, shop.objective):
        return shop
    return check_has_due_dates(shop.replace(objective=objective))


def _find(source: Source, layout: str | None, options: ReadOptions) -> list[FoundShop]:
    """Find the shops. Those that share a name, or have none, get their position after it."""
    layout = ALIASES.get(layout or "", layout)
    if layout not in (None, *FORMATS):
        raise OptionError(f"format must be one of {', '.join(FORMATS)}, not {shown(layout)}")
    found = shops_of(load(source), layout, options, stem_of(source))
    counts = Counter(shop.name for shop in found)
    return [
        FoundShop(f"{name or 'shop'}-{place}" if counts[name] > 1 else name, build)
        for place, (name, build) in enumerate(found, 1)
    ]
