"""Short codes, for bars that have no room for a label."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain, count

_FEWEST_LETTERS, _MOST_DIGITS = 2, 5


def short_codes(labels: Sequence[str]) -> list[str]:
    """A distinct code for each label: `27` for `WO-4127`, `Pb` for `Press brake`."""
    endings, names = _endings(labels), set(labels)
    taken: set[str] = set()
    # Shared, so that no label has to try the numbers that earlier ones took.
    numbers = map(str, count(1))
    reserved = names | set(endings)
    codes = []
    for label, ending in zip(labels, endings, strict=True):
        code = label if len(label) <= _FEWEST_LETTERS else ending
        if not code or code in taken or (code != label and code in names):
            offers = chain(_initials(label), numbers)
            code = next(it for it in offers if it not in taken and it not in reserved)
        taken.add(code)
        codes.append(code)
    return codes


def _endings(labels: Sequence[str]) -> list[str]:
    """The fewest last digits that tell the labels apart, if most of them end in a number."""
    numbers = [match[0] if (match := re.search(r"[0-9]+$", label)) else "" for label in labels]
    numbered = [number for number in numbers if number]
    if 2 * len(numbered) > len(labels):
        for length in range(_FEWEST_LETTERS, _MOST_DIGITS + 1):
            if len({number[-length:] for number in numbered}) == len(numbered):
                return [number[-length:] for number in numbers]
    return [""] * len(labels)


def _initials(label: str) -> Iterator[str]:
    words = re.findall(r"[^\W_]+", label)
    if words:
        letters = "".join(words)
        for second in [word[0] for word in words[:0:-1]] + list(letters[1:]):
            yield letters[0] + second
