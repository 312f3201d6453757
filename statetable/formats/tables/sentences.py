"""Figures and units that are given in words, in a title or a note: "Тв = 14 ч для всех рёбер"."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from statetable.errors import StatetableError, warn
from statetable.formats.tables.cells import Entry, RangeRead, Row, is_filled, range_read
from statetable.formats.tables.headings import is_russian
from statetable.formats.tables.numbers import NumberReader, looks_like_figure
from statetable.formats.tables.records import Record
from statetable.formats.tables.table import is_total
from statetable.formats.tables.units import Unit, closing_unit, plain_powers, read_unit
from statetable.formats.tables.vocabulary import FILLER, LEFT_OUT
from statetable.locale import Text
from statetable.model.laws import MAIN_KEYS

_LONGEST = 2000
_SIGN = r"(?= ?[=:,–—-]| \d)"
_MENTION = re.compile(
    r"\b(?:(?P<repair_rate>[иі]нтенсивн\w+ (?:восстан|відновл)\w+|repair rate|μ)"
    r"|(?P<mttr>(?:восстан|відновл|ремонт|repair)\w*|mttr|[tтτ] ?[вb]i?\b)"
    r"|(?P<mtbf>(?:наработ|напрацюв|наробіт)\w+(?: (?:на|до) (?:отказ|відмов)\w*)?|mtbf|mttf"
    rf"|врем\w+ безотказной работы|час безвідмовної роботи|(?-i:[TТ][oо0]?i?){_SIGN})"
    r"|(?P<rate>[иі]нтенсивн\w+(?: (?:отказ|відмов)\w*)?|failure rates?|λi?)"
    r"|(?P<p>(?:вероятн|[ій]мовірн)\w+ (?:безотказн|безвідмовн)\w+ р[ао]бот\w+|[pр]i?(?= ?=))"
    r"|(?P<mission_time>(?:врем\w+|час|длительность|тривалість) (?:задания|миссии|передачи|"
    r"выполнения задачи|виконання завдання|"
    r"завдання|місії|передачі|передавання)|mission time|(?-i:t)(?= ?=)))",
    re.I,
)
_CLAUSE_END = re.compile(r";|(?<!тыс)(?<!тис)\. (?=[A-ZА-ЯІЄ])")
_LABEL = re.compile(r"^\W*(?:(?:табл\w*|table|прим\w*|notes?)\W*)?(?:[\d.]+[.) –—-]+)?", re.I)
_COUNT = re.compile(r"\b(?:вс[еі]х|усіх|all) \d+ (?=[эе]лем|р[её]б|кан|л[иі]н|link|elem)", re.I)
_NUMBER = re.compile(
    r"(?<![\w^.,-])\d+(?: \d{3})*(?:[.,]\d+)?(?:[eе][-+]?\d+| ?[x×*·⋅] ?10\^\(?-?\d+\)?)?", re.I
)
# Words that leave no doubt that a figure is meant for every link.
_PLAIN = re.compile(
    r"врем\w+|час|times?|(?:длительн|продолжительн|тривал|равн|рівн|дорівн|составля|станов|склада|"
    r"приня|приним|прийня|прийма|счита|вважа|одинаков|однаков|занима|займа|трива|остальн|решт|інших|"
    r"задан|дан|указан|приведен|наведен|вказан|значен|факс|вариантах|варіантах)\w*|[вуиіаз]|за|во|та|и|на|is|are|in|to|"
    r"on|and|takes?|equals?|same|given|others?|assumed?|be|все|усі|всі|после|після|отказа|відмови"
)
_NEGATION = re.compile(r"\b(?:не|ні|без|not?|never)\b|[<>≤≥]", re.I)
_DATA = re.compile(
    r"\b(?!(?:19|20)\d\d ?г)\d+ ?(?:(?:ч|час\w*|год\w*|мин\w*|хв\w*|сут\w*|h|hours?|min\w*)\b|%)"
    r"|= ?\d|\bт[ыи]с(?:\b|яч)|thousand|\b(?:[xх]|р[её]бр\w+ |[эе]лемент\w* |link )№? ?\d"
    r"|\b(?:полюс\w*|terminals?)\b(?!\W+[AА]\W+(?:\w+\W+)?[BВ]\W*$)",
    re.I,
)
_REVERSED = re.compile(rf"\b1\W+(?:[^\W\d]+ )?(?:{LEFT_OUT.pattern})", re.I)


class Statement(NamedTuple):
    """What a sentence says of the figure `key`: a `value`, or only the `unit`."""

    key: str
    sentence: Entry
    value: Entry | None
    unit: Unit
    is_plain: bool  # every word was understood


def read_notes(rows: Sequence[Row]) -> list[Statement]:
    """The statements in the titles and notes of a table. Warns of any other data in them."""
    statements: list[Statement] = []
    for row in rows:
        found = list(_statements(row))
        statements += filter(None, found)
        figures = sum(map(looks_like_figure, row)) if not any(found) else 0
        if not is_total(row) and (None in found or figures > 1):
            warn(Text("tables.unread_note", found=_whole(row).shown), row.first.place)
        if _REVERSED.search(row.text[:_LONGEST]):
            warn(Text("tables.one_keeps"), row.first.place)
    return statements


def read_other_sheets(rows: Sequence[Row]) -> list[Statement]:
    """Statements on sheets without a table, such as the task's text. Using one gives a warning."""
    found = (each for row in rows for each in _statements(row) if each)
    return [each._replace(is_plain=False) for each in found if each.key != "mission_time"]


def gives_figure(text: str) -> bool:
    """Whether a text names a figure, and then has a number."""
    mention = _MENTION.search(text[:_LONGEST])
    return bool(mention and _NUMBER.search(text[mention.end() : _LONGEST]))


def _whole(row: Row) -> Entry:
    return Entry(row.first.cell, row.text[:_LONGEST], line=row.first.line)


def _statements(row: Row) -> Iterator[Statement | None]:
    """A statement for each figure that is named, or None for data that is not understood."""
    for clause in _CLAUSE_END.split(plain_powers(_whole(row).text)):
        clause = _COUNT.sub("", _LABEL.sub("", clause.strip(), count=1))
        mentions = list(_MENTION.finditer(clause))
        firsts = [m for at, m in enumerate(mentions) if m.lastgroup != mentions[at - 1].lastgroup]
        firsts = [*mentions[:1], *(m for m in firsts if m is not mentions[0])]
        if not firsts and _DATA.search(clause):
            yield None
        for at, mention in enumerate(firsts):
            end = firsts[at + 1].start() if at + 1 < len(firsts) else None
            before = "" if at else clause[: mention.start()]
            after = _MENTION.sub(" ", clause[mention.start() : end])
            statement = _statement(str(mention.lastgroup), _whole(row), before, after)
            if any(entry.fault for entry in row):
                yield None
            elif statement or re.search(r"\d", after) or _DATA.search(before + after):
                yield statement


def _statement(name: str, sentence: Entry, before: str, after: str) -> Statement | None:
    key, measured = ("mttr", "rate") if name == "repair_rate" else (name, name)
    words, unit_text = closing_unit(after, measured)
    value = None
    if not unit_text or re.search(r"\d|=", words + re.sub(r"10\^\S+|1/", "", unit_text)):
        number = _NUMBER.search(after.replace("1/", " /"))
        if not number:
            return None
        words, unit_text = closing_unit(after[: number.start()], measured)
        own, rest = _opening_unit(after[number.end() :], measured)
        # With no unit, "2 weeks" is not 2 hours, and "of link 3" is not 3 hours.
        beside = [*words.lower().split()[-1:], *rest.lower().split()[:1]]
        is_doubtful = _unknown_words(rest) or any(map(FILLER.fullmatch, beside))
        if is_doubtful and not own and not unit_text and (name != "p" or number[0].isdecimal()):
            return None
        value, words = sentence._replace(text=number[0] + own), f"{words} {rest}"
    unit = read_unit(unit_text, measured) or Unit()
    words = f"{before} {words}"
    if re.search(r"\bгод\b", after):
        if is_russian(sentence.text):
            return None
        unit = unit._replace(stated=True)
    if re.search(r"\d", words) or _NEGATION.search(words):
        return None
    unit = unit._replace(inverse=name == "repair_rate")
    return Statement(key, sentence, value, unit, not _unknown_words(words))


def _opening_unit(text: str, key: str) -> tuple[str, str]:
    """The unit with which `text` begins, and the rest."""
    for word in reversed(list(re.finditer(r"[^\s,()]+", text))[:4]):
        unit = read_unit(own := text[: word.end()], key)
        if unit and unit.stated and not re.search(r"[,(]|\d(?!/)", own.replace("^-1", "")):
            return own.rstrip("."), text[word.end() :]
    return "", text


def _unknown_words(text: str) -> list[str]:
    words = re.findall(r"\w+", FILLER.sub(" ", text.lower()))
    return [word for word in words if not _PLAIN.fullmatch(word)]


def fill_gaps(
    statements: Sequence[Statement], records: Sequence[Record], numbers: NumberReader
) -> list[RangeRead]:
    """Fill the gaps in `records`. What the table itself says comes first."""
    parts = []
    for each in sorted(statements, key=lambda each: each.value is not None):
        own = [r for r in records if each.key in r.cells and is_filled(r.cells[each.key])]
        if each.value is None:
            changed = [r for r in own if not r.units[each.key].stated and each.unit.factor != 1]
        else:
            changed = [record for record in records if _lacks(record, each.key)]
            if not changed and own and not _agrees(each, own, numbers):
                warn(Text("tables.other_figure", found=each.sentence.shown), each.sentence.place)
        for record in changed:
            record.cells[each.key] = each.value or record.cells[each.key]
            record.units[each.key] = each.unit
        if changed:
            parts.append(mark_as_used(each))
    return parts


def mark_as_used(statement: Statement) -> RangeRead:
    """Record that a statement is used, and say so if some of its words were not understood."""
    key, sentence, value, unit, is_plain = statement
    if not is_plain:
        meaning = value.text if value else f"×{float(unit.factor):g}"
        warn(Text("tables.taken", found=sentence.shown, key=key, value=meaning), sentence.place)
    return range_read(key, [sentence], sentence.text, float(unit.factor))


def _lacks(record: Record, key: str) -> bool:
    given = {key for key, entry in record.cells.items() if is_filled(entry)}
    if key in MAIN_KEYS:
        return given.isdisjoint((*MAIN_KEYS, "law"))
    is_empty = key not in record.cells or not record.cells[key].text
    return key == "mttr" and is_empty and given.isdisjoint(("p", "q", "law", "missed", "spares"))


def _agrees(statement: Statement, records: Sequence[Record], numbers: NumberReader) -> bool:
    key = statement.key
    try:
        said = numbers.figure(statement.value or statement.sentence, key, statement.unit)
        return all(numbers.figure(r.cells[key], key, r.units[key]) == said for r in records)
    except StatetableError:
        return False
