"""What has begun by now, from the old plan and the facts. `docs/replanning.md` has the rules."""

from __future__ import annotations

import shlex
from collections import defaultdict

import numpy as np

from titov.errors import InfeasibleError, Violation, shown
from titov.model.editing import at_scale
from titov.model.labels import printable
from titov.model.naming import describe, job_and_step
from titov.model.steps import Mask
from titov.replanning import working_time
from titov.replanning.old_plan import OldPlan
from titov.replanning.request import Report, Request
from titov.timing.ticks import Ticks
from titov.validation import has_queue, is_allowed, placing_order, violations_of
from titov.wording import IS_COMMAND


def settled(request: Request) -> tuple[OldPlan, Mask]:
    """The old plan with the past as it was, and which of its operations stay as they are."""
    past = _Past(request)
    past.take_reports()
    past.carry_on_running_work()
    past.infer_what_came_before()
    past.infer_what_came_after()
    return past.checked(), past.is_begun


class _Past:
    def __init__(self, request: Request) -> None:
        self._request, self._shop, self._now = request, request.shop, request.now
        self._resources, self._old, self._plan = (
            request.shop.resources,
            request.old,
            request.old.copy(),
        )
        self._arcs = self._shop.precedence.arcs(self._shop.steps)
        self._places = {at: place for place, at in enumerate(request.numbers) if at is not None}
        self._is_afresh = np.zeros(self._shop.operation_count, bool)
        self._is_afresh[[at for at, place in self._places.items() if place in request.afresh]] = (
            True
        )
        plan = self._plan
        plan.is_fact[self._is_afresh] = False
        is_past = (plan.starts < self._now) | (plan.is_fact & (plan.starts == self._now))
        plan.is_fact[~is_past] = False
        self.is_begun: Mask = plan.is_known & is_past & ~self._is_afresh
        # What a fact shows to be done cannot have been held up.
        self._is_implied = np.zeros_like(self.is_begun)
        self._problems: dict[int, str] = {}
        self._check_what_is_gone()

    def _check_what_is_gone(self) -> None:
        """Only what is still running needs its step, its machine and its unit."""
        request, plan, shop = self._request, self._plan, self._shop
        for place, (at, (start, end)) in enumerate(
            zip(request.numbers, request.spans.tolist(), strict=True)
        ):
            is_running = start < self._now < end and place not in request.afresh | request.ended
            if at is None and is_running:
                self._problems[place] = "it is not in the shop any more"
        for at in np.flatnonzero(
            self.is_begun & ~(self._old.has_its_unit & (plan.machines >= 0))
        ).tolist():
            if plan.ends[at] > self._now and at not in request.reports:
                machine = request.previous.operations[self._places[at]].machine
                has_machine = is_allowed(shop, np.array([at]), plan.machines[[at]])[0]
                where = f"unit {plan.units[at]} of " if has_machine else ""
                self._problems[self._places[at]] = (
                    f"it is no longer on {where}machine {shown(machine)}"
                )
            plan.is_fact[at] = True
            self._give_it_a_unit(at)
        self._raise_problems()

    def _give_it_a_unit(self, at: int) -> None:
        plan = self._plan
        if plan.machines[at] < 0:
            plan.machines[at] = self._shop.steps.machines[at]
        if plan.units[at] >= self._resources.capacity[plan.machines[at]]:
            plan.units[at] = 0

    def _duration(self, at: int) -> int:
        steps = self._shop.steps
        (choice,) = steps.choice_of([at], [self._plan.machines[at]])
        return int(steps.durations[at] if choice < 0 else steps.choice_durations[choice])

    def _finish(self, at: int, since: int, work: int) -> int:
        plan = self._plan
        return working_time.finish_after(
            self._resources, plan.machines[at], plan.units[at], since, work
        )

    def take_reports(self) -> None:
        plan = self._plan
        for at, report in self._request.reports.items():
            if not plan.is_known[at]:
                plan.machines[at], plan.starts[at] = -1, self._now
            if report.machine not in (None, plan.machines[at]):
                plan.machines[at], plan.units[at] = report.machine, 0
            plan.units[at] = plan.units[at] if report.unit is None else report.unit
            self._give_it_a_unit(at)
            plan.starts[at], plan.ends[at] = self._reported_span(at, report)
            plan.is_known[at] = plan.is_fact[at] = self.is_begun[at] = True

    def _reported_span(self, at: int, report: Report) -> tuple[int, int]:
        start, end, remaining = report.start, report.end, report.remaining
        planned = int(self._plan.starts[at])
        if start is None:
            start = min(planned, self._now)
            if end is not None and (planned >= end or not self._old.is_known[at]):
                start = min(max(end - self._duration(at), 0), end)
        if remaining or (remaining == 0 and end is None):
            return start, self._finish(at, self._now, remaining or 0)
        if end is not None:
            return start, end
        is_as_before = self.is_begun[at] and start == planned and self._old.is_fact[at]
        return start, int(self._plan.ends[at]) if is_as_before else self._finish(
            at, start, self._duration(at)
        )

    def carry_on_running_work(self) -> None:
        """It takes its new duration, and from now on the new hours."""
        plan, old_durations = self._plan, self._request.durations
        begun = np.flatnonzero(self.is_begun)
        if not len(begun):
            return
        assignment = plan.part(self.is_begun).assignment
        ends = self._resources.ends(assignment.machines, plan.starts[begun], assignment.durations)
        growth = np.where(old_durations[begun] < 0, 0, assignment.durations - old_durations[begun])
        has_grown = (
            (growth > 0) & (ends > self._now) & ~plan.is_fact[begun] & (plan.starts[begun] >= 0)
        )
        for place in np.flatnonzero((plan.ends[begun] > self._now) | has_grown).tolist():
            at = int(begun[place])
            # Until a start that lies ahead, the shop has no hours, and work goes on as planned.
            if at in self._request.reports or plan.ends[at] <= 0:
                continue
            if not plan.is_fact[at] and self._has_kept_its_hours(at):
                plan.ends[at] = ends[place]
            else:
                left = max(self._work_left(at) + int(growth[place]), 0)
                plan.ends[at] = self._finish(at, max(self._now, 0), left)

    def _in_the_old_shop(self, at: int, since: int, until: int) -> int | None:
        """The working time that an operation's unit had, if the old shop is known."""
        previous = self._request.previous
        if previous.shop is None:
            return None
        operation, shop = (
            previous.operations[self._places[at]],
            at_scale(previous.shop, self._shop.scale),
        )
        labels = list(map(str, shop.machine_labels))
        if str(operation.machine) not in labels:
            return None
        delay, machine = round(previous.delay * shop.scale), labels.index(str(operation.machine))
        return working_time.worked_between(
            shop.resources, machine, operation.unit, since + delay, until + delay
        )

    def _has_kept_its_hours(self, at: int) -> bool:
        start, machine = int(self._plan.starts[at]), int(self._plan.machines[at])
        until = min(self._now, int(self._plan.ends[at]))
        worked = working_time.hours_between(self._resources, machine, start, until)
        return start >= 0 and self._in_the_old_shop(at, start, until) in (None, worked)

    def _work_left(self, at: int) -> int:
        plan, span = self._plan, (max(self._now, 0), int(self._plan.ends[at]))
        left = self._in_the_old_shop(at, *span)
        if left is not None:
            return left
        machine, unit = plan.machines[at], plan.units[at]
        return working_time.worked_between(self._resources, machine, unit, *span)

    def _news(self) -> Mask:
        """The facts that the old plan had not taken in."""
        plan, old = self._plan, self._old
        has_changed = (plan.starts != old.starts) | (plan.ends != old.ends)
        has_strayed = (plan.machines != old.machines) | (plan.units != old.units)
        is_news: Mask = plan.is_fact & (has_changed | has_strayed | ~old.is_fact)
        return is_news

    def infer_what_came_before(self) -> None:
        """The shop may be ahead of the plan: the steps before one that has begun are done."""
        plan, pending = self._plan, np.flatnonzero(self._news()).tolist()
        while pending:
            after = pending.pop()
            for at in self._arcs.predecessors(after):
                if self._is_implied[at] or self._is_afresh[at] or not plan.is_known[at]:
                    continue
                self._is_implied[at] = True
                pending.append(at)
                report = self._request.reports.get(at)
                is_told = report is not None and (report.end, report.remaining) != (None, None)
                if (plan.ends[at] > self._now or not self.is_begun[at]) and not is_told:
                    self._end_by(at, int(plan.starts[after]))

    def _end_by(self, at: int, end: int) -> None:
        plan = self._plan
        self._give_it_a_unit(at)
        if not self.is_begun[at]:
            plan.starts[at] = min(max(end - self._duration(at), 0), end)
        plan.ends[at] = max(end, plan.starts[at])
        plan.is_fact[at] = self.is_begun[at] = True

    def infer_what_came_after(self) -> None:
        """Work that was held up is done if it could be by now, and is otherwise planned again."""
        plan, old, shop = self._plan, self._old, self._shop
        is_news = self._news()
        if not (is_news | (plan.ends > old.ends) | self._is_afresh).any():
            return
        # By unit, the spans that are not as they were planned.
        taken: dict[int, list[tuple[int, int]]] = defaultdict(list)
        units, queues = (
            plan.unit_numbers(np.arange(shop.operation_count)),
            has_queue(shop, plan.machines),
        )
        for at in np.flatnonzero(self.is_begun & is_news & queues).tolist():
            taken[units[at]].append((plan.starts[at], plan.ends[at]))
        order = placing_order(shop, old.starts, np.empty((0, 2), np.int64))
        for at in order[(self.is_begun & ~plan.is_fact)[order]].tolist():
            blocks = taken[units[at]] if queues[at] else []
            if not self._is_implied[at]:
                self._hold_up(at, blocks)
            if self.is_begun[at] and plan.ends[at] > old.ends[at]:
                blocks.append((plan.starts[at], plan.ends[at]))

    def _hold_up(self, at: int, blocks: list[tuple[int, int]]) -> None:
        plan, old, waits = self._plan, self._old, self._shop.steps.waits
        start, end = int(plan.starts[at]), int(plan.ends[at])
        before = [it for it in self._arcs.predecessors(at) if plan.is_known[it]]
        if not all(self.is_begun[it] for it in before):
            self.is_begun[at] = False
            return
        wait = 0 if waits is None else int(waits[at])
        later = (int(plan.ends[it]) + wait for it in before if plan.ends[it] > old.ends[it])
        earliest = max([start, *later])
        while earliest < self._now:
            if earliest > start:
                start = working_time.next_opening(self._resources, plan.machines[at], earliest)
                end = self._finish(at, start, self._duration(at))
            earliest = max((up for down, up in blocks if down < end and start < up), default=start)
            if earliest == start:
                break
        if max(start, earliest) > plan.starts[at] and (earliest >= self._now or end > self._now):
            self.is_begun[at] = False
            plan.ends[at] = old.ends[at]
        else:
            plan.starts[at], plan.ends[at] = start, end

    def checked(self) -> OldPlan:
        """What breaks a rule and cannot be helped becomes a fact. What can be is an error."""
        plan, shop, arcs = self._plan, self._shop, self._arcs
        plan.is_running[:] = plan.ends > self._now
        is_open = plan.is_running & ~plan.is_fact
        too_soon = np.column_stack(arcs)[self.is_begun[arcs.after] & ~self.is_begun[arcs.before]]
        for before, after in too_soon.tolist():
            if is_open[after]:
                self._problems[self._places[after]] = (
                    f"{describe(shop, before)} before it has not begun"
                )
            plan.is_fact[after] = True
        begun, part = np.flatnonzero(self.is_begun), plan.part(self.is_begun)
        numbers = {job_and_step(part.shop, place): at for place, at in enumerate(begun.tolist())}
        for violation in violations_of(part):
            at = numbers[violation.operations[0]]
            if violation.kind == "downtime" and is_open[at]:
                subject = describe(part.shop, int(np.searchsorted(begun, at)))
                self._problems[self._places[at]] = violation.message.replace(subject, "it", 1)
            plan.is_fact[at] = True
        self._raise_problems()
        by_the_shop: Ticks = part.assignment.ends(part.shop, part.starts)
        plan.is_fact[begun[by_the_shop != part.ends]] = True
        return plan.copy()

    def _raise_problems(self) -> None:
        if self._problems:
            raise InfeasibleError(self._violation(*item) for item in sorted(self._problems.items()))

    def _violation(self, place: int, problem: str) -> Violation:
        previous = self._request.previous
        job, step, *_ = previous.operations[place]
        label = previous.labels[place] if previous.labels else None
        flag = shlex.quote(printable(f"{job}:{step}" if label is None else f"{job}@{label}"))
        redo = (
            f"--redo {flag}"
            if IS_COMMAND.get()
            else f"redo=[({shown(job)}, {step})] or --redo {flag}"
        )
        remedy = f"To plan it afresh, give {redo}; if it will go on, report its time left"
        if self._request.numbers[place] is None:
            remedy = f"To drop it, give {redo}; if it is done, report its actual end"
        name = shown(step if label is None else label)
        message = f"job {shown(job)}, step {name} has begun, but {problem}. {remedy}"
        return Violation("begun", message, ((job, step),))
