"""The past as far as it is told: by the shop's progress, by reports, and by the old plan."""

from __future__ import annotations

import numpy as np

from titov.errors import shown
from titov.model import working_time
from titov.model.parts import at_scale
from titov.model.steps import Mask
from titov.model.underway import underway
from titov.replanning.contradictions import refuse_contradictions
from titov.replanning.previous import GONE, UNKNOWN
from titov.replanning.request import Report, Request
from titov.validation import is_allowed


class ToldPast:
    """Its `plan` is the old one, with begun work at the times that are told or follow at once."""

    def __init__(self, request: Request) -> None:
        self.request, self.shop, self.now = request, request.shop, request.now
        self.plan = plan = request.old.copy()
        self.is_afresh: Mask = np.append(request.is_redone, False)[request.places]
        """Which operations the caller says to plan from the beginning, or not to have begun."""
        for at, report in request.reports.items():
            self.is_afresh[at] = report.status == "open"
        is_past = (plan.starts < self.now) | (plan.is_fact & (plan.starts == self.now))
        self.is_begun: Mask = plan.is_known & is_past & ~self.is_afresh
        self.is_behind = np.zeros_like(self.is_begun)
        """Which were to begin before the shop's start, and by its progress had not."""
        self._is_settled = np.zeros_like(self.is_begun)
        """Which have been given their end here already."""
        plan.is_fact[~self.is_begun] = False
        if self.shop.progress.is_reported:
            self._take_progress()
        if not request.is_same_shop:
            self._check_what_is_gone()
        for at, report in request.reports.items():
            if report.status != "open":
                self._take_report(at, report)
        if not request.is_same_shop:
            self._carry_on_running_work()

    def duration(self, at: int) -> int:
        return int(self.shop.steps.durations_on([at], [self.plan.machines[at]])[0])

    def finish(self, at: int, since: int, work: int) -> int:
        """Return when so much of an operation's work ends on its unit."""
        machine, unit = self.plan.machines[at], self.plan.units[at]
        return working_time.finish_after(self.shop.resources, machine, unit, since, work)

    def give_it_a_unit(self, at: int) -> None:
        plan = self.plan
        if plan.machines[at] == GONE:
            plan.machines[at] = self.shop.steps.machines[at]
        if plan.units[at] >= self.shop.resources.capacity[plan.machines[at]]:
            plan.units[at] = 0

    def _take_progress(self) -> None:
        plan, work, previous = self.plan, underway(self.shop), self.request.previous
        # A replan after the start may know more of what was running then.
        is_corrected = work.is_running & plan.is_fact & (plan.starts == work.starts)
        is_corrected &= (plan.ends > 0) & (~plan.is_running | ((previous.now or 0) > 0))
        self._is_settled = work.is_begun & ~is_corrected
        for name in ("starts", "machines", "units"):
            getattr(plan, name)[work.is_begun] = getattr(work, name)[work.is_begun]
        plan.ends[self._is_settled] = work.ends[self._is_settled]
        self.is_behind = plan.is_known & ~work.is_begun & (plan.starts < 0)
        plan.is_fact[self.is_behind] = False
        self.is_begun[
            self.is_behind & ~(self.request.old.has_its_unit & (plan.machines != GONE))
        ] = False
        for flags in (plan.is_known, plan.is_fact, self.is_begun):
            flags[work.is_begun] = True

    def _check_what_is_gone(self) -> None:
        """Only what is still running needs its step, its machine and its unit."""
        request, plan, previous = self.request, self.plan, self.request.previous
        is_running = (previous.starts < self.now) & (self.now < previous.facts.ends)
        if self.shop.progress.is_reported:
            is_running &= previous.starts >= 0
        problems = {
            place: "it is not in the shop any more"
            for place in np.flatnonzero(
                is_running & (request.numbers == GONE) & ~request.is_redone
            ).tolist()
            if not _says_it_is_not_running(request.reports_of_the_gone.get(place))
        }
        has_its_place = request.old.has_its_unit & (plan.machines != GONE)
        for at in np.flatnonzero(self.is_begun & ~has_its_place & ~self._is_settled).tolist():
            if plan.ends[at] > self.now and at not in request.reports:
                place = int(request.places[at])
                machine = previous.machine_labels[previous.machines[place]]
                has_machine = is_allowed(self.shop, np.array([at]), plan.machines[[at]])[0]
                where = f"unit {plan.units[at]} of " if has_machine else ""
                problems[place] = f"it is no longer on {where}machine {shown(machine)}"
            plan.is_fact[at] = True
            self.give_it_a_unit(at)
        refuse_contradictions(request, problems)

    def _take_report(self, at: int, report: Report) -> None:
        plan = self.plan
        if self.shop.progress.is_used and underway(self.shop).is_begun[at]:
            # Where and when it began is the shop's to say.
            report = report._replace(start=int(plan.starts[at]), machine=None, unit=None)
        if not plan.is_known[at]:
            plan.machines[at], plan.starts[at] = GONE, self.now
        if report.machine not in (None, plan.machines[at]):
            plan.machines[at], plan.units[at] = report.machine, 0
        plan.units[at] = plan.units[at] if report.unit is None else report.unit
        self.give_it_a_unit(at)
        plan.starts[at], plan.ends[at] = self._reported_span(at, report)
        plan.is_known[at] = plan.is_fact[at] = self.is_begun[at] = self._is_settled[at] = True
        self.is_behind[at] = False

    def _reported_span(self, at: int, report: Report) -> tuple[int, int]:
        start, end, remaining = report.start, report.end, report.remaining
        planned = (
            max(int(self.plan.starts[at]), 0) if self.is_behind[at] else int(self.plan.starts[at])
        )
        if end is None and report.status == "done" and start is None and planned >= self.now:
            end = self.now
        if start is None:
            start = min(planned, self.now)
            if end is not None and (planned >= end or not self.request.old.is_known[at]):
                start = min(max(end - self.duration(at), 0), end)
        if end is not None:
            return start, max(start, end)
        if remaining is not None:
            return start, self.finish(at, self.now, remaining)
        is_as_before = self.is_begun[at] and start == planned and self.plan.is_fact[at]
        end = int(self.plan.ends[at]) if is_as_before else self._end_from(at, start)
        if report.status is None:
            return start, end
        return start, min(end, self.now) if report.status == "done" else max(end, self.now)

    def _end_from(self, at: int, start: int) -> int:
        """Return when an operation ends that begins then, which may be before the shop's start."""
        work = self.duration(at)
        if start >= 0:
            return self.finish(at, start, work)
        worked = working_time.hours_before_the_start(
            self.shop.resources, self.plan.machines[at], start
        )
        return self.finish(at, 0, work - worked) if work > worked else min(start + work, 0)

    def _carry_on_running_work(self) -> None:
        """Give running work its new duration, and from now on the new hours."""
        plan, old_durations = self.plan, self.request.durations
        # Until a start that lies ahead the shop has no hours, and work goes on as planned.
        begun = np.flatnonzero(
            self.is_begun & ~self._is_settled & ~self.is_behind & (plan.ends > 0)
        )
        durations = self.shop.steps.durations_on(begun, plan.machines[begun])
        growth = np.where(old_durations[begun] == UNKNOWN, 0, durations - old_durations[begun])
        may_run = (plan.ends[begun] > self.now) | (
            (growth > 0) & ~plan.is_fact[begun] & (plan.starts[begun] >= 0)
        )
        begun, durations, growth = begun[may_run], durations[may_run], growth[may_run]
        ends = self.shop.resources.ends(plan.machines[begun], plan.starts[begun], durations)
        for at, end, grown in zip(begun.tolist(), ends.tolist(), growth.tolist(), strict=True):
            if max(end, plan.ends[at]) <= self.now:
                continue
            if not plan.is_fact[at] and self._has_kept_its_hours(at):
                plan.ends[at] = end
            else:
                plan.ends[at] = self.finish(
                    at, max(self.now, 0), max(self._work_left(at) + grown, 0)
                )

    def _worked_in_the_old_shop(self, at: int, since: int, until: int) -> int | None:
        """Return the working time that an operation's unit had, if the old shop is known."""
        previous, place = self.request.previous, self.request.places[at]
        if previous.shop is None:
            return None
        resources = at_scale(previous.shop, self.shop.scale).resources
        machine, unit = previous.machines[place], previous.units[place]
        return working_time.worked_between(
            resources, machine, unit, since + previous.delay, until + previous.delay
        )

    def _has_kept_its_hours(self, at: int) -> bool:
        start, machine = int(self.plan.starts[at]), int(self.plan.machines[at])
        until = min(self.now, int(self.plan.ends[at]))
        worked = working_time.hours_between(self.shop.resources, machine, start, until)
        return start >= 0 and self._worked_in_the_old_shop(at, start, until) in (None, worked)

    def _work_left(self, at: int) -> int:
        plan, span = self.plan, (max(self.now, 0), int(self.plan.ends[at]))
        left = self._worked_in_the_old_shop(at, *span)
        if left is not None:
            return left
        machine, unit = plan.machines[at], plan.units[at]
        return working_time.worked_between(self.shop.resources, machine, unit, *span)


def _says_it_is_not_running(report: Report | None) -> bool:
    return report is not None and (report.end is not None or report.status in ("open", "done"))
