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
from importlib.util import find_spec
from pathlib import Path
from random import Random

import openpyxl
import pytest
from hypothesis import strategies as st
from typer.testing import CliRunner

import titov
from titov.cli import app
from titov.native.heuristic import Native
from titov.samples.awkward import awkward_general, awkward_goal, awkward_workshop

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
FORMATS = DATA / "formats"
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(
    not (SHARED / "instances").is_dir(), reason="the public instances are not in ../shared"
)

EXAMPLE = [[(2, 5), (0, 5), (1, 3)], [(0, 4), (1, 1), (2, 1)], [(0, 3), (1, 1), (2, 4)]]
KERNELS = [Native(portable, sparse) for portable in (False, True) for sparse in (False, True)]


def general_plan():
    """A plan, made by hand, of a small shop with every kind of step, arc and machine."""
    shop = titov.Instance(
        {
            "gear": [
                titov.Step({"saw": 2}, label=10),
                titov.Step({"lathe A": 4, "lathe B": 5}, label="=turn"),
                ("plating", 8),
            ],
            "shaft": [
                titov.Step({"saw": 2}, family="hard", pausable=False),
                titov.Step({"plating": 6}, wait=1),
            ],
            "box": [("bench", 1), ("bench", 2)],
        },
        after={"box": [("gear", 1), "shaft"], ("box", 1): ["gear"]},
        changeover={"saw": {(None, "gear"): 1, ("gear", "hard"): 3}},
        capacity={"plating": math.inf},
    )
    machines = ["saw", "lathe B", "plating", "saw", "plating", "bench", "bench"]
    return titov.Schedule(shop, [1, 3, 8, 6, 9, 15, 16], machines=machines)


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


def skip_without_cp_sat():
    """On an older Python a missing OR-Tools is a fault, which must not pass for a skip."""
    if sys.version_info >= (3, 15) and not find_spec("ortools"):
        pytest.skip("OR-Tools has no build for this Python", allow_module_level=True)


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


def general_shop(seed, operations=6):
    """A shop of that many operations, with any mix of features and any objective."""
    rng = Random(seed)
    machines, jobs = rng.randint(1, 3), rng.randint(2, 1 + operations // 2)
    shortest, longest = rng.choice([(0, 3), (1, 3), (0, 9), (1, 9), (1, 20)])
    routes = [[] for _ in range(jobs)]
    for _ in range(operations):
        rng.choice(routes).append((rng.randrange(machines), rng.randint(shortest, longest)))
    latest = longest * rng.choice([0, 0, 2])
    shop = titov.Instance(
        routes,
        release=[rng.randint(0, latest) for _ in routes],
        machine_available=[rng.randint(0, latest) for _ in range(machines)],
    )
    if rng.random() < 0.5:
        shop = awkward_workshop(rng, shop)
    shop = awkward_general(rng, shop)
    return awkward_goal(rng, shop) if rng.random() < 0.8 else shop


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


class Rules:
    """When an operation can run, by the definitions. A unit's state is `(free, family)`."""

    def __init__(self, shop):
        self.shop, self._slot = shop, slots_of(shop)
        self.jobs, self.steps = shop.job_indices.tolist(), []
        for route in shop.routes.values():
            self.steps += [
                it if isinstance(it, titov.Step) else titov.Step(dict([it])) for it in route
            ]
        self.families = shop.changeovers.families.tolist() or [0] * len(self.jobs)
        self.predecessors = [
            [at - 1] if at > shop.job_offsets[job] else [] for at, job in enumerate(self.jobs)
        ]
        for before, after in shop.precedence.pairs.tolist():
            self.predecessors[after].append(before)
        self.waits = [self.ticks(step.wait) for step in self.steps]
        self.releases = shop.steps.earliest_starts.tolist()
        self.first_states = list(
            itertools.zip_longest(
                shop.resources.available.tolist(),
                shop.changeovers.initial_families.tolist(),
                fillvalue=0,
            )
        )
        self.has_queue = [shop.capacity.get(it) != math.inf for it in shop.machine_labels]
        self.run = functools.cache(self._run)

    def ticks(self, time):
        return round(time * self.shop.scale)

    def duration(self, at, machine):
        return self.ticks(self.steps[at].machines[self.shop.machine_labels[machine]])

    def machines(self, at):
        """Those that can do it. Calendars repeat, so one quiet week shows what fits."""
        machines = map(self.shop.machine_labels.index, self.steps[at].machines)
        if self.steps[at].pausable:
            return list(machines)
        quiet = int(self.shop.resources.downtime.max(initial=0)) + 168
        return [
            machine
            for machine in machines
            for duration in [self.duration(at, machine)]
            for slots in [(self._slot(machine, 0, quiet + hour, duration) for hour in range(168))]
            if any(end - start == duration for start, end in slots)
        ]

    def _run(self, at, machine, unit, ready, state):
        """Its earliest start and end."""
        (free, family), duration = state, self.duration(at, machine)
        if changeover := int(self.shop.changeovers.times(machine, family, self.families[at])):
            _, free = self._slot(machine, unit, free, changeover)
        start, end = self._slot(machine, unit, max(ready, free), duration)
        while not self.steps[at].pausable and end - start > duration:
            start, end = self._slot(machine, unit, start + 1, duration)
        return start, end


def optimum(shop):
    """The least cost, from every order and place in which the operations could be put."""
    rules, cost = Rules(shop), functools.cache(functools.partial(cost_of, shop))
    places = [
        [(m, *unit) for m in rules.machines(at) for unit in enumerate(shop.resources.units(m))]
        for at in range(shop.operation_count)
    ]

    def replaced(values, index, value):
        return (*values[:index], value, *values[index + 1 :])

    def outcomes(ready, finishes, states):
        """`ready` is by operation, and `None` once it is placed."""
        for at, before in enumerate(rules.predecessors):
            if ready[at] is None or any(ready[other] is not None for other in before):
                continue
            for machine, unit, number in places[at]:
                _, end = rules.run(at, machine, unit, ready[at], states[number])
                later = tuple(
                    max(time, end + wait) if at in others else time
                    for time, wait, others in zip(
                        ready, rules.waits, rules.predecessors, strict=True
                    )
                )
                state = (end, rules.families[at]) if rules.has_queue[machine] else states[number]
                yield best(
                    replaced(later, at, None),
                    replaced(finishes, rules.jobs[at], end),
                    replaced(states, number, state),
                )

    @functools.cache
    def best(ready, finishes, states):
        return min(outcomes(ready, finishes, states)) if set(ready) - {None} else cost(finishes)

    finishes = tuple(shop.release_ticks.tolist())
    return float(best(tuple(rules.releases), finishes, tuple(rules.first_states)))


def needless_waits(plan):
    """`(operation, start)` for each that could start earlier on its unit, with all else in place."""
    shop, rules = plan.shop, Rules(plan.shop)
    starts, ends = plan.start_ticks.tolist(), plan.end_ticks.tolist()
    by_unit = collections.defaultdict(list)
    for at, unit in enumerate(zip(plan.machine_indices.tolist(), plan.units.tolist(), strict=True)):
        by_unit[unit].append(at)

    waits = []
    for (machine, unit), operations in by_unit.items():
        first_state = rules.first_states[shop.resources.units(machine)[unit]]
        for at in operations:
            arrivals = [ends[other] + rules.waits[at] for other in rules.predecessors[at]]
            ready = max([rules.releases[at], *arrivals])
            others = [other for other in operations if other != at and rules.has_queue[machine]]
            # The earliest place is the unit's first, or follows another operation.
            states = [(ends[it], rules.families[it]) for it in others if ends[it] < starts[at]]
            runs = {rules.run(at, machine, unit, ready, it) for it in [first_state, *states]}
            for start, end in sorted(runs):
                is_free = not any(start < ends[it] and starts[it] < end for it in others)
                if start < starts[at] and is_free and _leaves_room(plan, at, start):
                    waits.append((at, start))
                    break
    return waits


def _leaves_room(plan, operation, start):
    """Whether every changeover still fits, once the operation has that start."""
    if not plan.shop.changeovers.is_used:
        return True
    starts, machines = plan.starts.tolist(), [it.machine for it in plan.operations]
    starts[operation] = start / plan.scale
    try:
        titov.validate(plan.shop, starts, machines=machines, units=plan.units)
    except titov.InfeasibleError:
        return False
    return True
