"""What a Gantt chart shows, whatever draws it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from titov.errors import shown
from titov.labels import Indices, printable
from titov.schedule import Schedule
from titov.ticks import time_text

Rows: TypeAlias = Literal["machine", "job"]

# Light enough for black text. Paul Tol's "light" scheme, then ColorBrewer's "Set3".
PALETTE = (
    *("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#aaaa00"),
    *("#bebada", "#fdb462", "#bc80bd", "#ccebc5"),
)
BOUND_COLOUR = "#b2182b"
_LONGEST_LABEL = 32


@dataclass(frozen=True)
class Chart:
    """A bar for each operation. Its row is its machine and its series its job, or the reverse."""

    plan: Schedule
    by: Rows
    row_labels: list[str]
    series_labels: list[str]
    rows: Indices
    series: Indices
    is_critical: NDArray[np.bool_]

    @classmethod
    def of(cls, plan: Schedule, by: Rows) -> Chart:
        if by not in ("machine", "job"):
            raise ValueError(f"by must be 'machine' or 'job', not {shown(by)}")
        shop = plan.shop
        jobs, machines = list(map(_short, shop.job_labels)), list(map(_short, shop.machine_labels))
        is_critical = np.zeros(shop.operation_count, bool)
        is_critical[plan._critical_indices] = True
        if by == "job":
            return cls(
                plan, by, jobs, machines, shop.job_indices, shop.machine_indices, is_critical
            )
        return cls(plan, by, machines, jobs, shop.machine_indices, shop.job_indices, is_critical)

    @property
    def title(self) -> str:
        name = f"{_short(self.plan.shop.name)}: " if self.plan.shop.name else ""
        verdict = "optimal" if self.plan.is_optimal else f"gap {100 * self.plan.gap:.1f} %"
        return f"{name}makespan {time_text(self.plan.makespan)}, {verdict}"

    @property
    def bound_label(self) -> str:
        return f"lower bound {time_text(self.plan.lower_bound)}"

    @property
    def colours(self) -> list[str]:
        return [colour(series) for series in self.series.tolist()]


def colour(series: int) -> str:
    return PALETTE[series % len(PALETTE)]


def _short(label: object) -> str:
    text = printable(label)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
