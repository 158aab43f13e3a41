"""Gantt charts. Matplotlib and Plotly are imported only when one is drawn."""

from __future__ import annotations

from importlib.util import find_spec
from typing import IO, TYPE_CHECKING

from titov.charts.layout import Chart, Rows
from titov.schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["ENDINGS", "Rows", "check_installed", "plot", "write"]

ENDINGS = (".png", ".svg", ".pdf", ".html")


def check_installed(ending: str) -> None:
    """Say how to install the library that this kind of chart needs, if it is missing."""
    library = "plotly" if ending == ".html" else "matplotlib"
    if not find_spec(library):
        raise ImportError(
            f"this chart needs {library}, from titov's plot extra: pip install {library}"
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
