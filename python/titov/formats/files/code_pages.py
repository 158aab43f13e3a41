"""Tells the code page of a text that is not Unicode.

Statistics go astray on a few short names. So the pages in which the words are best spelt come
first, and statistics choose only among those.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

_SAMPLE_BYTES = 2**20
_MOST_WORDS = 1000
_LONGEST_WORD = 200
# The second byte of a CJK character may be any from `@` up.
_RUN = re.compile(rb"[@-~\x80-\xff]+")
_SIGNS = frozenset("\xa0№°ºª–—«»‘’“”„€£§±×µ²³½¼¾…·•©®™÷´¡Ø")
# Signs that other pages have letters for, and that are in no word.
_SIGN_IN_WORD = re.compile(
    r"(?<=[^\W\d_³²½¼¾])[№°«»“”„€£§±×²³½¼¾…®™ºª](?=[^\W\d_])|[³£¾¼½](?=[a-zß-ÿ])"
    r"|(?<=[a-z]{2})[£¾¼½ºª]"
)
_LETTERS = re.compile(r"[^\W\d_]+")

# The letters beyond ASCII of each language that a page serves.
_WESTERN = (
    "äöüßé",
    "àâçèéêëîïôùûüœ",
    "áéíñóúü",
    "àáâãçéêíóôõú",
    "àèéìòù",
    "àçèéíïòóúü",
    "åæøé",
    "åäöé",
)
_CENTRAL = ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_BALTIC = ("ąčęėįšūųž", "āčēģīķļņšūž", "äõöšüž")
_CYRILLIC = ("абвгдеёжзийклмнопрстуфхцчшщъыьэюя", "абвгґдеєжзиіїйклмнопрстуфхцчшщьюя")
_SERBIAN = "абвгдђежзијклљмнњопрстћуфхцчџшѓќѕ"
_GREEK = "αάβγδεέζηήθιίϊΐκλμνξοόπρσςτυύϋΰφχψωώ"
# What no language of these writes, though another page's words come out so.
_MISSPELT_LATIN = re.compile(
    r"[^\x00-\x7f]{4}|^[^\x00-\x7f]{2,}$(?<!^çà)|^[ßğąęńőű](?=..)"
    r"|[èù][aeiou]|[aeou]è(?!$|[dmrt]e)|è[kn][aiouyí]|^è.|[ìò][a-z]{2}|[aeiou][æø]|[æø][aiou]|^œ[^iu]|œ[cćlmnpw]"
    r"|ê[cdk][aiouns]|êt[nr][azy]|ñ([^aeiouáéíóú]|$)|õ([^e]|$)|û$"
)
_MISSPELT_CYRILLIC = re.compile(r"[a-z]|^[ъыь]|[аеиоуыэюяй][ъыь]|[бвгджзклмнпрстфхцчшщ][й]")
_MISSPELT_GREEK = re.compile(r"[a-z]|ς.|[άέήίόύώ].*[άέήίόύώ]")
# None, and ㄱ ㄴ ㄹ ㅁ ㅂ ㅅ ㅇ, by their numbers in Unicode's syllables.
_USUAL_FINALS = (0, 1, 4, 8, 16, 17, 19, 21)


def code_page(data: bytes) -> str:
    """Return the likeliest encoding. It is UTF-8 if the text is that but for a few bytes."""
    words = _words(data)
    if sum(reads_as(word, "utf-8") for word in words) > len(words) / 2:
        return "utf-8"
    sample = b" ".join(words)
    pages = [page for page in _PAGES if reads_as(sample, page) and reads_as(data, page)]
    faults = {page: _PAGES[page](sample, page) for page in pages}
    fewest = min(faults.values())
    return _likeliest(sample, [page for page in faults if faults[page] == fewest])


def _words(data: bytes) -> list[bytes]:
    """Take a sample of the words that are not ASCII, from the first line that has one."""
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start()) + 1 if first else 0
    runs = dict.fromkeys(_RUN.findall(data, start, start + _SAMPLE_BYTES))
    return [run for run in runs if not run.isascii() and len(run) < _LONGEST_WORD][:_MOST_WORDS]


def reads_as(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _likeliest(sample: bytes, pages: list[str]) -> str:
    by_text: dict[str, str] = {}
    for page in pages:
        by_text.setdefault(sample.decode(page), page)
    # The Western page is by far the most common, and statistics often give its words away.
    if len(by_text) == 1 or pages[0] == "cp1252":
        return pages[0]
    import chardet

    candidates = list(by_text.values())
    guess = chardet.detect(
        sample,
        include_encodings=candidates,
        no_match_encoding=pages[0],
        empty_input_encoding=pages[0],
    )["encoding"]
    return by_text.get(sample.decode(guess or pages[0], errors="replace"), pages[0])


def _spelling_faults(
    alphabets: tuple[str, ...], misspelt: re.Pattern[str], sample: bytes, page: str
) -> float:
    """Count the characters that do not belong in their words, in the language that fits best."""
    text = sample.decode(page)
    faults: float = len(_SIGN_IN_WORD.findall(text))
    faults += sum(not (it.isascii() or it.isalpha() or it in _SIGNS) for it in text)
    foreign = []
    for word in _LETTERS.findall(text):
        letters = [it for it in word if not it.isascii() and it not in _SIGNS]
        lower = word.replace("İ", "i").lower()
        if len(word) == 1 and letters:
            # A letter alone, as in `Ø20`, says little for an alphabet.
            faults += 0.1
        if letters and (misspelt.search(lower) or _has_odd_case(word)):
            faults += len(letters)
        elif letters:
            foreign.append({it for it in lower if not it.isascii()} - _SIGNS)
    # A shop may well have names in two languages, above all Western ones, but no word in two.
    unspellable = sum(not any(word <= set(it) for it in alphabets) for word in foreign)
    mixed = min(sum(not word <= set(it) for word in foreign) for it in alphabets)
    return faults + unspellable + (0 if page == "cp1252" else mixed / 4)


def _has_odd_case(word: str) -> bool:
    """Tell whether a capital follows a small letter, other than to begin another word."""
    return any(
        word[at].isupper()
        and word[at - 1].islower()
        and word[at - 1] != "ß"
        and not word[at - 1 : at + 1].isascii()
        and (at < 3 or not word[at + 1 : at + 2].islower())
        for at in range(1, len(word))
    )


def _rare_characters(common: tuple[range, ...], sample: bytes, page: str) -> float:
    """Count the characters outside the everyday parts of a CJK page, or amid a Latin word."""
    text = sample.decode(page)
    codes = [int.from_bytes(it.encode(page, errors="replace")) for it in text if not it.isascii()]
    rare = sum(not any(code in part for part in common) for code in codes)
    if page in ("gbk", "cp949"):
        # These fill the gaps of their national standards with rare characters.
        rare += sum(code & 0xFF < 0xA1 for code in codes)
    return rare + len(re.findall(r"(?<=[a-z])[^\x00-\x7f]|[^\x00-\x7f](?=[a-z])", text))


def _japanese_faults(sample: bytes, page: str) -> float:
    """Half-width kana take one byte, so that most words of any page can pass for them."""
    kana = re.findall("[\uff61-\uff9f]+", sample.decode(page))
    is_misspelt = re.compile(r"[｡-ｦ]|^[ｧ-ｰ]|(?<![ｳｶ-ﾄﾊ-ﾎ])ﾞ|(?<![ﾊ-ﾎ])ﾟ|(?<![ｷｼﾁﾆﾋﾐﾘﾃﾌﾞﾟ])[ｬｭｮ]").search
    doubt = sum(len(word) if is_misspelt(word) else 0.1 for word in kana)
    return doubt + _rare_characters((range(0xA1, 0xE0), range(0x8140, 0x9873)), sample, page)


def _korean_faults(sample: bytes, page: str) -> float:
    """Chinese also passes for frequent syllables, but for ones with an unusual last consonant."""
    syllables = re.findall("[가-힣]", sample.decode(page))
    unusual = sum((ord(it) - ord("가")) % 28 not in _USUAL_FINALS for it in syllables)
    common = (range(0xA1A1, 0xA4A1), range(0xB0A1, 0xC8FF))
    return max(unusual - len(syllables) // 8, 0) / 2 + _rare_characters(common, sample, page)


def _greek_faults(sample: bytes, page: str) -> float:
    """Cyrillic passes for Greek, but for the accents."""
    has_accent = re.search("[άέήίόύώ]", sample.decode(page).lower())
    return _spelling_faults((_GREEK,), _MISSPELT_GREEK, sample, page) + (0 if has_accent else 0.3)


def _rarer(count: Callable[[bytes, str], float]) -> Callable[[bytes, str], float]:
    """Make a page that is seldom met win only by better spelling, and never by statistics."""
    return lambda sample, page: count(sample, page) + 0.3


# In order of likelihood, which decides where nothing else does. The ranges are of punctuation,
# and of the characters that each national standard sets apart as the frequent ones.
_PAGES: dict[str, Callable[[bytes, str], float]] = {
    "cp1252": partial(_spelling_faults, _WESTERN, _MISSPELT_LATIN),
    "cp1250": partial(_spelling_faults, _CENTRAL, re.compile(r"[^\x00-\x7f]{5}|^[ąęń]|ń[aeiou]")),
    "cp1254": partial(_spelling_faults, ("âçğıîöşûü",), re.compile(r"[^\x00-\x7f]{6}|^ğ")),
    "cp1251": partial(_spelling_faults, (*_CYRILLIC, _SERBIAN), _MISSPELT_CYRILLIC),
    "gbk": partial(_rare_characters, (range(0xA1A1, 0xA4A1), range(0xB0A1, 0xD7FA))),
    "cp932": _japanese_faults,
    "cp949": _korean_faults,
    "cp950": partial(_rare_characters, (range(0xA140, 0xC67F),)),
    "cp866": partial(_spelling_faults, _CYRILLIC, _MISSPELT_CYRILLIC),
    "cp1253": _greek_faults,
    "cp1257": _rarer(partial(_spelling_faults, _BALTIC, re.compile(r"[^\x00-\x7f]{5}"))),
    "mac_roman": _rarer(partial(_spelling_faults, _WESTERN, _MISSPELT_LATIN)),
}
