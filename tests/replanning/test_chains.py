"""A floor follows one plan after another. What it does, taken together, is a feasible schedule."""

import dataclasses
import warnings
from random import Random

import pytest

import titov
from support import general_shop
from titov import Actual, Step


def full_steps(shop):
    return {
        (job, position): step if isinstance(step, Step) else Step(dict([step]))
        for job, route in shop.routes.items()
        for position, step in enumerate(route)
    }


def predecessors(shop):
    keys = list(full_steps(shop))
    found = {key: [] for key in keys}
    for before, after in zip(*shop.precedence.arcs(shop.steps), strict=True):
        found[keys[after]].append(keys[before])
    return found


class Floor:
    """It trusts the plan, and checks a rule for itself only after work that ended late."""

    def __init__(self, shop, rng):
        self.shop, self.rng, self.executed = shop, rng, {}
        self.steps, self.predecessors = full_steps(shop), predecessors(shop)
        self.is_noisy = not shop.resources.has_calendars

    def follow(self, plan, now):
        """Begins what it can before `now`, and returns its reports."""
        planned = {(it.job, it.step): it for it in plan.operations}
        seen, last_on_unit, reports = {}, {}, {}
        for job in plan.order.tolist():
            job = plan.shop.job_labels[job]
            key = job, seen.setdefault(job, 0)
            seen[job] += 1
            operation = planned[key]
            unit = operation.machine, operation.unit
            has_queue = self.shop.capacity[operation.machine] != float("inf")
            before = last_on_unit.get(unit) if has_queue else None
            last_on_unit[unit] = key
            if key not in self.executed:
                self.begin(key, planned, before, now)
            done = self.executed.get(key)
            if done is None and operation.start < now:
                reports[key] = Actual(status="open")
            elif done and done != operation:
                left = done.end - now
                reports[key] = Actual(
                    done.start, *([done.end] if left <= 0 else [None] * 3 + [left])
                )
        return reports

    def begin(self, key, planned, before, now):
        operation, step = planned[key], self.steps[key]
        lags = dict.fromkeys(self.predecessors[key], step.wait)
        if before:
            table = self.shop.changeover.get(operation.machine, self.shop.changeover.get(None, {}))
            pair = tuple(self.steps[it].family or it[0] for it in (before, key))
            lags[before] = max(table.get(pair, 0), lags.get(before, 0))
        if any(it not in self.executed for it in lags):
            return
        late = [it for it in lags if it in planned and self.executed[it].end > planned[it].end]
        start = max([operation.start, *(self.executed[it].end + lags[it] for it in late)])
        length = operation.end - operation.start
        if self.is_noisy and length:
            length = max(1, length + self.rng.choice([-2, -1, 0, 0, 1, 4]))
        if start < now:
            self.executed[key] = operation._replace(start=start, end=start + length)

    def finished_jobs(self, now):
        is_over = {
            key: key in self.executed and self.executed[key].end <= now for key in self.steps
        }
        return {job for job, _ in self.steps} - {job for (job, _), it in is_over.items() if not it}

    def as_schedule(self):
        """Raises unless the shop, with the durations that there really were, allows it all."""
        routes = {job: [] for job in self.shop.job_labels}
        for key, step in self.steps.items():
            done = self.executed[key]
            times = {done.machine: done.end - done.start} if self.is_noisy else step.machines
            routes[key[0]].append(dataclasses.replace(step, machines=times))
        done = [self.executed[key] for key in self.steps]
        places = {"machines": [it.machine for it in done], "units": [it.unit for it in done]}
        return titov.Schedule(self.shop.replace(jobs=routes), [it.start for it in done], **places)


@pytest.mark.parametrize(
    "seeds", [range(first, first + 50) for first in range(0, 200, 50)], ids=str
)
def test_each_step_is_done_once_and_all_rules_are_kept(seeds):
    for seed in seeds:
        rng, shop = Random(seed), general_shop(seed, 14)
        if shop.objective == "max_lateness":
            shop = shop.replace(objective="tardiness")
        floor, plan, now = Floor(shop, rng), titov.solve(shop), 0
        while len(floor.executed) < shop.operation_count:
            ahead = sorted(it.start for it in plan.operations if it.start >= now)
            now = rng.choice(ahead[:4]) + rng.randint(1, 5)
            reports = floor.follow(plan, now)
            gone = {job for job in floor.finished_jobs(now) if rng.random() < 0.6}
            jobs = {job: route for job, route in plan.shop.routes.items() if job not in gone}
            with warnings.catch_warnings(action="ignore", category=titov.ReplanWarning):
                changed = plan.shop.replace(jobs=jobs)
                plan = titov.replan(
                    plan, now, shop=changed, actual=reports, iterations=rng.choice([None, 60])
                )
            titov.validate(changed, plan)
            assert plan.cost_bound <= plan.cost, seed
            for operation in plan.operations:
                done = floor.executed.get((operation.job, operation.step))
                assert operation == done or (done is None and operation.start >= now), seed
        assert floor.as_schedule().makespan >= now - 5, seed
