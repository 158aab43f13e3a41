"""Splits text into words, and finds those of the vocabulary in it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import accumulate

_PLAIN_LETTERS = str.maketrans({"ı": "i", "ł": "l", "№": " ", "º": " "})
# Shorter words are found only whole, or any text would be made of them.
_SHORTEST_INSIDE = 3
_SHORT_ENDINGS = ("id", "no", "nr")
_FIRST_IDEOGRAPH = "\u3040"
_LONGEST_PHRASE = 24


def words(text: object) -> list[str]:
    """Split into lower-case words without accents or punctuation. A number is a word too."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", str(text))
    letters = unicodedata.normalize("NFKD", spaced.casefold().translate(_PLAIN_LETTERS))
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[0-9]+|[^\W\d_]+", unaccented)


def key(text: object) -> str:
    """Return what is left to compare of a heading, however it is spaced and capitalised."""
    return "".join(words(text))


def keys(phrases: str) -> frozenset[str]:
    """Return the key of each phrase in a list with commas."""
    return frozenset(map(key, phrases.split(",")))


def meanings(vocabulary: Mapping[str, str]) -> dict[str, str]:
    """Return the meaning of each phrase, by its key."""
    return {phrase: meaning for meaning, phrases in vocabulary.items() for phrase in keys(phrases)}


def segmented(parts: Sequence[str], known: Mapping[str, str]) -> list[str]:
    """Regroup words into known phrases, which may span several or share one, as in `Rüstzeit`.

    It leaves as few letters unknown as it can, and then takes the fewest phrases.
    """
    text, borders = "".join(parts), {0, *accumulate(map(len, parts))}
    # These scripts have no spaces, so a word may end anywhere.
    borders |= {
        at + side for at, it in enumerate(text) if it >= _FIRST_IDEOGRAPH for side in (0, 1)
    }
    best: dict[int, tuple[int, int, list[str]]] = {0: (0, 0, [])}

    def offer(first: int, end: int, phrase: str, unknown: int) -> None:
        letters, count, phrases = best[first]
        found = (letters + unknown, count + 1, [*phrases, phrase])
        best[end] = min(best.get(end, found), found)

    for first in range(len(text)):
        if first not in best:
            continue
        for end in range(first + 1, min(first + _LONGEST_PHRASE, len(text)) + 1):
            phrase = text[first:end]
            is_whole = first in borders and end in borders
            is_ending = end in borders and phrase in _SHORT_ENDINGS
            if phrase in known and (is_whole or is_ending or len(phrase) >= _SHORTEST_INSIDE):
                offer(first, end, phrase, 0)
            # A plural, or the joint of `Auftragsnummer`.
            has_s = text[end : end + 1] == "s" and end not in borders
            if phrase in known and has_s and len(phrase) + (end + 1 in borders) >= _SHORTEST_INSIDE:
                offer(first, end + 1, phrase, 0)
        if first in borders:
            end = min(border for border in borders if border > first)
            offer(first, end, text[first:end], end - first)
    return best[len(text)][2]
