"""A column that names what must end before a step: jobs, steps of jobs, or the ids of rows."""

from __future__ import annotations

import re
from typing import NamedTuple, TypeAlias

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
_NUMBER_AT_END = re.compile(r"[- .#]?[0-9][0-9.,]*$")


class UnknownName(NamedTuple):
    """A predecessor that the table does not have, such as a finished order that was deleted."""

    name: str
    cell: Cell
    successor: _Key


class Predecessors(NamedTuple):
    """What the column says."""

    after: dict[_Key, list[_Key]]
    """The option of that name."""
    unknown: list[UnknownName]


def read_predecessors(entries: Entries, field: Field) -> Predecessors:
    """Read the column. What several rows of a job repeat holds from the first of them."""
    names, found = _Names(entries), Predecessors({}, [])
    seen: set[tuple[int, int]] = set()
    for entry in np.flatnonzero(field.where(is_filled)).tolist():
        job = int(entries.owners[entry])
        if (job, field.codes[entry]) in seen:
            continue
        seen.add((job, field.codes[entry]))
        cell, position = field.locate(entry), names.positions[entry]
        successor = entries.jobs[job], position
        earlier, unknown = names.listed(cell, job, position)
        if earlier:
            found.after.setdefault(successor, []).extend(earlier)
        found.unknown.extend(UnknownName(name, cell, successor) for name in unknown)
    return found


def _stem(name: object) -> str:
    """Return the `wo` of `WO-12`."""
    return _NUMBER_AT_END.sub("", spelling(name))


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
        # `J2` looks like a step, but among `J1` and `J3` it is a job, even if that one is gone.
        step_stems = {_stem(cell.value) for cell in steps.cells} if steps else set()
        self._job_stems = set(map(_stem, entries.jobs)) - step_stems - {""}

    def listed(self, cell: Cell, job: int, position: int) -> tuple[list[_Key], list[str]]:
        """Return the steps of other jobs that a cell names, and the names that mean nothing."""
        text = str(cell.value).strip("[]")
        names = [text] if spelling(text) in self._jobs else _SEPARATOR.split(text)
        found: list[tuple[int, int]] = []
        unknown = []
        for name in (name.strip("'\"") for name in names if name):
            meanings = self._meanings(name, job, position)
            if len(meanings) > 1:
                raise cell.refuse(f"is {shown(name)} a job or a step? Write a step as JOB:STEP")
            if not meanings and spelling(name) not in _NOTHING:
                unknown.append(name)
            found += meanings
        own = [step for other, step in found if other == job]
        if own and max(own) < position - 1:
            raise cell.refuse(
                "a job's steps follow each other, so give a parallel branch its own job"
            )
        return [(self._labels[other], step) for other, step in found if other != job], unknown

    def _meanings(self, name: str, job: int, position: int) -> set[tuple[int, int]]:
        """What a name could mean, but for the step itself and those after it."""
        found = set()
        if (other := self._jobs.get(spelling(name))) in self._last_steps:
            found.add((other, self._last_steps[other]))
        elif (match := _JOB_AND_STEP.fullmatch(name)) and spelling(match[1]) in self._jobs:
            other = self._jobs[spelling(match[1])]
            if (step := self._steps.get((other, step_number(match[2])))) is not None:
                found.add((other, step))
        if name.isdecimal() or not (found or _stem(name) in self._job_stems):
            owner = self._ids.get(step_number(name), job)
            if (step := self._steps.get((owner, step_number(name)))) is not None:
                found.add((owner, step))
        return {
            (it, step) for it, step in found if it is not None and (it != job or step < position)
        }
