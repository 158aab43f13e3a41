"""Keeps labels text in a CSV file, and finds them again after a spreadsheet has had them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from titov.formats.tabular.sheet import tidy
from titov.model.labels import Label

# A spreadsheet takes a cell that starts so for a formula, unless an apostrophe comes first.
_NOT_TEXT = ("=", "+", "-", "@", "\t", "\r", "'")

# Where semicolons or tabs part the cells, a cell may begin inside a label, whatever its quotes.
_INNER_START = re.compile(r"""[;\t\r\n](?=[^\S\t\r\n]*[-=+@'"])""")


def guarded(label: str) -> str:
    """Put an apostrophe before each part of a label that might be taken for a formula."""
    return _guarded_at_start(_INNER_START.sub(r"\g<0>'", label))


def _guarded_at_start(label: str) -> str:
    is_risky = label.startswith(_NOT_TEXT) or label.lstrip().startswith(_NOT_TEXT)
    return f"'{label}" if is_risky else label


class LabelFinder:
    """Finds a label, also as a spreadsheet leaves it: trimmed, or turned into a number or text."""

    def __init__(self, labels: Sequence[Label]) -> None:
        self._labels = labels
        self._exact = {label: at for at, label in enumerate(labels)}
        texts = [str(label) for label in labels]
        self._typed = _unique(map(_as_read, texts))
        # Earlier releases guarded only the start.
        self._guarded = _unique(_as_read(_guarded_at_start(text)) for text in texts)
        self._guarded |= _unique(_as_read(guarded(text)) for text in texts)
        self._numeric = _unique(text.lstrip("0") if text.isdigit() else None for text in texts)

    def label(self, label: object, is_guarded: bool) -> Label:
        """Return the label as the shop has it, or as text if the shop does not."""
        at = self.index(label, is_guarded)
        return str(label) if at is None else self._labels[at]

    def index(self, label: object, is_guarded: bool) -> int | None:
        """Return the position of the closest match, if there is one."""
        if not isinstance(label, str | int):
            return None
        text = str(label)
        matches = (
            self._guarded.get(text) if is_guarded else None,
            self._exact.get(label),
            self._typed.get(text),
            self._numeric.get(text),
        )
        return next((at for at in matches if at is not None), None)


def lost_label(labels: Sequence[Label], is_guarded: bool) -> Label | None:
    """Find a label that a table would not give back: a blank one, or one too like another."""
    if all(isinstance(label, int) for label in labels):
        return None
    finder = LabelFinder(labels)
    for at, label in enumerate(labels):
        text = guarded(label) if is_guarded and isinstance(label, str) else str(label)
        if finder.index(_as_read(text), is_guarded) != at:
            return label
    return None


def _as_read(text: str) -> str | None:
    """Return what is left of a text once it is saved in a cell and read again."""
    text = text.encode(errors="backslashreplace").decode()
    tidied: str | None = tidy(text.replace("\r\n", "\n").replace("\r", "\n"))
    return tidied


def _unique(forms: Iterable[str | None]) -> dict[str | None, int | None]:
    """Map each form to its position, or to `None` if it is in two places."""
    places: dict[str | None, int | None] = {}
    for at, form in enumerate(forms):
        places[form] = None if form in places else at
    return places
