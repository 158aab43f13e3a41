"""An objective as the method sees it: a tail and a weight for each job."""

from __future__ import annotations

from collections import Counter

from titov.reference.calendar import ShopClock
from titov.reference.shop import Job, Shop


def job_tails(shop: Shop, clock: ShopClock) -> list[int]:
    """d[m]: the time that counts as if it followed each job's last operation."""
    if shop.objective == "makespan":
        return [0 for _ in shop.jobs]
    if shop.objective == "flow_time":
        return [-(clock.reading(job.release) + work_of(job)) for job in shop.jobs]
    last = after_all_others(shop, clock)
    return [-(last if job.due is None else clock.reading(job.due)) for job in shop.jobs]


def job_weights(shop: Shop) -> list[float]:
    """w[m]: the factor on each job's rating."""
    if shop.objective in ("makespan", "max_lateness"):
        return [1.0 for _ in shop.jobs]
    total = sum(job.weight for job in shop.jobs)
    return [job.weight * len(shop.jobs) / total for job in shop.jobs]


def machine_tails(shop: Shop, tails: list[int]) -> dict[int, int]:
    """q[n]: for each machine, the least work and tail that follow an operation on it."""
    least: dict[int, int] = {}
    for job, tail in zip(shop.jobs, tails, strict=True):
        following = tail
        for step in reversed(job.route):
            least[step.machine] = min(least.get(step.machine, following), following)
            following += step.duration
    return least


def after_all_others(shop: Shop, clock: ShopClock) -> int:
    """When a job without a due date is due, on the shop's clock."""
    moments = [job.release for job in shop.jobs]
    moments += [job.due for job in shop.jobs if job.due is not None]
    machine_work: Counter[int] = Counter()
    for job in shop.jobs:
        for step in job.route:
            machine_work[step.machine] += step.duration
    most_work = max([*map(work_of, shop.jobs), *machine_work.values()], default=0)
    return clock.reading(max(moments, default=0)) + most_work


def work_of(job: Job) -> int:
    """The sum of a job's durations."""
    return sum(step.duration for step in job.route)
