"""Which code page a text is in, when it is not Unicode and does not say.

Any bytes can be read as Windows-1251, so the test is whether they then make words.
"""

from __future__ import annotations

import re
from collections import Counter

CYRILLIC, WESTERN = "Windows-1251", "Windows-1252"

_SAMPLE_BYTES = 2**18
_UPPER, _LOWER = "[А-ЯЁЄІЇҐЎ]", "[а-яёєіїґў]"
_SIGNS = "\xa0\xad«»„“”‘’–—…•№§°±·µ©®™€‰"
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_BREAK = re.compile("[\xa0–—…’]")
_LETTERS = re.compile(f"(?:{_UPPER}|{_LOWER}|[A-Za-z])+")
# "Насос", "ИвановИИ", "СетьФилиала"; "КПУФ", "МГц", "ВУЗы"; "кВт".
_USUAL_CASE = re.compile(
    f"{_UPPER}?{_LOWER}{{3,}}(?:{_UPPER}++{_LOWER}*+)*|{_UPPER}*{_LOWER}*|{_LOWER}{_UPPER}{_LOWER}?"
)
_NEVER_WRITTEN = re.compile("^[ьъы].|[ыэъё].*[єїґ]|[єїґ].*[ыэъё]|[аеиоуыэюяі][ьъы]")
_SYMBOL = re.compile("[A-Za-z](?:[вогсрні]|ог|ср)")  # a textbook's Tв or Kог, with a Latin letter
_LOOK_ALIKES = str.maketrans("aceiopxyABCEHIKMOPTX", "асеіорхуАВСЕНІКМОРТХ")


def likely_code_page(data: bytes) -> str | None:
    """The code page in which `data` reads as words, or None if we know of no such page.

    >>> likely_code_page("Насос".encode("cp1251")), likely_code_page("Zürich".encode("cp1252"))
    ('Windows-1251', 'Windows-1252')
    >>> likely_code_page("北京".encode("gbk"))
    """
    lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(lines)[:_SAMPLE_BYTES]
    words = _words(sample, CYRILLIC)
    if words["latin"] > 2 * words["cyrillic"] + words["odd"]:
        return WESTERN
    # Chinese and Korean make a Cyrillic word now and then, by chance.
    if words["odd"] * (6 if _is_in_pairs(sample) else 2) <= words["cyrillic"] + words["latin"]:
        return CYRILLIC
    for page in ("CP866", "KOI8-U"):
        words = _words(sample, page)
        if words["cyrillic"] > 10 * (words["odd"] + words["latin"]):
            return page
    return None


def _words(data: bytes, page: str) -> Counter[str]:
    """How many words of each kind there are, among those that are not plain ASCII."""
    text = _BREAK.sub(" ", data.decode(page, "replace"))
    return Counter(_kind(word[:40]) for word in _WORD.findall(text) if not word.isascii())


def _kind(word: str) -> str:
    letters = word.strip(_SIGNS)
    if len(word) - len(letters) > 2 or (len(word) > 1 and word[-1] in "§±·µ«№"):
        return "odd"
    if all(letter.isascii() or letter in _SIGNS for letter in word):
        return "sign"
    if _SYMBOL.fullmatch(letters):
        return "cyrillic"
    # A Western word has a few letters with accents among plain ones.
    if 0 < (plain := sum(map(str.isascii, letters))) >= len(letters) / 2:
        return "latin"
    if not _LETTERS.fullmatch(letters):
        return "odd"
    letters = re.sub("[A-Za-z]", "", letters.translate(_LOOK_ALIKES)) if plain else letters
    is_word = _USUAL_CASE.fullmatch(letters) and not _NEVER_WRITTEN.search(letters.lower())
    return "cyrillic" if is_word else "odd"


def _is_in_pairs(data: bytes) -> bool:
    """Whether it could be written with two bytes for each letter."""
    return all(len(run) % 2 == 0 for run in re.findall(rb"[\x80-\xff]+", data))
