"""The fonts of a picture: Matplotlib's own, then installed ones for the letters that those lack."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias

from matplotlib import font_manager, rcParams

from titov.charts.layout import Chart
from titov.errors import shown, warn

Families: TypeAlias = tuple[str, ...]
"""Font families in order of preference. If there are none, Matplotlib's settings hold."""

# This font has a placeholder for every letter. Matplotlib brings it from version 3.11.
_PLACEHOLDERS = "Last Resort High-Efficiency"
# These are the ways in which a damaged font fails, or one that has only bitmaps.
_UNUSABLE = (OSError, RuntimeError, ValueError)


def families_for(chart: Chart) -> Families:
    """Choose fonts for the user's texts, and warn once if some letters are in none."""
    texts = {chart.title, *chart.row_titles, *chart.series_labels, *chart.labels}
    missing = {it for it in set("".join(texts)) if it.isprintable() and not it.isascii()}
    families = list(rcParams["font.family"])
    for family in families:
        missing -= _letters_of_family(family, missing)
    if not missing:
        return ()
    for family in _installed_families(missing):
        if found := _letters_of_family(family, missing):
            families.append(family)
            missing -= found
    if missing:
        warn(
            f"no installed font has the letters {shown(''.join(sorted(missing)))}, so the picture "
            "shows boxes for them. Install one that does, such as Noto Sans CJK for Chinese, "
            "Japanese and Korean, or save the chart as .html",
            UserWarning,
        )
        # Once this font is asked for by name, Matplotlib does not warn of each letter in it.
        families += {_PLACEHOLDERS}.intersection(font_manager.get_font_names())
    return tuple(families)


def as_typed(families: Families) -> dict[str, Any]:
    """Return the properties with which a user's text is shown as it is."""
    fonts = {"fontfamily": list(families)} if families else {}
    return {"parse_math": False, "usetex": False, **fonts}


@contextmanager
def without_font_warnings() -> Iterator[None]:
    """Keep Matplotlib from telling of each missing letter, and of fonts that have no bold."""

    def is_worth_telling(record: logging.LogRecord) -> bool:
        return "Failed to find font weight" not in record.getMessage()

    log = logging.getLogger(font_manager.__name__)
    log.addFilter(is_worth_telling)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
            yield
    finally:
        log.removeFilter(is_worth_telling)


def _installed_families(letters: set[str]) -> list[str]:
    """List those that have any of the letters: the fullest first, and among equals a sans-serif."""
    manager = font_manager.fontManager
    # Matplotlib lists the fonts once, at its first use, and misses any that were installed later.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(*_UNUSABLE):
            manager.addfont(path)
    paths = {font.name: font.fname for font in manager.ttflist}
    counts = {
        name: len(_letters_of_file(path, letters))
        for name, path in paths.items()
        if "lastresort" not in name.lower().replace(" ", "")
    }
    return sorted(
        filter(counts.get, counts),
        key=lambda name: (-counts[name], "Mono" in name, "Sans" not in name, name),
    )


def _letters_of_family(family: str, letters: set[str]) -> set[str]:
    """Return those of the letters that Matplotlib's choice from the family has."""
    if letters:
        with suppress(*_UNUSABLE):
            wanted = font_manager.FontProperties(family=[family])
            path = font_manager.findfont(wanted, fallback_to_default=False)
            return _letters_of_file(path, letters)
    return set()


def _letters_of_file(path: str, letters: set[str]) -> set[str]:
    with suppress(*_UNUSABLE):
        font = font_manager.get_font(path)
        return {letter for letter in letters if font.get_char_index(ord(letter))}
    return set()
