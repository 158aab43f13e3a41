"""Gantt charts and the report. Matplotlib is imported only when a picture is drawn."""

from __future__ import annotations

from importlib.util import find_spec
from typing import IO, TYPE_CHECKING

from titov.charts.holdups import bottleneck_text
from titov.charts.layout import Chart, Rows
from titov.schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["ENDINGS", "Rows", "bottleneck_text", "check_installed", "plot", "write"]

ENDINGS = (".png", ".svg", ".pdf", ".html")


def check_installed(ending: str) -> None:
    """Say how to install the library that this kind of chart needs, if it is missing."""
    if ending != ".html" and not find_spec("matplotlib"):
        raise ImportError(
            "this chart needs matplotlib, from titov's plot extra: pip install matplotlib"
        )


def plot(plan: Schedule, ax: Axes | None, by: Rows) -> Axes:
    """Draw the chart with Matplotlib, on `ax` or a new figure."""
    check_installed(".png")
    from titov.charts import picture

    return picture.plot(Chart.of(plan, by), ax)


def write(plan: Schedule, file: IO[bytes], ending: str, by: Rows) -> None:
    """Write the chart in the format that has this ending."""
    if ending == ".html":
        from titov.charts import page

        file.write(page.render(Chart.of(plan, by)).encode())
    else:
        from titov.charts import picture

        picture.write(Chart.of(plan, by), file, ending)
