"""A flexible shop as a graph of operations, in the layout of Birgin and others (2014).

After `operations arcs machines` comes a row `before after` for each arc, to which FJSPLib adds a
job's number. Then each operation has a row: a count, and as many `machine duration` pairs.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from titov.errors import InstanceError, shown
from titov.formats.benchmark.choices import choices_in, numbering, placed_shop
from titov.formats.benchmark.lines import Lines
from titov.formats.benchmark.numbered import require_rows
from titov.model.instance import Instance
from titov.model.labels import listing
from titov.model.step import Step


class Node(NamedTuple):
    """An operation, with its time on each machine that can do it."""

    place: str
    times: dict[Any, Any]


class Arc(NamedTuple):
    """Two operations' numbers, of which the first must end before the second starts."""

    place: str
    before: float
    after: float


def parse(lines: Lines, name: str | None) -> Instance:
    if not len(lines):
        raise InstanceError("there is no shop here, only blank lines or comments")
    if not _has_header(lines):
        expected = "expected the numbers of operations, of arcs and of machines"
        raise lines.refuse(0, f"{expected}, but found {shown(lines.text(0))}")
    operation_count, arc_count, machine_count = map(int, lines.row(0))
    rows = require_rows(lines, arc_count + operation_count, "rows, of arcs and of operations")
    arcs = []
    for row in range(arc_count):
        if rows.counts[row] not in (2, 3):
            problem = f"expected an arc, as 'before after', but found {shown(rows.text(row))}"
            raise rows.refuse(row, problem)
        before, after, *_ = (int(it) if it.is_integer() else it for it in rows.row(row))
        arcs.append(Arc(rows.place(row), before, after))
    choices = []
    for row in range(arc_count, len(rows)):
        found = choices_in(rows.row(row), rows.place(row))
        if found is None or len(found) != 1:
            raise rows.refuse(row, "expected a count, and as many machine-duration pairs")
        choices += found
    machines = numbering(choices, machine_count, usual_first=0).machines
    nodes = {number: Node(choice.place, choice.times()) for number, choice in enumerate(choices)}
    return graph_shop(nodes, arcs, machines, name)


def fits(lines: Lines) -> bool:
    """Tell whether the header has three counts, and an arc follows if it promises any."""
    if len(lines) < 2 or not _has_header(lines):
        return False
    has_arcs = lines.row(0)[1] > 0
    return lines.counts[1] in (2, 3) if has_arcs else choices_in(lines.row(1)) is not None


def is_whole(lines: Lines) -> bool:
    """Tell whether it fits, and has just the rows that its header promises."""
    return fits(lines) and len(lines) == 1 + sum(lines.row(0)[:2])


def _has_header(lines: Lines) -> bool:
    row = lines.row(0)
    return len(row) == 3 and all(count >= 0 and count.is_integer() for count in row)


def graph_shop(
    nodes: Mapping[int, Node], arcs: Iterable[Arc], machines: range | None, name: str | None
) -> Instance:
    """Make a job of each chain of operations without a fork or a join, and `after` of the rest."""
    predecessors = _predecessors(nodes, arcs)
    chains = _chains(predecessors)
    job_of = {number: job for job, chain in enumerate(chains) for number in chain}
    after: dict[Any, Any] = {
        job: sorted(job_of[number] for number in predecessors[chain[0]])
        for job, chain in enumerate(chains)
        if predecessors[chain[0]]
    }
    # Where the jobs are not the file's own, labels lead back to its operations.
    jobs = [
        [Step(nodes[number].times, label=number if after else None) for number in chain]
        for chain in chains
    ]
    places = [nodes[number].place for chain in chains for number in chain]
    return placed_shop(jobs, lambda _, at: places[at], machines=machines, after=after, name=name)


def _predecessors(nodes: Mapping[int, Node], arcs: Iterable[Arc]) -> dict[int, set[int]]:
    predecessors: dict[int, set[int]] = {number: set() for number in sorted(nodes)}
    for arc in arcs:
        for number in (arc.before, arc.after):
            if number not in predecessors:
                raise InstanceError(f"{arc.place}: there is no operation {shown(number)}")
        predecessors[int(arc.after)].add(int(arc.before))
    try:
        TopologicalSorter(predecessors).prepare()
    except CycleError as error:
        cycle = listing(error.args[1])
        raise InstanceError(f"the arcs make a cycle, through the operations {cycle}") from None
    return predecessors


def _chains(predecessors: Mapping[int, set[int]]) -> list[list[int]]:
    successors: dict[int, list[int]] = {number: [] for number in predecessors}
    for number, earlier in predecessors.items():
        for before in earlier:
            successors[before].append(number)
    next_in_chain = {
        number: later[0]
        for number, later in successors.items()
        if len(later) == 1 and len(predecessors[later[0]]) == 1
    }
    followers = set(next_in_chain.values())
    chains = [[number] for number in predecessors if number not in followers]
    for chain in chains:
        while chain[-1] in next_in_chain:
            chain.append(next_in_chain[chain[-1]])
    return chains
