"""The figures of a plan, as the commands print them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import titov
from titov.charts import lateness
from titov.cli.console import print_table
from titov.model.naming import moment_text
from titov.schedule import changeover_ticks
from titov.timing.clock import date_text
from titov.timing.ticks import from_tick, time_text

_MOST_LATE_JOBS_SHOWN = 20
_DUE_DATE_HINT = "The objective is the {}. To plan for the due dates, give --objective tardiness"


class Figure(NamedTuple):
    """A line of the summary of a plan."""

    name: str
    text: str


def print_summary(plan: titov.Schedule, more: list[Figure]) -> None:
    """Print the plan's figures and some `more`, and then who is late."""
    print_table(_figures(plan) + more)
    print_late_jobs(plan)
    print_hint([plan])


def _figures(plan: titov.Schedule) -> list[Figure]:
    shop = plan.shop
    size = (
        f"{shop.job_count} jobs, {shop.machine_count} machines, {shop.operation_count} operations"
    )
    figures = [Figure("shop", f"{shop.name}: {size}" if shop.name else size)]
    if shop.start:
        figures.append(Figure("start", date_text(shop.start)))
        figures.append(Figure("finish", date_text(plan.finish_date)))
    figures.append(Figure("makespan", _with_unit(shop, plan.makespan)))
    verdict = " (optimal)" if plan.is_optimal else ""
    if shop.goal.is_makespan:
        figures.append(Figure("lower bound", time_text(plan.lower_bound)))
        figures.append(Figure("gap", _gap_text(plan) + verdict))
    else:
        figures.append(Figure("objective", lateness.objective_text(shop)))
        figures.append(Figure("cost", _with_unit(shop, plan.cost) + verdict))
        figures.append(Figure("cost bound", time_text(plan.cost_bound)))
    if shop.changeovers.is_used:
        figures.append(Figure("changeovers", _changeover_text(plan)))
    if lateness.has_due_dates(shop):
        late = f"{lateness.late_count_text(plan)} jobs"
        if total := sum(result.tardiness for result in lateness.late_jobs(plan)):
            late += f", by {lateness.length_text(shop, total)} in all"
        figures.append(Figure("late", late))
    return figures


def _changeover_text(plan: titov.Schedule) -> str:
    """How many there are, and the working time that they take."""
    ticks = sum(changeover_ticks(plan).tolist())
    total = _with_unit(plan.shop, from_tick(ticks, plan.scale))
    return f"{len(plan.changeovers)}, taking {total} in all" if ticks else "0"


def figures_in_a_line(plan: titov.Schedule) -> str:
    """The makespan, the cost and its bound, and how many jobs are late."""
    parts = [f"makespan {time_text(plan.makespan)}"]
    if plan.shop.goal.is_makespan:
        parts.append(f"lower bound {time_text(plan.lower_bound)}")
    else:
        parts += [cost_text(plan), f"cost bound {time_text(plan.cost_bound)}"]
    if lateness.has_due_dates(plan.shop):
        parts.append(f"{lateness.late_count_text(plan)} jobs late")
    return ", ".join(parts)


def cost_text(plan: titov.Schedule) -> str:
    """As in `makespan 15`, or `weighted tardiness 4`."""
    return f"{lateness.objective_text(plan.shop)} {time_text(plan.cost)}"


def print_late_jobs(plan: titov.Schedule) -> None:
    """List the jobs that are late, if there are any."""
    shop = plan.shop
    late = lateness.late_jobs(plan) if lateness.has_due_dates(shop) else []
    if not late:
        return
    rows = [
        (
            result.job,
            lateness.due_text(shop, result.due or 0),
            moment_text(shop, result.finish),
            lateness.length_text(shop, result.tardiness),
        )
        for result in late[:_MOST_LATE_JOBS_SHOWN]
    ]
    print()
    print_table([("job", "due", "finish", "late by"), *rows], {3} if shop.start else {1, 2, 3})
    if len(late) > len(rows):
        print(f"and {len(late) - len(rows):,} more, which a saved workbook or JSON plan lists")


def print_hint(plans: Sequence[titov.Schedule]) -> None:
    """Say how to plan for due dates, if a shop has some that its objective ignores."""
    for plan in plans:
        if plan.shop.objective in ("makespan", "flow_time") and lateness.has_due_dates(plan.shop):
            print("\n" + _DUE_DATE_HINT.format(lateness.objective_text(plan.shop)))
            return


def print_comparison(sources: Sequence[str], plans: Sequence[titov.Schedule]) -> None:
    """Print a line for each plan."""
    columns = {"shop": sources, "makespan": [time_text(plan.makespan) for plan in plans]}
    if all(plan.shop.goal.is_makespan for plan in plans):
        columns["lower bound"] = [time_text(plan.lower_bound) for plan in plans]
        columns["gap"] = [_gap_text(plan) for plan in plans]
    else:
        columns["objective"] = [lateness.objective_text(plan.shop) for plan in plans]
        columns["cost"] = [time_text(plan.cost) for plan in plans]
        columns["cost bound"] = [time_text(plan.cost_bound) for plan in plans]
    if any(lateness.has_due_dates(plan.shop) for plan in plans):
        columns["late"] = [
            lateness.late_count_text(plan) if lateness.has_due_dates(plan.shop) else "-"
            for plan in plans
        ]
    print_table([list(columns), *zip(*columns.values(), strict=True)], range(1, len(columns)))


def _with_unit(shop: titov.Instance, time: float) -> str:
    return f"{time_text(time)} {shop.time_unit}" if shop.time_unit else time_text(time)


def _gap_text(plan: titov.Schedule) -> str:
    return f"{plan.gap * 100:.2f} %"


def duration_text(seconds: float) -> str:
    """A running time in seconds, or in milliseconds if it is short."""
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.2f} ms"
