"""The figures that stand outside a state table, of which one is the author's answer."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from statetable.judging.labels import label_of
from statetable.judging.seeding import Weighing
from statetable.judging.survey import Survey, moved, spelt_number
from statetable.judging.words import RESULTS, Label, kind_of, names_result, says_answer, tidy
from statetable.spreadsheet import Cell, ErrorValue

_LONGEST_TEXT, _LONGEST_LABEL = 2000, 120
_FIGURE = re.compile(
    r"(?<![\w.,])(?P<rest>(?<=[=≈] )1 ?[-−] ?|(?<=[=≈])1 ?[-−] ?)?"
    r"(?![1-9]\d*,000\b(?!\s*%))"  # 10,000 runs
    r"(?P<figure>\d{1,3}(?:[.,]\d+(?:[eе]-\d+)?(?:\s*%)?|\s*%)|(?<=[^\W\d] )1(?=\.?$))",
    re.IGNORECASE,
)
# A figure inside some arithmetic is no statement.
_GOES_ON = re.compile(r"\s*(?:[-+*/·×^=]\s*[\d(]|[*·×^=])|[.,]\d")
_ENDS_IN_A_SIGN = re.compile(r"[\d)]\s*[-−+*/·×^]\s*$|\S\($")
_UNIT = re.compile(  # which no probability has
    r"\s*(?:ч|час(?:а|ов)?|год(?:ин[аи]?)?|мин\w{0,3}|хв\w{0,5}|сут\w*|діб|доб[иу]|раз[аи]?"
    r"|h|hours?|min(?:utes?)?|seconds?|days?|times)\b"
)
_RANGE = re.compile(r"\s*(?:to|до)\s*")
_CLAUSE = re.compile(r", | \(| [—–] (?=\w+ \w)")
_OF_AN_ELEMENT = re.compile(r"\b[pqр]_?\d{1,2}\s*$")


class Result(NamedTuple):
    cell: Cell
    value: float  # NaN for an error value
    label: Label
    text: str  # of the label
    is_live: bool  # whether it is computed from the rows' probabilities
    seeded: float  # its value in the weighing


def results_in(survey: Survey, cells: Collection[Cell], weighing: Weighing) -> Iterator[Result]:
    """Those of `cells` that hold a figure, as a number or in a text, or an error in its place.

    Numbers in a long block are left out: they are data, such as the runs of a simulation.
    """
    cells = [cell for cell in cells if not _is_inside_a_block(survey, cell)]
    formulas = [cell for cell in cells if cell in survey.formulas]
    others = (weighing.weights + 1 / len(weighing.weights)) / 7  # in every row
    weighed = weighing.numbers(formulas), weighing.numbers(formulas, others)
    seeded = dict(zip(formulas, zip(*weighed, strict=True), strict=True))
    for cell in cells:
        value = survey.values[cell]
        if isinstance(value, float | ErrorValue) or (cell in survey.refusals and not value):
            one, other = seeded.get(cell, (math.inf, math.inf))
            yield Result(cell, survey.number(cell), *label_of(survey, cell), one != other, one)
        else:
            yield from _in_text(survey, cell)


def _in_text(survey: Survey, cell: Cell) -> Iterator[Result]:
    for words, figure in _stated(survey.text(cell)[:_LONGEST_TEXT]):
        words = words.lstrip(",;( ")[-_LONGEST_LABEL:].rstrip("( ")
        clause = _CLAUSE.split(words)[-1]
        words = (
            clause
            if kind_of(clause) in RESULTS or (len(clause.split()) > 3 and names_result(clause))
            else words
        )
        words = symbol[0] if (symbol := _OF_AN_ELEMENT.search(words)) else words
        label, name = label_of(survey, cell)
        if tidy(words) and not (says_answer(name) and label == kind_of(words) == Label.RESULT):
            label, name = kind_of(words), words
        yield Result(cell, figure, label, name, False, math.inf)


def _stated(text: str) -> Iterator[tuple[str, float]]:
    """Each figure that a text states, with the words of its own sentence before it.

    >>> [*_stated("Done. Answer: P(100) = 1 - 0,05 = 0,95, or 95 %; so P = 1 - 5.0e-2.")]
    [('Answer: P(100) ', 0.95), (', or ', 0.95), ('so P ', 0.95)]
    """
    for sentence in re.split(r"(?<!\b[Aa]ns)(?<!\b[Оо]тв)(?<!\b[Вв]ідп)[.;!?]\s", text):
        start, earlier = 0, ""
        for match in _FIGURE.finditer(sentence):
            words, after = sentence[start : match.start()], sentence[match.end() :]
            if _GOES_ON.match(after) or _ENDS_IN_A_SIGN.search(words):
                continue
            words = re.split(r"=(?=[^=]*\d[.,]\d.*=)|=\s*$", words)[0]
            if _RANGE.fullmatch(words):
                words = earlier.strip().rpartition(" ")[0]  # without its "from"
            elif re.search(r"\b[Tt]he $", words):  # as in "the 0.99 target"
                words += " ".join(after.split()[:1])
            start, earlier, figure = match.end(), words, spelt_number(match["figure"])
            is_bare_one = match[0] == "1" and kind_of(words) != Label.RESULT
            if not (_UNIT.match(after) or is_bare_one):
                yield words, round(1 - figure if match["rest"] else figure, 15)


def _is_inside_a_block(survey: Survey, cell: Cell) -> bool:
    """Far down a column of like numbers, and not the last, which may be their total."""
    column = [moved(cell, down) for down in (0, 1, -1, -5, -10, -20)]
    is_like = len({*map(survey.formulas.get, column)}) == 1
    return is_like and all(isinstance(survey.values.get(other), float) for other in column)
