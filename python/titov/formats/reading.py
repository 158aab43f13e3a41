"""Reading shops from files."""

from __future__ import annotations

from titov.formats import standard
from titov.formats.lines import Lines
from titov.formats.source import Source, decode, load, naming, stem_of
from titov.instance import Instance


def read(source: Source) -> Instance:
    """Read a shop in the standard layout from a path, an open file, or `-` for standard input."""
    with naming(source):
        return standard.parse(Lines.of(decode(load(source))), stem_of(source))
