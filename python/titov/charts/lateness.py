"""Who is late and by how much, in the words that charts, workbooks and the command share."""

from __future__ import annotations

import datetime as dt
import math
from typing import NamedTuple

from titov.errors import InstanceError
from titov.model.instance import Instance
from titov.model.labels import Label
from titov.schedule import Schedule
from titov.timing.clock import SECONDS_IN, date_text
from titov.timing.ticks import time_text


class JobResult(NamedTuple):
    """How a job fares in a plan. Without a due date it has no lateness."""

    job: Label
    weight: float
    due: float | None
    finish: float
    lateness: float | None

    @property
    def tardiness(self) -> float:
        return max(self.lateness or 0, 0)


def has_due_dates(shop: Instance) -> bool:
    return bool(shop.goal.has_due.any())


def has_job_figures(shop: Instance) -> bool:
    """Tell whether it matters when each job finishes."""
    return has_due_dates(shop) or not shop.goal.is_makespan


def job_results(plan: Schedule) -> list[JobResult]:
    shop = plan.shop
    columns = (shop.weight, shop.due, plan.finishes, plan.lateness)
    rows = zip(shop.job_labels, *(column.tolist() for column in columns), strict=True)
    return [
        JobResult(job, weight, _given(due), finish, _given(lateness))
        for job, weight, due, finish, lateness in rows
    ]


def _given(time: float) -> float | None:
    if math.isnan(time):
        return None
    return int(time) if time.is_integer() else time


def late_jobs(plan: Schedule) -> list[JobResult]:
    """List the jobs that are late, the latest first."""
    late = [result for result in job_results(plan) if result.tardiness]
    return sorted(late, key=lambda result: -result.tardiness)


def late_count_text(plan: Schedule) -> str:
    """As in `3 of 40`, among the jobs that have a due date."""
    return f"{(plan.lateness > 0).sum()} of {plan.shop.goal.has_due.sum()}"


def due_moment(shop: Instance, due: float) -> dt.date | float:
    """A due date as people give it: one at midnight is the day that ends then."""
    if not shop.start:
        return due
    try:
        date = shop.date_at(due)
    except InstanceError:
        # A number may lie beyond any calendar.
        return due
    return date.date() - dt.timedelta(days=1) if date.time() == dt.time(0) else date


def due_text(shop: Instance, due: float) -> str:
    moment = due_moment(shop, due)
    if isinstance(moment, dt.datetime):
        return date_text(moment)
    return f"{moment} 24:00" if isinstance(moment, dt.date) else time_text(moment)


def length_text(shop: Instance, length: float) -> str:
    """A length of real time in its two largest units, as `2 d 4 h`, if the shop has a unit."""
    if not shop.time_unit or not length:
        return time_text(length)
    seconds = abs(length) * SECONDS_IN[shop.time_unit]
    sign = "-" if length < 0 else ""
    if seconds < SECONDS_IN["minutes"]:
        return f"{sign}{seconds:.3g} s"
    hours, minutes = divmod(round(seconds / SECONDS_IN["minutes"]), 60)
    if hours < 24:
        parts = {"h": hours, "min": minutes}
    else:
        days, hours = divmod(round(seconds / SECONDS_IN["hours"]), 24)
        parts = {"d": days, "h": hours}
    return sign + " ".join(f"{count} {unit}" for unit, count in parts.items() if count)


def objective_text(shop: Instance) -> str:
    """The objective in words. A sum is called weighted if any weight is not 1."""
    name = shop.objective.replace("_", " ")
    return f"weighted {name}" if shop.goal.is_sum and (shop.weight != 1).any() else name
