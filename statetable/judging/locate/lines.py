"""Which of a table's columns holds the states' probabilities, and which the system's state."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from statetable.judging.labels import tidy
from statetable.judging.locate.frames import Frame
from statetable.judging.locate.marks import two_valued
from statetable.judging.rows import implied_chances, products_of
from statetable.judging.survey import Array, Survey, moved
from statetable.judging.table import UNREADABLE, Line
from statetable.spreadsheet import Cell, ErrorValue

_SYSTEM = re.compile(
    r"syst|систем|works|работает|працює|работосп|працезд|фрс|фпс|связ|сет[ьи]|мереж|network"
    r"|зв.?яз|^(?:[yуfφ]|[yуfφ]\s*\(.*\))$"
)


def lines_of(survey: Survey, frame: Frame) -> list[Line]:
    """The columns beside the states, and columns elsewhere that are filled down in step."""
    sample = frame.anchors[:: len(frame.anchors) // 64 + 1]
    reach = range(
        frame.reach.start, frame.reach.stop + frame.offsets[-1] * (frame.reach.start < -1)
    )
    lines = [
        frame.line(offset)
        for offset in reach
        if sum(frame.beside(anchor, offset) in survey.values for anchor in sample) > len(sample) / 8
    ]
    first, last = frame.anchors[0], frame.anchors[-1]
    is_whole = not frame.across and first.sheet == last.sheet
    for top in _tops_of_runs(survey, last.row - first.row + 1) if is_whole else ():
        line = [moved(top, anchor.row - first.row) for anchor in frame.anchors]
        if top.sheet != first.sheet and read_lines(survey, line, lines):
            lines.append(line)
    return lines


def _tops_of_runs(survey: Survey, height: int) -> list[Cell]:
    """The first cells of columns of formulas that are at least `height` long."""
    formulas = survey.formulas
    tops = (run.cell(0, 0) for run in survey.book.formula_runs())
    return [t for t in tops if moved(t, -1) not in formulas and moved(t, height - 1) in formulas]


def read_lines(survey: Survey, line: Line, others: Sequence[Line]) -> list[int]:
    """Those of `others`, by their place, from which `line` is computed row by row."""
    rows = [row for row in range(0, len(line), len(line) // 32 + 1) if line[row] in survey.formulas]
    sample = rows[:: len(rows) // 5 + 1]
    read = {row: set(survey.sources(line[row])) for row in sample}
    hits = [sum(other[row] in read[row] for row in sample) for other in others]
    return [at for at, n in enumerate(hits) if 2 * n > len(sample) and others[at][0] != line[0]]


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


def product_line(
    survey: Survey, lines: Sequence[Line], bits: Array, feeding: Collection[Cell]
) -> Line | None:
    """The line that most likely holds the probabilities.

    `feeding` are the cells on which something labelled as the result depends.
    """
    numbers = {}
    for at, line in enumerate(lines):
        values = survey.numbers(line)
        is_broken = sum(
            isinstance(survey.values.get(c), ErrorValue) or c in survey.refusals for c in line
        )
        is_running = read_lines(survey, line[1:], [line[:-1]])
        is_wild = (values < 0).any() and line[-1] in feeding  # from a p above 1
        if is_wild or is_broken > len(line) / 2 or ((values % 1 > 0).any() and not is_running):
            numbers[at] = values

    sources = {at: read_lines(survey, lines[at], lines) for at in numbers}

    # A cell that several rows read is an input, though it stands in line with the states.
    rows = [
        {area for line in lines for area in survey.precedents(line[row])}
        for row in range(0, len(bits), len(bits) // 6 + 1)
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
        return not shown.any() or bool(
            np.isclose(ratios, np.median(np.nan_to_num(ratios))).mean() > 0.6
        )

    def rank(at: int) -> tuple[bool, ...]:
        line, values = lines[at], numbers[at]
        fits = self_fit(bits, values) > 0.5
        is_read = any(at in sources[other] for other in originals)
        is_varied = len(np.unique(values[values > 0])) > 2
        is_fed = any(cell in feeding for cell in line)
        is_computed = any(cell in survey.formulas for cell in line)
        is_input = 2 * len(shared.intersection(line)) > np.isfinite(values).sum()
        return is_input, not is_fed, not is_varied, not fits, is_read and not fits, not is_computed

    originals = [at for at in numbers if not is_copy(at)]
    return lines[min(originals, key=rank)] if originals else None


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
    if (~np.isin(counted, (0, 1))).sum() > max(1, len(line) // 16):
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
    # A share follows the system's state, but is also 0 where it is rounded.
    opinions = [each for each in opinions if np.sum(survey.numbers(each[0]) % 1 > 0) <= 1]
    lines = [line for line, _ in opinions]
    paths = {at for line in lines for at in read_lines(survey, line, lines)}
    found = []
    for at, (line, opinion) in enumerate(opinions):
        heading = tidy(survey.text(frame.beside(line[0], 0, up=1)))
        is_headed = bool(_SYSTEM.search(heading))
        is_path = at in paths
        opinion = facing(opinion, works)
        agreement = float(np.mean(opinion == works))
        is_used = line[0] in feeding or line[-1] in feeding
        is_varied = len(np.unique(opinion)) > 1
        if is_headed or (agreement > 0.6 if is_used else agreement > 0.9 and is_varied):
            score = agreement + (is_headed + is_used) / 2 - is_path * (agreement < 1)
            found.append((score, -at, line, opinion))
    return max(found, key=lambda item: item[:2])[2:] if found else (None, None)


def facing(opinion: Array, works: Array) -> Array:
    """`opinion`, with its two marks exchanged if they agree far better with `works` that way."""
    reverse = np.where(opinion < 0, opinion, 1 - opinion).astype(np.int8)
    is_one_mark = len(np.unique(opinion)) == 1 and len(np.unique(works)) > 1
    is_better = (reverse == works).sum() > 2 * (opinion == works).sum()
    return reverse if is_better and not is_one_mark else opinion
