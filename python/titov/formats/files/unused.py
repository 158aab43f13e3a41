"""Tells data that might bear on the plan, and is not used, from remarks about a shop."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Set
from typing import Any

from titov.formats.files.options import ReadOptions
from titov.model.labels import listing

# These say where a shop is from, how large it is, or how well it has been solved.
_REMARK = re.compile(
    r"id|uuid|name|instance|title|description|comments?|notes?|remarks?|tags?|meta(data)?|info"
    r"|authors?|source|references?|citation|url|path|file(name)?|licen[cs]e|customer|colou?r"
    r"|year|created(at|on|by)?|version|schema|format|.*seeds?|family(long)?|index"
    r"|opt(imum|imal)?(makespan|value)?|(lower|upper)?bounds?|lb|ub|bks|best.*"
)
_SIZE = re.compile(r"(n|nb|num|number|total)?(of)?(jobs|machines|operations|tasks)|.*count|[nm]")
_CONSTRAINT = re.compile(
    "time|date|due|deadline|release|start|horizon|objective|priorit|weight|setup|shift|calendar"
    "|wait|block|after|before|preced|predecessor|machine|capacit|constraint|preempt"
)


def may_bear_on_plan(key: str, value: object) -> bool:
    """Any number or structure may, unless its key is known as a remark's. Mere words seldom do."""
    key = re.sub(r"[\W_]", "", key.lower())
    if not value or _REMARK.fullmatch(key) or (type(value) is int and _SIZE.fullmatch(key)):
        return False
    return not isinstance(value, str) or value[0].isdigit() or bool(_CONSTRAINT.search(key))


def warn_of_unused(
    records: Iterable[Mapping[str, Any]], used: Set[str], options: ReadOptions
) -> None:
    """Warn once of all the keys of these JSON objects that may bear on the plan."""
    keys = {
        key: None
        for record in records
        for key, value in record.items()
        if key not in used and may_bear_on_plan(key, value)
    }
    if keys:
        verb, pronoun = ("is", "it") if len(keys) == 1 else ("are", "them")
        options.warn(
            f"{listing(list(keys))} {verb} not used, and the plan may not keep to {pronoun}"
        )
