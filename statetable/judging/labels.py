"""What the words of a workbook say, in English, Russian and Ukrainian."""

from __future__ import annotations

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from statetable.judging.survey import Survey, moved
from statetable.judging.table import LocatedTable
from statetable.spreadsheet import Cell


class Topic(Enum):
    """What words may say that a figure is, if it is not the result. Each value is their pattern."""

    METHOD = (
        r"hand(?!(?:ed)?[ -]in\b)|manual|ручн|руками|simul|monte|монте|моделир|моделюв|gpss"
        r"|[иі]м[иі]тац|analyt|анал[иі]т|logic|лог[иі][кч]|лвм|л[іи]м\b|однф|orthog|ортогон|polynom"
        r"|полин|пол[іi]н|decompos|разлож|розклад|(?:paths|cuts)\b|пут(?:ям|ей|и)|сечени|переріз"
        r"|шлях(?:ами|ах|ів|и)|bound|границ|меж[аі]\b|(?:нижн|верхн)\w+ оц|оц\w+ [сз](?:низу|верху)"
        r"|теорет|theor|методич|учебник|підручник|textbook|[эе]талон|бумаг|папер|paper|испытан"
        r"|випробув|арб[иі]тр|scram|бернулл|bernoull|тетрад|зошит|конспект|калькулятор|calculator"
        r"|notebook"
    )
    # These may be said of the table's result as well as of another method's.
    ESTIMATE = (
        r"formula|формул|program|програм|approx(?!imately)|приближ|наближ|estimat|оценк|оцінк|reference"
        r"|\(модель\)"
    )
    CHECK = r"check|control|провер|контрол|перевір"
    ALL_STATES = (
        r"all (?:\d+ )?states|(?:всех|всем|[ув]сі[хм]а?) (?:\d+ )?(?:сост|стан|вероят|[йі]мов)"
        r"|[кkpр]\w? ?\+ ?[кkq]"
    )
    OPERATIONAL = r"operat(?:ional|ive) (?:avail|read)|операт|(?:^|для )[кk][ _.]?[оo][ .]?[гg]"
    REQUIREMENT = (
        r"requir|target|треб|потріб|вимог|задан|норм|\bsla\b|confid|довер|довір|\bmeets|goal"
        r"|^[pрkк]\w?[ _.]?(?:вим|тр|зад|req)\b"
        r"|(?:(?<![-=>])[>≥]|above|exceeds|не менее|не менше|выше|вище|against|short of)(?: the)?$"
        r"|(?:менше|більше|меньше|больше|ниже|нижче)\b.*(?:девят|дев.ят)"
    )
    MEASURE = (
        r"differ|deviat|error|разн[ио]|різн|расхожд|розбіж|отклон|відхил|погреш|похиб|delta|δ"
        r"|^(?:time|время|час)\b|signific|значим|значущ|import|важн|важлив|weight|\bвес\b|\bвага"
        r"|вклад|внесок|contrib|interval|[иі]нтервал|number of|count|числ[оа] |колич|кільк|\bдоля"
        r"|частка|share|fraction|\(\w{1,3}/\w{1,3}\)|\b(?:[mk]wh?|[мк]вт|[mg]bi?t|[мг]б[иі]т)\b"
        r"|[эе]ф+ективн|efficien|сниж|зниж|decrease|запас|margin|прир[оі]ст|выигр|виграш|\bgain"
        r"|^cos|ко[эе]ф\S* (?:мощн|потужн|загр|заван)"
    )
    CONDITION = (
        r"\b(?:if|given|при|без|если|якщо|without) [xх\d]|\||\([hн]_?\w\b"
        r"|(?:exactly|ровно|рівно|k ?[=≤<]) ?\d"
    )
    PART = (
        r"\b(?:element|component|link|path)\b|[эе]лемент|канал|лини[ия]|ліні[їя]|equival|[эе]кв"
        r"|\b[xхэеe]_?\d|^[pрqкk][гg]?[ _(]*(?:\d{1,2}|[эе]л|[iі])\)?$"
    )
    ITEM = r"(?:\bпп?\.|№|§) ?\d"  # of the assignment, each of which has its own result
    # A changed system, or some of the states.
    CASE = (
        r"\b(?:if|given|would|если|якщо|бы|би|(?<= )б)\b"
        r"|\b(?:each|одного|однієї)\b"
        r"|\b(?:without|без) (?!fail|отк|відм)|\balone\b|simplex|single|одиноч|отдельн|окрем"
        r"|модерн[иі]з|upgrad|improv|улучш"
        r"|покращ|(?:top|first|первы[ех]|перш(?:і|их)) \d|cumul|накоп|нараст|наростаюч"
        r"|(?:ость|ість|of a) (?:состояния|стану|state)$|[иі]деальн|ideal|perfect"
        r"|вс[еі] (?:\w+ )?(?:и?справн|р[ао]бот|прац)|\ball (?:\w+ )?(?:work|up\b)"
        r"|\b(?:from|than|со?|і?з|от|від|чем|ніж)$"
    )
    FAILURE = (
        r"^q(?!u)|^f\("
        r"|(?::| and| [иі]| та) ?q\w{0,4}(?:\(.*\))?$|^1 ?[-–−] ?[pркk]"
        r"|\w{4} q$|unavail|unreliab|\bdown"
        r"|^[pр]\((?:not?|нет?|немає) (?!fail|отк|відм)"
        r"|\b(?:cannot|does not|doesn.t)\W*$"
        r"|(?<!no )(?<!not )(?<!never )(?<!without )fail(?!ure.free)"
        r"|(?<!без)(?<!без )(?<!не )(?<!ствия )(?<!ності )(?:отказ(?!оуст)|откаж|відмов(?!остійк))"
        r"|не ?(?:готов|р[ао]бот|прац|доступ|над[её]ж|надій|и?справ|св[яа]з|зв)"
        r"|(?<!без)(?<!без )(?:деф[иі]цит|р[ао]зр[ыи]в|потер|втрат)|\bloss|top event|lolp|несраб"
        r"|outage|\brisk|\bри[сз]и?к|прост(?:о[яюй]|ій)\b|^[кk][ _]?(?:п|нг?)\b"
    )
    SUM = r"total|sum|итог|сумм|всего|разом|сума|[ув]сього|підсум|σ|∑"


_TOPICS = {topic: re.compile(topic.value) for topic in Topic}
_NARROWING = {Topic.ITEM, Topic.CASE}
_METHODS = {Topic.METHOD, Topic.ESTIMATE, Topic.CHECK}
_THIS_METHOD = re.compile(
    r"enumerat|state table|перебор|переб[іо]р|таблиц|spreadsheet|машинн"
    r"|(?:^|\(|\bв |\bin |\bms )excel\)?$"
)
_ANSWER = re.compile(
    r"answer|ответ|відповідь|result|результат|final|итогов|підсумков|окончат|остаточ"
    r"|résultat|ergebnis|wynik|réponse|respuesta|resposta|risposta|antwort|odpowied|адказ|жауап"
    r"|submitted|report(?:ed)?$|reported|в отч[её]т|(?:до|у|в) звіт|принимаем|приймаємо|[сз]даю"
    r"|^(?:отв|відп|ans)\b"
)
# Words that tie a label into a report, and do not say which figure it is.
_FILLING = re.compile(
    r"^(?:отже|тобто|таким (?:образом|чином)|итак|следовательно|вывод|висновок|therefore|thus|hence"
    r"|so|conclusion)\b[,: ]+(?=.)| (?:рав[еоа]?н[аоы]?|составляет|дорівнює|становить|is|equals)$"
    r"|(?<=enumerating) all \d* ?states|(?<=перебрав) все \d* ?сост\w+"
    r"|^(?:q?\d+[.):]|\(?\w\)) (?=\w{3}|[pр]$)"
    r"|(?:^(?=.* .* )|(?<=.)\W+)(?:as a (?:fraction|share)|(?:in )?per ?cent|rounded"
    r"|(?:при|за|для) задан\w+ (?:нара|напр|врем|час)\w*"
    r"|в (?:долях(?: единицы)?|процентах)|у (?:частках(?: одиниці)?|відсотках)"
    r"|о?кругл\w+|заокругл\w+)\b\)?"
)
_P_AFTER_A_NAME = re.compile(r"\w{4} [pr]$")  # in any language
_SAME = re.compile(r"(?:or|или|або)$|то же|те саме|(?:the )?same")
_CONCLUSIONS = re.compile(r"(?:\d\W+)?(?:выводы?|заключение|виснов(?:ок|ки)|conclusions?)")
_OBTAINED = re.compile(r"получ(?:ил[ао]?с[ья]|аем|или|ено)|отрим(?:али|уємо|ано)|вийшл[оа]")
_OVER_TIME = re.compile(r"\(t\b|\bt ?=|\b(?:за|for|over) \d|мин|хв|minut|факс|fax|безотк|безвідм")
_TIME = re.compile(
    r"(?:\bt ?= ?|\b[pрr]\w?\(|\b(?:за|for|over) )(\d+)\b(?![.,]\d| ?(?:states|с[от]))"
)
_RESULT = re.compile(
    r"^(?:[pрra]|[кk][ _.]?[гgr])[ _.]*(?:[sсc]|sys\w*|сист\w*|общ\w*|заг\w*|work\w*|раб\w*|роб\w*"
    r"|total|ab|ав|net\w*|сети|мережі|схем[ыи]|табл)?\.?(?: ?\(.*\))?(?:,? ?%)?$"
    r"|^[pрr]_\w+$|\b[кk][ _.]?[гg]\b|availab|reliab|доступн|готовн|безотказ"
    r"|безвідмов|работоспос|працездат|над[её]жн|надійн|систем[аи] и?справн|working"
    r"|system probab|(?:system|network|plant|station) (?:works|is up|operates|connects)"
    r"|(?:система|сеть|мережа|схема) (?:готова|работает|працює|не откажет|не відмовить)"
    r"|(?:ость|ість) (?:\w+ )?(?:р[ао]бот|систем|свя|зв)|иском|шукан|бе[зс]переб"
    r"|\b[віий]бр\b|uptime"
    r"|(?:failure|fault|trouble).free|success|surviv|of (?:operation|the system)|system.s probab"
    rf"|{_ANSWER.pattern}"
)
# The words of a plain label. Any other word may make it another figure's: "Кг без резерва".
_PLAIN = re.compile(
    rf"{_RESULT.pattern}|{_THIS_METHOD.pattern}|^\w{{1,2}}$|probab|вероятн|[йі]мовірн|ко[эе]ф|coeff"
    r"|factor|sys|сист|net|сет[ьи]|мереж|steady|стац[иі]онар|stat|сост|стан|work|operat|раб"
    r"|роб|прац|fail|free|success|mission|what|отрим|получ|справн|connect|свя|зв$|яз|the"
    r"|that|with$|and$|service|plant|operates|готова|откажет|відмовить|сохран|збер[еі]|год$|час(?:а|ов)$|годин|схем|рассматр|розгляд|исследуем|досліджув|between|между|між|для|for|from|method"
    r"|метод|total|sum|сум|over|value|значен|exact|точн|иском|шукан|общ|загальн|полн|повн|всей"
)
_SYSTEM = re.compile(
    r"syst|сист|works|работает|працює|работосп|працезд|фрс|фпс|связ|сет[ьи]|мереж|network"
    r"|зв.?яз|^(?:[yуfφ]|[yуfφ]\s*\(.*\))$"
)
_COUNT = re.compile(r"count|number|числ|колич|кільк|paths|routes|путей|шляхів|маршрут|cuts|сечений")
_REMEMBERED = 2048
_MOST_UNITS = 4
_SECTION_DEPTH = 40  # rows
_LONGEST_HEADING = 40  # letters; a longer text is a sentence


class Label(Enum):
    """What a text says that the number beside it is."""

    RESULT = auto()
    QUALIFIED = auto()  # a result's name, with words that are not known
    SUM = auto()
    NONE = auto()
    UNKNOWN = auto()
    FAILURE = auto()
    OTHER = auto()  # another figure, another method's result, or a check


RESULTS = (Label.RESULT, Label.QUALIFIED)


def _bare(text: str) -> str:
    """Without the words that fill a sentence, and without a formula: "P = 1 − Q" is P."""
    text = _FILLING.sub("", tidy(text)).strip()
    return re.sub(r"(?<=\w) ?= ?(?:1 ?[-–−]|[σ∑]|sum|сум).*", "", text)


@lru_cache(_REMEMBERED)
def topics_of(text: str) -> frozenset[Topic]:
    """
    >>> sorted(topic.name for topic in topics_of("Требуемый Кг канала"))
    ['PART', 'REQUIREMENT']
    """
    text = _bare(text)
    found = frozenset(topic for topic, pattern in _TOPICS.items() if pattern.search(text))
    return found - _METHODS if _THIS_METHOD.search(text) else found


def kind_of(text: str) -> Label:
    """
    >>> [kind_of(text).name for text in ("кГ(А,В) =", "Кг вручную", "Q", "Итого", "Кг соседа")]
    ['RESULT', 'OTHER', 'FAILURE', 'SUM', 'QUALIFIED']
    """
    topics, text = topics_of(text), _bare(text)
    if not topics.isdisjoint(_METHODS):
        return Label.OTHER
    if topics - {*_NARROWING, Topic.FAILURE, Topic.SUM}:
        return Label.QUALIFIED if _ANSWER.match(text) else Label.OTHER
    if Topic.FAILURE in topics:
        return Label.FAILURE
    if _RESULT.search(text):
        is_plain = all(map(_PLAIN.search, re.findall(r"[^\W\d_]+", text)))
        is_ours = (is_plain or _THIS_METHOD.search(text)) and not topics & _NARROWING
        return Label.RESULT if is_ours or says_answer(text) else Label.QUALIFIED
    if _P_AFTER_A_NAME.search(text):
        return Label.QUALIFIED
    if _OBTAINED.search(text):  # by the author, or by someone who is named with it
        return Label.QUALIFIED if " " in text else Label.RESULT
    if Topic.SUM in topics:
        return Label.SUM
    return Label.RESULT if _THIS_METHOD.search(text) else Label.UNKNOWN if text else Label.NONE


def label_of(survey: Survey, cell: Cell) -> tuple[Label, str]:
    """The label of a number: the text on its left, or else the one above it.

    In a row of several numbers the text on the left belongs to them all, so each is told by its
    own heading, and is no more than a sum if it has none.
    """
    left, passed = _first_text(survey, cell, 0, -1, 30)
    for _ in range(_MOST_UNITS):  # the same in other units stands after a figure, or under it
        firsts = (moved(cell, right=-2), moved(cell, -1))
        first = next((c for c in firsts if survey.number(c) >= 0), None)
        if not (first and _SAME.match(tidy(left))):
            break
        cell, (left, passed) = first, _first_text(survey, first, 0, -1, 30)
    above, over = _first_text(survey, cell, -1, 0, 8)
    if (
        survey.number(moved(cell, -1, 1)) >= 0
        and moved(cell, 0, 1) not in survey.values
        and not left
    ):
        above = ""  # it is the label of the figure beside it
    if above and not over and _is_in_heading_row(survey, cell, left):
        left = ""
    after = survey.values.get(moved(cell, right=1))
    note = after if isinstance(after, str) and after.lstrip().startswith((*"(-—<←",)) else ""
    if not left:
        is_list = over or isinstance(survey.values.get(moved(cell, 1)), float)
        return (Label.NONE, "") if is_list else (kind_of(above + note), above + note)
    if not passed and not isinstance(after, float):
        if not over and len(above) < _LONGEST_HEADING and is_other_method(above):
            return Label.OTHER, above
        # A symbol may follow its name, as in "Availability | A0 = | 0.99".
        name = survey.values.get(moved(cell, right=-2))
        is_symbol = isinstance(name, str) and kind_of(left) == Label.UNKNOWN
        whole = note if is_other_method(note) else f"{name} {left}" if is_symbol else left
        return kind_of(whole), whole
    kinds = kind_of(left), kind_of(above)
    for kind in (Label.OTHER, Label.FAILURE):
        if kind in kinds:
            return kind, (left, above)[kinds.index(kind)]
    if kinds == (Label.RESULT, Label.RESULT) or (not passed and not above):
        return Label.SUM if abs(survey.number(cell) - 1) < 1e-12 else kinds[0], left
    return Label.SUM if kinds[0] in (*RESULTS, Label.SUM) else Label.UNKNOWN, left


def _is_in_heading_row(survey: Survey, cell: Cell, left: str) -> bool:
    """Whether the text on the left, beyond a gap, only heads a column of some table."""
    row = (moved(cell, right=-step) for step in range(1, 31))
    heading = next((other for other in row if other in survey.values), cell)
    is_apart = cell.column - heading.column > 1 and survey.values[heading] == left
    return is_apart and all(survey.number(moved(heading, down)) >= 0 for down in (1, 2, 3))


def is_other_method(text: str) -> bool:
    return not topics_of(text).isdisjoint({Topic.METHOD, Topic.ESTIMATE})


def names_result(text: str) -> bool:
    """Whether a label has a name of the result, whatever else it has."""
    names = (_RESULT, _OBTAINED, _P_AFTER_A_NAME, _THIS_METHOD)
    return any(name.search(_bare(text)) for name in names)


def is_this_method(text: str) -> bool:
    return bool(_THIS_METHOD.search(tidy(text)))


def says_answer(text: str) -> bool:
    """Whether a label is one that no input, and no step on the way, would have."""
    return bool(_ANSWER.search(tidy(text)) or _OBTAINED.search(tidy(text)))


def is_of_system(heading: str) -> bool:
    """Whether a column's heading says that it holds the system's state."""
    return bool(_SYSTEM.search(tidy(heading)))


def counts_something(heading: str) -> bool:
    return bool(_COUNT.search(tidy(heading)))


def times_in(text: str) -> list[float]:
    """
    >>> times_in("P(100)"), times_in("ВБР за 500 ч"), times_in("P(A)")
    ([100.0], [500.0], [])
    """
    return [*map(float, _TIME.findall(tidy(text)))]


def is_over_time(text: str) -> bool:
    """Whether a label speaks of a span of time, as one for the operational availability may."""
    return bool(_OVER_TIME.search(tidy(text)))


def is_under_other_method(survey: Survey, cell: Cell, table: LocatedTable) -> bool:
    """Whether the sheet's name, or the title of a figure's section, names another method.

    On the table's sheet a section ends at a gap, and the first rows are the work's title.
    """
    own = label_of(survey, cell)[1]
    if (
        is_this_method(own)
        or _is_from(survey, cell, table)
        or _CONCLUSIONS.match(tidy(survey.text(cell)))
    ):
        return False
    is_home = cell.sheet == table.products[0].sheet
    widest_gap = 0 if says_answer(own or survey.text(cell)) else 1
    gap = 0
    for up in range(min(cell.row - 2 * is_home, _SECTION_DEPTH)):
        near = [moved(cell, -up, right) for right in (*range(0, -9, -1), 1)]
        if up and near[0] in table.places and near[0] in survey.values and cell not in table.places:
            return False  # it stands under the table itself
        # The rows of a table that stands further left do not fill a gap.
        beside = (c for c in near if c.column >= cell.column - 1 or c not in table.places)
        row = [survey.values.get(other) for other in beside]
        gap = 0 if any(value is not None for value in row) else gap + 1
        if is_home and gap > widest_gap:
            return False
        if up and any(_is_from(survey, other, table) for other in near[:2]):
            return False  # the section has this method's own figures
        if up == 1 and own == survey.values.get(near[0]):
            continue  # the headings beside its own are of other columns
        for other in (c for c in near if c != cell and isinstance(survey.values.get(c), str)):
            text = survey.text(other)
            if (not up or _is_title(survey, other)) and (
                is_other_method(text) or is_this_method(text) or _CONCLUSIONS.fullmatch(tidy(text))
            ):
                return is_other_method(text)
    return not is_home and is_other_method(cell.sheet)


def _is_title(survey: Survey, cell: Cell) -> bool:
    """Not a sentence of the report, nor the label of a figure in its own row."""
    right = (moved(cell, right=step) for step in range(1, 7))
    after = next((other for other in right if other in survey.values), cell)
    is_label = after != cell and (after in survey.formulas or survey.number(after) >= 0)
    is_sentence = (
        survey.text(cell).endswith((".", "?")) or len(survey.text(cell)) > 2 * _LONGEST_HEADING
    )
    return not (is_label or is_sentence)


def _is_from(survey: Survey, cell: Cell, table: LocatedTable) -> bool:
    """Whether a cell outside the table is computed from its rows."""
    is_formula = cell in survey.formulas and cell not in table.places
    return is_formula and not table.marks.union(table.products).isdisjoint(survey.upstream([cell]))


def _first_text(survey: Survey, cell: Cell, down: int, right: int, reach: int) -> tuple[str, int]:
    """The nearest text in one direction, and how many numbers stand before it."""
    passed = 0
    for step in range(1, reach + 1):
        value = survey.values.get(moved(cell, down * step, right * step))
        if isinstance(value, str) and tidy(value):
            return value, passed
        if (value is None and (down or passed)) or (isinstance(value, float) and step > passed + 1):
            break  # numbers beyond a gap are of another block
        passed += value is not None and not isinstance(value, str)
    return "", passed


def tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:200]).casefold().strip(" \t\n=:≈")


def side_of(survey: Survey, cell: Cell) -> int | None:
    """0 if an input is labelled as p, 1 if as q, and None if its labels do not say."""
    for down, right in ((0, -1), (-1, 0)):
        text = tidy(
            re.sub(r"(?<=.)[\d_]+|\(.*\)|i$", "", _first_text(survey, cell, down, right, 30)[0])
        )
        if Topic.FAILURE in topics_of(text):
            return 1
        if _RESULT.search(text):
            return 0
    return None
