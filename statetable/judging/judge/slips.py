"""The small changes to a formula that would undo a usual slip."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate, count, takewhile

from statetable.judging.survey import Survey, moved
from statetable.spreadsheet import Area, Cell
from statetable.spreadsheet.formula import SLOT, Formula, WrittenRange

_REACH = 14  # how far a wrong reference may be from the right one
_NEAR, _FAR = range(1, 2), range(2, _REACH + 1)
_WORD = re.compile(rf"""\"[^"]*"|(?:'(?:[^']|'')+'!|[\w.]+!)?{SLOT}|[\w.]+|<=|>=|<>|\S""")
_ORDERS = (">=", ">", "=", "<=", "<")
_DUALS = (("+", "*"), ("AND", "OR"), ("MIN", "MAX"))
_CONFUSED = (
    *(*_DUALS, ("+", "-"), ("*", "/"), ("=", "<>"), _ORDERS),
    *(("SUM", "PRODUCT"), ("SUM", "AVERAGE"), ("TRUE", "FALSE")),
)
_ENDS = ((0, 0, 0, 1), (0, -1, 0, 0), (0, 0, 1, 0), (-1, 0, 0, 0))  # of a range, one further out


class Slips:
    """`cells` hold copies of one formula."""

    def __init__(self, survey: Survey, cells: Sequence[Cell]) -> None:
        formula = survey.book.formula_at(cells[0])
        assert formula
        self._survey, self._cell, self._formula = survey, cells[0], formula
        self._is_filled = cells[0].column != cells[-1].column, cells[0].row != cells[-1].row
        self._words: list[str] = _WORD.findall(formula.skeleton)
        slots = (at for at, word in enumerate(self._words) if word.endswith(SLOT))
        self._references = dict(zip(slots, formula.ranges, strict=False))

    def of_neighbours(self) -> Iterator[Formula]:
        """The formulas that are filled beside the cell, and may have been meant for it too."""
        ids = self._survey.formulas
        filled = (c for c in beside(self._cell) if ids.get(c, 0) in map(ids.get, beside(c, 2)))
        found = map(self._survey.book.formula_at, filled)
        return (other for other in found if other and other != self._formula and not other.is_array)

    def kinds(self) -> list[Iterator[Formula]]:
        """The kinds with few changes come first."""
        near, far = self.of_references()
        return [self._of_words(), near, self._of_terms(), far, self._of_omissions()]

    def of_references(self) -> list[Iterator[Formula]]:
        return [self._of_references(_NEAR), self._of_references(_FAR)]

    def figures(self) -> Iterator[tuple[float, Callable[[float], Formula]]]:
        """Each figure that is typed into the formula, and how to put another in its place."""
        for at, word in enumerate(self._words):
            if re.fullmatch(r"\d+\.?\d*", word) and float(word) not in (0, 1, 2):
                yield float(word), partial(self._with_figure, at)

    def _with_figure(self, at: int, figure: float) -> Formula:
        return self._with(at, f"{figure:.15g}")

    def _with(self, at: int, text: str, *ranges: WrittenRange, count: int = 1) -> Formula:
        """With `text` in place of `count` words, and with `ranges` for the references in it."""
        before = [written for slot, written in self._references.items() if slot < at]
        after = [written for slot, written in self._references.items() if slot >= at + count]
        skeleton = "".join([*self._words[:at], text, *self._words[at + count :]])
        return self._formula._replace(skeleton=skeleton, ranges=(*before, *ranges, *after))

    def _of_words(self) -> Iterator[Formula]:
        """Another sign, function, small number or text; or 1 minus the whole."""
        words, formula = self._words, self._formula
        for at, word in enumerate(words):
            others = [other for group in _CONFUSED if word.upper() in group for other in group]
            if words[at : at + 2] == ["1", "-"]:
                yield self._with(at, "", count=2)
                others = ["100"] * ("100" in words)
            elif re.match('"[<>=]', word):
                others = [re.sub("[<>=]+", sign, word) for sign in (*_ORDERS, "<>")]
            elif word.isdecimal() and len(word) < 3:
                others = [str(abs(int(word) - 1)), str(int(word) + 1)]
            elif re.fullmatch(r"ROUND\w*|TRUNC|FIXED", word.upper()):
                yield from self._unrounded(at)
            elif word.startswith('"'):
                others = ['"0"', '"1"'] if word in ('"0"', '"1"') else self._texts()
            elif word == "(" and words[at - 1].upper() == "EXP":
                others = ["(-"]
            yield from (self._with(at, other) for other in others if other != word.upper())
        for pair in _DUALS:
            if sum(word in pair for word in words) > 1:
                dual = dict(zip(pair, pair[::-1], strict=True))
                yield formula._replace(skeleton="".join(dual.get(word, word) for word in words))
        if 0 <= self._survey.number(self._cell) <= 1:
            yield formula._replace(skeleton=f"1-({formula.skeleton})")

    def _unrounded(self, at: int) -> Iterator[Formula]:
        """Without the function at `at`, which rounds to a typed number of decimals."""
        before, rest = self._words[:at], self._words[at + 1 :]
        depths = [*accumulate((word == "(") - (word == ")") for word in rest), 0]
        if 3 < (end := depths.index(0)) < len(rest) and rest[end - 2] == ",":
            inner, after = rest[1 : end - 2], rest[end + 1 :]
            words = [*before, "(", *inner, ")", *after] if before or after else inner
            if rest[end - 1].isdecimal():
                yield self._formula._replace(skeleton="".join(words))

    def _texts(self) -> list[str]:
        """Those in the cells that the formula reads, as they are written in a formula."""
        values = map(self._survey.values.get, self._survey.sources(self._cell)[:200])
        texts = (
            f'"{v}"' for v in values if isinstance(v, str) and v.isprintable() and '"' not in v
        )
        return [*dict.fromkeys(texts)][:_REACH]

    def _of_references(self, distances: range) -> Iterator[Formula]:
        """A reference to another cell, once or wherever it stands; or a range with another end."""
        ranges = self._formula.ranges
        for at, written in self._references.items():
            for other in self._others(at, distances):
                if ranges.count(written) > 1:
                    replaced = tuple(other if each == written else each for each in ranges)
                    yield self._formula._replace(ranges=replaced)
                yield self._with(at, self._words[at], other)
        for ends in _ENDS if distances is _NEAR else ():
            longer = tuple(_shifted(each, *ends) if each.right else each for each in ranges)
            yield self._formula._replace(ranges=longer)
            for at, written in self._references.items():
                for n in (1, -1, self._room(at, ends)) if written.right else ():
                    yield self._with(at, self._words[at], _shifted(written, *(n * e for e in ends)))

    def _room(self, at: int, ends: Sequence[int]) -> int:
        """How many more cells like a range's own stand beyond one of its ends."""
        if not (area := self._area(at)):
            return 0
        right, down = ends[0] + ends[2], ends[1] + ends[3]
        end = area.cell(0, 0) if min(ends) < 0 else area.cell(area.height - 1, area.width - 1)
        formulas, beyond = (
            self._survey.formulas,
            (moved(end, n * down, n * right) for n in count(1)),
        )
        return len([*takewhile(lambda c: formulas.get(c, 0) == formulas.get(end), beyond)])

    def _area(self, at: int) -> Area | None:
        """What a reference covers from the first cell; None if its sheet is gone."""
        name = self._words[at][:-2].strip("'").replace("''", "'") or self._cell.sheet
        sheet, own = self._survey.book.grids.get(name.casefold()), self._cell.area
        return self._references[at].area(sheet.name, self._formula.origins(own)) if sheet else None

    def _of_terms(self) -> Iterator[Formula]:
        """Without one reference, or with 1 minus it."""
        words = ["", *self._words, ""]
        for at, written in self._references.items():
            if words[at] in ("*", "+", ",", "/", "-"):
                yield self._with(at - 1, "", count=2)
            elif words[at + 2] in ("*", "+", ","):
                yield self._with(at, "", count=2)
            if not written.right:
                yield self._with(at, f"(1-{self._words[at]})", written)

    def _of_omissions(self) -> Iterator[Formula]:
        """With one more factor or term."""
        for at, written in self._references.items():
            word, area = self._words[at], self._area(at)
            is_of_marks = any(self._is_filled) and area and self._kind(area.cell(0, 0)) is not True
            for other in () if written.right else self._others(at, range(1, _REACH + 1)):
                signs = "*+" if is_of_marks else "*/"
                yield from (self._with(at, word + sign + word, written, other) for sign in signs)

    def _others(self, at: int, distances: range) -> Iterator[WrittenRange]:
        """The reference moved along its row or column, to cells that are like its own."""
        survey, written = self._survey, self._references[at]
        area, (left, top, _, _) = self._area(at), written
        if not (area and left and top):
            return
        cell = area.cell(area.height // 2, area.width // 2)
        # A reference that moves as the formula is filled belongs in the formula's own line.
        moves = [
            filled and not end[1] for filled, end in zip(self._is_filled, (left, top), strict=True)
        ]
        seen = {survey.values.get(cell)}
        for n in (sign * distance for distance in distances for sign in (1, -1)):
            for right, down, own, length in ((n, 0, left, area.width), (0, n, top, area.height)):
                other = moved(cell, down, right)
                is_like = length == 1 and self._kind(other) == self._kind(cell)
                is_astray = moves[bool(down)] and own[0] + n != 0 and not all(moves)
                if other not in survey.values or is_astray or not (is_like or abs(n) == 1):
                    continue
                if any(moves) or written.right or survey.values[other] not in seen:
                    seen.add(survey.values[other])
                    yield _shifted(written, right, down, right, down)

    def _kind(self, cell: Cell) -> object:
        """In a table's rows, a mark is not mistaken for a probability."""
        value = self._survey.values.get(cell)
        return 0 < value < 1 if isinstance(value, float) and any(self._is_filled) else type(value)


def beside(cell: Cell, reach: int = 1) -> list[Cell]:
    """The nearest cells in the same row and in the same column."""
    steps = [n for n in range(-reach, reach + 1) if n]
    return [moved(cell, *to) for n in steps for to in ((0, n), (n, 0))]


def _shifted(written: WrittenRange, *by: int) -> WrittenRange:
    ends = zip(written, by, strict=True)
    return WrittenRange(
        *(end and (max(end[0] + n, 1) if end[1] else end[0] + n, end[1]) for end, n in ends)
    )
