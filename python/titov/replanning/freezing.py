"""Which operations a `freeze` holds still."""

from __future__ import annotations

import numpy as np

from titov.model.steps import Mask
from titov.replanning.old_plan import OldPlan


def frozen(old: OldPlan, mended: OldPlan, is_begun: Mask, freeze: int) -> Mask:
    """Return what has begun or was to start before that moment, and all that now precedes it."""
    arcs = old.shop.precedence.arcs(old.shop.steps)
    sequence = mended.in_sequence(~is_begun)
    shares_a_unit = np.diff(mended.unit_numbers(sequence)) == 0
    on_unit = dict(
        zip(
            sequence[1:][shares_a_unit].tolist(), sequence[:-1][shares_a_unit].tolist(), strict=True
        )
    )
    is_fixed = is_begun.copy()
    pending = np.flatnonzero(old.is_known & ~is_begun & (old.starts < freeze)).tolist()
    while pending:
        if not is_fixed[at := pending.pop()]:
            is_fixed[at] = True
            pending += [*arcs.predecessors(at), on_unit.get(at, at)]
    return is_fixed
