"""What a text says of the figure beside it, in English, Russian and Ukrainian."""

from __future__ import annotations

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache


class Topic(Enum):
    """What words may say that a figure is, if it is not the result. Each value is their pattern."""

    METHOD = (
        r"hand(?!(?:ed)?[ -]in\b)|manual|ручн|руками|simul|monte|монте|моделир|моделюв|gpss"
        r"|[иі]м[иі]тац|analyt|анал[иі]т|logic|лог[иі][кч]|лвм|л[іи]м\b|однф|orthog|ортогон|polynom"
        r"|полин|пол[іi]н|decompos|разлож|розклад|(?:paths|cuts)\b|пут(?:ям|ей|и)|сечени|переріз"
        r"|шлях(?:ами|ах|ів|и)|bound|границ|меж[аі]\b|(?:нижн|верхн)\w+ оц|[сз](?:низу|верху)"
        r"|теорет|theor|методич|учебник|підручник|textbook|[эе]талон|бумаг|папер|paper|испытан"
        r"|випробув|арб[иі]тр|scram|бернулл|bernoull|тетрад|зошит|конспект|калькулятор|calculator"
        r"|notebook|measured|observed|[эе]ксперимент|статистич"
    )
    # These may be said of the table's result as well as of another method's.
    ESTIMATE = (
        r"formula|формул|program|програм|approx(?!imately)|приближ|наближ|estimat|оценк|оцінк"
        r"|reference|\(модель\)"
    )
    CHECK = r"check|control|провер|контрол|перевір"
    ALL_STATES = (
        r"all (?:\d+ )?states|(?:всех|всем|[ув]сі[хм]а?) (?:\d+ )?(?:сост|стан|вероят|[йі]мов)"
        r"|[кkpр]\w? ?\+ ?[кkq]"
    )
    OPERATIONAL = r"operat(?:ional|ive) (?:avail|read)|операт|(?:^|для )[кk][ _.]?[оo][ .]?[гg]"
    REQUIREMENT = (
        r"requir|target|треб|потріб|вимог|норм|\bsla\b|confid|довер|довір|\bmeets|goal|limit"
        r"|objective"
        r"|задан(?!\w* (?:врем|час|нара|напр|схем|структ|систем|сет|мереж|пер[иі]од|терм|срок))"
        r"|^[pрkк]\w?[ _.]?(?:вим|тр|зад|req)\b"
        r"|(?:(?<![-=>])[<≤>≥]|above|exceeds|не менее|не менше|выше|вище"
        r"|against|short of)(?: the| a)?$"
        r"|(?:менше|більше|меньше|больше|ниже|нижче)\b.*(?:девят|дев.ят)"
    )
    MEASURE = (
        r"differ|deviat|error|разн[ио]|різн|расхожд|розбіж|отклон|відхил|погреш|похиб|delta|δ"
        r"|^(?:time|время|час)\b|signific|значим|значущ|import|важн|важлив|weight|\bвес\b|\bвага"
        r"|вклад|внесок|contrib|interval|[иі]нтервал|number of|count|числ[оа] |колич|кільк"
        r"|\bдоля(?! врем)|частка(?! час)|share(?! of time)|fraction(?! of (?:the )?(?:time|year))"
        r"|\(\w{1,3}/\w{1,3}\)|\b(?:[mk]wh?|[мк]вт|[mg]bi?t|[мг]б[иі]т)\b|[эе]ф+ективн|efficien"
        r"|сниж|зниж|decrease|запас|margin|прир[оі]ст|выигр|виграш|\bgain|^cos|кпд|ккд"
        r"|ко[эе]ф\S* (?:мощн|потужн|загр|заван)"
    )
    CONDITION = (
        r"\b(?:if|given|при|без|если|якщо|without) [xх\d]|\||\([hн]_?\w\b"
        r"|(?:exactly|ровно|рівно|k ?[=≤<]) ?\d"
    )
    PART = (
        r"(?<!\d[ -])(?:\b(?:element|component|link|path)\b|\b[эе]лемент|\bканал|лини[ия]|ліні[їя])"
        r"|equival|[эе]кв|\b[xхэеe]_?\d|^[pрqкk][гg]?[ _(]*(?:\d{1,2}|[эе]л|[iі])\)?$"
    )
    ITEM = r"(?:\bпп?\.|№|§) ?\d"  # of the assignment, each of which has its own result
    # A changed system, or some of the states.
    CASE = (
        r"\b(?:if|(?<!the )given(?= )|would|если|якщо|бы|би|(?<= )б)\b|\b(?:each|одного|однієї)\b"
        r"|\b(?:without|без) (?!fail|отк|відм)|\balone\b|simplex|single|одиноч|отдельн|окрем"
        r"|модерн[иі]з|upgrad|improv|улучш|покращ|(?:top|first|первы[ех]|перш(?:і|их)) \d|cumul"
        r"|накоп|нараст|наростаюч|(?:ость|ість|of a) (?:состояния|стану|state)$|[иі]деальн|ideal"
        r"|perfect|\b(?:from|than|со?|і?з|от|від|чем|ніж)$"
    )
    CHANGED = r"дубл[иіюь]|duplic|spare|при (?:и?справн|отказ|відмов)"
    PIECE = (  # one state, one branch or one unit
        r"вс[еі] (?:\w+ )?(?:и?справн|р[ао]бот|прац)|\ball (?:\w+ )?(?:work|up\b)|no failures"
        r"|(?:состояни|стан)\w* без (?:отк|відм)|(?:наиболее вероятн|найімовірн|most likely)"
        r"|^(?:\w+ )?(?:гілка|ветвь|ветка|branch|маршрут|route|ланка)(?: \w{1,2})?$"
        r"|^(?:один|одна|one) |its own|\ball (?:three|four)"
        r"|^(?:послідовна|последовательная|series)\b(?!-)"
    )
    FAILURE = (
        r"^q(?!u)|^f\(|(?::| and| [иі]| та) ?q\w{0,4}(?:\(.*\))?$|^1 ?[-–−] ?[pркk]|\w{4} q$"
        r"|unavail|unreliab|\bdown|^[pр]\((?:not?|нет?|немає) (?!fail|отк|відм)"
        r"|\b(?:cannot|does not|doesn.t)\W*$"
        r"|(?<!no )(?<!not )(?<!never )(?<!without )fail(?!ure.free)"
        r"|(?<!без)(?<!без )(?<!не )(?<!ствия )(?<!ності )(?:отказ(?!оуст)|откаж|відмов(?!остійк))"
        r"|не ?(?:готов|р[ао]бот|прац|доступ|над[её]ж|надій|и?справ|св[яа]з|зв)"
        r"|(?<!без)(?<!без )(?:деф[иі]цит|р[ао]зр[ыи]в|потер|втрат)|\bloss|top event|lolp|несраб"
        r"|outage|\brisk|\bри[сз]и?к|прост(?:о[яюй]|ій)\b|^[кk][ _]?(?:п|нг?)\b"
    )
    SUM = r"total|sum|итог|сумм|всего|разом|сума|[ув]сього|підсум|σ|∑"


_TOPICS = {topic: re.compile(topic.value) for topic in Topic}
_NARROWING = {Topic.ITEM, Topic.CASE, Topic.CHANGED, Topic.PIECE}
_METHODS = {Topic.METHOD, Topic.ESTIMATE, Topic.CHECK}
_THIS_METHOD = re.compile(
    r"enumerat|(?:state|truth) table|перебор|переб[іо]р|табли[цч]|spreadsheet|машинн"
    r"|(?:^|\(|\bв |\bin |\bms )excel\)?$"
)
_AGREEING = re.compile(r"совпа[дл]\w+ с|збіга\w+ [зі]|agrees with|matches the|как и |як і ")
_HANDED_IN = re.compile(
    r"submitted|report(?:ed)?$|reported|в отч[её]т|(?:до|у|в) звіт|принимаем|приймаємо|[сз]даю"
    r"|^точн\w+ значен\w+$|^exact value$"
)
_ANSWER = re.compile(
    r"answer|ответ|відповідь|result|результат|final|итогов|підсумков|окончат|остаточ"
    r"|résultat|ergebnis|wynik|réponse|respuesta|resposta|risposta|antwort|odpowied|адказ|жауап"
    rf"|{_HANDED_IN.pattern}"
    r"|^(?:отв|відп|ans)\b|^(?:решение|розв.?язок|solution)$"
)
# Words that tie a label into a report, and do not say which figure it is.
_THUS = re.compile(
    r"(?:отже|тобто|таким (?:образом|чином)|итак|следовательно|вывод|висновок|therefore|thus|hence"
    r"|so|conclusion)\b[,: ]+(?=.)"
)
_WITH_PROBABILITY = re.compile(
    r"(?:с вероятностью|з [йі]мовірністю|with (?:a )?probability(?: of)?)$"
)
_CONDITION = re.compile(r"\b(?:при|со?|і?з|для|после|після|через|до|with|for|after|at|to)\b")
_FILLING = re.compile(
    rf"^{_THUS.pattern}"
    r"| (?:рав[еоа]?н[аоы]?|составляет|дорівнює|становить|is|equals)$"
    r"|(?<=enumerating) all \d* ?states|(?<=перебрав) все \d* ?сост\w+"
    r"|^(?:q?\d+[.):]|\(?\w\)) (?=\w{2}|[pр]$)"
    r"|(?:^(?=.* .* )|(?<=.)\W+)(?:as a (?:fraction|share)|(?:in )?per ?cent|rounded"
    r"|(?:при|за|для) задан\w+ (?:нара|напр|врем|час)\w*"
    r"|в (?:долях(?: единицы)?|процентах)|у (?:частках(?: одиниці)?|відсотках)"
    r"|о?кругл\w+|заокругл\w+)\b\)?"
)
_P_AFTER_A_NAME = re.compile(r"\w{4} [pрr]$")  # in any language
_OBTAINED = re.compile(r"получ(?:ил[ао]?с[ья]|аем|или|ено)|отрим(?:али|уємо|ано)|вийшл[оа]")
_OVER_TIME = re.compile(r"\(t\b|\bt ?=|\b(?:за|for|over) \d|мин|хв|minut|факс|fax|безотк|безвідм")
_TIME = re.compile(
    r"(?:\bt ?= ?|\b[pрr]\w?\(|\b(?:за|for|over) )(\d+)\b(?![.,]\d| ?(?:states|с[от]))"
)
_RESULT = re.compile(
    r"^(?:[pрra]|[кk][ _.]?[гgr])[ _.]*(?:[sсc]|sys\w*|сист\w*|общ\w*|заг\w*|work\w*|раб\w*|роб\w*"
    r"|total|ab|ав|net\w*|сети|мережі|схем[ыи]|табл)?\.?(?: ?\(.*\))?(?:,? ?%)?$"
    r"|^[pрra]_\w+$|связност|зв.язн[іо]с|\b[кk][ _.]?[гg]\b|\bavail|reliab|доступн|готовн|безотказ"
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
    is_ours = _THIS_METHOD.search(text) or _AGREEING.search(text)
    return found - _METHODS if is_ours else found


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


def is_other_method(text: str) -> bool:
    return not topics_of(text).isdisjoint({Topic.METHOD, Topic.ESTIMATE})


def names_result(text: str) -> bool:
    """Whether a label has a name of the result, whatever else it has."""
    names = (_RESULT, _OBTAINED, _P_AFTER_A_NAME, _THIS_METHOD)
    return any(name.search(_bare(text)) for name in names)


def concludes(text: str) -> bool:
    """Whether a sentence draws the work's conclusion on a probability, with no condition.

    >>> concludes("Вывод: мостик обеспечивает Кг"), concludes("Вывод: с резервом Кг")
    (True, False)
    """
    words, count = _WITH_PROBABILITY.subn("", _bare(text))
    is_about_p = bool(count or _RESULT.search(words)) and not topics_of(text)
    return is_about_p and bool(_THUS.match(tidy(text))) and not _CONDITION.search(words)


def is_this_method(text: str) -> bool:
    return bool(_THIS_METHOD.search(tidy(text)))


def is_handed_in(text: str) -> bool:
    return bool(_HANDED_IN.search(tidy(text)))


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


def tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:200]).casefold().strip(" \t\n=:≈")
