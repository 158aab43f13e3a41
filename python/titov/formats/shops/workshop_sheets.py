"""The sheets of a workbook that tell of its workshop. `docs/workshop.md` describes them."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from titov.errors import InstanceError, shown
from titov.formats.files.options import ReadOptions
from titov.formats.files.versions import TEMPLATE
from titov.formats.shops.workshop_columns import KINDS, Record, kind, records_of
from titov.formats.tabular import dates, headings, values, words
from titov.formats.tabular.sheet import Sheet
from titov.formats.tabular.values import Cell, NumberReader
from titov.model.labels import Label, listing
from titov.model.objective import OBJECTIVES
from titov.model.resources import MOST_UNITS
from titov.timing.clock import SECONDS_IN, Clock
from titov.timing.shifts import Shifts

_SETTINGS = {
    "name": "name",
    "start": "start",
    "startdate": "start",
    "timeunit": "time_unit",
    "timezone": "timezone",
    "objective": "objective",
}
_SECONDS_IN_DAY = SECONDS_IN["days"]
_LONGEST_HOLIDAY_DAYS = 3660


class WorkshopSheets:
    """Reads the settings, machines, shifts, holidays and downtime of a shop."""

    def __init__(
        self, sheets: Sequence[Sheet], machines: Sequence[Label], options: ReadOptions
    ) -> None:
        self._read_options = options
        self._machines = {values.spelling(label): label for label in machines}
        self._is_dated = False
        self._records: dict[str, list[Record]] = {name: [] for name in KINDS}
        for sheet in sheets:
            self._records[str(kind(sheet))] += records_of(sheet, self._machines, options)

    def shop_options(self, defaults: dict[str, Any]) -> dict[str, Any]:
        """Return what the sheets say, as options of `Instance`."""
        shop_options = defaults | self._settings()
        if "start" not in shop_options and shop_options.keys() & {"time_unit", "timezone"}:
            raise self._records["settings"][0]["setting"].refuse(
                "the start is missing from this sheet"
            )
        self._is_dated = "start" in shop_options
        shop_options |= self._units()
        shop_options["downtime"] = self._downtime(shop_options["capacity"])
        shop_options["shifts"] = self._shifts()
        return shop_options

    def _settings(self) -> dict[str, Any]:
        shop_options: dict[str, Any] = {}
        for record in self._records["settings"]:
            key, cell = words.key(record["setting"].value), record["value"]
            if key == "formatversion":
                TEMPLATE.check(cell.value)
            elif key not in _SETTINGS or _SETTINGS[key] in shop_options:
                known = "name, start, time unit, time zone, objective"
                raise record["setting"].refuse(f"each of {known} may be set once, and nothing else")
            elif cell.value is not None:
                shop_options[_SETTINGS[key]] = self._setting(_SETTINGS[key], cell)
        return shop_options

    def _setting(self, name: str, cell: Cell) -> Any:
        if name == "start":
            return dates.date(cell, "start")
        if name == "objective":
            return _objective(cell)
        text = str(cell.value)
        # A clock is made here only to check the value, so that an error can name the row.
        with _naming_row(cell):
            if name == "time_unit":
                text = headings.unit_named(text) or text
                Clock.of("2000-01-01", text, None)
            elif name == "timezone":
                Clock.of("2000-01-01", "days", text)
        return text

    def _units(self) -> dict[str, Any]:
        """Read the machines. One has several rows if its units are available at different times."""
        available: dict[Label, list[Any]] = {}
        for record in self._records["machines"]:
            machine = self._listed_machine(record["machine"])
            count = 1 if record["units"].value is None else self._whole(record["units"], "units")
            if not 1 <= count <= MOST_UNITS:
                raise record["units"].refuse(f"the units must be from 1 to {MOST_UNITS:,}")
            cell = record["available"]
            time = 0 if cell.value is None else self._moment(cell, "available time")
            available.setdefault(machine, []).extend([time] * count)
        return {
            "machines": list(dict.fromkeys([*available, *self._machines.values()])),
            "capacity": {machine: len(times) for machine, times in available.items()},
            "machine_available": available,
        }

    def _listed_machine(self, cell: Cell) -> Label:
        """Find the machine that a row lists, or add it if no operation uses it."""
        text = values.label_text(cell, "machine")
        spelling = values.spelling(text)
        if spelling not in self._machines:
            self._tell_of_unused(cell, text)
            are_numbered = all(isinstance(label, int) for label in self._machines.values())
            self._machines[spelling] = int(text[:18]) if are_numbered and text.isdecimal() else text
        return self._machines[spelling]

    def _tell_of_unused(self, cell: Cell, text: str) -> None:
        """It may be a misspelling of one that is used, and that the sheet then leaves out."""
        listed = {values.spelling(it["machine"].value) for it in self._records["machines"]}
        unlisted = [name for name in self._machines if name not in listed]
        problem = f"{cell.place}: no operation uses machine {shown(text)}"
        if alike := get_close_matches(values.spelling(text), unlisted, n=1):
            self._read_options.warn(f"{problem}. Is it {shown(self._machines[alike[0]])}?")
        else:
            self._read_options.note(problem)

    def _downtime(self, capacity: dict[Label, int]) -> dict[Any, list[Any]]:
        downtime: dict[Any, list[Any]] = {}
        for record in self._records["downtime"]:
            machine = self._machine(record["machine"])
            unit = None if record["unit"].value is None else self._whole(record["unit"], "unit")
            if unit is not None and unit >= (count := capacity.get(machine, 1)):
                raise record["unit"].refuse(f"machine {shown(machine)} has units 0 to {count - 1}")
            down, up = self._moment(record["from"], "start"), self._moment(record["to"], "end")
            is_comparable = getattr(down, "tzinfo", 0) == getattr(up, "tzinfo", 0)
            if is_comparable and up <= down:
                raise record["to"].refuse(
                    "the downtime must end after it begins; give its hours too"
                )
            if all(dates.is_whole_day(record[key]) for key in ("from", "to")):
                raise record["to"].refuse(
                    "is this day part of the downtime? End it with an hour, such as 23:59"
                )
            downtime.setdefault((machine, unit), []).append((down, up))
        return downtime

    def _shifts(self) -> dict[Label, Shifts]:
        """Read the hours. A machine with rows of its own works those alone; holidays add up."""
        hours, by_date = self._hours("shifts", "days"), self._hours("overtime", "date")
        self._check_own_days(hours)
        holidays: dict[Label | None, list[dt.date]] = {}
        for record in self._records["holidays"]:
            holidays.setdefault(self._dated_machine(record, "date"), []).extend(_days_off(record))
        shifts = {}
        for machine in self._machines.values():
            week = hours.get(machine) or hours.get(None)
            days_off = holidays.get(machine, []) + holidays.get(None, [])
            # Hours for all are not meant to shorten the day of one that has hours of its own.
            single_days = (by_date.get(None, {}) if machine not in hours else {}) | by_date.get(
                machine, {}
            )
            if week or days_off or single_days:
                week = week or {"daily": ["00:00-24:00"]}
                shifts[machine] = Shifts(week, holidays=days_off, dates=single_days)
        return shifts

    def _dated_machine(self, record: Record, column: str) -> Label | None:
        if not self._is_dated:
            raise record[column].refuse("shifts and holidays need a start, on a Settings sheet")
        return None if record["machine"].value is None else self._machine(record["machine"])

    def _hours(self, sheet: str, column: str) -> dict[Label | None, dict[str, list[Any]]]:
        """Read the spans by machine, and by days of the week or by date."""
        hours: dict[Label | None, dict[str, list[Any]]] = {}
        for record in self._records[sheet]:
            machine, cell = self._dated_machine(record, column), record[column]
            span = [_time_of_day(record["from"]), _time_of_day(record["to"])]
            days = (
                str(cell.value or "") if column == "days" else str(dates.date(cell, "day").date())
            )
            if column == "days" and dates.is_date(cell):
                raise cell.refuse("the hours of a single date go on a sheet called Overtime")
            with _naming_row(cell):
                shift = Shifts({days if column == "days" else "daily": span})
            if column == "days":
                self._check_overlap(cell, shift, hours.get(machine))
            hours.setdefault(machine, {}).setdefault(days, []).append(span)
        return hours

    def _check_own_days(self, hours: dict[Label | None, dict[str, list[Any]]]) -> None:
        """A row for a machine's extra day takes all its other days away."""
        days = {machine: {day for day, *_ in Shifts(week).week} for machine, week in hours.items()}
        warned = {None}
        for record in self._records["shifts"]:
            machine = self._dated_machine(record, "days")
            is_extra = len(days[machine]) <= 2 and len(days.get(None, ())) > len(days[machine])
            if is_extra and machine not in warned:
                warned.add(machine)  # type: ignore[arg-type]
                cell = record["days"]
                self._read_options.warn(
                    f"{cell.sheet.place(cell.row)}: {shown(machine)} now works only on "
                    f"{', '.join(hours[machine])}, as the rows for all no longer hold for it. "
                    "Repeat them, or put the hours of a single date on a sheet called Overtime"
                )

    def _check_overlap(self, cell: Cell, shift: Shifts, earlier: dict[str, Any] | None) -> None:
        """Rows add up, though one for a single day is often meant to replace the others."""
        for days, spans in (earlier or {}).items():
            for day, opens, closes in Shifts({days: spans}).week:
                if any(it == day and a < closes and opens < b for it, a, b in shift.week):
                    self._read_options.warn(
                        f"{cell.sheet.place(cell.row)}: {cell.value} overlaps {days} above, and "
                        "both count. To shorten a day, take it out of the other row"
                    )
                    return

    def _machine(self, cell: Cell) -> Label:
        text = values.label_text(cell, "machine")
        if (machine := self._machines.get(values.spelling(text))) is None:
            known = listing(list(self._machines.values()))
            raise cell.refuse(f"there is no machine {shown(text)} among {known}")
        return machine

    def _whole(self, cell: Cell, noun: str) -> int:
        number = NumberReader([cell], self._read_options).read(cell, noun)
        if number.denominator != 1:
            raise cell.refuse(f"{noun} {shown(cell.value)} is not a whole number")
        return int(number)

    def _moment(self, cell: Cell, noun: str) -> Any:
        cell = dates.without_serial(cell) if self._is_dated else cell
        if not dates.is_date(cell):
            time = values.as_time(NumberReader([cell], self._read_options).read(cell, noun))
            if self._is_dated and time:
                raise cell.refuse(
                    f"{noun} {shown(cell.value)} is not a date, though the shop has a start"
                )
            return time
        if not self._is_dated:
            raise cell.refuse("a date needs the shop's start, on a Settings sheet")
        return dates.date(cell, noun)


def _objective(cell: Cell) -> str:
    for objective in OBJECTIVES:
        if words.key(objective) == words.key(cell.value):
            return objective
    raise cell.refuse(f"objective {shown(cell.value)} is none of {', '.join(OBJECTIVES)}")


def _time_of_day(cell: Cell) -> str:
    value = cell.value
    if isinstance(value, dt.timedelta) and value.total_seconds() in range(_SECONDS_IN_DAY + 1):
        return "24:00" if value.days else str(value)
    # 24:00 is a whole day, which a worksheet shows as its first date.
    if value == dt.date(1900, 1, 1):
        return "24:00"
    # A worksheet may give a time of day as one on its first date.
    if isinstance(value, dt.datetime) and value.year <= 1900:
        value = value.time()
    if isinstance(value, dt.time):
        rounded = dt.datetime.combine(dt.date.min, value) + dt.timedelta(seconds=0.5)
        return rounded.strftime("%H:%M:%S")
    if not isinstance(value, str | int):
        raise cell.refuse(f"{shown(value)} is not a time of day, as in 08:30")
    return str(value)


def _days_off(record: Record) -> list[dt.date]:
    first = _day(record["date"])
    last = first if record["to"].value is None else _day(record["to"])
    if not 0 <= (last - first).days <= _LONGEST_HOLIDAY_DAYS:
        raise record["to"].refuse("a holiday must end after it begins, and within ten years")
    return [first + dt.timedelta(days=count) for count in range((last - first).days + 1)]


def _day(cell: Cell) -> dt.date:
    date = dates.date(cell, "holiday")
    if dt.time(0) < date.time() < dt.time(23, 59):
        raise cell.refuse("a holiday is a whole day; put a few hours on the Downtime sheet")
    return date.date()


@contextmanager
def _naming_row(cell: Cell) -> Iterator[None]:
    try:
        yield
    except InstanceError as error:
        raise cell.sheet.refuse(cell.row, None, str(error)) from None
