"""Shops with groups and calendars: against PyJobShop, and against the same shop without them."""

import datetime as dt
from functools import partial
from random import Random
from statistics import mean

import numpy as np
import pyjobshop

import titov
from benchmarks.common import THREADS, Instances, best_times, print_table, searched

OUR_SECONDS, THEIR_SECONDS, SHOPS = 1, 30, 20
MONDAY, DAY = dt.date(2027, 1, 4), 24 * 60
# Each calendar's daily hours, from Monday to Friday
CALENDARS = [(6, 22), (6, 22), (6, 14), (14, 22), (0, 24)]


def run(_: Instances) -> None:
    first_plan()
    against_pyjobshop()


def shifts(hours: tuple[int, int]) -> titov.Shifts:
    return titov.Shifts({"Mon-Fri": "{}:00-{}:00".format(*hours)})


def first_plan() -> None:
    plain = titov.generate(1000, 100)
    machines, durations = (it.reshape(1000, -1) for it in (plain.machine_indices, plain.durations))
    chance, dates = (
        Random(0),
        {"start": MONDAY, "time_unit": "minutes", "timezone": "Europe/Berlin"},
    )
    groups = {"capacity": [chance.choice([1, 2, 3]) for _ in range(100)]}
    stops = {
        m: [(day * DAY, day * DAY + 600) for day in chance.sample(range(365), 4)]
        for m in range(100)
    }
    mixed = {machine: shifts(chance.choice(CALENDARS)) for machine in range(100)}
    variants = {
        "None": {},
        "Groups": groups,
        "Groups, one calendar": groups | dates | {"shifts": shifts((6, 14))},
        "Groups, four calendars, downtime": groups | dates | {"shifts": mixed, "downtime": stops},
    }

    def solve(options: dict[str, object]) -> titov.Schedule:
        """From a new shop each time, so that laying out the calendars counts."""
        return titov.solve(titov.Instance.from_arrays(machines, 2 * durations, **options))

    times = best_times(*(partial(solve, options) for options in variants.values()))
    rows = []
    for (name, options), seconds in zip(variants.items(), times, strict=True):
        plan = solve(options)
        titov.validate(plan.shop, plan)
        days = f"{plan.makespan / DAY:.0f}"
        rows.append((name, days, f"{1000 * seconds:,.0f}", f"{seconds / times[0]:.1f}x"))
    headings = ("Equipment", "Days planned", "ms", "Ratio")
    print_table("The first plan of 100,000 operations", headings, rows)


def workshop(number: int) -> tuple[titov.Instance, list[tuple[int, int]]]:
    """From 200 to 2,000 operations, with each machine's work in proportion to its capacity."""
    chance, operations = Random(number), round(20 * 10 ** (number / (SHOPS - 1))) * 10
    hours = [chance.choice(CALENDARS) for _ in range(chance.randint(8, 16))]
    capacity = [chance.choice([1, 1, 2, 3]) for _ in hours]
    weights = [
        units * (closes - opens) for units, (opens, closes) in zip(capacity, hours, strict=True)
    ]
    steps = [
        (m, chance.randint(20, 180))
        for m in chance.choices(range(len(hours)), weights, k=operations)
    ]
    downtime = {}
    for machine in chance.sample(range(len(hours)), 3):
        down = chance.randrange(2) * DAY + 60 * (hours[machine][0] + 1)
        downtime[machine, 0] = [(down, down + chance.randint(60, 300))]
    shop = titov.Instance(
        [steps[first : first + 10] for first in range(0, operations, 10)],
        machines=range(len(hours)),
        capacity=capacity,
        downtime=downtime,
        shifts=dict(enumerate(map(shifts, hours))),
        start=MONDAY,
        time_unit="minutes",
    )
    return shop, hours


def against_pyjobshop() -> None:
    rows, ratios = [], []
    for number in range(SHOPS):
        shop, hours = workshop(number)
        first, (ours, _) = titov.solve(shop), searched(shop, OUR_SECONDS)
        # Whole weeks, with room to spare for a poor first solution.
        theirs = with_pyjobshop(shop, hours, 7 * (int(1.5 * first.makespan) // (7 * DAY) + 1))
        ratios += [ours.makespan / theirs.makespan] if theirs else []
        peer = (f"{theirs.makespan:,}", f"{ratios[-1]:.3f}") if theirs else ("none found", "")
        figures = (f"{time:,}" for time in (ours.lower_bound, first.makespan, ours.makespan))
        rows.append((f"{shop.operation_count:,}", sum(shop.capacity.values()), *figures, *peer))
    rows.append((f"Mean of {len(ratios)}", *[""] * 5, f"{mean(ratios):.3f}"))
    headings = ("Operations", "Units", "Lower bound", "First plan", f"titov, {OUR_SECONDS} s")
    print_table("Against PyJobShop", (*headings, f"PyJobShop, {THEIR_SECONDS} s", "Ratio"), rows)


def with_pyjobshop(
    shop: titov.Instance, hours: list[tuple[int, int]], days: int
) -> titov.Schedule | None:
    """Closed hours are breaks, which a task may span. Downtime is a fixed task, which none may."""
    model = pyjobshop.Model()
    groups = [
        [model.add_machine(breaks(hours[machine], days)) for _ in range(count)]
        for machine, count in shop.capacity.items()
    ]
    units = [unit for group in groups for unit in range(len(group))]
    for route in shop.routes.values():
        job, previous = model.add_job(), None
        for machine, duration in route:
            task = model.add_task(job, latest_end=days * DAY, allow_breaks=True)
            for unit in groups[machine]:
                model.add_mode(task, unit, duration)
            if previous:
                model.add_end_before_start(previous, task)
            previous = task
    for (machine, unit), stops in by_unit(shop):
        for down, up in stops:
            stop = model.add_task(earliest_start=down, latest_start=down)
            model.add_mode(stop, groups[machine][unit], up - down)
    result = model.solve(time_limit=THEIR_SECONDS, display=False, num_workers=THREADS)
    if not np.isfinite(result.objective):
        return None
    tasks = result.best.tasks[: shop.operation_count]
    plan = titov.Schedule(
        shop, [it.start for it in tasks], units=[units[it.resources[0]] for it in tasks]
    )
    if plan.ends.tolist() != [task.end for task in tasks]:
        raise AssertionError("PyJobShop's operations end at other times: its problem is not ours")
    return plan


def by_unit(shop: titov.Instance) -> list[tuple[tuple[int, int], list[tuple[int, int]]]]:
    return [
        (key if isinstance(key, tuple) else (key, 0), stops) for key, stops in shop.downtime.items()
    ]


def breaks(hours: tuple[int, int], days: int) -> list[tuple[int, int]]:
    """Worked out here and not by titov, so that the two check each other."""
    opens, closes = (
        [day * DAY + 60 * hour for day in range(days) if day % 7 < 5] for hour in hours
    )
    gaps = zip([0, *closes], [*opens, days * DAY], strict=True)
    return [(first, last) for first, last in gaps if first < last]
