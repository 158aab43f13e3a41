"""A column that names what must end before a step: jobs, steps of jobs, or the ids of rows."""

from __future__ import annotations

import re
from typing import TypeAlias

import numpy as np

from titov.errors import shown
from titov.formats.shops.entries import Entries
from titov.formats.tabular.columns import step_number
from titov.formats.tabular.fields import Field, is_filled
from titov.formats.tabular.values import Cell, spelling
from titov.model.labels import Label

_Key: TypeAlias = tuple[Label, int]

_SEPARATOR = re.compile(r"\s*(?:[,;|+&、\n]|\sand\s)\s*")
_JOB_AND_STEP = re.compile(r"(.*\S) ?[-:/. ] ?(\w+)")
_NOTHING = ("none", "0", "n/a")


def read_predecessors(entries: Entries, field: Field) -> dict[_Key, list[_Key]]:
    """Return the option `after`. What several rows of a job repeat holds from the first of them."""
    names, after = _Names(entries), {}
    seen: set[tuple[int, int]] = set()
    for entry in np.flatnonzero(field.where(is_filled)).tolist():
        job = int(entries.owners[entry])
        if (job, field.codes[entry]) in seen:
            continue
        seen.add((job, field.codes[entry]))
        if earlier := names.listed(field.locate(entry), job, names.positions[entry]):
            after[entries.jobs[job], names.positions[entry]] = earlier
    return after


class _Names:
    def __init__(self, entries: Entries) -> None:
        self._labels = entries.jobs
        self._jobs = {spelling(label): job for job, label in enumerate(entries.jobs)}
        operations = np.cumsum(entries.is_first) - 1
        firsts = operations[np.searchsorted(entries.owners, entries.owners)]
        self.positions: list[int] = (operations - firsts).tolist()
        owners = entries.owners.tolist()
        self._last_steps = dict(zip(owners, self.positions, strict=True))
        # Without a column of steps, people count them from 1.
        numbers: list[float | None] = [position + 1 for position in self.positions]
        if steps := entries.fields.get("step"):
            numbers = steps.spread([step_number(cell.value) for cell in steps.cells])
        self._steps = dict(zip(zip(owners, numbers, strict=True), self.positions, strict=True))
        # Step numbers that no two jobs share are ids, which need no job beside them.
        self._ids = {number: job for job, number in self._steps}
        if not steps or len(self._ids) < len(self._steps):
            self._ids = {}

    def listed(self, cell: Cell, job: int, position: int) -> list[_Key]:
        text = str(cell.value).strip("[]")
        names = [text] if spelling(text) in self._jobs else _SEPARATOR.split(text)
        found: list[tuple[int, int]] = []
        for name in (name.strip("'\"") for name in names if name):
            meanings = self._meanings(name, job, position)
            if len(meanings) > 1:
                raise cell.refuse(f"is {shown(name)} a job or a step? Write a step as JOB:STEP")
            if not meanings and spelling(name) not in _NOTHING:
                raise cell.refuse(f"{shown(name)} is neither another job nor an earlier step")
            found += meanings
        own = [step for other, step in found if other == job]
        if own and max(own) < position - 1:
            raise cell.refuse(
                "a job's steps follow each other, so give a parallel branch its own job"
            )
        return [(self._labels[other], step) for other, step in found if other != job]

    def _meanings(self, name: str, job: int, position: int) -> set[tuple[int, int]]:
        """What a name could mean, but for the step itself and those after it."""
        found = set()
        if (other := self._jobs.get(spelling(name))) in self._last_steps:
            found.add((other, self._last_steps[other]))
        elif (match := _JOB_AND_STEP.fullmatch(name)) and spelling(match[1]) in self._jobs:
            other = self._jobs[spelling(match[1])]
            if (step := self._steps.get((other, step_number(match[2])))) is not None:
                found.add((other, step))
        # `J2` is a job, though it looks like a step.
        if not found or name.isdecimal():
            owner = self._ids.get(step_number(name), job)
            if (step := self._steps.get((owner, step_number(name)))) is not None:
                found.add((owner, step))
        return {
            (it, step) for it, step in found if it is not None and (it != job or step < position)
        }
