"""A workshop's week of orders: against earliest due date first, and against PyJobShop.

Due dates, closed hours and costs are worked out here and not by titov, so that the two check each
other. Times are ticks. The week has no weights, releases, downtime or change of the clocks.
"""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import openpyxl

import titov
from benchmarks.common import THREADS, print_table, searched

WEEK = Path(__file__).parent.parent / "tests" / "data" / "workshop" / "week.xlsx"
OUR_SECONDS, THEIR_SECONDS = (1,), 30
# Over twice as long as a good plan, which leaves room for a poor first solution.
DAYS = 21
DAY = dt.timedelta(days=1)


def week_shop() -> titov.Instance:
    return titov.read(WEEK, columns={"job": "Order"}, objective="tardiness")


def compare(limits: Sequence[float] = OUR_SECONDS, their_seconds: float = THEIR_SECONDS) -> None:
    shop = week_shop()
    plans = {"Earliest due date first": earliest_due_date(shop), "First plan": titov.solve(shop)}
    plans |= {f"titov, {seconds:g} s": searched(shop, seconds)[0] for seconds in limits}
    plans[f"PyJobShop, {their_seconds:g} s"] = with_pyjobshop(shop, their_seconds)
    rows = [(name, *figures(plan)) for name, plan in plans.items()]
    headings = ("Plan", "Orders late", "Minutes late in all", "Days late in all")
    print_table("The week", headings, rows)


def figures(plan: titov.Schedule | None) -> tuple[object, ...]:
    if plan is None:
        return "none found", "", ""
    titov.validate(plan.shop, plan)
    finishes = plan.end_ticks[plan.shop.job_offsets[1:] - 1]
    late = np.maximum(0, finishes - due_dates(plan.shop))
    minutes = int(late.sum()) / plan.scale
    if minutes != plan.cost:
        raise AssertionError(f"the plan costs {minutes}, but says {plan.cost}")
    return np.count_nonzero(late), f"{minutes:,.1f}", f"{minutes / (24 * 60):.2f}"


# The shop, in ticks


def tick_at(shop: titov.Instance, moment: dt.datetime) -> int:
    return (moment - shop.start.replace(tzinfo=None)) * shop.scale // dt.timedelta(minutes=1)


def due_dates(shop: titov.Instance) -> list[int]:
    """By job: the end of the day that it is promised for."""
    headings, *rows = openpyxl.load_workbook(WEEK)["Operations"].values
    order, promised = headings.index("Order"), headings.index("Promised date")
    days = {row[order]: row[promised] for row in rows}
    return [tick_at(shop, days[job] + DAY) for job in shop.job_labels]


def closed_hours(shop: titov.Instance, machine: str) -> list[tuple[int, int]]:
    shifts, first = shop.shifts[machine], dt.datetime.combine(shop.start.date(), dt.time())
    gaps, open_until = [], 0
    # From the day before, whose night shift may reach into the plan.
    for midnight in (first + day * DAY for day in range(-1, DAYS + 1)):
        for weekday, *seconds in shifts.week:
            if weekday == midnight.weekday() and midnight.date() not in shifts.holidays:
                opens, closes = (tick_at(shop, midnight + dt.timedelta(seconds=s)) for s in seconds)
                if opens > open_until:
                    gaps.append((open_until, opens))
                open_until = max(open_until, closes)
    return gaps


def routes_in_ticks(shop: titov.Instance) -> list[list[tuple[str, int]]]:
    return [
        [(machine, round(minutes * shop.scale)) for machine, minutes in route]
        for route in shop.routes.values()
    ]


def schedule_of(
    shop: titov.Instance, starts: list[int], ends: list[int], units: list[int]
) -> titov.Schedule:
    plan = titov.Schedule(shop, np.array(starts) / shop.scale, units=units)
    if plan.end_ticks.tolist() != ends:
        raise AssertionError("the peer's operations end at other times: its problem is not ours")
    return plan


# The peers


def earliest_due_date(shop: titov.Instance) -> titov.Schedule:
    """Whenever a unit can start work, it takes the waiting job that is due first."""
    routes, due = routes_in_ticks(shop), due_dates(shop)
    closed = {machine: closed_hours(shop, machine) for machine in shop.machine_labels}
    free = {machine: [0] * count for machine, count in shop.capacity.items()}
    ready, upcoming = [0] * shop.job_count, shop.job_offsets[:-1].tolist()
    starts, ends, units = ([0] * shop.operation_count for _ in range(3))

    def run_of(job: int) -> tuple[int, int]:
        machine, duration = routes[job][0]
        return run_from(max(ready[job], min(free[machine])), duration, closed[machine])

    while waiting := [job for job, route in enumerate(routes) if route]:
        job = min(waiting, key=lambda job: (run_of(job)[0], due[job]))
        at = upcoming[job]
        starts[at], ends[at] = run_of(job)
        machine, _ = routes[job].pop(0)
        units[at] = free[machine].index(min(free[machine]))
        ready[job] = free[machine][units[at]] = ends[at]
        upcoming[job] += 1
    return schedule_of(shop, starts, ends, units)


def run_from(earliest: int, duration: int, closed: list[tuple[int, int]]) -> tuple[int, int]:
    """The start and end of work that pauses for closed hours."""
    start = next((until for since, until in closed if since <= earliest < until), earliest)
    end = start + duration
    for since, until in closed:
        if start < since < end:
            end += until - since
    return start, end


def with_pyjobshop(shop: titov.Instance, seconds: float) -> titov.Schedule | None:
    """Closed hours are breaks, which a task may span."""
    import pyjobshop  # Here, so that the other parts of the suite run without it.

    model = pyjobshop.Model()
    model.set_objective(weight_total_tardiness=1)
    groups = {
        machine: [model.add_machine(closed_hours(shop, machine)) for _ in range(count)]
        for machine, count in shop.capacity.items()
    }
    units = [unit for group in groups.values() for unit in range(len(group))]
    horizon = DAYS * 24 * 60 * shop.scale
    for route, due in zip(routes_in_ticks(shop), due_dates(shop), strict=True):
        job, previous = model.add_job(due_date=due), None
        for machine, duration in route:
            task = model.add_task(job, latest_end=horizon, allow_breaks=True)
            for unit in groups[machine]:
                model.add_mode(task, unit, duration)
            if previous:
                model.add_end_before_start(previous, task)
            previous = task
    result = model.solve(time_limit=seconds, display=False, num_workers=THREADS)
    if not np.isfinite(result.objective):
        return None
    tasks = result.best.tasks
    starts, ends = [task.start for task in tasks], [task.end for task in tasks]
    plan = schedule_of(shop, starts, ends, [units[task.resources[0]] for task in tasks])
    if round(result.objective) != round(plan.cost * shop.scale):
        raise AssertionError(f"PyJobShop counts {result.objective} ticks for {plan.cost} minutes")
    return plan
