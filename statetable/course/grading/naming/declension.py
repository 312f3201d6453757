"""A Russian or Ukrainian name in every grammatical case.

The rules work on keys, so that "rabota Ivanovoy" is read like "работа Ивановой". They give a few
forms that no one writes, which does no harm.
"""

from __future__ import annotations

import re
from functools import lru_cache

from statetable.course.grading.naming.transliteration import key_of, keys

_AFTER_CONSONANT = "a u e i om em im ovi evi ia iu"
# The end of the nominative, and what may replace it.
_ENDINGS = (
    ("[ai]?ia$", "oi ei uiu iuiu"),  # Толстая
    ("a$", "i e u oi ei oiu eiu uiu"),  # Иванова, Анна
    ("ia$", "i e iu ei eiu"),  # Мария
    ("o?i$", "oho eho omu emu im om"),  # Толстой, Білий
    ("i$", "ia iu e em evi"),  # Андрей
    ("o$", "a u om ovi e"),  # Шевченко, Петро
    ("(?<=[^aeiou])$", _AFTER_CONSONANT),  # Иванов, Коваль
)
# Stems that change before an ending: Кравец, Кравца; Заяц, Зайца; Федорів, Федорова.
_STEMS = (
    ("[eo]([cklvn])$", r"\1"),
    ("(ia|e)c$", "ic"),
    ("i([^aeiou])$", r"o\1"),
    ("i([^aeiou])$", r"e\1"),
)
_SHORTEST = 3


@lru_cache(maxsize=2**14)
def case_keys(word: str) -> frozenset[str]:
    """The keys of `word` in all cases, the nominative among them.

    >>> all(keys(form) <= case_keys("кравец") for form in ("кравец", "кравца", "kravtsu"))
    True
    """
    forms = set(keys(word))
    for key in (key for key in keys(word) if len(key) >= _SHORTEST):
        for end, endings in _ENDINGS:
            if found := re.search(end, key):
                forms.update(key_of(key[: found.start()] + ending) for ending in endings.split())
        for end, changed in _STEMS:
            if (stem := re.sub(end, changed, key)) != key:
                forms.update(key_of(stem + ending) for ending in _AFTER_CONSONANT.split())
    return frozenset(forms)
