"""Finding runs of rows that may hold states. A table that runs across is read as if it ran down."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise
from statistics import median

from statetable.judging.modules import MAX_COLUMNS
from statetable.judging.rows import sample_of
from statetable.judging.survey import Survey, moved
from statetable.judging.table import Line
from statetable.spreadsheet import Area, Cell, Value
from statetable.spreadsheet.address import LAST_COLUMN, LAST_ROW

Token = str | float  # what a cell says; "" for nothing

DIGITS = ("0", "1")
_PRODUCT = re.compile(r"(?!=?1-)[^+]*\*[^+]*")
_GAP = 5  # rows of a table are no further apart than this
_REACH = 60  # columns on either side of the states that may belong to the table
_HEADING_ROWS = 4
_MANY = 150
_DASHES = str.maketrans("–—−", "---")


def token_of(value: Value) -> Token:
    """One spelling for 1, TRUE and "1", and for words in any letter case."""
    if isinstance(value, float | bool):
        return DIGITS[int(value)] if value in (0, 1) else float(f"{value:.12g}")
    return "" if value is None else str(value).strip().casefold().translate(_DASHES)


@dataclass(frozen=True)
class Frame:
    """Each row is known by its first cell of a state, and each column by its offset from that."""

    anchors: list[Cell]
    offsets: list[int]  # of the columns that may spell the state
    across: bool
    reach: range = range(-_REACH, _REACH)
    _lines: dict[int, Line] = field(default_factory=dict, init=False)

    def without(self, rows: list[int]) -> Frame:
        return replace(self, anchors=[c for row, c in enumerate(self.anchors) if row not in rows])

    def beside(self, cell: Cell, offset: int, up: int = 0) -> Cell:
        return moved(cell, offset, -up) if self.across else moved(cell, -up, offset)

    def line(self, offset: int) -> Line:
        if offset not in self._lines:
            down, right = (offset, 0) if self.across else (0, offset)
            self._lines[offset] = [moved(anchor, down, right) for anchor in self.anchors]
        return self._lines[offset]

    def headings(self, offset: int) -> list[Cell]:
        """The cells above a column, the nearest first."""
        return [self.beside(self.anchors[0], offset, up) for up in range(1, _HEADING_ROWS + 1)]

    def offset_of(self, area: Area) -> int | None:
        """None unless `area` is one column in the rows of the table."""
        first = self.anchors[0]
        offset = area.top - first.row if self.across else area.left - first.column
        is_line = (area.height if self.across else area.width) == 1
        return offset if is_line and any(map(area.holds, self.line(offset))) else None


class Grid:
    """The tokens of one sheet, by column and row. States are looked for `within` an area."""

    def __init__(self, survey: Survey, sheet: str, across: bool, within: Area | None) -> None:
        self.survey, self.sheet, self.across = survey, sheet, across
        self.columns: dict[int, dict[int, Token]] = defaultdict(dict)
        token_for = cache(token_of)
        for cell in survey.cells_in(Area(sheet, 1, 1, LAST_ROW, LAST_COLUMN)):
            if (token := token_for(survey.values[cell])) != "":
                row, column = (cell.column, cell.row) if across else (cell.row, cell.column)
                self.columns[column][row] = token
        # Hundreds of columns that begin and end alike are the rows of a table that runs across.
        alike = defaultdict(list)
        for column, tokens in sorted(self.columns.items()) if not within else ():
            alike[min(tokens), max(tokens)].append(column)
        crossing = {c for same in alike.values() if len(same) > _MANY for c in same[MAX_COLUMNS:]}
        self._searched = {
            column: {r: t for r, t in tokens.items() if within.holds(self.cell(r, column))}
            if within
            else tokens
            for column, tokens in sorted(self.columns.items())
            if column not in crossing
        }

    def cell(self, row: int, column: int) -> Cell:
        return Cell(self.sheet, column, row) if self.across else Cell(self.sheet, row, column)

    def frame(self, rows: Iterable[int], columns: Sequence[int]) -> Frame:
        anchors = [self.cell(row, columns[0]) for row in rows]
        return Frame(anchors, [column - columns[0] for column in columns], self.across)

    def mark_frames(self, of_factors: bool) -> Iterator[Frame]:
        """Blocks of columns of two values each: of digits and of signs or words, or of p and q."""
        usual = {c: _usual_marks(self._unheaded(c), of_factors) for c in self._searched}
        marks = {}
        for c, tokens in self._searched.items():
            # In a few rows a column may have one of its marks only once, and its neighbour twice.
            alike = [usual[k] for k in (c - 1, c + 1) if usual.get(k, set()) & usual[c] - {*DIGITS}]
            known = usual[c].union(*alike)
            marks[c] = sorted(row for row, token in tokens.items() if token in known)
        runs = [
            (column, run)
            for column, rows in marks.items()
            for run in _runs(rows)
            if len(run) > 0.6 * sum(r in self.columns[column] for r in range(run[0], run[-1] + 1))
        ]
        for block in _touching(runs):
            # A lone mark belongs to the block too, between its rows or just before or after them.
            marked = {row for column in dict(block) for row in marks[column]}
            marked.update(range(min(r[0] for _, r in block), max(r[-1] for _, r in block)))
            span = next(set(run) for run in _runs(sorted(marked), gap=1) if block[0][1][0] in run)
            for of_words in (False, True):
                rows_of: dict[int, set[int]] = defaultdict(set)
                for column in dict(block):
                    tokens = self.columns[column]
                    kept = {t for t in set(tokens.values()) if _is_word(t) == of_words}
                    rows_of[column] = {r for r in marks[column] if r in span and tokens[r] in kept}
                most = max(map(len, rows_of.values()), default=0)
                columns = sorted(c for c, rows in rows_of.items() if len(rows) > most / 4)
                for part in self._side_by_side(columns, rows_of) if columns else ():
                    if len(rows := self.state_rows(part, rows_of)) > 1:
                        yield self.frame(rows, part)

    def _unheaded(self, column: int) -> dict[int, Token]:
        """Without a name that heads both an input and the states, and so looks like a mark."""
        tokens = self._searched[column]
        twice = {token for token, n in Counter(tokens.values()).items() if n == 2}
        names = set(filter(_is_word, twice))
        for beside in (column - 1, column + 1) if names else ():
            names.difference_update(self.columns.get(beside, {}).values())
        rows = defaultdict(list)
        for row in sorted(row for row in tokens if tokens[row] in names):
            rows[tokens[row]].append(row)
        for name, (first, second) in rows.items():
            figures = sum(isinstance(tokens.get(row + 1), float) for row in (first, second))
            if figures != 1 or second - first < 3:
                names.remove(name)
        return {row: t for row, t in tokens.items() if t not in names} if names else tokens

    def text_frames(self) -> Iterator[Frame]:
        """Single columns whose rows all differ, as do states written as 01101 or as lists."""
        for column, tokens in self._searched.items():
            rows = [row for row, token in tokens.items() if _may_be_state(token)]
            for run in _runs(sorted(rows)):
                said = [tokens[row] for row in run]
                if len(set(said)) > max(2, 0.6 * len(run)) and not _is_numbering(said):
                    rows = self._completed(self._trimmed(run, [column]), [column])
                    if len(rows) > 2 and not _is_numbering([tokens.get(r, "") for r in rows]):
                        yield self.frame(rows, [column])

    def formula_frames(self) -> Iterator[Frame]:
        """Single columns of products that were each written by hand."""
        for column, tokens in self._searched.items():
            formulas = {row: self.survey.skeleton(self.cell(row, column)) for row in sorted(tokens)}
            rows = [r for r, text in formulas.items() if _PRODUCT.fullmatch(text)]
            for frame in (self.frame(run, [column]) for run in _runs(rows, least=3)):
                different = set(map(self.survey.formulas.get, frame.anchors))
                yield from [frame] if 16 * len(different) > len(frame.anchors) else []

    def state_rows(self, columns: Sequence[int], marks: dict[int, set[int]]) -> list[int]:
        """The rows in which most of `columns` hold a mark, or any does if blanks are marks too."""
        counts = Counter(row for column in columns for row in marks[column])
        if not counts:
            return []
        is_sparse = [
            len({self.columns[c][row] for row in marks[c]}) == 1
            and len(marks[c]) < 0.8 * len(counts)
            for c in columns
        ]
        has_blanks = 2 * sum(is_sparse) >= len(columns) > 1
        least = 0 if has_blanks else median(counts.values()) / 2
        rows = [
            row
            for row, count in sorted(counts.items())
            if count > least and 2 * count > sum(row in self.columns[c] for c in columns)
        ]
        rows = self._trimmed(rows, columns)
        return self._completed(rows, columns) if has_blanks else rows

    def _side_by_side(self, columns: list[int], marks: dict[int, set[int]]) -> list[list[int]]:
        """Cut the columns where the first one's heading comes again."""
        counts = Counter(row for column in columns for row in marks[column])
        least = median(counts.values()) / 2
        top = min(row for row, count in counts.items() if count > least)
        headings = [self.columns[column].get(top - 1) for column in columns]
        is_headed = headings[0] and len(set(headings[:2])) == 2
        starts = [
            at
            for at in range(len(columns) - 1)
            if not at or (is_headed and at > 1 and headings[at : at + 2] == headings[:2])
        ] or [0]
        return [columns[a:b] for a, b in zip(starts, [*starts[1:], len(columns)], strict=True)]

    def _companions(self, rows: list[int], columns: Sequence[int]) -> dict[int, bool]:
        """The other columns that most rows have something in, and whether that is words."""
        sample = sample_of(rows, 64)
        found: dict[int, bool] = {}
        for column, tokens in self.columns.items():
            if column not in columns and -_REACH < column - columns[0] < _REACH + len(columns):
                kinds = Counter(_is_word(tokens[row]) for row in sample if row in tokens)
                found.update((column, kind) for kind, n in kinds.items() if n > 0.6 * len(sample))
        return found

    def _likeness(self, row: int, companions: dict[int, bool]) -> float:
        """The share of the other columns that are filled in this row as they are in most."""
        tokens = ((self.columns[column].get(row), kind) for column, kind in companions.items())
        return sum(t is not None and _is_word(t) == kind for t, kind in tokens) / len(companions)

    def _trimmed(self, rows: list[int], columns: Sequence[int]) -> list[int]:
        """Without the rows that have marks but are no states: inputs, paths and headings."""
        if len(rows) < 2 or not (companions := self._companions(rows, columns)):
            return rows
        numeric = [self.columns[column] for column, is_word in companions.items() if not is_word]
        sections: list[tuple[set[Token], list[int]]] = [(set(), [])]
        members = set(rows)
        for row in range(rows[0] - 2, rows[-1] + 1):
            words = {tokens[row] for tokens in numeric if _is_word(tokens.get(row, 0.0))}
            is_heading = 2 * len(words) > len(numeric) and row in self.columns[columns[0]]
            if is_heading and (row not in members or (len(columns) == 1 and row != rows[-1])):
                sections.append((words, []))
            elif row in members and (len(columns) > 1 or self._likeness(row, companions) >= 0.5):
                sections[-1][1].append(row)
        headings, largest = max(sections, key=lambda section: len(section[1]))
        kept = [r for words, each in sections if each is largest or words & headings for r in each]
        groups = _runs(kept, gap=1, least=1)
        for end in (0, -1):
            while len(groups) > 1 and len(groups[end]) <= len(kept) / 3:
                if any(self._likeness(row, companions) > 0.5 for row in groups[end]):
                    break
                del groups[end]
        return [row for group in groups for row in group]

    def _completed(self, rows: list[int], columns: Sequence[int]) -> list[int]:
        """With the one row that has no mark at all."""
        if not rows or not (companions := self._companions(rows, columns)):
            return rows
        blank = [
            (-self._likeness(row, companions), max(rows[0] - row, row - rows[-1]), row)
            for row in set(range(rows[0] - 3, rows[-1] + 4)).difference(rows)
            if not any(row in self.columns[column] for column in columns)
            if self._likeness(row, companions) > 0.5
        ]
        return sorted([*rows, min(blank)[-1]]) if blank else rows


def joined(survey: Survey, frames: Iterable[Frame]) -> list[Frame]:
    """Put together the parts of one table."""
    whole: list[Frame] = []
    for frame in frames:
        for at, first in enumerate(whole):
            if _goes_on(survey, first, frame):
                a, b = first.anchors[0], frame.anchors[0]
                rise, apart = (b.column - a.column, b.row - a.row)[:: 1 if frame.across else -1]
                is_beside = a.sheet == b.sheet and abs(rise) < len(first.anchors) and apart > 0
                reach = range(-1, min(apart - 1, first.reach.stop)) if is_beside else first.reach
                whole[at] = replace(first, anchors=first.anchors + frame.anchors, reach=reach)
                break
        else:
            whole.append(frame)
    return whole


def _goes_on(survey: Survey, first: Frame, second: Frame) -> bool:
    """Whether the frames have the same headings and the same marks, but different states."""
    pair = first, second
    headings = {o: {survey.text(frame.headings(o)[0]) for frame in pair} for o in first.offsets}
    same = [offset for offset, texts in headings.items() if len(texts) == 1 and all(texts)]
    if 2 * len(same) <= len(first.offsets) or (len(first.offsets) > 1) != (len(second.offsets) > 1):
        return False
    if len(same) > 1:  # a column of probabilities with many zeros looks like marks too
        same = [o for o in same if len(set(map(survey.values.get, first.line(o)))) <= 3] or same
    ours, theirs = (
        set(zip(*(map(survey.values.get, frame.line(o)) for o in same), strict=True))
        for frame in pair
    )
    # Columns of factors may have the headings of the bits, but they have other values.
    our_marks, their_marks = (set().union(*states) for states in (ours, theirs))
    has_our_marks = len(same) == 1 or 2 * len(our_marks & their_marks) >= len(their_marks)
    is_alike = {type(survey.values.get(frame.anchors[0])) for frame in pair} != {str, float}
    return is_alike and has_our_marks and 4 * len(ours & theirs) <= min(map(len, (ours, theirs)))


def _is_word(token: Token) -> bool:
    return isinstance(token, str) and token not in DIGITS


def _may_be_state(token: Token) -> bool:
    """Any text, or a number that may be a list such as 1,3 or a state without its first zeros."""
    return isinstance(token, str) or (token >= 1 and round(token, 2) == token)


def _is_numbering(tokens: list[Token]) -> bool:
    numbers = [float(token) for token in tokens if not _is_word(token)]
    steps = sum(abs(a - b) == 1 for a, b in pairwise(numbers))
    return 2 * len(numbers) >= len(tokens) and steps > 0.7 * (len(numbers) - 1)


def _usual_marks(tokens: dict[int, Token], of_factors: bool) -> set[Token]:
    counts = Counter(t for t in tokens.values() if isinstance(t, float) == of_factors)
    others = [token for token, count in counts.most_common(4) if count > 1 and token not in DIGITS]
    if len(others) > 2:  # a heading may come as often as a mark, but further apart
        rows = {mark: sorted(row for row in tokens if tokens[row] == mark) for mark in others}
        others.sort(key=lambda mark: -sum(1 / (b - a) for a, b in pairwise(rows[mark])))
    return {*others[:2], *(() if of_factors else DIGITS)}


def _runs(rows: list[int], gap: int = _GAP, least: int = 2) -> list[list[int]]:
    runs: list[list[int]] = []
    for row in rows:
        if not runs or row - runs[-1][-1] > gap:
            runs.append([])
        runs[-1].append(row)
    return [run for run in runs if len(run) >= least]


def _touching(runs: list[tuple[int, list[int]]]) -> list[list[tuple[int, list[int]]]]:
    """Runs that stand beside each other, in blocks. They come in the order of their columns."""
    blocks: list[list[tuple[int, list[int]]]] = []
    extents: list[tuple[int, int, int]] = []  # the top, the bottom and the last column of each
    for column, run in runs:
        block, top, bottom = [(column, run)], run[0], run[-1]
        for at in reversed(range(len(blocks))):
            above, below, right = extents[at]
            if column - right <= 3 and above <= run[-1] + 1 and run[0] <= below + 1:
                block = blocks.pop(at) + block
                top, bottom = min(top, above), max(bottom, below)
                del extents[at]
        blocks.append(block)
        extents.append((top, bottom, column))
    return blocks
