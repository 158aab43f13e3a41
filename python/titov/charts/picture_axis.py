"""The time axis of a picture. Its data stay times or dates, and only its scale is folded."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from matplotlib import dates as matplotlib_dates
from matplotlib.axes import Axes

from titov.charts import dates
from titov.charts.layout import Chart
from titov.charts.picture_labels import FONT_SIZE, size_in_points, text_width
from titov.timing.clock import SECONDS_IN

Place: TypeAlias = Callable[[Any], Any]

_MARGIN = 0.01
# In points.
_BETWEEN_HOURS, _LEAST_FOR_A_DAY = 30, 30


def set_up_axis(chart: Chart, ax: Axes) -> Place:
    """Set the axis up, and return what turns a time into its data."""
    axis, clock = chart.axis, chart.plan.shop.resources.clock
    end = axis.last + _MARGIN * (axis.places[-1] - axis.first)
    if clock is None:
        ax.set(xlabel="time", xlim=(axis.first, end))
        return lambda time: time
    calendar: Any = matplotlib_dates
    origin, unit = calendar.date2num(clock.origin), SECONDS_IN[clock.unit] / SECONDS_IN["days"]
    ax.xaxis_date(clock.zone)
    if len(axis.folds):
        functions = (
            lambda date: axis.place((date - origin) / unit),
            lambda place: origin + axis.time_at(place) * unit,
        )
        ax.set_xscale("function", functions=functions)
    locator = calendar.AutoDateLocator(tz=clock.zone, minticks=6, maxticks=16)
    formats = ["%Y", "%b", "%a %d", "%H:%M", "%H:%M", "%S.%f"]
    on_the_change = ["", "%Y", "%a %d %b", "%a %d %b", "%H:%M", "%H:%M"]
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(
        calendar.ConciseDateFormatter(
            locator, clock.zone, formats, zero_formats=on_the_change, show_offset=False
        )
    )
    ax.tick_params(axis="x", labelsize=FONT_SIZE)
    ax.set_xlim(origin + axis.first * unit, origin + end * unit)
    return lambda time: origin + time * unit


def mark_days(chart: Chart, ax: Axes, place: Place) -> None:
    """On a folded axis, where even ticks would crowd, tick the hours and name the days below."""
    axis, clock = chart.axis, chart.plan.shop.resources.clock
    if not clock or not len(axis.folds):
        return
    width = size_in_points(ax)[0] / (1 + _MARGIN)
    days = dates.days(clock, axis.first, axis.last)
    rooms = [width * (axis.share(day.end) - axis.share(day.start)) for day in days]
    if max(rooms) < _LEAST_FOR_A_DAY:
        return

    per_second = width / (axis.places[-1] - axis.first) / SECONDS_IN[clock.unit]
    step = next((it for it in dates.STEPS if it * per_second >= _BETWEEN_HOURS), dates.STEPS[-1])
    hours: list[dates.Mark] = []
    for mark in dates.marks(clock, axis.first, axis.last):
        if mark.second % step or axis.is_folded(mark.time):
            continue
        apart = width * (axis.share(mark.time) - axis.share(hours[-1].time)) if hours else width
        if apart >= 0.95 * _BETWEEN_HOURS:
            hours.append(mark)
    ax.set_xticks([place(mark.time) for mark in hours], [mark.text for mark in hours])

    middles, names = [], []
    for day, room in zip(days, rooms, strict=True):
        if name := next((it for it in day.names if text_width(it) * 1.3 < room), ""):
            middles.append(place(axis.time_at((axis.place(day.start) + axis.place(day.end)) / 2)))
            names.append(name)
            ax.axvline(place(day.start), color="#707070", linewidth=0.7, zorder=0.8)
    ax.xaxis.remove_overlapping_locs = False
    ax.set_xticks(middles, names, minor=True, fontweight="bold")
    ax.tick_params(axis="x", which="minor", length=0, pad=20, labelsize=FONT_SIZE + 1)
