"""MiniZinc data: an array of machines and an array of durations, whatever they are called."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from titov.errors import InstanceError, shown
from titov.formats.benchmark.numbered import numbered_shop
from titov.formats.files.options import ReadOptions
from titov.formats.files.unused import may_bear_on_plan
from titov.model.instance import Instance
from titov.model.labels import listing
from titov.model.routes import Routes

_COMMENT = re.compile(r"%[^\n]*|/\*.*?(?:\*/|\Z)", re.S)
_ASSIGNMENT = re.compile(r"\s*(\w+)\s*=([^;]*)(?:;|\Z)")
_NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]{1,15})?")
_NAMES = {
    "machines": r"m|mc|.*(machine|mach|rout|resource).*",
    "durations": r"d|p|pt|.*(duration|dur|time).*",
}
# A `deadline` is not among these: in a model it is a constraint, and must be met.
_BY_JOB = {"due": r"(job_?)?due(_?(date|time))?s?", "weight": r"(job_?)?weights?"}
# The size of the shop, or a set of its jobs, tasks or machines.
_SIZE = re.compile(
    r"[nmjo]|(n|nb|no|nr|num|number|max)?_?(of_)?"
    r"(jobs?|machines?|mach|res|resources?|tasks?|ops?|operations?|steps?)(_?count|_per_job)?|size"
)
_SAMPLE_LENGTH = 2**16
_ARRAY_2D = re.compile(r"\s*array2d\s*\(\s*([01])\s*\.\.\s*([0-9]{1,9})\s*,")


class _Array(NamedTuple):
    line: int
    rows: list[list[float]]


class _Scalar(NamedTuple):
    line: int
    text: str


def fits(text: str) -> bool:
    return "[" in text and bool(_ASSIGNMENT.match(_COMMENT.sub("", text[:_SAMPLE_LENGTH])))


def parse(text: str, options: ReadOptions, name: str | None) -> Instance:
    arrays, scalars = _assignments(text)
    counts = {
        key: int(scalar.text)
        for key, scalar in scalars.items()
        if _SIZE.fullmatch(key) and re.fullmatch("[0-9]{1,9}", scalar.text)
    }
    by_job = _take_job_arrays(arrays)
    machines_name = _array_name(arrays, "machines")
    durations_name = _array_name(arrays, "durations")
    for key, array in arrays.items():
        if key not in (machines_name, durations_name):
            problem = f"titov has no use for {shown(key)}, and drops no data"
            raise InstanceError(f"line {array.line}: {problem}")
    job_count = _count_named(counts, r"n|(?!.*_per_).*jobs?(_?count)?")
    machines = _grid(arrays[machines_name], job_count)
    durations = _grid(arrays[durations_name], job_count)
    place = f"line {arrays[durations_name].line}"
    if machines.shape != durations.shape:
        raise InstanceError(f"{place}: {machines_name} and {durations_name} differ in shape")
    machine_count = _count_named(counts, r"m|.*machines?(_?count)?")
    if machine_count is None:
        highest = int(machines.max(initial=0))
        machine_count = highest + 1 if 0 in machines else highest
    jobs, steps = machines.shape
    lengths = np.full(jobs, steps, np.int64)
    routes = Routes(range(jobs), lengths, machines.ravel(), durations.ravel(), lambda *_: place)
    shop = numbered_shop(routes, machine_count, name)
    for key, (line, value) in scalars.items():
        if not _SIZE.fullmatch(key) and may_bear_on_plan(key, value if '"' in value else [value]):
            options.warn(f"line {line}: {shown(key)} is not used, and the plan may not keep to it")
    if not by_job:
        return shop
    goal: dict[str, Any] = {}
    for option, array in by_job.items():
        if list(map(len, array.rows)) != [jobs]:
            raise InstanceError(f"line {array.line}: expected one number for each of {jobs} jobs")
        goal[option] = array.rows[0]
    return shop.replace(objective="makespan", **goal)


def _take_job_arrays(arrays: dict[str, _Array]) -> dict[str, _Array]:
    """Take out the due dates and the weights, where just one array is named so."""
    taken = {}
    for option, pattern in _BY_JOB.items():
        names = [key for key in arrays if re.fullmatch(pattern, key)]
        if len(names) == 1:
            taken[option] = arrays.pop(names[0])
    return taken


def _count_named(counts: dict[str, int], pattern: str) -> int | None:
    return next((count for key, count in counts.items() if re.fullmatch(pattern, key)), None)


def _assignments(text: str) -> tuple[dict[str, _Array], dict[str, _Scalar]]:
    """Return the arrays and the other values that are assigned, by name."""
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text).rstrip()
    arrays: dict[str, _Array] = {}
    scalars: dict[str, _Scalar] = {}
    at, line = 0, 1
    while at < len(text):
        match = _ASSIGNMENT.match(text, at)
        start = match.start(1) if match else len(text) - len(text[at:].lstrip())
        line += text.count("\n", at, start)
        if not match:
            raise InstanceError(f"line {line}: expected an assignment, as in 'n_jobs = 4;'")
        key, value = match[1].lower(), match[2].strip()
        if key in arrays or key in scalars:
            raise InstanceError(f"line {line}: {shown(key)} is assigned twice")
        if "[" in value:
            arrays[key] = _Array(line, _rows(match[2], line))
        else:
            scalars[key] = _Scalar(line, value)
        line += text.count("\n", start, match.end())
        at = match.end()
    return arrays, scalars


def _rows(value: str, line: int) -> list[list[float]]:
    first, last = value.index("["), value.rfind("]")
    if last < first:
        raise InstanceError(f"line {line}: the array is not closed; is the file cut short?")
    for word in re.finditer(r"[^\s,|]+", value[first + 1 : last]):
        if not _NUMBER.fullmatch(word[0]):
            line += value.count("\n", 0, first + 1 + word.start())
            raise InstanceError(f"line {line}: {shown(word[0])} is not a number")
    rows = [row.replace(",", " ").split() for row in value[first + 1 : last].split("|")]
    cells = [[float(word) for word in row] for row in rows if row]
    if len(cells) == 1 and (span := _ARRAY_2D.match(value)):
        first_job, last_job = int(span[1]), int(span[2])
        return _split(_Array(line, cells), last_job - first_job + 1)
    return cells


def _array_name(arrays: dict[str, _Array], what: str) -> str:
    names = [key for key in arrays if re.fullmatch(_NAMES[what], key)]
    if len(names) != 1:
        raise InstanceError(f"expected one array of {what} among {listing(list(arrays))}")
    return names[0]


def _split(array: _Array, jobs: int) -> list[list[float]]:
    (cells,) = array.rows
    if not jobs or len(cells) % jobs:
        raise InstanceError(f"line {array.line}: {len(cells)} numbers do not make {jobs} rows")
    steps = len(cells) // jobs
    return [cells[first : first + steps] for first in range(0, len(cells), steps)]


def _grid(array: _Array, jobs: int | None) -> np.ndarray:
    if len(array.rows) == 1 and jobs is None:
        raise InstanceError(
            f"line {array.line}: the number of jobs is not given, as in 'n_jobs = 4;'"
        )
    rows = _split(array, jobs or 0) if len(array.rows) == 1 else array.rows
    if len(set(map(len, rows))) != 1 or jobs not in (None, len(rows)):
        raise InstanceError(f"line {array.line}: expected a row of equal length for each job")
    return np.array(rows)
