"""Reads JSON strictly, and writes it so that it can be edited by hand."""

from __future__ import annotations

import json
from collections.abc import Set
from typing import Any

from titov.errors import InstanceError, shown


def render(document: dict[str, Any]) -> bytes:
    """Write a document with a line for each item of a list: each job, machine or operation."""
    # A lone surrogate has no UTF-8, and its backslash form is a JSON escape.
    return f"{_indented(document, '')}\n".encode(errors="backslashreplace")


def _indented(value: Any, margin: str) -> str:
    inner = margin + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_inline(key)}: {_indented(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + "\n" + margin + "}"
    if isinstance(value, list) and value:
        lines = [inner + _inline(item) for item in value]
        return "[\n" + ",\n".join(lines) + "\n" + margin + "]"
    return _inline(value)


def _inline(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def parse(text: str) -> Any:
    """Parse JSON, and refuse an object that has a key twice."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InstanceError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except InstanceError:
        raise
    except (RecursionError, ValueError):
        raise InstanceError("the JSON is nested too deeply, or holds too long a number") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InstanceError(f"the key {shown(key)} is given twice in one object")
            seen.add(key)
    return mapping


def field(record: object, key: str, where: str, kind: type = object) -> Any:
    """Return a field that must be there, and be of this kind."""
    if not isinstance(record, dict):
        raise InstanceError(f"{where} must be an object, not {shown(record)}")
    if key not in record:
        raise InstanceError(f"{where} has no {key!r}")
    if not isinstance(record[key], kind):
        raise InstanceError(f"{where}: {key!r} must be a {kind.__name__}, not {shown(record[key])}")
    return record[key]


def check_keys(record: dict[str, Any], where: str, known: Set[str]) -> None:
    """Refuse an unknown key, as a misspelt one would drop a constraint in silence."""
    if unknown := record.keys() - known:
        raise InstanceError(f"{where}: {shown(min(unknown))} is none of {', '.join(sorted(known))}")
