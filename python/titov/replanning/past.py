"""What has begun by now, where no fact tells. `docs/replanning.md` has the rules."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from titov.errors import InstanceError
from titov.model import working_time
from titov.model.naming import describe, job_and_step, tick_text
from titov.model.steps import Mask
from titov.model.underway import underway
from titov.replanning.assumptions import Assumption, AssumptionKind
from titov.replanning.contradictions import refuse_contradictions
from titov.replanning.leftovers import with_leftovers
from titov.replanning.old_plan import OldPlan
from titov.replanning.reports import ToldPast
from titov.replanning.request import Request
from titov.timing.ticks import Ticks
from titov.validation import earliest_first, violations_of

# Work of which this share was behind it when the next began on its unit is taken to be done.
_ALL_BUT_ENDED = 0.75


class Past(NamedTuple):
    plan: OldPlan
    """The old plan, with the past as it was."""
    is_begun: Mask
    assumed: tuple[Assumption, ...]


def reconstruct_past(request: Request) -> Past:
    inference = _Inference(ToldPast(request))
    inference.infer_what_came_before()
    inference.infer_what_came_after()
    return inference.checked()


class _Inference:
    def __init__(self, told: ToldPast) -> None:
        self._told, self._request, self._shop, self._now = told, told.request, told.shop, told.now
        self._old, self._plan, self._is_begun = told.request.old, told.plan, told.is_begun
        self._arcs = self._shop.precedence.arcs(self._shop.steps)
        self._is_the_shops = np.zeros_like(self._is_begun)
        if self._shop.progress.is_used:
            self._is_the_shops = underway(self._shop).is_begun
        self._is_implied = np.zeros_like(self._is_begun)
        """What a fact shows to be done, and so cannot have been held up."""
        self._assumed: dict[int, Assumption] = {}

    def _assume(self, at: int, kind: AssumptionKind, predicate: str) -> None:
        message = f"{describe(self._shop, at)} {predicate}"
        self._assumed[at] = Assumption(*job_and_step(self._shop, at), kind, message)

    def _is_news(self) -> Mask:
        """Return which facts the old plan had not taken in."""
        plan, old = self._plan, self._old
        has_changed = (plan.starts != old.starts) | (plan.ends != old.ends)
        has_strayed = (plan.machines != old.machines) | (plan.units != old.units)
        is_news: Mask = plan.is_fact & (has_changed | has_strayed | ~old.is_fact)
        return is_news

    def _has_an_open_end(self, at: int) -> bool:
        """Tell whether an operation's end is only worked out, and has never been reported."""
        if report := self._request.reports.get(at):
            return not report.tells_the_end
        is_over = self._old.is_fact[at] and not self._old.is_running[at]
        return not (self._is_the_shops[at] or (is_over and self._plan.is_fact[at]))

    def infer_what_came_before(self) -> None:
        """The shop may be ahead of the plan: the steps before one that has begun are done."""
        plan, arcs = self._plan, self._arcs
        # Most facts of a long past follow other facts, and have nothing to add.
        is_open = ~plan.is_fact | (plan.ends > self._now)
        is_telling = plan.is_fact[arcs.after] & is_open[arcs.before]
        pending = np.unique(arcs.after[is_telling & ~self._is_the_shops[arcs.after]]).tolist()
        pending += np.flatnonzero(self._is_news() & ~self._is_the_shops).tolist()
        pending.sort(key=lambda at: -plan.starts[at])
        while pending:
            after = pending.pop()
            for at in arcs.predecessors(after):
                if self._is_implied[at] or self._is_rework(at, after):
                    continue
                self._is_implied[at] = True
                if not self._is_the_shops[at]:
                    pending.append(at)
                is_over = self._is_begun[at] and plan.ends[at] <= self._now
                is_over = is_over and not self._told.is_behind[at]
                report = self._request.reports.get(at)
                if not (is_over or (report and report.tells_the_end) or self._overlaps(at, after)):
                    self._end_by(at, after, f"{describe(self._shop, after)} after it has begun")

    def _overlaps(self, at: int, after: int) -> bool:
        """Tell whether earlier facts already had an operation go on beside its successor."""
        old = self._old
        is_known_to = old.is_fact[at] and old.is_fact[after] and at not in self._request.reports
        return bool(is_known_to and after not in self._request.reports) or bool(
            self._is_the_shops[at] and self._is_the_shops[after]
        )

    def _is_rework(self, at: int, after: int) -> bool:
        """Tell whether a step was added, or ordered to be done again, after its successor began."""
        old, report = self._old, self._request.reports.get(at)
        if report and report.status == "open":
            raise InstanceError(
                f"actual: {describe(self._shop, at)} is open, but {describe(self._shop, after)} "
                "after it has begun. To plan both afresh, redo the first"
            )
        if self._told.is_afresh[at] or not self._plan.is_known[at]:
            return True
        return bool(old.is_fact[after] and old.is_known[at] and old.starts[at] > old.starts[after])

    def _end_by(self, at: int, after: int, reason: str) -> None:
        plan, end = self._plan, int(self._plan.starts[after])
        self._told.give_it_a_unit(at)
        if not self._is_begun[at] or self._told.is_behind[at]:
            plan.starts[at] = min(max(end - self._told.duration(at), 0), end)
        plan.ends[at] = max(end, plan.starts[at])
        plan.is_fact[at] = self._is_begun[at] = True
        self._told.is_behind[at] = False
        self._assume(
            at, "done", f"is taken as done at {tick_text(self._shop, plan.ends[at])}: {reason}"
        )

    def infer_what_came_after(self) -> None:
        """Work that was held up is done if it could be by now, and is otherwise planned again."""
        plan, old, told = self._plan, self._old, self._told
        is_news = self._is_news()
        is_cause = is_news | (plan.ends > old.ends) | told.is_afresh | told.is_behind
        if not is_cause.any():
            return
        # By unit, the operations that are not where they were planned.
        taken: dict[int, list[int]] = defaultdict(list)
        units = plan.unit_numbers(np.arange(self._shop.operation_count))
        has_queue = self._shop.resources.has_queue[plan.machines]
        since = int(np.minimum(plan.starts, old.starts)[is_cause].min())
        is_recent = self._is_begun & (np.maximum(plan.ends, old.ends) >= since)
        for at in np.flatnonzero(is_recent & is_news & has_queue).tolist():
            taken[units[at]].append(at)
        for at in np.flatnonzero(is_recent & plan.is_fact & has_queue & (plan.ends > 0)).tolist():
            if taken[units[at]] and self._has_an_open_end(at):
                self._end_if_all_but_ended(at, taken[units[at]])
        for at in self._in_order(np.flatnonzero(is_recent & ~plan.is_fact)):
            blockers = taken[units[at]] if has_queue[at] else []
            if not self._is_implied[at]:
                self._hold_up(at, blockers)
            if self._is_begun[at] and plan.ends[at] > old.ends[at]:
                blockers.append(at)

    def _in_order(self, operations: Ticks) -> list[int]:
        """Sort operations by their planned starts, with none before its predecessor."""
        arcs = np.column_stack(self._arcs)
        among = np.searchsorted(operations, arcs[np.isin(arcs, operations).all(axis=1)])
        order = earliest_first(self._old.moments[operations].tolist(), among.tolist())
        return list(operations[order].tolist())

    def _end_if_all_but_ended(self, at: int, blockers: list[int]) -> bool:
        """Take an operation as done if a fact began on its unit shortly before it was to end."""
        plan = self._plan
        start, end = int(plan.starts[at]), int(plan.ends[at])
        followers = [it for it in blockers if plan.is_fact[it] and start < plan.starts[it] < end]
        if not followers:
            return False
        follower = min(followers, key=lambda it: plan.starts[it])
        resources, machine, unit = self._shop.resources, plan.machines[at], plan.units[at]
        since = max(int(plan.starts[follower]), 0)
        left = working_time.worked_between(resources, machine, unit, since, end)
        if left + since - plan.starts[follower] > (1 - _ALL_BUT_ENDED) * self._told.duration(at):
            return False
        self._end_by(at, follower, f"{describe(self._shop, follower)} began on its unit then")
        return True

    def _hold_up(self, at: int, blockers: list[int]) -> None:
        plan, old, told, shop = self._plan, self._old, self._told, self._shop
        planned, was_behind = int(plan.starts[at]), bool(told.is_behind[at])
        earliest, cause = max(planned, 0) if was_behind else planned, at
        for before in self._arcs.predecessors(at):
            if plan.is_known[before] and not self._is_begun[before]:
                return self._plan_again(at, f"{describe(shop, before)} before it is not done")
            ready = int(plan.ends[before] + shop.steps.waits[at])
            is_late = was_behind or plan.ends[before] > old.ends[before]
            if plan.is_known[before] and is_late and ready > earliest:
                earliest, cause = ready, before
        while earliest < self._now:
            if earliest > plan.starts[at]:
                plan.starts[at], plan.ends[at] = self._first_run(at, earliest)
            start, end = plan.starts[at], plan.ends[at]
            in_the_way = [it for it in blockers if plan.starts[it] < end and start < plan.ends[it]]
            if not in_the_way:
                break
            told.is_behind[at] = False
            is_first = all(plan.starts[it] > start for it in in_the_way)
            if is_first and self._end_if_all_but_ended(at, in_the_way):
                return None
            told.is_behind[at] = was_behind
            cause = max(in_the_way, key=lambda it: plan.ends[it])
            earliest = int(plan.ends[cause])
        if earliest == planned:
            return None
        reason = "it had not begun at the shop's start"
        if cause != at:
            reason = f"it was held up by {describe(shop, cause)}"
        if earliest >= self._now or plan.ends[at] > self._now:
            return self._plan_again(at, reason)
        texts = (tick_text(shop, time) for time in (plan.starts[at], plan.ends[at]))
        return self._assume(
            at, "late", "is taken to have run from {} to {}: ".format(*texts) + reason
        )

    def _first_run(self, at: int, earliest: int) -> tuple[int, int]:
        """Return the span of an operation that begins as soon as its unit works."""
        resources, machine, work = (
            self._shop.resources,
            self._plan.machines[at],
            self._told.duration(at),
        )
        start = working_time.next_opening(resources, machine, earliest)
        return start, self._told.finish(at, start, work)

    def _plan_again(self, at: int, reason: str) -> None:
        plan, old = self._plan, self._old
        self._is_begun[at] = False
        plan.starts[at], plan.ends[at] = old.starts[at], old.ends[at]
        # That work which is behind has not begun is the shop's word, and no assumption.
        if not self._told.is_behind[at]:
            planned = tick_text(self._shop, old.starts[at])
            self._assume(at, "again", f"was to begin at {planned}, and is planned again: {reason}")

    def checked(self) -> Past:
        """What breaks a rule and cannot be helped becomes a fact. What can be is an error."""
        plan, request = self._plan, self._request
        plan.is_running[:] = plan.ends > self._now
        if self._shop.progress.is_used:
            # Work that has no time left at the start is still running there, as the shop says.
            plan.is_running[
                underway(self._shop).is_running & (plan.ends == 0) & (self._now <= 0)
            ] = True
        problems: dict[int, str] = {}
        self._check_rework(problems)
        plan = with_leftovers(plan, self._is_begun, request)
        is_as_planned = request.is_same_shop and not (request.reports or self._told.is_afresh.any())
        if not is_as_planned or plan.set_ups != request.previous.facts.set_ups or self._assumed:
            self._check_rules(plan, problems)
        refuse_contradictions(request, problems)
        assumed = tuple(assumption for _, assumption in sorted(self._assumed.items()))
        return Past(plan.copy(), self._is_begun, assumed)

    def _check_rework(self, problems: dict[int, str]) -> None:
        plan, arcs, shop = self._plan, self._arcs, self._shop
        is_too_soon = self._is_begun[arcs.after] & ~self._is_begun[arcs.before]
        for before, after in zip(*(it[is_too_soon].tolist() for it in arcs), strict=True):
            if plan.is_running[after] and not plan.is_fact[after]:
                problem = f"{describe(shop, before)} before it has not begun"
                problems[int(self._request.places[after])] = problem
            elif not plan.is_known[before]:
                reason = f"it is new, and {describe(shop, after)} after it has begun"
                self._assume(before, "rework", f"is planned as rework: {reason}")
            plan.is_fact[after] = True

    def _check_rules(self, plan: OldPlan, problems: dict[int, str]) -> None:
        # Work before the start breaks its release, which needs no words here.
        plan.is_fact[self._is_begun & (plan.starts < 0) & ~plan.is_running] = True
        if not (self._is_begun & ~plan.is_fact).any():
            return
        is_open = plan.is_running & ~plan.is_fact
        begun, part = np.flatnonzero(self._is_begun), plan.part(self._is_begun)
        for violation in list(violations_of(part)):
            job, step = violation.operations[0]
            place = int(part.shop.job_offsets[part.shop.job_labels.index(job)]) + step
            at = begun[place]
            if violation.kind == "downtime" and is_open[at]:
                problem = violation.message.replace(describe(part.shop, place), "it", 1)
                problems[int(self._request.places[at])] = problem
            plan.is_fact[at] = True
        by_the_shop: Ticks = part.assignment.ends(part.shop, part.starts)
        plan.is_fact[begun[by_the_shop != part.ends]] = True
