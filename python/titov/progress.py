"""Progress on standard error. Rich is imported only when something is shown."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager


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
