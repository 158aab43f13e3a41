"""What a heading says, word by word: its column's role, number and unit of time."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from titov.formats.tabular import vocabulary
from titov.formats.tabular.words import key, keys, meanings, segmented, words

ROLES = (*vocabulary.ROLE_WORDS, "machines")
"""`machines` is a column of lists. No heading has that role, but the user may give it."""
MINUTES_AND_SECONDS = "mm:ss"
NUMBERING = keys(vocabulary.OTHER_WORDS["numbering"])

_MEANINGS = meanings(vocabulary.OTHER_WORDS | vocabulary.ROLE_WORDS)
_UNIT_OF = meanings(vocabulary.UNIT_WORDS)
_KNOWN = dict.fromkeys(_UNIT_OF, "unit") | dict.fromkeys(("hh", "mm", "ss"), "filler") | _MEANINGS
_BATCHES, _MASSES = keys(vocabulary.BATCH_WORDS), keys(vocabulary.MASS_WORDS)
_NAMES = keys("name, nom, nombre, nome, nazwa, adi, 名称, 名")
_NEUTRAL = {"numbering", "filler"}
# What else a heading may say beside each role's own word. The first role that fits is taken.
_COMPANIONS = {
    "family": {"job", "part", "step", "setup"},
    "after": {"job", "part", "step"},
    "setup": {"duration", "unit", "job", "step", "machine", "per", "total"},
    "wait": {"duration", "unit", "step"},
    "move": {"duration", "unit"},
    "release": {"duration", "unit", "job", "date"},
    "due": {"duration", "unit", "job", "date"},
    "weight": {"job"},
    "pausable": set(),
    "quantity": {"job", "part", "step", "piece", "total"},
    "duration": {"unit", "job", "part", "step", "machine", "per", "piece", "total"},
    "route": {"job", "part", "step", "machine", "unit"},
    "step": {"job", "part"},
    "machine": {"eligible"},
    "job": set(),
    "part": set(),
}
_PIECES = keys(
    "per, piece, pc, unit, part, each, ea, шт, pieces, pcs, units, parts, qty, stk, stuck"
)
_PER = re.compile(r"/|\b(?:per|pro|je|par|por|на|в)\b", re.I)
_SHORT_CLOCK = re.compile(r"(?<![:\w])m(m|in)?:s(s|ec)?\b", re.I)
_BRACKETED = re.compile(r"[(\[（]\s*([^\W\d]+)\.?\s*[)\]）]")
_ELISION = re.compile(r"\b[dl]['’]", re.I)
# What goes on beyond this is prose.
_LONGEST_HEADING = 80


class Heading(NamedTuple):
    """What a column's heading says."""

    role: str | None
    name: str
    """Its key, without any unit or number."""
    number: int | None
    """The 2 of `Machine 2`."""
    unit: str | None
    is_rate: bool
    hints: frozenset[str]
    """The meanings of those of its words that are known."""
    is_plain: bool
    """Whether it is the role's name and no more. Such a column is preferred to another."""
    is_for_batch: bool
    """Whether a time is that of all the pieces together."""

    def is_unnumbered(self, role: str) -> bool:
        return self.role == role and self.number is None

    @property
    def may_be_mass(self) -> bool:
        return self.name.removesuffix("s") in _MASSES


def unit_named(text: object) -> str | None:
    return _UNIT_OF.get(key(text)) or vocabulary.BRACKETED_UNITS.get(key(text))


@lru_cache(maxsize=4096)
def parse(text: str) -> Heading:
    """Work out a heading's role, number and unit."""
    text = _ELISION.sub(" ", text[:_LONGEST_HEADING])
    untimed, is_short_clock = _SHORT_CLOCK.subn("", text)
    parts = words(_BRACKETED.sub(lambda it: f" {unit_named(it[1]) or it[1]} ", untimed))
    numbers = [int(word) for word in parts if word.isdecimal()]
    phrases = segmented([word for word in parts if not word.isdecimal()], _KNOWN)
    if (
        phrases[:1] == ["min"]
        and len(phrases) > 1
        and _KNOWN.get(phrases[1]) not in ("per", "piece")
    ):
        phrases[0] = "minimum"
    units = [_UNIT_OF[phrase] for phrase in phrases if phrase in _UNIT_OF]
    unit = MINUTES_AND_SECONDS if is_short_clock else units[-1] if units else None
    rest = [it for it in phrases if it not in _UNIT_OF and it not in ("in", "hh", "mm", "ss")]
    if numbers:
        rest = [it for it in rest if it not in ("op", "operation", "step")] or rest
    hints = {_KNOWN.get(phrase) for phrase in rest} | ({"unit"} if unit else set())
    name, role = "".join(rest), _role(hints, rest)
    if role is None and numbers:
        role = {"m": "machine", "t": "duration", "p": "duration"}.get(name)
    is_rate = _is_rate(text)
    is_for_all = "total" in hints or not _BATCHES.isdisjoint(rest)
    return Heading(
        role=None if is_rate else role,
        name=name,
        number=numbers[0] if numbers else None,
        unit=unit,
        is_rate=is_rate,
        hints=frozenset(filter(None, hints)),
        is_plain=hints <= {role, "numbering", "unit", "date", "per", "piece", "total", "duration"},
        is_for_batch=is_for_all or ({"per", "job"} <= hints),
    )


def _role(hints: set[str | None], phrases: Sequence[str]) -> str | None:
    said = hints - _NEUTRAL
    if "unit" in said and said <= {"unit", "per", "piece", "part", "job", "machine", "total"}:
        return "duration"
    # `Pièce` is a part, and `Stück` a quantity.
    if said == {"piece"}:
        return {"piece": "part", "stuck": "quantity", "stk": "quantity"}.get(phrases[0])
    if said == {"per", "piece"}:
        return "duration"
    fitting = (it for it, others in _COMPANIONS.items() if it in said and said <= {it, *others})
    role = next(fitting, None)
    # An operation's name describes it, and says nothing of its place.
    return None if role == "step" and not _NAMES.isdisjoint(phrases) else role


def _is_rate(text: str) -> bool:
    """Tell whether it counts pieces in a time, as `pc/h`, or the time of many, as `h per 100`."""
    before, *after = map(words, _PER.split(text, maxsplit=1))
    if not (before and after and after[0]):
        return False
    divisor = after[0][0]
    is_many = divisor.isdecimal() and int(divisor) >= 10
    is_time = "duration" in map(_KNOWN.get, segmented(before, _KNOWN))
    return is_many or (before[-1] in _PIECES and not is_time and divisor in _UNIT_OF)
