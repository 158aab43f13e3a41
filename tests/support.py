"""Shops, strategies and slow but obvious checks that the tests share."""

import collections
import csv
import datetime as dt
import functools
import io
import itertools
import math
import re
import signal
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path
from random import Random

import openpyxl
import pytest
from hypothesis import strategies as st
from typer.testing import CliRunner

import titov
from titov.cli import app
from titov.model.awkward import awkward_goal, awkward_workshop
from titov.native.heuristic import Native

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
FORMATS = DATA / "formats"
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(
    not (SHARED / "instances").is_dir(), reason="the public instances are not in ../shared"
)

EXAMPLE = [[(2, 5), (0, 5), (1, 3)], [(0, 4), (1, 1), (2, 1)], [(0, 3), (1, 1), (2, 4)]]
KERNELS = [Native(portable, sparse) for portable in (False, True) for sparse in (False, True)]


def public_instance(name):
    (path,) = (SHARED / "instances").glob(f"{name}.txt*")
    return titov.read(path)


def shared_table(path):
    with (SHARED / path).open() as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def read(content, **options):
    data = content if isinstance(content, bytes) else content.encode()
    return titov.read(io.BytesIO(data), **options)


def workbook(**sheets):
    """The bytes of a workbook, written by a library that titov does not use."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def refuses(message):
    return pytest.raises(titov.InstanceError, match=re.escape(message))


def run(*arguments, stdin=None):
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def interrupt(script, after=0.3):
    """Press Ctrl-C in a script once it has printed a line. Returns the finished process."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-u", "-c", script], **pipes) as process:
        process.stdout.readline()
        time.sleep(after)
        process.send_signal(signal.SIGINT)
        try:
            out, err = process.communicate(timeout=30)
        finally:
            process.kill()
    return subprocess.CompletedProcess(script, process.returncode, out, err)


@st.composite
def shop_parts(draw, jobs=7, steps=5, machines=4):
    count = draw(st.integers(1, machines))
    shortest, longest = draw(st.sampled_from([(0, 3), (1, 3), (0, 30), (1, 30)]))
    step = st.tuples(st.integers(0, count - 1), st.integers(shortest, longest))
    routes = draw(st.lists(st.lists(step, max_size=steps), max_size=jobs))
    moment = st.integers(0, draw(st.sampled_from([0, longest, 8 * longest])))
    return {
        "jobs": routes,
        "release": [draw(moment) for _ in routes],
        "machine_available": [draw(moment) for _ in range(count)],
    }


def shops(**limits):
    return shop_parts(**limits).map(lambda parts: titov.Instance(**parts))


def tiny_shops():
    return shops(jobs=3, steps=3, machines=3)


def workshops(**limits):
    """With groups, downtime and shifts. Times are hours."""
    return st.builds(awkward_workshop, st.integers(0, 2**32).map(Random), shops(**limits))


def with_goals(shops):
    """The shops of a strategy, with due dates, weights and any objective."""
    return st.builds(awkward_goal, st.integers(0, 2**32).map(Random), shops)


def hour_by_hour(shop):
    """`slot(machine, unit, ready, duration)` for `workshops`, found by looking at the wall clock."""
    shifts, downtime, labels = shop.shifts, shop.downtime, shop.machine_labels

    @functools.cache
    def works(machine, hour):
        now, hours = shop.date_at(hour), shifts.get(machine)
        return hours is None or any(
            opens <= 3600 * (now.hour + 24 * back) < closes
            for back in (0, 1)
            if (day := now.date() - dt.timedelta(days=back)) not in hours.holidays
            for weekday, opens, closes in hours.week
            if weekday == day.weekday()
        )

    @functools.cache
    def slot(machine, unit, ready, duration):
        label = labels[machine]
        stops = downtime.get(label, []) + downtime.get((label, unit), [])
        start = end = next(hour for hour in itertools.count(ready) if works(label, hour))
        left = duration
        while left:
            end, left = end + 1, left - works(label, end)
        clashes = [up for down, up in stops if start < up and down < max(end, start + 1)]
        return slot(machine, unit, clashes[0], duration) if clashes else (start, end)

    return slot


def slots_of(shop):
    """`slot(machine, unit, ready, duration)` in ticks. With calendars a tick must be an hour."""
    if shop.resources.has_calendars:
        assert (shop.scale, shop.time_unit or "hours") == (1, "hours")
        return hour_by_hour(shop)
    return lambda machine, unit, ready, duration: (ready, ready + duration)


def cost_of(shop, finishes):
    """The objective by its definition, as a fraction of the shop's unit. Finishes are ticks."""
    finishes = [Fraction(int(finish), shop.scale) for finish in finishes]
    weights = [Fraction(str(weight)) for weight in shop.weight.tolist()]
    if shop.objective == "makespan":
        routes = shop.routes.values()
        return max((end for end, route in zip(finishes, routes, strict=True) if route), default=0)
    if shop.objective == "flow_time":
        jobs = zip(weights, finishes, shop.release.tolist(), strict=True)
        return sum(weight * (end - Fraction(str(release))) for weight, end, release in jobs)
    jobs = zip(weights, finishes, shop.due.tolist(), strict=True)
    late = [(weight, end - Fraction(str(due))) for weight, end, due in jobs if not math.isnan(due)]
    if shop.objective == "max_lateness":
        return max(lateness for _, lateness in late)
    return sum(weight * max(lateness, 0) for weight, lateness in late)


def optimum(shop):
    """The least cost, from every order in which the operations could be placed, in real time."""
    offsets, first_units = shop.job_offsets.tolist(), shop.resources.unit_offsets.tolist()
    machines, durations = shop.machine_indices.tolist(), shop.duration_ticks.tolist()
    slot, cost = slots_of(shop), functools.cache(functools.partial(cost_of, shop))

    def replaced(values, index, value):
        return (*values[:index], value, *values[index + 1 :])

    @functools.cache
    def best(upcoming, ready, free):
        outcomes = []
        for job, at in enumerate(upcoming):
            if at < offsets[job + 1]:
                for unit, number in enumerate(range(*first_units[machines[at] : machines[at] + 2])):
                    _, end = slot(machines[at], unit, max(ready[job], free[number]), durations[at])
                    after = replaced(upcoming, job, at + 1), replaced(ready, job, end)
                    outcomes.append(best(*after, replaced(free, number, end)))
        return min(outcomes) if outcomes else cost(ready)

    release, available = shop.release_ticks.tolist(), shop.resources.available.tolist()
    return float(best(tuple(offsets[:-1]), tuple(release), tuple(available)))


def needless_waits(plan):
    """`(operation, start)` for each that could start earlier on its unit, with all else in place."""
    shop, slot = plan.shop, slots_of(plan.shop)
    starts, ends = plan.start_ticks.tolist(), plan.end_ticks.tolist()
    jobs, durations = shop.job_indices.tolist(), plan.duration_ticks.tolist()
    by_unit = collections.defaultdict(list)
    for at, unit in enumerate(zip(plan.machine_indices.tolist(), plan.units.tolist(), strict=True)):
        by_unit[unit].append(at)

    waits = []
    for (machine, unit), operations in by_unit.items():
        available = shop.resources.available[shop.resources.units(machine)[unit]]
        for at in operations:
            is_first = at == shop.job_offsets[jobs[at]]
            ready = int(max(available, shop.release_ticks[jobs[at]] if is_first else ends[at - 1]))
            others = [(starts[other], ends[other]) for other in operations if other != at]
            # The earliest place is at the time it is ready, or follows another's end.
            for moment in sorted({ready, *(end for _, end in others if ready < end < starts[at])}):
                start, end = slot(machine, unit, moment, durations[at])
                is_free = not any(start < until and since < end for since, until in others)
                if start < starts[at] and is_free:
                    waits.append((at, start))
                    break
    return waits
