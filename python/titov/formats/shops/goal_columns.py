"""A table's due dates and weights. What cannot be used is a warning, unless it was asked for."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from titov.errors import InstanceError, shown
from titov.formats.shops.due_dates import OtherTimes, read_due_dates
from titov.formats.tabular import headings
from titov.formats.tabular.columns import Table
from titov.formats.tabular.sheet import Row
from titov.formats.tabular.values import Cell, NumberReader, as_time
from titov.model.instance import Instance, shop_from_routes
from titov.model.labels import Label, listing
from titov.model.routes import Routes

_NEEDED_BY = {"due": ("tardiness", "max_lateness"), "weight": ("tardiness", "flow_time")}
_NOUNS = {"due": "due date", "weight": "weight"}
# People rate orders in whole or half points up to ten. Anything else may have been weighed.
_HIGHEST_RATING = 10
_MASS = re.compile(r".*[0-9] ?(kgs?|g|t|lbs?|oz|кг|г|т)\.?", re.I)


def shop_with_goal(
    routes: Routes,
    table: Table,
    rows: Mapping[Label, Sequence[Row]],
    times: OtherTimes,
    shop_options: dict[str, Any],
) -> Instance:
    """Make the shop with the due dates and weights of its table, unless the options have some."""
    # Due dates that are passed choose the objective. Those of a table do not.
    default = "makespan" if shop_options.get("due") is None else "tardiness"
    objective = shop_options.get("objective") or default
    columns = _GoalColumns(table, rows, times, objective)
    read = {role: columns.read(role) for role in headings.GOAL_ROLES if role not in shop_options}
    goal: dict[str, Any] = {role: by_job for role, by_job in read.items() if by_job}
    chosen: dict[str, Any] = {"objective": objective} if "due" in goal else {}
    for_makespan: dict[str, Any] = shop_options | {"objective": "makespan"}
    try:
        shop = shop_from_routes(routes, **shop_options | goal | chosen)
    except InstanceError as error:
        if not goal:
            raise
        # If the fault lies elsewhere, this raises it.
        shop_from_routes(routes, **for_makespan)
        columns.give_up(list(goal), error)
        shop = shop_from_routes(routes, **shop_options)
    columns.report()
    return shop


def check_has_due_dates(shop: Instance) -> Instance:
    """Refuse to plan for due dates where a file has none: any plan would be called optimal."""
    if shop.objective in _NEEDED_BY["due"] and not shop.goal.has_due.any():
        raise InstanceError(
            f"the objective {shop.objective} needs due dates, and there are none. Name their "
            f"column with {_option('due', 'HEADING')}, or choose another objective"
        )
    return shop


class _GoalColumns:
    """Reads the columns that only the objective needs, and gathers the warnings about them."""

    def __init__(
        self, table: Table, rows: Mapping[Label, Sequence[Row]], times: OtherTimes, objective: str
    ) -> None:
        self._table, self._rows, self._times, self._objective = table, rows, times, objective
        self._used: dict[str, int] = {}
        self._warnings: list[str] = []

    def read(self, role: str) -> dict[Label, Any]:
        """Return the value of each job that has one, or nothing if the column is of no use."""
        found: dict[Label, Any] = {}
        try:
            column = self._table.column(role, self._filled(self._table.fitting(role)))
            if column is not None:
                found = self._due(column) if role == "due" else self._weights(column)
                if found:
                    self._used[role] = column
        except InstanceError as error:
            self.give_up([role], error)
        if role not in self._table.options.columns:
            self._doubt_headings(role, has_values=bool(found))
        return found

    def give_up(self, roles: Sequence[str], error: InstanceError) -> None:
        """Go without these roles, or raise the error if the user asked for one of them."""
        if any(role in self._table.options.columns for role in roles):
            raise error
        if any(self._objective in _NEEDED_BY[role] for role in roles):
            raise InstanceError(
                f"{error}. The objective {self._objective} needs the "
                f"{' and '.join(_NOUNS[role] + 's' for role in roles)}: correct them, "
                f"or choose with {_option(roles[0], 'HEADING')}"
            ) from None
        for role in roles:
            self._used.pop(role, None)
            self._warnings.append(
                f"the {_NOUNS[role]}s are not used: {error}. "
                f"To go without them, give {_option(role, None)}"
            )

    def report(self) -> None:
        """Note which of these columns were used, and warn of the others."""
        table = self._table
        if used := [f"{role} = {table.title(column)}" for role, column in self._used.items()]:
            table.options.note(f"columns also used: {'; '.join(used)}")
        fitting = [column for role in headings.GOAL_ROLES for column in table.fitting(role)]
        if ignored := [table.header.at(at) for at in fitting if at not in self._used.values()]:
            table.options.note(f"columns also ignored: {listing(ignored)}")
        for warning in self._warnings:
            table.options.warn(warning)

    def _filled(self, columns: list[int]) -> list[int]:
        return [at for at in columns if any(_is_filled(row, at) for row in self._table.rows)]

    def _cells(self, column: int) -> list[tuple[Label, Cell]]:
        """List each job's cells, less those that repeat the one above."""
        cells: list[tuple[Label, Cell]] = []
        for job, rows in self._rows.items():
            above = None
            for row in rows:
                if _is_filled(row, column) and row.at(column) != above:
                    cells.append((job, Cell(self._table.sheet, row, column)))
                    above = row.at(column)
        return cells

    def _due(self, column: int) -> dict[Label, Any]:
        cells, unit = self._cells(column), self._table.heading(column).unit
        return _by_job(cells, read_due_dates(cells, unit, self._times, self._table.options), "due")

    def _weights(self, column: int) -> dict[Label, Any]:
        table, cells = self._table, self._cells(column)
        is_sure = "weight" in table.options.columns or not table.heading(column).may_be_mass
        if not is_sure and any(_MASS.fullmatch(str(cell.value)) for _, cell in cells):
            self._doubt(column, "weight", "its values are masses")
            return {}
        all_cells = [*(cell for _, cell in cells), *(time.cell for time in self._times.cells)]
        numbers = NumberReader(all_cells, table.options)
        weights = [numbers.read(cell, "weight") for _, cell in cells]
        if not is_sure and any(weight > _HIGHEST_RATING or 2 * weight % 1 for weight in weights):
            self._doubt(column, "weight", "its values may be kilograms")
            return {}
        if 0 in weights:
            raise cells[weights.index(0)][1].refuse("a weight must be above 0")
        return _by_job(cells, list(map(as_time, weights)), "weight")

    def _doubt_headings(self, role: str, *, has_values: bool) -> None:
        """Warn of each column whose heading hints at the role, but does not settle it."""
        table = self._table
        for column in table.unclaimed():
            doubt = headings.doubt_about(str(table.header.at(column)), role)
            if doubt and not (role == "due" and has_values) and self._filled([column]):
                self._doubt(column, role, doubt)

    def _doubt(self, column: int, role: str, reason: str) -> None:
        table = self._table
        meaning = "a job's due date" if role == "due" else "a job's weight, where more is urgent"
        problem = (
            f"{table.sheet.place(table.header, column)}: {table.title(column)} is not used, as "
            f"{reason}. If it is {meaning}, give {_option(role, str(table.header.at(column)))}; "
            f"if not, --column {role}="
        )
        if role == "due" and self._objective in _NEEDED_BY[role]:
            raise InstanceError(problem)
        self._warnings.append(problem)


def _is_filled(row: Row, column: int) -> bool:
    return row.at(column) not in (None, "-")


def _by_job(cells: list[tuple[Label, Cell]], read: Sequence[Any], role: str) -> dict[Label, Any]:
    """A value that is given once holds for the whole job."""
    found: dict[Label, Any] = {}
    for (job, cell), value in zip(cells, read, strict=True):
        if found.setdefault(job, value) != value:
            raise cell.refuse(f"job {shown(job)} has another {_NOUNS[role]} in an earlier step")
    return found


def _option(role: str, heading: str | None) -> str:
    flag = f"{role}={heading or ''}"
    is_one_word = heading is None or heading.isalnum()
    return (
        f"--column {flag if is_one_word else shown(flag)} or columns={{{role!r}: {shown(heading)}}}"
    )
