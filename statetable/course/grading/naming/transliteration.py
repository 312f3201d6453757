"""One key for all the spellings of a Russian or Ukrainian name, in either alphabet.

There are many schemes, and students mix them. So a key keeps only what the schemes agree on: г and
х are one letter in it, as are и, й and ы, and ш and щ.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from statetable.course.grading.naming.words import is_cyrillic

_LETTERS = str.maketrans(
    dict(zip("абвгґдеёєэзиіїйыклмнопрстуўфц", "abvggdeeeeziiiiiklmnoprstuufc", strict=True))
    | {"ж": "zh", "х": "kh", "ч": "ch", "ш": "sh", "щ": "shch", "ю": "iu", "я": "ia"}
    | {"ь": "", "ъ": ""}
    | {"ž": "zh", "č": "ch", "š": "sh", "ŝ": "shch", "û": "iu", "â": "ia", "ł": "l"}
)
# Applied in order. The capitals stand for ш, ч, ж and х.
_SAME_SOUND = (
    ("shch|sch|shh|sh", "S"),
    ("t?ch", "C"),
    ("zh", "Z"),
    ("ph", "f"),
    ("[gk]?h|g", "H"),
    ("t[szc]|cz", "c"),
    ("w|ff$", "v"),
    ("q", "k"),
    ("y", "i"),
    ("i+[eo]", "e"),
    ("kaia$", "ka"),
    (r"(.)\1+", r"\1"),
)
_READ_TWO_WAYS = {"x": ("ks", "kh"), "j": ("i", "zh"), "ё": ("е", "о")}
_OTHER_INITIALS = {
    "г": "h", "е": "y ye", "є": "y ye", "ё": "y yo", "ж": "z j", "и": "y", "ї": "y yi", "й": "y j",
    "х": "k h x", "ц": "t ts", "ч": "c", "ш": "s", "щ": "s", "ю": "y j u i yu ju",
    "я": "y j i ya ja",
}  # fmt: skip
_ONE_INITIAL = str.maketrans("іїєэёґ", "ииееег")


@lru_cache(maxsize=2**16)
def keys(word: str) -> frozenset[str]:
    """Two words may be one name if they have a key in common.

    >>> keys("щербицький") == keys("shcherbytskyi") == keys("scherbickij") & keys("щербицкий")
    True
    """
    readings = {word}
    for letter, ways in _READ_TWO_WAYS.items():
        readings = {reading.replace(letter, way) for reading in readings for way in ways}
    return frozenset(key_of(_in_latin(reading)) for reading in readings)


def key_of(latin: str) -> str:
    for pattern, sound in _SAME_SOUND:
        latin = re.sub(pattern, sound, latin)
    return latin


def is_initial(initial: str, word: str) -> bool:
    """
    >>> is_initial("yu", "юрий"), is_initial("х", "khrystyna"), is_initial("и", "юрий")
    (True, True, False)
    """
    if is_cyrillic(initial) == is_cyrillic(word):
        is_short = len(initial) == 1 or initial in LATIN_INITIALS
        return is_short and word.translate(_ONE_INITIAL).startswith(initial.translate(_ONE_INITIAL))
    if is_cyrillic(word):
        return initial in _latin_initials(word[0])
    return len(initial) == 1 and word.startswith(_latin_initials(initial))


def _latin_initials(letter: str) -> tuple[str, ...]:
    return tuple(filter(None, [_in_latin(letter), *_OTHER_INITIALS.get(letter, "").split()]))


def _in_latin(word: str) -> str:
    letters = unicodedata.normalize("NFD", word.translate(_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


# Those of two letters, such as the Yu of Yu. Gagarin.
LATIN_INITIALS = frozenset(
    initial for letter in _OTHER_INITIALS for initial in _latin_initials(letter) if len(initial) > 1
)
