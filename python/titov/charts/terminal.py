"""The Gantt chart in letters, for small shops."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rich.cells import cell_len
from rich.text import Text

from titov.charts import dates
from titov.charts.layout import DUE_LABELS, FOLD_LABEL, LATE_COLOUR, Chart
from titov.charts.rows import UnitRows
from titov.schedule import Schedule

# What still reads well on one screen.
_MOST_OPERATIONS = 120
_MOST_ROWS = 20
_FEWEST_COLUMNS = 10
_DUE_LETTERS = {"before": "<", "within": "!", "after": ">"}
_LATE_STYLE = f"bold {LATE_COLOUR}"


class _Cell(NamedTuple):
    """A column of the screen. The one after a wide letter has no text."""

    text: str = " "
    style: str = ""


def is_small(plan: Schedule) -> bool:
    """Tell whether the plan's chart is worth showing unasked."""
    if not 0 < plan.shop.operation_count <= _MOST_OPERATIONS:
        return False
    return len(UnitRows.of(plan).units) <= _MOST_ROWS


def lines(chart: Chart, width: int) -> Iterator[Text]:
    """Draw bars that need no colour: `|`, a label or its code, and `-`, or `=` if critical."""
    label_width = min(max(map(cell_len, chart.row_labels), default=0), width // 4)
    late_width = max((len(mark.late_text) + 1 for mark in chart.late_marks.values()), default=0)
    grid = _Grid(chart, max(width - label_width - late_width - 2, _FEWEST_COLUMNS))
    for row, (label, cells) in enumerate(zip(chart.row_labels, grid.rows, strict=True)):
        late = chart.late_marks.get(row)
        name = Text(label)
        name.truncate(label_width, overflow="ellipsis", pad=True)
        line = Text.assemble((name.plain, _LATE_STYLE if late else ""), " ", *cells)
        if late:
            line.append(" " + late.late_text, _LATE_STYLE)
        line.rstrip()
        yield line

    key = _wrapped(_key(chart), grid.columns + late_width)
    codes = [f"{chart.codes[at]} {chart.series_labels[at]}" for at in sorted(grid.coded)]
    for text in (grid.ruler(), *grid.dates(), *key, *_wrapped(codes, grid.columns + late_width)):
        yield Text(" " * (label_width + 1) + text)


class _Grid:
    """The cells of each row. What is drawn later covers what was there."""

    def __init__(self, chart: Chart, columns: int) -> None:
        self.chart, self.columns = chart, columns
        self.rows = [[_Cell()] * (columns + 1) for _ in chart.row_labels]
        self.coded: set[int] = set()
        """The series that are shown by their codes."""
        if chart.now is not None:
            for cells in self.rows:
                cells[self.column(chart.now)] = _Cell(":", "bold")
        for row, left, right in zip(*chart.changeovers.bars, strict=True):
            for column in range(self.column(left), self.column(right)):
                self.rows[row][column] = _Cell("~")
        self._draw_bars()

    def column(self, time: float) -> int:
        return round(float(self.chart.axis.share(time)) * self.columns)

    def _draw_bars(self) -> None:
        chart = self.chart
        dues = {mark.row: self.column(mark.time) for mark in chart.due_marks}
        edges = zip(*chart.bars, strict=True)
        bars = [(row, self.column(left), self.column(right)) for row, left, right in edges]
        # One that is narrower than a column shows only where no other needs the room.
        for at in sorted(range(len(bars)), key=lambda at: (bars[at][1] < bars[at][2], bars[at])):
            row, left, right = bars[at]
            size, due = max(right - left, 1), dues.get(row, -1)
            # A due date's mark must not land in a label.
            head = "|" + self._label(at, (due - left if left < due < right else size) - 1)
            letters = _in_columns(head)
            letters += ["=" if chart.is_critical[at] else "-"] * (size - len(letters))
            style = f"black on {chart.colours[at]}"
            self.rows[row][left : left + size] = [_Cell(letter, style) for letter in letters[:size]]
        for mark in chart.due_marks:
            self.rows[mark.row][dues[mark.row]] = _Cell(_DUE_LETTERS[mark.side], "bold")

    def _label(self, bar: int, room: int) -> str:
        """The label, its code, or nothing: a part of a label could be taken for another."""
        chart = self.chart
        if cell_len(chart.labels[bar]) <= room:
            return chart.labels[bar]
        series = int(chart.series[chart.operations[bar]])
        if cell_len(chart.codes[series]) > room:
            return ""
        self.coded.add(series)
        return chart.codes[series]

    def ruler(self) -> str:
        chart = self.chart
        letters = {self.column(fold.mean()): "/" for fold in chart.axis.folds}
        letters[self.column(chart.plan.lower_bound)] = "^"
        if chart.now is not None:
            letters[self.column(chart.now)] = ":"
        return "".join(letters.get(column, ".") for column in range(self.columns + 1))

    def dates(self) -> Iterator[str]:
        """The days that have room for their names, and the times at the two ends."""
        shop, axis, line = self.chart.plan.shop, self.chart.axis, ""
        if clock := shop.resources.clock:
            for day in dates.days(clock, axis.first, axis.last):
                left, right = self.column(day.start), self.column(day.end)
                if name := next((it for it in day.names[1:] if len(it) < right - left), ""):
                    line = line.ljust(left) + "|" + name
        if line:
            yield line
        start, end = dates.when_text(shop, axis.first), dates.when_text(shop, axis.last)
        yield f"{start} {end.rjust(self.columns - len(start))}"


def _in_columns(text: str) -> list[str]:
    """Cut text into columns. An accent joins its letter, and a wide letter takes two."""
    columns: list[str] = []
    for letter in text:
        if width := cell_len(letter):
            columns += [letter, ""][:width]
        else:
            columns[-1] += letter
    return columns


def _key(chart: Chart) -> Iterator[str]:
    yield "== critical path"
    if chart.changeovers.changeovers:
        yield "~~ changeover"
    yield f"^ {chart.bound_label}"
    if chart.now is not None:
        yield f": {chart.now_label}"
    if len(chart.axis.folds):
        yield f"/ {FOLD_LABEL}"
    sides = {mark.side for mark in chart.due_marks}
    yield from (f"{key} {DUE_LABELS[side]}" for side, key in _DUE_LETTERS.items() if side in sides)


def _wrapped(entries: Iterable[str], width: int) -> Iterator[str]:
    line = ""
    for entry in entries:
        if line and cell_len(f"{line}   {entry}") > width:
            yield line
            line = ""
        line = f"{line}   {entry}" if line else entry
    if line:
        yield line
