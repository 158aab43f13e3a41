"""The usual names of columns, and what a heading says about its unit of time."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_NAMES = {
    "job": """job, order, part, product, item, work order, production order, shop order,
        manufacturing order, wo, mo, lot, batch, article, workpiece, auftrag, teil, commande,
        pedido, деталь, заказ, изделие, партия, работа""",
    "step": """step, operation, op, oper, task, sequence, seq, op seq, operation sequence, op order,
        operation order, position, pos, stage, routing step, route step, schritt, vorgang,
        arbeitsgang, etape, операция, операции, шаг""",
    "machine": """machine, resource, work center, work centre, wc, workstation, station, equipment,
        mach, machine group, maschine, arbeitsplatz, maquina, poste, станок, станка, оборудование,
        машина, рабочий центр""",
    "duration": """duration, time, processing time, process time, proc time, run time, run,
        operation time, op time, machining time, processing, dur, pt, cycle time, piece time,
        unit time, time per piece, time per unit, time per part, run time per piece, run time per
        unit, per piece, time each, std time, standard time, total time, total duration, batch time,
        dauer, zeit, bearbeitungszeit, duree, temps, duracion, tiempo, время, длительность,
        время обработки, штучное время, трудоемкость""",
    "setup": """setup, setup time, setup duration, preparation time, prep time, rustzeit, наладка,
        время наладки, тпз""",
    "quantity": """quantity, qty, pieces, pcs, batch size, lot size, order quantity, order qty,
        menge, stuckzahl, quantite, cantidad, количество, кол-во""",
    "release": """release, release time, release date, released, ready, ready time, earliest start,
        arrival, arrival time, available from, freigabe, поступление""",
    "due": """due, due date, due time, due by, due on, due at, date due, job due date, order due
        date, deadline, promised, promised date, promise date, date promised, promised delivery,
        delivery date, delivery due, required date, date required, required by, need date, need by,
        needed by, need by date, ship by, finish by, termin, liefertermin, falligkeit, echeance,
        fecha de entrega, срок, срок сдачи, срок поставки""",
    "weight": """weight, job weight, order weight, priority weight, tardiness weight, weighting,
        gewicht, gewichtung, poids, peso, вес""",
}
# Only the objective needs these, so they do not make a sheet a table of operations.
GOAL_ROLES = ("due", "weight")
_WEIGHT_WORDS = {"weight", "gewicht", "poids", "peso", "вес"}
# By role, the words that hint at it in an unknown heading, and why that is not enough.
_DOUBTS = {
    "due": [({"due", "deadline", "promised"}, "its heading is not a usual one for due dates")],
    "weight": [
        (
            {"priority", "prio", "urgency", "importance", "prioritat", "priorite", "приоритет"},
            "it does not say whether 1 is the most urgent or the least",
        ),
        (_WEIGHT_WORDS, "it may be a mass"),
    ],
}
_UNITS = {
    "seconds": "s sec secs second seconds с сек",
    "minutes": "min mins minute minutes minuten мин минут минуты",
    "hours": "h hr hrs hour hours stunden heures horas ч час часы часов",
    "days": "d day days tage дни дней",
}
NUMBERING = {"no", "nr", "num", "number", "id", "code", "name", "index", "номер", "код"}
_PER_PIECE = {"per", "piece", "pc", "unit", "part", "each", "ea", "шт"}
_PIECES = {*_PER_PIECE, "pieces", "pcs", "units", "parts", "qty", "stk", "stuck"}
_PER = re.compile(r"/|\b(?:per|pro|je|на|в)\b", re.I)
_SHORT_CLOCK = re.compile(r"(?<![:\w])m(m|in)?:s(s|ec)?\b", re.I)
# What goes on beyond this is prose.
_LONGEST_HEADING = 200

MINUTES_AND_SECONDS = "mm:ss"


def words(text: object) -> list[str]:
    """Split into lower-case words without accents or punctuation. A number is a word too."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", str(text))
    letters = unicodedata.normalize("NFKD", spaced.casefold().replace("№", " "))
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[0-9]+|[^\W\d_]+", unaccented)


def key(text: object) -> str:
    """Return what is left to compare of a heading, however it is spaced and capitalised."""
    return "".join(words(text))


_ROLES = {key(name): role for role, names in _NAMES.items() for name in names.split(",")}
_UNIT_OF = {key(word): unit for unit, spellings in _UNITS.items() for word in spellings.split()}
_UNIT_WORDS = {*_UNIT_OF, "in", "hh", "mm", "ss"}
ROLES = tuple(_NAMES)


class Heading(NamedTuple):
    """What a column's heading says."""

    role: str | None
    name: str
    """Its key, without any unit or number."""
    number: int | None
    """The 2 of `Machine 2`."""
    unit: str | None
    is_rate: bool

    def is_unnumbered(self, role: str) -> bool:
        return self.role == role and self.number is None

    @property
    def may_be_mass(self) -> bool:
        return self.name.removesuffix("s") in {*_WEIGHT_WORDS, "jobweight", "orderweight"}


def doubt_about(text: str, role: str) -> str | None:
    """Say why a heading that hints at one of `GOAL_ROLES` is not taken for it."""
    found = set(words(text[:_LONGEST_HEADING]))
    return next((reason for hints, reason in _DOUBTS[role] if hints & found), None)


def unit_named(text: object) -> str | None:
    return _UNIT_OF.get(key(text))


def _is_rate(text: str) -> bool:
    """Tell whether it counts pieces in a time, as `pc/h`, or the time of many, as `h per 100`."""
    before, *after = map(words, _PER.split(text[:_LONGEST_HEADING], maxsplit=1))
    if not (before and after and after[0]):
        return False
    divisor = after[0][0]
    is_many = divisor.isdecimal() and int(divisor) >= 10
    is_count = before[-1] in _PIECES and _role(before) != "duration"
    return is_many or (is_count and divisor in _UNIT_OF)


@lru_cache(maxsize=4096)
def parse(text: str) -> Heading:
    """Work out a heading's role, number and unit."""
    untimed, is_short_clock = _SHORT_CLOCK.subn("", text[:_LONGEST_HEADING])
    parts = words(untimed)
    numbers = [int(word) for word in parts if word.isdecimal()]
    unit = next((_UNIT_OF[word] for word in reversed(parts) if word in _UNIT_OF), None)
    if is_short_clock:
        unit = MINUTES_AND_SECONDS
    rest = [word for word in parts if not word.isdecimal() and word not in _UNIT_WORDS]
    if numbers:
        rest = [word for word in rest if word not in ("op", "operation", "step")] or rest
    name = "".join(rest)
    role = _role(rest)
    if role is None and numbers:
        role = {"m": "machine", "t": "duration", "p": "duration"}.get(name)
    if role is None and unit and set(rest) <= _PER_PIECE:
        role = "duration"
    is_rate = _is_rate(text)
    number = numbers[0] if numbers else None
    return Heading(None if is_rate else role, name, number, unit, is_rate)


def _role(parts: list[str]) -> str | None:
    name = "".join(parts)
    bare = "".join(word for word in parts if word not in NUMBERING)
    spellings = [name, bare, name.removesuffix("s"), *map(name.removesuffix, sorted(NUMBERING))]
    role = next((_ROLES[spelling] for spelling in spellings if spelling in _ROLES), None)
    without_piece = _ROLES.get("".join(word for word in parts if word not in _PER_PIECE))
    if role is None and without_piece == "duration":
        return "duration"
    # An operation's name describes it, and says nothing of its place.
    return None if role == "step" and name.endswith("name") else role
