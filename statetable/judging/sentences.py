"""The figures that a text states, each with the words that say what it is."""

from __future__ import annotations

import re
from collections.abc import Iterator

from statetable.judging.survey import spelt_number
from statetable.judging.words import RESULTS, Label, kind_of, names_result

_LONGEST_TEXT, _LONGEST_LABEL = 2000, 120
# The point of an abbreviation ends no sentence.
_SENTENCE_END = re.compile(r"[;!?]\s|(?<=\d)\.\s|\.\s+(?=[A-ZА-ЯЁІЇЄҐ]|\d[.)] )")
_CLAUSE = re.compile(r", | \(| [—–] (?=\w+ \w)")
_FIGURE = re.compile(
    r"(?<![\w.,])(?P<one_minus>(?:(?<=[=≈] )|(?<=[=≈]))1 ?[-−] ?)?"
    r"(?![1-9]\d*,000\b(?!\s*%))"  # not "10,000 runs"
    r"(?P<figure>\d{1,3}(?:[.,]\d+(?:[eе]-\d+)?(?:\s*%)?|\s*%)|(?P<whole>[01](?=\.?$|, | \()))",
    re.IGNORECASE,
)
# A figure inside some arithmetic is no statement.
_GOES_ON = re.compile(r"\s*(?:[-+*/·×^=]\s*[\d(]|[*·×^=])|[.,]\d")
_ENDS_IN_A_SIGN = re.compile(r"[\d)]\s*[-−+*/·×^]\s*$|\S\([-−]?$")
_UNIT = re.compile(  # which no probability has
    r"\s*(?:ч|час(?:а|ов)?|год(?:ин[аи]?)?|мин\w{0,3}|хв\w{0,5}|сут\w*|діб|доб[иу]|раз[аи]?"
    r"|h|hours?|min(?:utes?)?|seconds?|days?|times)\b"
)
_IS = re.compile(
    r"(?:[=≈]|\b(?:is|to|равн[ао]|равен|состав\w+|дорівнює|станов\w+)|ность[ю]?|ніст[ью]|ility"
    r"|(?:системы|схемы|сети|системи|схеми|мережі)(?: [-–—])?) ?$"
)
_PROBABILITY = re.compile(r"probability|of time|[Вв]ероятност|мовірніст")
# States are 0 or 1 too, and so are the chances of nodes that are taken as perfect.
_NOT_THE_RESULT = re.compile(
    r"сост[оа]яни[еяию]\b|стан\b|state\b|(?:работает|работосп\w+|працездатність|works)\W*$"
    r"|\b[pр]$|[Уу]зл|[Вв]узл|[Nn]ode|переключ|перемика|switch"
)
_OF_AN_ELEMENT = re.compile(r"\b[pqр]_?\d{1,2}\s*$")


def figures_in(text: str) -> Iterator[tuple[str, float]]:
    """
    >>> [*figures_in("Done. Answer: P(100) = 1 - 0,05 = 0,95, or 95 %; so P = 1 - 5.0e-2.")]
    [('Answer: P(100)', 0.95), ('or', 0.95), ('so P', 0.95)]
    """
    for sentence in _SENTENCE_END.split(text[:_LONGEST_TEXT]):
        start, label = 0, ""
        for match in _FIGURE.finditer(sentence):
            before, after = sentence[start : match.start()], sentence[match.end() :]
            if _GOES_ON.match(after) or _ENDS_IN_A_SIGN.search(before):
                continue
            start, label = match.end(), _label(before, after, label)
            if match["whole"] and not (_IS.search(before) and _is_of_a_probability(label)):
                continue
            if not _UNIT.match(after):
                figure = spelt_number(match["figure"])
                yield label, round(1 - figure if match["one_minus"] else figure, 15)


def _is_of_a_probability(label: str) -> bool:
    """A bare 0 or 1 is mostly a state, or the number of something."""
    kind = kind_of(label)
    is_named = kind in RESULTS or (kind == Label.UNKNOWN and _PROBABILITY.search(label))
    return bool(is_named) and not _NOT_THE_RESULT.search(label)


def _label(before: str, after: str, earlier: str) -> str:
    """The words before a figure; only their last clause, if that names the result."""
    words = re.split(r"=(?=[^=]*\d[.,]\d.*=)|=\s*$", before)[0]
    words = words.lstrip(",;( ")[-_LONGEST_LABEL:].rstrip("( ")
    if words in ("to", "до"):
        return earlier.rpartition(" ")[0]  # without its "from"
    if re.search(r"\b[Tt]he$", words):  # as in "the 0.99 target"
        return " ".join([words, *after.split()[:1]])
    if symbol := _OF_AN_ELEMENT.search(words):
        return symbol[0]
    clause = _CLAUSE.split(words)[-1]
    is_named = kind_of(clause) in RESULTS or (len(clause.split()) > 3 and names_result(clause))
    return clause if is_named else words
