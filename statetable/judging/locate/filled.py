"""The rows into which a formula for a probability is filled, and the columns that it reads there.

This goes by what the cells do, so headings, notes and other tables around them cannot mislead it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from heapq import nlargest
from itertools import groupby, pairwise

from statetable.judging.locate.frames import DIGITS, Frame, Token, token_of
from statetable.judging.rows import sample_of
from statetable.judging.survey import Survey, steps_to
from statetable.spreadsheet import Cell

_FEWEST_ROWS = 3
_WIDEST_STEP = 64  # rows from one copy to the next, on average
_MOST_FORMULAS = 12
_MOST_READ = 200  # cells behind one row's probability


def filled_frames(survey: Survey) -> tuple[list[Frame], list[Frame]]:
    """Frames of several columns of marks, and frames of one column of texts."""
    marked: dict[object, Frame] = {}
    texts: dict[object, Frame] = {}
    longest = nlargest(_MOST_FORMULAS, _filled(survey), key=lambda frame: len(frame.anchors))
    sheets = survey.book.sheets
    for filled in sorted(longest, key=lambda f: (sheets.index(f.anchors[0].sheet), f.anchors[0])):
        read = _read_in_row(survey, filled)
        marks = {o: found for o in read if (found := _marks(survey, filled, o)) is not None}
        if len(marks) > 1 and any(marks.values()):
            # A column may be left out of the product, by mistake or because it does not matter.
            first, last = min(marks), max(marks)
            while _marks(survey, filled, first - 1):
                first -= 1
            while _marks(survey, filled, last + 1):
                last += 1
            offsets = [o for o in range(first, last + 1) if o in marks or _marks(survey, filled, o)]
            frame = _frame(_completed(survey, filled, marks), offsets)
            marked.setdefault((*frame.anchors, *frame.offsets), frame)
        for offset in (o for o in read if o not in marks):
            if any(isinstance(survey.values.get(cell), str) for cell in filled.line(offset)[:2]):
                frame = _frame(_with_texts(survey, filled, offset), [offset])
                texts.setdefault((*frame.anchors,), frame)
    return list(marked.values()), list(texts.values())


def _filled(survey: Survey) -> Iterator[Frame]:
    """The copies of each formula in one column, or in one row, that give different fractions."""
    copies = defaultdict(list)
    for run, formula in survey.book.kept_runs():
        copies[run.sheet, formula].append(run)
    for runs in copies.values():
        cells = [cell for run in runs for cell in survey.cells_in(run)]
        if len(cells) < _FEWEST_ROWS or not (survey.numbers(cells) % 1 > 0).any():
            continue
        _, rows, columns = zip(*cells, strict=True)
        across = len(set(columns)) > len(set(rows))
        place = (lambda c: c.row) if across else (lambda c: c.column)
        for _, same in groupby(sorted(sorted(cells), key=place), place):
            line = list(same)
            fractions = {n for n in survey.numbers(line).tolist() if n % 1 > 0}
            is_close = steps_to(line[0], line[-1]) < _WIDEST_STEP * len(line)
            if len(line) >= _FEWEST_ROWS and len(fractions) > 1 and is_close:
                yield Frame(line, [0], across)


def _step(filled: Frame) -> int:
    """The rows that one state takes."""
    return min(3, *(steps_to(a, b) for a, b in pairwise(filled.anchors)))


def _read_in_row(survey: Survey, filled: Frame) -> list[int]:
    """The offsets of the cells of its own row from which a copy is computed."""
    start = filled.anchors[len(filled.anchors) // 2]
    along, aside = (1, 2) if filled.across else (2, 1)
    # A state may take several rows, with its factors under its marks.
    rows = range(int(start[aside]), int(start[aside]) + _step(filled))
    found = [start]
    for cell in found:
        areas = (a for a in survey.precedents(cell) if a.height * a.width < _MOST_READ > len(found))
        sources = (c for area in areas for c in survey.cells_in(area) if c.sheet == start.sheet)
        found += [c for c in dict.fromkeys(sources) if c[aside] in rows and c not in found]
    return sorted(
        int(cell[along]) - int(start[along]) for cell in found[1:] if cell[aside] == rows[0]
    )


def _marks(survey: Survey, filled: Frame, offset: int) -> set[Token] | None:
    """The signs of a column that has two, or fewer and blanks; None for any other column."""
    cells = sample_of(filled.anchors, 64)
    counts = Counter(token_of(survey.values.get(filled.beside(cell, offset))) for cell in cells)
    usual = dict(counts.most_common(2))
    is_regular = sum(usual.values()) > 0.9 * len(cells)
    figures = [token for token in usual if isinstance(token, float)]
    is_capacity = len(figures) == 1 and figures[0] > 1 and "0" in usual  # or nothing
    is_marks = is_regular and (is_capacity or not figures)
    is_a_list = "" in usual and len(counts) > 2
    return set(usual) - {""} if offset and is_marks and not is_a_list else None


def _completed(survey: Survey, filled: Frame, marks: dict[int, set[Token]]) -> Frame:
    """With the rows between and next to the copies in which the formula was changed or left out."""
    signs = set().union(*marks.values())
    signs |= set(DIGITS) if signs & set(DIGITS) else set()

    def is_marked(cell: Cell) -> bool:
        tokens = [token_of(survey.values.get(filled.beside(cell, offset))) for offset in marks]
        return 2 * sum(token in signs for token in tokens) > sum(token != "" for token in tokens)

    def is_state(cell: Cell) -> bool:
        """A row with no marks may have the formula in the next column, with the other states."""
        beside = (survey.skeleton(filled.beside(cell, offset)) for offset in (-1, 1))
        return is_marked(cell) or survey.skeleton(filled.anchors[0]) in beside

    def row(n: int) -> Cell:
        return filled.beside(filled.anchors[0], 0, up=-n)

    copies = set(filled.anchors)
    first, last = 0, steps_to(filled.anchors[0], filled.anchors[-1])
    step = _step(filled)
    while is_state(row(first - step)):
        first -= step
    while is_state(row(last + step)):
        last += step
    rows = map(row, range(first, last + 1))
    # Where a blank is a mark, a row with no marks is a state too.
    has_blanks = all(len(found) < 2 for found in marks.values()) and all(map(is_marked, copies))
    kept = [c for c in rows if c in copies or is_state(c) or (has_blanks and survey.number(c) >= 0)]
    return Frame(kept, [0], filled.across)


def _with_texts(survey: Survey, filled: Frame, offset: int) -> Frame:
    """With the rows between and next to the copies that have a text as long as theirs."""
    length = len(survey.text(filled.line(offset)[0]))
    span = steps_to(filled.anchors[0], filled.anchors[-1])
    rows = (filled.beside(filled.anchors[0], 0, -n) for n in range(-1, span + 2))
    copies = set(filled.anchors)
    alike = (c for c in rows if len(survey.text(filled.beside(c, offset))) == length or c in copies)
    return Frame([c for c in alike if c in copies or survey.number(c) >= 0], [0], filled.across)


def _frame(rows: Frame, offsets: list[int]) -> Frame:
    return Frame(rows.line(offsets[0]), [offset - offsets[0] for offset in offsets], rows.across)
