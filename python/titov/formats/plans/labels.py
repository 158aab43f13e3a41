"""Keeps labels text in a CSV file, and finds them again after a spreadsheet has had them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from titov.formats.tabular.sheet import tidy
from titov.model.labels import Label

# A spreadsheet takes a cell that starts so for a formula, unless an apostrophe comes first.
_NOT_TEXT = ("=", "+", "-", "@", "\t", "\r", "'")


def guarded(label: str) -> str:
    """Put an apostrophe before a label that might be taken for a formula."""
    is_risky = label.startswith(_NOT_TEXT) or label.lstrip().startswith(_NOT_TEXT)
    return f"'{label}" if is_risky else label


class LabelFinder:
    """Finds a label, also as a spreadsheet leaves it: trimmed, or turned into a number or text."""

    def __init__(self, labels: Sequence[Label]) -> None:
        self._labels = labels
        self._exact = {label: at for at, label in enumerate(labels)}
        texts = [str(label) for label in labels]
        self._typed = _unique(tidy(text) for text in texts)
        self._guarded = _unique(tidy(guarded(text)) for text in texts)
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


def _unique(forms: Iterable[str | None]) -> dict[str | None, int | None]:
    """Map each form to its position, or to `None` if it is in two places."""
    places: dict[str | None, int | None] = {}
    for at, form in enumerate(forms):
        places[form] = None if form in places else at
    return places
