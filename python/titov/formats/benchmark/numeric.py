"""Tells apart the layouts that are nothing but numbers, and finds them between prose."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

from titov.errors import InstanceError, ReadWarning, shown, warn
from titov.formats.benchmark import assembly, fjs, matrices, standard
from titov.formats.benchmark.lines import Lines
from titov.formats.files.found import FoundShop
from titov.model.instance import Instance
from titov.wording import either

Parser = Callable[[Lines, str | None], Instance]

PARSERS: dict[str, Parser] = {
    "standard": standard.parse,
    "fjs": fjs.parse,
    "fjs-changeovers": fjs.parse_with_changeovers,
    "assembly": assembly.parse,
    "matrices": matrices.parse_bare,
    "matrices-machines-first": partial(matrices.parse_bare, machines_first=True),
}
NAME_LINE = re.compile(r"^[ \t]*instance[ \t:]+(\S+)[ \t]*$", re.I | re.M)
_FIGURES_BY_JOB = re.compile(
    r"\W*(release|ready|due|deadline|weight|priorit|set-?up)[^0-9]{0,30}[0-9][-0-9.,;\s]*\W*", re.I
)

# Pages, a year, a size such as 10x10, or the end of a sentence.
_CITATION = re.compile(r"[0-9] ?[-–]+ ?[0-9]|\b(19|20)[0-9]{2}[),;]|[0-9]x[0-9]|[.)]$")


def parse_any(lines: Lines, name: str | None) -> Instance:
    """Read the lines in the one layout that fits. If none does, the likeliest gives the error."""
    readings, errors = {}, []
    for layout in _likely_layouts(lines):
        try:
            readings[layout] = PARSERS[layout](lines, name)
        except InstanceError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    if len(readings) > 1 and "matrices" in readings:
        readings = _without_odd_matrices(readings)
    if len(set(readings.values())) > 1:
        readings = _plain_if_any(readings, lines)
    if len(set(readings.values())) > 1:
        first, second, *_ = readings
        raise lines.refuse(
            0,
            f"these numbers make one shop as {first!r} and another as {second!r}; "
            f"choose with {either('--format', 'format=')}",
        )
    return next(iter(readings.values()))


def _likely_layouts(lines: Lines) -> list[str]:
    """List the layouts that are worth trying, the likeliest first."""
    graph = ["assembly"] if assembly.fits(lines) else []
    changeovers = ["fjs-changeovers"] if fjs.fits_with_changeovers(lines) else []
    if matrices.fits_bare(lines):
        return ["matrices", "matrices-machines-first", *graph, *changeovers]
    if len(lines) and lines.counts[0] == 3:
        return [*graph, *changeovers, "fjs"]
    # This is bound to fail, but at the right line.
    surplus = ["matrices"] if matrices.has_third(lines) else []
    return ["fjs", "standard"] if fjs.fits(lines) else [*surplus, *changeovers, "standard"]


def _without_odd_matrices(readings: dict[str, Instance]) -> dict[str, Instance]:
    """Drop the order of the matrices in which jobs repeat machines, if in the other none does."""
    repeats = {
        layout: not matrices.visits_each_machine_once(shop)
        for layout, shop in readings.items()
        if layout.startswith("matrices")
    }
    if all(repeats.values()):
        return readings
    return {layout: shop for layout, shop in readings.items() if not repeats.get(layout)}


def _plain_if_any(readings: dict[str, Instance], lines: Lines) -> dict[str, Instance]:
    """Prefer a job shop to a flexible one, with a warning, as titov has saved such numbers."""
    flexible = [
        layout
        for layout in readings
        if layout in ("assembly", "fjs-changeovers")
        or (layout == "fjs" and fjs.lists_choices(lines))
    ]
    plain = {layout: shop for layout, shop in readings.items() if layout not in flexible}
    if flexible and len(set(plain.values())) == 1:
        warn(
            f"{lines.place(0)}: these numbers are read as {next(iter(plain))!r}, but make another "
            f"shop as {flexible[0]!r}; choose with {either('--format', 'format=')}",
            ReadWarning,
        )
    return plain or readings


def parse_collection(lines: Lines, name: str | None, parse: Parser = parse_any) -> list[FoundShop]:
    """Find the runs of numbers between prose. A line `instance NAME` names the next one."""
    found: list[FoundShop] = []
    index, title = _end_of_preface(lines), name
    while index < len(lines):
        if not lines.counts[index]:
            if _is_damaged_row(lines, index):
                lines[index : index + 1].require_numbers()
            if _FIGURES_BY_JOB.fullmatch(text := lines.text(index)):
                raise lines.refuse(index, f"this layout holds only routes, and not {shown(text)}")
            if match := NAME_LINE.match(text):
                title = match[1]
            index += 1
            continue
        end = index + 1
        while end < len(lines) and (lines.counts[end] or _is_damaged_row(lines, end)):
            end += 1
        found.append(FoundShop(title, partial(parse, lines[index:end], title)))
        index, title = end, name
    return found or [FoundShop(name, partial(parse, lines, name))]


def _end_of_preface(lines: Lines) -> int:
    """Find the first shop's name, if only prose is above it. A lone number is a year or a page."""
    for index in range(len(lines)):
        if lines.counts[index] > 1 or (index and lines.counts[index - 1 : index + 1].all()):
            break
        if NAME_LINE.match(text := lines.text(index)):
            return index
        if _FIGURES_BY_JOB.fullmatch(text):
            break
    return 0


def _is_damaged_row(lines: Lines, index: int) -> bool:
    """Tell whether a line that is not all numbers is a row with a slip in it, and no prose."""
    text = lines.text(index)
    words = text.split()
    if _CITATION.search(text) and sum(map(str.isdigit, words)) <= len(words) / 2:
        return False
    numeric = [word for word in words if re.match(r"[-+.]?[0-9]", word)]
    return len(numeric) > len(words) / 2
