"""The plan that is being followed, and how its operations are found again in a changed shop."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from titov.errors import InstanceError
from titov.model.facts import Actual, Facts
from titov.model.instance import Instance
from titov.model.labels import Label
from titov.model.naming import Key
from titov.schedule import Operation, Schedule, reported_facts
from titov.timing.ticks import Ticks, from_ticks, is_number

StepLabels: TypeAlias = Sequence[Label | None] | None
"""The label of each operation's step, if any has one."""
GONE = -1
UNKNOWN = -1


@dataclass(frozen=True)
class Previous:
    """The old plan, in the labels of the changed shop and counted from that shop's start.

    Its operations are numbered by their *places*, job after job and step after step.
    """

    job_labels: Sequence[Label]
    machine_labels: Sequence[Label]
    scale: int
    jobs: Any
    steps: Ticks
    machines: Any
    units: Ticks
    starts: Ticks
    durations: Ticks
    """`UNKNOWN` where a saved plan does not tell."""
    facts: Facts
    """Its `ends` are those of every operation."""
    labels: StepLabels = None
    families: Sequence[Label | None] | None = None
    """Each operation's, where a plan without its shop tells them."""
    reported: Mapping[Key, Actual] = field(default_factory=dict)
    """What was typed into it."""
    shop: Instance | None = None
    """The one that it was made for, if that is known."""
    delay: int = 0
    """How much later than that shop the changed one starts."""
    now: float | None = None
    """When it was made, if by `replan` and if that is known."""

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        columns = (
            [self.job_labels[job] for job in self.jobs.tolist()],
            self.steps.tolist(),
            [self.machine_labels[machine] for machine in self.machines.tolist()],
            from_ticks(self.starts.copy(), self.scale).tolist(),
            from_ticks(self.facts.ends.copy(), self.scale).tolist(),
            self.units.tolist(),
        )
        return tuple(map(Operation, *columns))

    def key(self, place: int) -> Key:
        return self.job_labels[self.jobs[place]], int(self.steps[place])

    def place_of(self, key: Key) -> int | None:
        job, step = key
        if job not in self._job_numbers:
            return None
        first, end = np.searchsorted(self.jobs, self._job_numbers[job] + np.arange(2)).tolist()
        steps = self.steps[first:end].tolist()
        return first + steps.index(step) if step in steps else None

    def family(self, place: int) -> Label:
        named = self.families
        if self.shop is not None:
            named = self.shop.steps.columns.get("family")  # type: ignore[assignment]
        family = None if named is None else named[place]
        return self.key(place)[0] if family is None else family

    def at_scale(self, scale: int) -> Previous:
        if (factor := scale // self.scale) == 1:
            return self
        return replace(
            self,
            scale=scale,
            starts=self.starts * factor,
            durations=np.where(self.durations == UNKNOWN, UNKNOWN, self.durations * factor),
            facts=self.facts.refined(factor),
            delay=self.delay * factor,
        )

    @cached_property
    def _job_numbers(self) -> dict[Label, int]:
        return dict(zip(self.job_labels, range(len(self.job_labels)), strict=True))


def carried_over(plan: Schedule, shop: Instance) -> Previous:
    old, delay = plan.shop, _delay(plan.shop, shop)
    jobs = _renamed(old.job_labels, shop.job_labels)
    machines = _renamed(old.machine_labels, shop.machine_labels)
    facts = plan.facts or Facts.of_none(old.operation_count)
    new_names = dict(zip(old.machine_labels, machines, strict=True)) if facts.set_ups else {}
    set_ups = (it._replace(machine=new_names.get(it.machine, it.machine)) for it in facts.set_ups)
    previous = Previous(
        jobs,
        machines,
        plan.scale,
        old.job_indices,
        np.arange(old.operation_count) - old.job_offsets[old.job_indices],
        plan.machine_indices,
        plan.units,
        plan.start_ticks,
        plan.duration_ticks,
        facts._replace(ends=plan.end_ticks, set_ups=tuple(set_ups)),
        old.steps.labels,
        reported={
            (jobs[old.job_labels.index(job)], step): fact
            for (job, step), fact in reported_facts(plan).items()
        },
        shop=old,
        now=plan.now,
    )
    return _from_a_later_start(previous, delay) if delay else previous


def _from_a_later_start(previous: Previous, delay: Fraction) -> Previous:
    previous = previous.at_scale(int(np.lcm(previous.scale, delay.denominator)))
    ticks, facts = int(delay * previous.scale), previous.facts

    def moved(time: Any) -> Any:
        return (
            time - (int(delay) if delay.denominator == 1 else float(delay))
            if is_number(time)
            else time
        )

    return replace(
        previous,
        starts=previous.starts - ticks,
        facts=facts._replace(
            ends=facts.ends - ticks,
            set_ups=tuple(it._replace(since=it.since - ticks) for it in facts.set_ups),
            releases=tuple((place, time - ticks) for place, time in facts.releases),
        ),
        reported={
            key: replace(fact, start=moved(fact.start), end=moved(fact.end))
            for key, fact in previous.reported.items()
        },
        delay=ticks,
        now=moved(previous.now),
    )


def _delay(old: Instance, new: Instance) -> Fraction:
    before, after = old.resources.clock, new.resources.clock
    if before == after:
        return Fraction(0)
    if not (before and after) or (before.unit, before.zone_name, bool(before.zone)) != (
        after.unit,
        after.zone_name,
        bool(after.zone),
    ):
        raise InstanceError(
            "the changed shop must keep the plan's time unit and time zone, or its lack of dates"
        )
    return before.time_at(after.start, "the start", old.scale)


def _renamed(old: Sequence[Label], new: Sequence[Label]) -> Sequence[Label]:
    """One name among a table's numbers turns them all into text, so 7 may have become "7"."""
    if old is new or not (lost := set(old).difference(new)):
        return old
    by_text = {str(label): label for label in set(new).difference(old)}
    return [by_text.get(str(label), label) if label in lost else label for label in old]


def indices_among(labels: Sequence[Label], known: Sequence[Label]) -> Ticks:
    """Return each label's place among the known ones, or `GONE`."""
    if labels is known or labels == known[: len(labels)]:
        return np.arange(len(labels))
    places = dict(zip(known, range(len(known)), strict=True))
    return np.array([places.get(label, GONE) for label in labels], np.int64)


def numbers_in(shop: Instance, jobs: Ticks, steps: Ticks, labels: StepLabels) -> Ticks:
    """Return each old operation's number in the shop, or `GONE`.

    `jobs` are indices in the shop, and the operations of each come together and in order. A job's
    steps are matched by label if it has labels on both sides, and else by position.
    """
    # A job that is gone has the index -1, and so finds the empty route at the end.
    firsts, lengths = shop.job_offsets, np.append(np.diff(shop.job_offsets), 0)
    numbers = np.where(steps < lengths[jobs], firsts[jobs] + steps, GONE)
    new_labels = shop.steps.labels
    if labels is None or new_labels is None:
        return numbers
    edges = np.flatnonzero(np.diff(jobs, prepend=-2, append=-2))
    spans = zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)
    offsets, is_whole = firsts.tolist(), (steps[edges[1:] - 1] == np.diff(edges) - 1).tolist()
    for job, (first, end), has_all in zip(jobs[edges[:-1]].tolist(), spans, is_whole, strict=True):
        old, new = labels[first:end], new_labels[offsets[job] : offsets[job + 1]]
        if job != GONE and not (has_all and old == new) and set(old) - {None} and set(new) - {None}:
            by_name = dict(zip(_names(new), range(offsets[job], offsets[job + 1]), strict=True))
            numbers[first:end] = [by_name.get(name, GONE) for name in _names(old)]
    return numbers


def numbers_of_keys(shop: Instance, keys: Sequence[Key], labels: StepLabels = None) -> Ticks:
    """Do the same for `(job, step)` pairs, in which the steps of each job come together."""
    jobs = indices_among([job for job, _ in keys], list(shop.job_labels))
    return numbers_in(shop, jobs, np.array([step for _, step in keys], np.int64), labels)


def _names(labels: Iterable[Label | None]) -> list[tuple[str | None, int]]:
    """Return labels as text, each with how often it came before, so that blanks match in turn."""
    seen: Counter[str | None] = Counter()
    names = []
    for label in labels:
        text = None if label is None else str(label)
        names.append((text, seen[text]))
        seen[text] += 1
    return names
