"""Which of a table's columns holds the states' probabilities, and which the system's state."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from difflib import get_close_matches

import numpy as np

from statetable.judging.figures import numbers_behind
from statetable.judging.labels import tidy
from statetable.judging.locate.frames import Frame, token_of
from statetable.judging.locate.marks import exchanged, two_valued
from statetable.judging.modules import System
from statetable.judging.rows import are_equal, implied_chances, products_of, sample_of
from statetable.judging.survey import Array, Survey, moved
from statetable.judging.table import UNREADABLE, Line
from statetable.spreadsheet import Cell, ErrorValue

_SYSTEM = re.compile(
    r"syst|сист|works|работает|працює|работосп|працезд|фрс|фпс|связ|сет[ьи]|мереж|network"
    r"|зв.?яз|^(?:[yуfφ]|[yуfφ]\s*\(.*\))$"
)


def lines_of(survey: Survey, frame: Frame) -> list[Line]:
    """The columns beside the states, and columns elsewhere that are filled down in step."""
    sample = sample_of(frame.anchors, 64)
    width = frame.offsets[-1] if frame.reach.start < -1 else 0  # unless another part stands there
    lines = [
        frame.line(offset)
        for offset in range(frame.reach.start, frame.reach.stop + width)
        if sum(frame.beside(anchor, offset) in survey.values for anchor in sample) > len(sample) / 8
    ]
    first, last = frame.anchors[0], frame.anchors[-1]
    is_whole, formulas = not frame.across and first.sheet == last.sheet, survey.formulas
    for top in (run.cell(0, 0) for run in survey.book.formula_runs()) if is_whole else ():
        is_as_long = moved(top, -1) not in formulas and moved(top, last.row - first.row) in formulas
        if is_as_long and (top.sheet != first.sheet or top.row > last.row):
            line = [moved(top, anchor.row - first.row) for anchor in frame.anchors]
            lines += [line] if read_lines(survey, line, lines) else []
    return lines


def read_lines(survey: Survey, line: Line, others: Sequence[Line]) -> list[int]:
    """Those of `others`, by their place, from which `line` is computed row by row."""
    rows = [row for row in sample_of(range(len(line)), 32) if line[row] in survey.formulas]
    sample = sample_of(rows, 5)
    read = {row: set(survey.sources(line[row])) for row in sample}
    hits = [sum(other[row] in read[row] for row in sample) for other in others]
    least = max(len(sample) / 2, 1)  # one formula that reads a line is a sum, not a row's working
    return [at for at, n in enumerate(hits) if n > least and others[at][0] != line[0]]


def self_fit(bits: Array, products: Array) -> float:
    """The share of the products that are a p or a q of each column, whatever those may be."""
    known = (bits >= 0).all(axis=1) & (products > 0)
    chances = implied_chances(bits, products)
    shown = [j for j, chance in enumerate(chances) if not np.isnan(chance.p)]
    if not shown or (len(shown) < len(chances) and known.sum() <= len(shown) + 1):
        return 0.0
    ratios = products[known] / products_of(bits[known][:, shown], [chances[j] for j in shown])
    level = 1 if len(shown) == len(chances) else np.median(ratios)
    return float(np.mean(np.abs(ratios / level - 1) < 0.02))


def scale_of(bits: Array, products: Array) -> int:
    """100 if the products are in per cent. A p above 1 makes large ones too, and negative ones."""
    is_large = (products > 1).any() and (np.nansum(products) > 5 or not (products < 0).any())
    return 100 if is_large and self_fit(bits, products / 100) > 0.5 else 1


def product_line(
    survey: Survey,
    system: System,
    lines: Sequence[Line],
    bits: Array,
    feeding: Collection[Cell],
    terms: set[Cell],
) -> Line | None:
    """The line that most likely holds the probabilities.

    `feeding` are the cells on which something labelled as the result depends.
    """
    numbers, chances = {}, np.round(list(system.chances.values()), 12)
    for at, line in enumerate(lines):
        values = survey.numbers(line)
        errors = sum(isinstance(survey.values.get(cell), ErrorValue) for cell in line)
        is_broken = errors + sum(cell in survey.refusals for cell in line) > len(line) / 2
        is_running = read_lines(survey, line[1:], [line[:-1]])
        is_wild = (values < 0).any() and line[-1] in feeding  # from a p above 1
        fractions = values[values % 1 > 0]  # inputs and factors are the elements' own p and q
        is_product = bits.shape[1] == 1 or np.isin(fractions.round(12), chances).sum() < 0.6 * len(
            fractions
        )
        if (
            is_wild
            or is_broken
            or (len(fractions) and (is_product or survey.rounds(line[-1])) and not is_running)
        ):
            numbers[at] = values / scale_of(bits, values)
    sources = {at: read_lines(survey, lines[at], lines) for at in numbers}

    # A cell that several rows read is an input, though it stands in line with the states.
    rows = [
        {area for line in lines for area in survey.precedents(line[row])}
        for row in sample_of(range(len(bits)), 6)
    ]
    areas = Counter(area for each in rows for area in each if area.height * area.width < len(bits))
    shared = {cell for area, count in areas.items() if count > 1 for cell in survey.cells_in(area)}

    def is_copy(at: int) -> bool:
        """The probability again, in the rows that count, or in per cent."""
        read = [other for other in sources[at] if other in numbers]
        if len(read) != 1:
            return False
        shown = np.nan_to_num(numbers[at]) != 0
        ratios = numbers[at][shown] / numbers[read[0]][shown]
        usual = np.median(np.nan_to_num(ratios) if shown.any() else 1)
        least = 0.6 if np.isclose(usual, 1) else 0.9  # a last factor is p in half of the rows
        return not shown.any() or are_equal(ratios, usual).mean() > least

    is_repaired = any("mttr" in figures for figures in system.model.figures.values())
    time = None if is_repaired else system.model.mission_time

    def rank(at: int) -> tuple[int, ...]:
        """The greatest is the best."""
        line, values = lines[at], numbers[at]
        is_input = 2 * len(shared.intersection(line)) > np.isfinite(values).sum()
        is_fed = any(cell in feeding for cell in line)
        # The failed states may have a column of their own, beside that of the working ones.
        larger = (other for other in numbers.values() if np.nansum(other) > np.nansum(values))
        is_rest = any(((other > 0) != (values > 0)).all() for other in larger)
        is_varied = len(np.unique(values[values > 0])) > 2
        fits = self_fit(bits, values) > 0.5
        # Of columns for several times, the one with the model's figures or with its time.
        is_timely = time in numbers_behind(survey, sample_of(line, 4))
        of_model = (len(terms.intersection(line)) > 1, is_timely)
        is_last = fits or not any(at in sources[other] for other in originals)
        is_computed = any(cell in survey.formulas for cell in line)
        signs = not is_input, is_fed or any(of_model), not is_rest, *of_model, is_fed
        return *signs, is_varied, fits, is_last, is_computed

    def is_summary(at: int) -> bool:
        """A short list of sums, such as by the number of failures."""
        read = set(survey.sources(next(filter(survey.formulas.get, lines[at]), lines[at][0])))
        is_short = 2 * np.isfinite(numbers[at]).sum() <= len(bits)
        return is_short and any(len(read.intersection(lines[other])) > 3 for other in numbers)

    originals = [at for at in numbers if not (is_copy(at) or is_summary(at))]
    return lines[max(originals, key=rank)] if originals else None


def without_inputs(survey: Survey, lines: Sequence[Line], products: Line) -> list[Line]:
    """A short list of figures that several rows need only stands beside the table."""
    readers = Counter(cell for row in sample_of(products, 4) for cell in survey.upstream([row]))
    return [
        line
        for line in lines
        if all(cell in survey.values for cell in line) or all(readers[cell] < 2 for cell in line)
    ]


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
    feeding: Collection[Cell],
) -> tuple[Line | None, Array | None]:
    """The line that agrees best with the system, with 1 for the mark that means "works"."""
    opinions = [(line, opinion) for line, opinion in opinions if _may_be_marks(survey, line)]
    lines = [line for line, _ in opinions]
    paths = {at for line in lines for at in read_lines(survey, line, lines)}
    found = []
    for at, (line, opinion) in enumerate(opinions):
        heading = tidy(survey.text(frame.beside(line[0], 0, up=1)))
        is_headed = bool(_SYSTEM.search(heading))
        opinion = facing(opinion, works)
        agreement = float(np.mean(opinion == works))
        is_used = line[0] in feeding or line[-1] in feeding
        # One mistyped mark does not make it some other column, however few the rows are.
        is_mistyped = (opinion != works).sum() == 1 and all(map(survey.is_typed, line))
        is_alike = agreement > 0.6 if is_used else agreement > 0.9 and len(np.unique(opinion)) > 1
        if is_headed or is_alike or is_mistyped:
            score = agreement + (is_headed + is_used) / 2 - (at in paths and agreement < 1)
            found.append((score, -at, line, opinion))
    return max(found, key=lambda item: item[:2])[2:] if found else (None, None)


def _may_be_marks(survey: Survey, line: Line) -> bool:
    """Not shares, which are also 0 where they are rounded; nor the labels of a list at the side."""
    filled = [survey.values[cell] for cell in line if cell in survey.values]
    is_list = 1 < len(set(filled)) == len(filled) < len(line)
    return not is_list and int(np.sum(survey.numbers(line) % 1 > 0)) <= (len(filled) > 2)


def in_classes(survey: Survey, line: Line, works: Array) -> Array | None:
    """Three marks or more, such as intact, degraded and down. Each means what most of its rows are.

    They may be figures, such as a capacity, if one formula gives them. A word that is misspelt in
    one row is no mark.
    """
    words = np.array([str(token_of(survey.text(cell))) for cell in line])
    counts = Counter(words.tolist())
    is_computed = len({survey.formulas.get(cell, cell) for cell in line}) == 1
    marks = [
        word
        for word, count in counts.items()
        if word[:1].isalpha() or (is_computed and word[:1].isdigit())
        if count > 1 or is_computed or len(get_close_matches(word, counts, cutoff=0.7)) == 1
    ]
    classes = [words == mark for mark in marks]
    meanings = [int(works[rows].mean() >= 0.5) for rows in classes]
    if len(marks) < 3 or len(set(meanings)) < 2:
        return None
    return np.select(classes, meanings, UNREADABLE).astype(np.int8)


def facing(opinion: Array, works: Array) -> Array:
    """`opinion`, with its two marks exchanged if they agree far better with `works` that way."""
    is_one_mark = len(np.unique(opinion)) == 1 and len(np.unique(works)) > 1
    is_better = (exchanged(opinion) == works).sum() > 2 * (opinion == works).sum()
    return exchanged(opinion) if is_better and not is_one_mark else opinion
