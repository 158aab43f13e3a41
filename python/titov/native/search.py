"""The search of the Rust core, for one shop or many. Plans are in ticks of real time."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from titov._native import improve as native_improve
from titov._native import solve_many as native_solve_many
from titov.model.assignment import Placement
from titov.model.instance import Instance
from titov.model.remainder import open_shop
from titov.native.heuristic import Native
from titov.native.translation import for_search
from titov.stages import Candidates


class Limits(NamedTuple):
    """What the search may spend on one shop."""

    seconds: float
    iterations: int
    seed: int
    tightens: bool = False
    """Whether the plan is made tight even if no iterations are allowed."""
    prove: bool = False
    """Whether much of the work goes to a proof."""


class Method(NamedTuple):
    """How each of many shops is solved. 0 threads are every core."""

    all_candidates: bool
    limits: Limits
    threads: int


class Entry(NamedTuple):
    """A shop, and the plan from which its search begins, if not the heuristic's."""

    shop: Instance
    initial: Placement | None


def proof_obstacle(shop: Instance) -> str | None:
    """Return what the shop has that keeps the prover from it, if anything does."""
    return for_search(open_shop(shop), 0).compiled.proof_obstacle()


def improve(
    shop: Instance,
    initial: Placement,
    limits: Limits,
    threads: int,
    show: Callable[[Placement], None] | None,
    report: Callable[[Placement], None] | None,
) -> tuple[Placement, BaseException | None]:
    """Return the best plan, and the exception that ended the search, if one did.

    `show` gets each better plan or bound as it was found. `report` gets what the search would have
    returned had it ended there, which takes time to work out.
    """
    # Even after a first plan that took all the time, there is a moment to make that one tight.
    deadline = time.perf_counter() + max(limits.seconds, 0)
    translation = for_search(open_shop(shop), initial.makespan)

    def pass_on(*fields: Any) -> None:
        if show:
            show(translation.from_native(fields))
        if report:
            report(translation.from_native(compiled.finish(fields, deadline - time.perf_counter())))

    compiled, first = translation.compiled, translation.to_native(initial)
    limits = limits._replace(seconds=deadline - time.perf_counter())
    listener = pass_on if show or report else None
    found, error = native_improve(compiled, first, limits, threads, listener)
    return translation.from_native(found), error


def solve_each(
    entries: Sequence[Entry], method: Method, report: Callable[[int], None]
) -> tuple[list[Placement | None], BaseException | None]:
    """Return each shop's plan, and the exception that left some without one, if any did."""
    candidates: Candidates = "all" if method.all_candidates else "conflict"
    translations, inputs = [], []
    for whole, first in entries:
        shop = open_shop(whole)
        # How far calendars must be laid out is known only from a first schedule.
        if first is None and shop.resources.calendars:
            first = Native().place(shop, candidates)
        translation = for_search(shop, first.makespan if first else 0)
        translations.append(translation)
        inputs.append((translation.compiled, translation.to_native(first) if first else None))
    plans, error = native_solve_many(inputs, method, report)
    pairs = zip(translations, plans, strict=True)
    return [each.from_native(plan) if plan else None for each, plan in pairs], error
