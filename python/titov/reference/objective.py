"""An objective as the method sees it: a tail and a weight for each job."""

from __future__ import annotations

from titov.reference.calendar import ShopClock
from titov.reference.shop import Shop
from titov.reference.work import Progress, machine_work


def job_tails(shop: Shop, jobs: list[Progress], clock: ShopClock) -> list[int]:
    """d[m] of the objective: the time that counts as if it followed each job's last operation."""
    if shop.objective == "makespan":
        return [0 for _ in jobs]
    if shop.objective == "flow_time":
        return [-(clock.reading(job.release) + job.work_left) for job in jobs]
    last = after_all_others(shop, jobs, clock)
    return [-(last if job.due is None else clock.reading(job.due)) for job in shop.jobs]


def job_weights(shop: Shop) -> list[float]:
    """w[m]: the factor on each job's rating."""
    if shop.objective in ("makespan", "max_lateness"):
        return [1.0 for _ in shop.jobs]
    total = sum(job.weight for job in shop.jobs)
    return [job.weight * len(shop.jobs) / total for job in shop.jobs]


def after_all_others(shop: Shop, jobs: list[Progress], clock: ShopClock) -> int:
    """When a job without a due date is due, on the shop's clock."""
    moments = [job.release for job in shop.jobs]
    moments += [job.due for job in shop.jobs if job.due is not None]
    most_work = max([*(job.work_left for job in jobs), *machine_work(jobs).values()], default=0)
    return clock.reading(max(moments, default=0)) + most_work
