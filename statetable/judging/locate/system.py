"""Which of a table's columns holds the system's state, and what its marks mean."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from difflib import get_close_matches

import numpy as np

from statetable.judging.locate.frames import Frame, token_of
from statetable.judging.locate.lines import read_lines
from statetable.judging.locate.marks import exchanged, two_valued
from statetable.judging.rows import sample_of
from statetable.judging.survey import Array, Survey, moved
from statetable.judging.table import UNREADABLE, Line
from statetable.judging.words import is_of_system
from statetable.spreadsheet import Cell


def without_inputs(survey: Survey, lines: Sequence[Line], products: Line) -> list[Line]:
    """Figures that several rows need only stand beside the table, and so do their labels."""
    readers = Counter(cell for row in sample_of(products, 4) for cell in survey.upstream([row]))

    def is_beside(line: Line) -> bool:
        filled = [cell for cell in line if cell in survey.values]
        are_labels = all(readers[moved(cell, 0, 1)] > 1 for cell in filled)
        return len(filled) < len(line) and (are_labels or any(readers[c] > 1 for c in line))

    return [line for line in lines if not is_beside(line)]


def opinions_in(survey: Survey, lines: Sequence[Line], bits: Array) -> list[tuple[Line, Array]]:
    """The lines that may say whether the system works. A count of the working elements does not."""
    counts = [(bits == bit).sum(axis=1) for bit in (0, 1)]
    counts = [count for count in counts if count.max() > 1]
    lines = [line for line in lines if not any((survey.numbers(line) == n).all() for n in counts)]
    return [(line, said) for line in lines if (said := _opinion_in(survey, line)) is not None]


def _opinion_in(survey: Survey, line: Line) -> Array | None:
    """What a line says of the system: in two marks, or as a count of paths or a share that is 0."""
    numbers = survey.numbers(line)
    counted = numbers[~np.isnan(numbers)]
    is_computed = survey.formulas.get(line[0], 0) == survey.formulas.get(line[-1])
    if (~np.isin(counted, (0, 1))).sum() > (0 if is_computed else max(1, len(line) // 16)):
        is_blank = np.array([not survey.text(cell) for cell in line])
        is_zero = (numbers == 0) | (is_blank & (0 not in counted))
        if is_zero.sum() > (len(set(counted)) > len(line) / 2) and (counted >= 0).all():
            return np.select([is_zero, numbers > 0], [0, 1], UNREADABLE).astype(np.int8)
        return None
    return two_valued(survey, line)


def system_line(
    survey: Survey,
    frame: Frame,
    opinions: Sequence[tuple[Line, Array]],
    works: Array,
    bits: Array,
    feeding: Collection[Cell],
) -> tuple[Line | None, Array | None]:
    """The line that agrees best with the system, with 1 for the mark that means "works"."""
    opinions = [(line, opinion) for line, opinion in opinions if _may_be_marks(survey, line)]
    lines = [line for line, _ in opinions]
    read = [read_lines(survey, line, lines) for line in lines]
    paths = set().union(*read)
    found = []
    for at, (line, opinion) in enumerate(opinions):
        is_headed = _is_headed(survey, frame, line)
        opinion = facing(opinion, works, bits)
        agreement = float(np.mean(opinion == works))
        is_used = line[0] in feeding or line[-1] in feeding
        # One mistyped mark does not make it some other column, however few the rows are.
        is_mistyped = (opinion != works).sum() == 1 and all(map(survey.is_typed, line))
        is_alike = agreement > 0.6 if is_used else agreement > 0.9 and len(np.unique(opinion)) > 1
        is_last = is_used and at not in paths and bool(read[at])
        if is_headed or is_alike or is_mistyped or is_last:
            score = agreement + (is_headed + is_used) / 2 - (at in paths and agreement < 1)
            found.append((score, -at, line, opinion))
    return max(found, key=lambda item: item[:2])[2:] if found else (None, None)


def _is_headed(survey: Survey, frame: Frame, line: Line) -> bool:
    above = (survey.values.get(frame.beside(line[0], 0, up)) for up in (1, 2, 3))
    return is_of_system(next((text for text in above if isinstance(text, str)), ""))


def _may_be_marks(survey: Survey, line: Line) -> bool:
    """Not shares, which are also 0 where they are rounded; nor the labels of a list at the side."""
    filled = [survey.values[cell] for cell in line if cell in survey.values]
    is_list = 1 < len(set(filled)) == len(filled) < len(line)
    fractions = [cell for cell in line if survey.number(cell) % 1 > 0]
    is_slip = len(fractions) == 1 and len(filled) > 2 and survey.is_typed(fractions[0])
    return not is_list and (is_slip or not fractions)


def in_classes(survey: Survey, frame: Frame, line: Line, works: Array) -> Array | None:
    """Three marks or more, such as intact, degraded and down. Each means what most of its rows are.

    They may be figures, such as a capacity, if one formula gives them; but a 2 among a system's 0
    and 1 is a slip. A word that is misspelt in one row is no mark.
    """
    words = np.array([str(token_of(survey.text(cell))) for cell in line])
    counts = Counter(words.tolist())
    is_computed = len({survey.formulas.get(cell, cell) for cell in line}) == 1
    is_overflow = _is_headed(survey, frame, line) and set(counts) <= {"0", "1", "2", "3"}
    may_be_figures = is_computed and not is_overflow
    marks = [
        word
        for word, count in counts.items()
        if word[:1].isalpha() or (may_be_figures and word[:1].isdigit())
        if count > 1 or is_computed or len(get_close_matches(word, counts, cutoff=0.7)) == 1
    ]
    classes = [words == mark for mark in marks]
    meanings = [int(works[rows].mean() >= 0.5) for rows in classes]
    if len(marks) < 3 or len(set(meanings)) < 2:
        return None
    return np.select(classes, meanings, UNREADABLE).astype(np.int8)


def facing(opinion: Array, works: Array, bits: Array) -> Array:
    """`opinion`, with its two marks exchanged if they are plainly meant the other way.

    However wrong a formula is, the system works with the most elements and fails with the fewest.
    """
    counts = (bits == 1).sum(axis=1)
    ends = [counts.argmin(), counts.argmax()]
    if works[ends].tolist() == [False, True] and sorted(opinion[ends]) == [0, 1]:
        return opinion if opinion[ends[1]] else exchanged(opinion)
    is_one_mark = len(np.unique(opinion)) == 1 and len(np.unique(works)) > 1
    is_better = (exchanged(opinion) == works).sum() > 2 * (opinion == works).sum()
    return exchanged(opinion) if is_better and not is_one_mark else opinion
