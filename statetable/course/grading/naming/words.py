"""The words of a file's name."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

_LATIN, _CYRILLIC = "abcehikmoptxy", "авсенікмортху"
_TO_CYRILLIC, _TO_LATIN = str.maketrans(_LATIN, _CYRILLIC), str.maketrans(_CYRILLIC, _LATIN)


class Word(NamedTuple):
    """`text` is in lower case. A number has no leading zeros."""

    text: str
    has_capital: bool

    @property
    def is_number(self) -> bool:
        return self.text.isdecimal()


def words_of(text: str) -> tuple[Word, ...]:
    """Runs of letters and of digits. A capital after a small letter starts a new word.

    >>> [word.text for word in words_of("Лук'яненкоОВ_вариант07")]
    ['лукяненко', 'ов', 'вариант', '7']
    """
    text = re.sub("['’ʼ`]", "", unicodedata.normalize("NFC", text[:300]))
    spaced = "".join(
        f" {letter}" if before.islower() and letter.isupper() else letter
        for before, letter in zip(f" {text}", text, strict=False)
    )
    return tuple(
        Word(_in_one_alphabet(word.casefold()).lstrip("0") or "0", word[0].isupper())
        for word in re.findall(r"[0-9]+|[^\W0-9_]+", spaced)
    )


def is_cyrillic(text: str) -> bool:
    return bool(re.search("[Ѐ-ӿ]", text))


def _in_one_alphabet(word: str) -> str:
    """Undo look-alikes, such as a Latin i in a Ukrainian name."""
    if not is_cyrillic(word):
        return word
    cyrillic = word.translate(_TO_CYRILLIC)
    return word.translate(_TO_LATIN) if re.search("[a-z]", cyrillic) else cyrillic
