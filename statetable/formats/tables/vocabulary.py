"""The names that teachers give to the rows and columns of a table, and to life laws."""

from __future__ import annotations

import re
from functools import cache

from statetable.locale import LANGUAGES, say
from statetable.model.elements import FIGURE_KEYS
from statetable.spelling import fold


def _numbered(things: str) -> str:
    """Such as "№ ребра" and "номер ребра", for each of `things`."""
    signs = ("№", "номер", "номера", "номери", "no", "n")
    return "|".join(f"{sign} {thing}" for sign in signs for thing in things.split("|"))


# Besides these, each key is understood as itself, and as the heading that we write for it.
_SYNONYMS = {
    "element": "link|edge|component|unit|name|element name|link name|элементы|канал|канал связи|"
    "связь|линия|линия связи|ребро|обозначение|елементи|канал зв'язку|зв'язок|лінія|позначення|"
    "links|edges|elements|link no|link number|element no|element number|рёбра|каналы|связи|линии|"
    "ветвь|ветви|дуга графа|звено|блок|канали|лінії|зв'язки|гілка|гілки|ланка|состав|склад|"
    "структура|список рёбер|перечень рёбер|перелік ребер|входящие рёбра|используемые рёбра|"
    "имеющиеся рёбра|наявні ребра|наличие рёбер|наличие ребра|наявність ребер|links kept|"
    + _numbered(
        "ребра|рёбер|элемента|элементов|эл|канала|каналов|линии|линий|связи|ветви|"
        "елемента|елементу|елементів|каналу|каналів|лінії|ліній|гілки"
    ),
    "from": "from node|source|node 1|от|откуда|из узла|от узла|узел 1|начальный узел|"
    "із|від|звідки|з вузла|від вузла|вузол 1|початковий вузол|start node|из вершины|вершина 1|"
    "начальная вершина|исток|пункт 1|з вершини|початкова вершина|первый узел|перший вузол|"
    "пункт а|узел а|вузол а|узел i|вузол i|начальный пункт|початковий пункт",
    "to": "to node|target|node 2|к|куда|в узел|до узла|узел 2|конечный узел|"
    "у|куди|у вузол|до вузла|вузол 2|кінцевий вузол|end node|в вершину|вершина 2|"
    "конечная вершина|сток|пункт 2|у вершину|до вершини|кінцева вершина|второй узел|другий вузол|"
    "пункт б|узел б|вузол б|узел j|вузол j|конечный пункт|кінцевий пункт",
    "nodes": "between|connects|vertices|endpoints|from to|концы|узлы|вершины|соединяет|участок|"
    "соединение|соединяемые узлы|соединяемые вершины|концевые вершины|между узлами|направление|"
    "из в|откуда куда|начало конец|кінці|вузли|вершини|з'єднує|з'єднання|між вузлами|ділянка|"
    "напрямок|з до|звідки куди|початок кінець|соединяет узлы|з'єднує вузли",
    "start": "starts|input|вход|старт|начальный|вхід|початковий|in|вх|нач|поч|связь с входом|"
    "связь со входом|зв'язок із входом|зв'язок з входом",
    "end": "ends|output|finish|выход|финиш|конечный|вихід|кінцевий|out|вых|вих|кон|кін|"
    "связь с выходом|зв'язок із виходом|зв'язок з виходом",
    "one_way": "directed|arc|односторонняя|направленная|одностороння|напрямлена",
    "variant": "variants|variant no|variant number|var|вар|варианты|варіанти|вар т|вариант №|"
    "варіант №|" + _numbered("варианта|вариантов|вар|вар та|варіанта|варіанту|варіантів"),
    "law": "distribution|закон распределения|распределение|закон розподілу|розподіл",
    "label": "description|title|название|наименование|подпись|метка|назва|найменування|підпис|"
    "тип|type",
    "p": "probability|reliability|probability of working|вероятность|надёжность|вбр|"
    "вероятность работы|вероятность безотказной работы|надійність|імовірність|"
    "імовірність роботи|імовірність безвідмовної роботи|pi|availability|кг|"
    "коэффициент готовности|коефіцієнт готовності",
    "q": "failure probability|probability of failure|unreliability|вероятность отказа|"
    "імовірність відмови|qi",
    "rate": "failure rate|lambda|λ|λi|лямбда|интенсивность|интенсивность отказов|"
    "интенсивность отказа|інтенсивність|інтенсивність відмов|інтенсивність відмови",
    "mtbf": "mttf|time between failures|time to failure|наработка|наработка на отказ|"
    "наработка до отказа|наработка между отказами|время наработки|время наработки на отказ|"
    "время наработки до отказа|время безотказной работы|время между отказами|время до отказа|"
    "напрацювання|напрацювання на відмову|напрацювання до відмови|час напрацювання|"
    "час напрацювання на відмову|час напрацювання до відмови|наробіток|наробіток на відмову|"
    "наробіток до відмови|час наробітку на відмову|час безвідмовної роботи|час між відмовами|"
    "T|Ti|T0|T₀|Tₒ|T0i|Toi|Тср|Тсер|Тн|Тно|Тот|Тотк",
    "mttr": "repair time|repair|time to repair|recovery time|восстановление|время восстановления|"
    "время восст|время ремонта|длительность восстановления|продолжительность восстановления|"
    "відновлення|час відновлення|час ремонту|тривалість відновлення|"
    "Тв|Твi|Твос|Твосст|Твідн|Трем|τв|Tr",
    "repair_rate": "μ|μi|интенсивность восстановления|інтенсивність відновлення",
    "scale": "масштаб|η",
    "shape": "форма",
    "sd": "σ|ско|среднеквадратическое отклонение|середньоквадратичне відхилення",
    "missed": "β|beta",
    "copies": "копии|копий|кратность|копії|копій|кратність",
    "usage": "ρ|использование|коэффициент использования|використання|коефіцієнт використання",
    "control": "θ|контроль",
    "cost": "price|цена|ціна",
    "mission_time": "время миссии|время работы|заданное время|час місії|час роботи|"
    "время задания|час завдання|время выполнения задачи|час виконання завдання",
    "terminals": "терминалы|полюса|термінали",
    "student": "students|student name|full name|фио|ф и о|фио студента|фамилия имя|слушатель|"
    "фамилия и имя|фамилия имя отчество|курсант|піб|п і б|піб студента|прізвище ім'я|здобувач|"
    "прізвище та ім'я|прізвище ім'я по батькові|прізвище ім'я та по батькові|студенты|студенти|"
    "обучающийся|фамилия и о|фамилия и инициалы|фамилия инициалы|фамилия имя и отчество|піп|"
    "прізвище та ініціали|прізвище ініціали|прізвище і ім'я|прізвище і б|полное имя|повне ім'я",
    "surname": "last name|family name|фамилия|прізвище",
    "given_name": "first name|given name|имя|ім'я",
    "patronymic": "middle name|отчество|по батькові",
    "group": "class|groups|учебная группа|группы|гр|навчальна група|академічна група|шифр группы|"
    "шифр групи|" + _numbered("группы|групи"),
    "task": "task no|task number|assignment|assignment no|assignment number|option|задание|задача|"
    "схема|билет|завдання|білет|индивидуальное задание|індивідуальне завдання|"
    + _numbered("задания|задачи|схемы|билета|структуры|завдання|задачі|схеми|білета|структури"),
    "serial": "№|#|no|n|number|№ п/п|№ з/п|номер|index|п/п|з/п|n п/п|№№|№ по списку|№ за списком|"
    "номер по списку|номер за списком|номер в журнале|порядковый номер|порядковий номер",
    "parameter": "параметр|параметры|параметри|показатель|показник|величина|характеристика",
    "measure": "units|ед|ед изм|единицы|единица измерения|единицы измерения|размерность|од|"
    "од вим|од виміру|одиниці|одиниця виміру|одиниці виміру|одиниця вимірювання|розмірність",
    "note": "notes|comment|comments|remark|remarks|примечание|примечания|прим|комментарий|"
    "примітка|примітки|коментар|число рёбер|количество рёбер|всего рёбер|кількість ребер",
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

WORD = re.compile(r"[^\W_]+(?:['’ʼ`][^\W_]+)*|[№#]")
_SHORTENED = re.compile(r"([а-яіїє]{2,})(?:\.|-([а-яіїє]{1,3})\b)")
# Words that say whose figure or name it is, and so add nothing: "наработка каждого элемента".
FILLER = re.compile(
    r"\b(?:средн\w+|середн\w+|ср|сер|mean|average|(?:элемент|елемент|канал|систем|граф|схем|"
    r"студент|здобувач|курсант|обучающ|слушател|мереж|гілк|гілок|ветв)\w*|р[её]б[её]?р\w*|лини[ийя]|"
    r"ліні[їйя]|связи|зв['’ʼ]язку|сети|(?:кажд|кожн|люб)[оы]\w+|будь-як\w+|вс[еі]х|усіх|одного|"
    r"одной|однієї|освіти|вищої|[iі]-?(?:го|ой|ї|th)|для|of|for|the|an?|any|each|every|all|"
    r"links?|elements?|задания|завдання)\b"
)
LEFT_OUT = re.compile(
    r"исключ|отсутств|удал[её]|удаля|убра|кроме|виключ|відсутн|видал|вилуч|крім|\bбез\b|\bнет?\b|"
    r"нема|remov|missing|absent|exclu|except|without|left out|delet",
    re.I,
)
_AROUND_LAW = re.compile(
    r"\b(?:law|distribution|truncated|закон\w*|распредел\w*|розподіл\w*|по|за|"
    r"усеч\w+|зрізан\w+|усічен\w+)\b|[\W_]"
)
# An element with a constant rate needs no law, so the exponential one has an empty name.
_LAWS = {
    "": r"exp(?:onential)?|[эе]ксп(?:онен\w+)?|показательн\w+|показников\w+|standby",
    "weibull": r"weibull|вейбул+[аоу]?м?(?:гн[еє]денко)?",
    "rayleigh": r"rayleigh|р[эе]ле[йяює]м?",
    "gamma": r"gamma|гам+[аи]|erlang|[эе]рланг[ау]?",
    "lognormal": r"lognorm(?:al)?|лог(?:арифм\w+)?норм(?:альн\w+)?",
    "normal": r"norm(?:al)?|gauss(?:ian)?|норм(?:альн\w+)?|гаус+(?:а|ово|ів)?",
}


def law_named(text: str) -> str:
    """The law's name in a model file. An unknown one is left for the model to refuse.

    >>> law_named("Закон Вейбулла"), law_named("гамма-розподіл"), law_named("экспоненциальный")
    ('weibull', 'gamma', '')
    """
    words = _AROUND_LAW.sub("", text.lower())
    return next((law for law, names in _LAWS.items() if re.fullmatch(names, words)), text.lower())


def heading_text(key: str, lang: str) -> str:
    """The heading that we write, with its unit."""
    return say(lang, f"headings.{key}")


def spellings(keys: tuple[str, ...]) -> list[str]:
    """Every name that is understood for `keys`."""
    return [name for key in keys for name in _names(key)]


def key_named(text: str) -> str | None:
    return _known().get(spelling(text))


def key_abbreviated(text: str) -> str | None:
    """The key of a name with shortened words, if only one key fits.

    >>> key_abbreviated("вер-ть безотк. работы"), key_abbreviated("вер.")
    ('p', None)
    """
    if not _SHORTENED.search(text):
        return None
    words = re.findall(rf"{_SHORTENED.pattern}|({WORD.pattern})", text)
    pattern = " ".join(whole or rf"{start}\w*{end}" for start, end, whole in words)
    keys = {key for key in _SYNONYMS for name in _names(key) if re.fullmatch(pattern, name.lower())}
    return keys.pop() if len(keys) == 1 else None


def spelling(text: str) -> str:
    """The letters alone, so that case, spaces and punctuation do not matter."""
    letters = re.sub("['’ʼ`]", "", "".join(WORD.findall(text.lower())))
    return fold(letters.replace("ё", "е").replace("ймовір", "імовір"))


def _names(key: str) -> list[str]:
    written = [heading_text(key, lang) for lang in LANGUAGES] if key in _WRITTEN_KEYS else []
    synonyms = _SYNONYMS[key].split("|") if key in _SYNONYMS else []
    return [*synonyms, *(text.partition(",")[0] for text in written), key]


@cache
def _known() -> dict[str, str]:
    return {spelling(name): key for key in (*_SYNONYMS, *_WRITTEN_KEYS) for name in _names(key)}
