"""What a heading means, in English, Russian or Ukrainian, and the unit that follows it."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from statetable.errors import suggestion
from statetable.formats.tables.cells import Entry
from statetable.formats.tables.units import Unit, read_unit
from statetable.locale import LANGUAGES, Text, say
from statetable.model.elements import FIGURE_KEYS
from statetable.spelling import fold

# Besides these, each key is understood as itself, and as the heading that we write for it.
_SYNONYMS = {
    "element": "link|edge|component|unit|name|element name|link name|элементы|канал|канал связи|"
    "связь|линия|линия связи|ребро|обозначение|елементи|канал зв'язку|зв'язок|лінія|позначення",
    "from": "from node|source|node 1|от|откуда|из узла|от узла|узел 1|начальный узел|"
    "із|від|звідки|з вузла|від вузла|вузол 1|початковий вузол",
    "to": "to node|target|node 2|к|куда|в узел|до узла|узел 2|конечный узел|"
    "у|куди|у вузол|до вузла|вузол 2|кінцевий вузол",
    "start": "starts|input|вход|старт|начальный|вхід|початковий",
    "end": "ends|output|finish|выход|финиш|конечный|вихід|кінцевий",
    "one_way": "directed|arc|односторонняя|направленная|одностороння|напрямлена",
    "variant": "variants|variant no|variant number|вар|варианты|номер варианта|№ варианта|"
    "№ вар|варіанти|номер варіанта|номер варіанту|№ варіанта|№ варіанту",
    "law": "distribution|закон распределения|распределение|закон розподілу|розподіл",
    "label": "description|title|название|наименование|подпись|метка|назва|найменування|підпис",
    "p": "probability|reliability|probability of working|вероятность|надёжность|вбр|"
    "вероятность работы|вероятность безотказной работы|надійність|імовірність|"
    "імовірність роботи|імовірність безвідмовної роботи",
    "q": "failure probability|probability of failure|unreliability|вероятность отказа|"
    "імовірність відмови",
    "rate": "failure rate|lambda|λ|лямбда|интенсивность|интенсивность отказов|"
    "интенсивность отказа|інтенсивність|інтенсивність відмов",
    "mtbf": "mttf|mean time between failures|mean time to failure|наработка|наработка на отказ|"
    "наработка до отказа|средняя наработка на отказ|средняя наработка до отказа|"
    "время наработки на отказ|среднее время наработки на отказ|среднее время безотказной работы|"
    "среднее время между отказами|напрацювання|напрацювання на відмову|напрацювання до відмови|"
    "середнє напрацювання на відмову|час напрацювання на відмову|наробіток на відмову|"
    "середній наробіток на відмову|середній час напрацювання на відмову|"
    "середній час безвідмовної роботи|середній час наробітку на відмову",
    "mttr": "repair time|mean repair time|mean time to repair|tв|восстановление|"
    "время восстановления|среднее время восстановления|время ремонта|среднее время ремонта|"
    "відновлення|час відновлення|середній час відновлення|час ремонту",
    "missed": "β|beta",
    "copies": "копии|копий|кратность|копії|копій|кратність",
    "usage": "ρ|использование|коэффициент использования|використання|коефіцієнт використання",
    "control": "θ|контроль",
    "cost": "price|цена|ціна",
    "mission_time": "время миссии|время работы|заданное время|час місії|час роботи",
    "terminals": "терминалы|полюса|термінали",
    "student": "students|student name|full name|фио|ф и о|фио студента|фамилия имя|слушатель|"
    "фамилия и имя|фамилия имя отчество|курсант|піб|п і б|піб студента|прізвище ім'я|здобувач|"
    "прізвище та ім'я|прізвище ім'я по батькові|прізвище ім'я та по батькові",
    "surname": "last name|family name|фамилия|прізвище",
    "given_name": "first name|given name|имя|ім'я",
    "patronymic": "middle name|отчество|по батькові",
    "group": "class|учебная группа|№ группы|номер группы|№ групи|номер групи",
    "serial": "№|#|no|n|number|№ п/п|№ з/п|номер|index",
    "note": "notes|comment|comments|remark|remarks|примечание|примечания|прим|комментарий|"
    "примітка|примітки|коментар",
}
LINK_KEYS = ("from", "to", "one_way")
ELEMENT_KEYS = ("law", *FIGURE_KEYS, "label")
SETTING_KEYS = ("mission_time", "terminals")
NAME_KEYS = ("student", "surname", "given_name", "patronymic")
IGNORED_KEYS = ("serial", "note")
_WRITTEN_KEYS = (
    *("element", "start", "end", "variant", "student", "group"),
    *(*LINK_KEYS, *ELEMENT_KEYS, *SETTING_KEYS),
)
_LONGEST = 120
_WORD = re.compile(r"[^\W_]+(?:['’ʼ`][^\W_]+)*|[№#]")
# The letter that a textbook sets after the name of a quantity, as in "Наработка То, ч".
_SYMBOL = re.compile(r"[\s,(]*(?:[tτ](?:o|0|b|cp|i)?|[λpq]i?|mtbf|mttr)(?![\w/])\)?")

_RUSSIAN = re.compile("отказ|наработк|врем|восстанов|интенсивн|тыс")


class Heading(NamedTuple):
    """A heading's key. `unit` is None when the `rest` of its text is not understood."""

    key: str
    unit: Unit | None
    rest: str = ""


def heading_text(key: str, lang: str) -> str:
    """The heading that we write, with its unit."""
    return say(lang, f"headings.{key}")


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading | None:
    """The longest known name with which `text` begins.

    >>> heading = read_heading("Среднее время наработки на отказ, тыс. ч")
    >>> heading.key, int(heading.unit.factor)
    ('mtbf', 1000)
    """
    if len(text) > _LONGEST:
        return None
    lowered = text.lower()
    words = list(_WORD.finditer(lowered))
    for count in range(len(words), 0, -1):
        key = _known().get(_spelling(lowered[: words[count - 1].end()]))
        if key is None:
            continue
        rest = lowered[words[count - 1].end() :]
        if key in (*FIGURE_KEYS, "mission_time"):
            symbol = _SYMBOL.match(fold(rest))
            unit = read_unit(rest, key) or (symbol and read_unit(rest[symbol.end() :], key))
            if re.search(r"\bгод\b", rest) and _RUSSIAN.search(lowered):
                unit = None  # an hour in Ukrainian, but a year in Russian
            return Heading(key, unit, rest.strip(" ,;:"))
        return Heading(key, Unit()) if not _WORD.search(rest) or _is_aside(rest) else None
    return None


def key_of(entry: Entry) -> str | None:
    """The key of a cell that is a heading and nothing else."""
    heading = read_heading(entry.text)
    return heading.key if heading and heading.unit else None


def unknown_heading(entry: Entry, keys: tuple[str, ...]) -> Text:
    """Why a cell is none of the headings `keys`, and which of them it may have been meant for."""
    heading = read_heading(entry.text)
    if heading and heading.key in keys and not heading.unit:
        return Text("tables.unknown_unit", unit=heading.rest, key=heading.key)
    hint = suggestion(entry.text, spellings(keys))
    return Text("tables.unknown_heading", name=entry.shown, hint=hint)


def spellings(keys: tuple[str, ...]) -> list[str]:
    """Every name that is understood for `keys`."""
    return [name for key in keys for name in _names(key)]


def _is_aside(text: str) -> bool:
    return re.fullmatch(r"\s*\([^()]*\)\W*", text) is not None


def _names(key: str) -> list[str]:
    written = [heading_text(key, lang) for lang in LANGUAGES] if key in _WRITTEN_KEYS else []
    synonyms = _SYNONYMS[key].split("|") if key in _SYNONYMS else []
    return [*synonyms, *(text.partition(",")[0] for text in written), key]


def _spelling(text: str) -> str:
    letters = re.sub("['’ʼ`]", "", "".join(_WORD.findall(text.lower())))
    return fold(letters.replace("ё", "е").replace("ймовір", "імовір"))


@lru_cache(maxsize=1)
def _known() -> dict[str, str]:
    return {_spelling(name): key for key in (*_SYNONYMS, *_WRITTEN_KEYS) for name in _names(key)}
