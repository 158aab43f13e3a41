"""Progress on standard error. Rich is imported only when something is shown."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from titov.native.search import Limits
from titov.schedule import Schedule
from titov.timing.ticks import time_text


@contextmanager
def shop_counter(total: int, is_shown: bool) -> Iterator[Callable[[int], None]]:
    """A bar, and the function that tells it how many shops are done."""
    if not is_shown:
        yield lambda done: None
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn())
    with progress.Progress(
        "shops", *columns, console=Console(stderr=True), redirect_stdout=False
    ) as bar:
        task = bar.add_task("shops", total=total)
        yield lambda done: bar.update(task, completed=done)
        bar.update(task, completed=total)


@contextmanager
def search_display(limits: Limits, is_shown: bool) -> Iterator[Callable[[Schedule], None] | None]:
    """A live line with the time and the best schedule, and the function that tells it of one."""
    if not is_shown:
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table

    began, figures = time.perf_counter(), ""
    total = limits.seconds if math.isfinite(limits.seconds) else None

    def line() -> Table:
        elapsed = time.perf_counter() - began
        row = Table.grid(padding=(0, 2))
        row.add_row(ProgressBar(total, elapsed, width=20), f"{elapsed:.1f} s", figures)
        return row

    def show(plan: Schedule) -> None:
        nonlocal figures
        if plan.shop.goal.is_makespan:
            figures = f"makespan {time_text(plan.makespan)}, gap {100 * plan.gap:.2f} %"
        else:
            figures = f"cost {time_text(plan.cost)}, bound {time_text(plan.cost_bound)}"

    console = Console(stderr=True)
    with Live(get_renderable=line, console=console, transient=True, redirect_stdout=False):
        yield show
