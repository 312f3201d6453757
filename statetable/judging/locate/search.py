"""Finding the state table in a workbook of any layout."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from statetable.errors import StatetableError
from statetable.judging.figures import numbers_behind
from statetable.judging.flags import NO_FLAGS, CannotTell, Flags
from statetable.judging.labels import tidy
from statetable.judging.locate import marks as spelling
from statetable.judging.locate import system as systems
from statetable.judging.locate.answer import Answers, likely_results
from statetable.judging.locate.frames import Frame, Grid, joined
from statetable.judging.locate.lines import lines_of, read_lines
from statetable.judging.locate.marks import Marks
from statetable.judging.locate.matching import Match, element_columns, match, named_columns
from statetable.judging.locate.products import ProductLines, scale_of, self_fit
from statetable.judging.locate.strays import doubtful_rows, stray_rows
from statetable.judging.modules import MAX_COLUMNS, Members, System
from statetable.judging.rows import sample_of, state_numbers
from statetable.judging.survey import Array, Survey
from statetable.judging.table import UNREADABLE, Answer, Column, Line, LocatedTable
from statetable.judging.terms import terms_in
from statetable.locale import Text
from statetable.spelling import fold
from statetable.spreadsheet import Area

MAX_FRAMES = 12  # of one way of spelling
_FEW_ROWS = 8  # fewer may look like a table by chance

_Spelling = Callable[[Survey, Frame], list[Marks]]


class Pointers(NamedTuple):
    """The parts whose place is known already, from the flags or from an exercise."""

    bits: Area | None = None
    system: Area | None = None
    products: Area | None = None


class _BesideTheTable(StatetableError):
    """A flag points to other rows than a frame's."""


class _Reading(NamedTuple):
    rank: tuple[float, ...]  # the least is the best
    plainness: int  # 2 under the elements' names; 1 written otherwise; 0 implied by the factors
    is_convincing: bool  # so that other spellings need not be tried
    table: LocatedTable

    def yields_to(self, other: _Reading) -> bool:
        """Of the same rows, the states count as they are written, whatever the products show."""
        is_same = not set(self.table.products).isdisjoint(other.table.products)
        return is_same and other.plainness > self.plainness


class Search:
    """`aliases` give the elements of equivalents by name, where those are declared."""

    def __init__(
        self,
        survey: Survey,
        system: System,
        flags: Flags = NO_FLAGS,
        aliases: Mapping[str, Members] | None = None,
    ) -> None:
        self._survey, self._system, self._flags = _unrounded(survey, system), system, flags
        self._aliases = {fold(tidy(name)): members for name, members in (aliases or {}).items()}
        self._terms = terms_in(self._survey, system)
        self._feeding = set(self._survey.upstream(likely_results(self._survey)))
        self._product_lines = ProductLines(self._survey, system, self._feeding, self._terms)
        self._doubt = Text("judging.no_table")
        self._others: list[LocatedTable] = []

    def table(self, pointers: Pointers | None = None) -> LocatedTable | None:
        """The best reading, with its answer. None if the states that were pointed to are blank."""
        book = self._survey.book
        pointers = pointers or Pointers(self._flags.area("bits", book, book.sheets[0]))
        if pointers.bits and not any(map(self._survey.text, self._survey.cells_in(pointers.bits))):
            return None
        readings: list[_Reading] = []
        misfit = None
        for frames, spell in self._spellings(pointers.bits):
            for frame in sorted(frames, key=lambda frame: -len(frame.anchors))[:MAX_FRAMES]:
                try:
                    readings += filter(None, [self._read(*self._states(frame, spell), pointers)])
                except _BesideTheTable as error:  # the flag may suit another frame
                    misfit = misfit or error
            if any(reading.is_convincing for reading in readings):
                break
        readings = [one for one in readings if not any(map(one.yields_to, readings))]
        if not readings:
            raise misfit or CannotTell(self._doubt)
        table, *self._others = (r.table for r in sorted(readings, key=lambda r: r.rank))
        return replace(table, answer=self._answer(table))

    def other_readings(self, table: LocatedTable) -> Iterator[LocatedTable]:
        """Other tables behind the same answer."""
        behind = self._survey.upstream([table.answer.cell]) if table.answer and self._others else ()
        others = (other for other in self._others if not set(other.products).isdisjoint(behind))
        yield from (replace(other, answer=table.answer) for other in others)

    def _spellings(self, within: Area | None) -> Iterator[tuple[Iterable[Frame], _Spelling]]:
        """Frames and how to read them, the plainest first: factors may stand beside bits."""
        survey, names = self._survey, self._system.names
        sheets = [within.sheet] if within else survey.book.sheets
        for across in (False, True):
            grids = [Grid(survey, sheet, across, within) for sheet in sheets]
            marked = (frame for grid in grids for frame in grid.mark_frames(of_factors=False))
            yield joined(survey, marked), spelling.in_columns
            texts = joined(survey, (frame for grid in grids for frame in grid.text_frames()))
            yield texts, spelling.in_one_text
            yield texts, partial(spelling.in_lists, names=names)
            factors = (frame for grid in grids for frame in grid.mark_frames(of_factors=True))
            yield joined(survey, factors), spelling.in_columns
            yield (frame for grid in grids for frame in grid.formula_frames()), self._implied

    def _implied(self, survey: Survey, frame: Frame) -> list[Marks]:
        marks = spelling.in_formulas(survey, frame, self._system.names)
        return marks and spelling.as_written(survey, marks, lines_of(survey, frame))

    def _states(self, frame: Frame, spell: _Spelling) -> tuple[Frame, list[Marks], list[Members]]:
        """The frame without stray rows, its elements' columns, and what their headings say."""
        spelt = spell(self._survey, frame)
        marks, named = self._elements(spelt) if spelt else ([], [])
        if 0 < len(marks) <= MAX_COLUMNS and (strays := stray_rows(self._survey, frame, marks)):
            return self._states(frame.without(strays), spell)
        return frame, marks, named

    def _read(
        self, frame: Frame, marks: list[Marks], named: list[Members], pointers: Pointers
    ) -> _Reading | None:
        survey, system = self._survey, self._system
        if not min(2, len(system.series.columns)) <= len(marks) <= MAX_COLUMNS:
            return None
        bits = np.column_stack([column.bits for column in marks])
        distinct = len(np.unique(state_numbers(bits)))
        is_few, is_full = distinct < _FEW_ROWS, distinct > 0.9 * 2 ** len(marks)
        is_in_columns = marks[0].cells != marks[-1].cells
        is_headed = is_in_columns and all(named) and system.needed.issubset(sum(named, ()))
        is_pointed_to = is_in_columns and bool(pointers.bits)
        is_sure = is_pointed_to or (is_headed and len(bits) >= 2 ** len(marks))
        if (distinct < 0.6 * len(bits) and not is_sure) or np.mean(bits < 0) > 0.15:
            return None
        first, last = marks[0].cells[0], marks[-1].cells[-1]
        where = f"{first.sheet}!{first.address}:{last.address}"
        if not (located := self._table(frame, marks, named, pointers)):
            self._doubt = Text("judging.no_products", bits=where) if distinct > 3 else self._doubt
            return None
        # A search that explains too little has found no table, and must not report faults in one.
        table, found = located
        figures = [c in survey.formulas or survey.number(c) >= 0 for c in table.products]
        if not (is_in_columns or (~doubtful_rows(marks))[figures].sum() > 1):
            return None
        fits = self_fit(table.bits, table.probabilities(survey)) > 0.7
        agreement = np.mean(table.opinion == system.works(table.members, table.bits))
        agrees = len(bits) >= _FEW_ROWS and bool(agreement > 0.9)
        # Rows that a result adds up are a table if they compute from their states, or list all.
        is_fed = not self._feeding.isdisjoint(table.products)
        behind = set(survey.upstream(sample_of(table.products, 8))).difference(table.products)
        are_read = not any(behind.isdisjoint(column.cells) for column in marks)
        is_listed = is_in_columns and (is_full or len(bits) == 2 ** len(marks) == distinct + 1)
        is_listed |= found.coverage == 1 and all(named) and len(bits) > 4
        is_wired = is_fed and (are_read or is_listed) and bool(np.mean(bits < 0) < 0.05)
        signs = (2 * found.fits > len(marks)) + fits + agrees + is_headed + 2 * is_wired
        absent = system.needed.difference(*found.columns)
        lacking = sum(not absent.isdisjoint(column.members) for column in system.series.columns)
        is_large = found.coverage == 1 or (found.coverage > 0.6 and distinct > len(marks) + 1)
        is_large &= not lacking or (is_full and (lacking == 1 or not is_few))
        is_begun = not lacking and signs > 1 and (fits or (is_fed and found.coverage >= 0.5))
        if not (is_sure or is_begun or (is_large and signs > (is_few and not is_headed))):
            self._doubt = Text("judging.other_table", bits=where) if is_large else self._doubt
            return None
        is_beside_them = bool(self._terms) and self._terms.isdisjoint(table.products)
        doubts = [is_beside_them, not (is_large or is_sure), lacking > 0, not is_fed]
        doubts.append(is_few and signs < 3)
        rank = (*doubts, -round(math.log2(distinct)), round(found.cost / 4))
        is_implied = frame.anchors[0] in table.products or 0 < survey.number(first) < 1
        plainness = 0 if is_implied else 1 + is_headed
        is_convincing = is_large and not lacking and signs > 1 + is_few
        is_convincing &= distinct > 0.7 * len(bits) and not is_beside_them
        return _Reading(rank, plainness, is_convincing, table)

    def _table(
        self, frame: Frame, marks: list[Marks], named: list[Members], pointers: Pointers
    ) -> tuple[LocatedTable, Match] | None:
        """None if the states have no probabilities beside them."""
        survey, bits = self._survey, np.column_stack([column.bits for column in marks])
        beside = lines_of(survey, frame)
        spelt = {column.cells[0] for column in marks}
        # Where the states were read from the products, those stay among the candidates.
        others = [line for line in beside if line[0] not in spelt or spelt == {marks[0].heading}]
        products = self._pointed("products", frame, pointers.products)
        products = products or self._product_lines.likeliest(others, bits)
        if not products:
            return None
        system = self._pointed("system", frame, pointers.system)
        others = [system] if system else systems.without_inputs(survey, others, products)
        opinions = systems.opinions_in(survey, others, bits)
        said = [opinion for _, opinion in opinions]
        found = match(self._system, bits, named, survey.numbers(products), said)
        bits = spelling.exchanged(bits) if found.is_reversed else bits
        works = self._system.works(found.columns, bits)
        opinion: Array | None
        if system:
            opinion = systems.facing(said[0], works) if said else np.full(len(bits), UNREADABLE)
        else:
            system, opinion = systems.system_line(survey, frame, opinions, works, self._feeding)
        if system and (classes := systems.in_classes(survey, system, works)) is not None:
            opinion = classes
        columns = [
            Column(members, column.cells, column.heading, members == heading)
            for members, column, heading in zip(found.columns, marks, named, strict=True)
        ]
        table = LocatedTable(columns, bits, products, beside, system, opinion)
        scale = scale_of(bits, survey.numbers(products))
        return replace(table, one_is_failed=found.is_reversed, scale=scale), found

    def _elements(self, marks: list[Marks]) -> tuple[list[Marks], list[Members]]:
        """The columns that stand for elements, and what their headings say."""
        named = named_columns(self._system, marks, self._aliases)
        spelt = [column.cells for column in marks]
        derived = [bool(read_lines(self._survey, line, spelt)) for line in spelt]
        chosen = element_columns(self._system, marks, named, derived)
        if self._flags.columns and len(marks[0].cells) > 3:
            given = self._given_columns(self._flags.columns)
            if len(given) not in (len(chosen), len(marks)):
                counts = {"given": len(given), "found": len(chosen)}
                raise StatetableError(Text("judging.column_count", **counts))
            return (marks if len(given) == len(marks) else [marks[j] for j in chosen]), given
        marks, named = [marks[j] for j in chosen], [named[j] for j in chosen]
        if marks and all(named) and marks[0].cells == marks[-1].cells:
            # In lists of the working states, an element that they all need is never named.
            absent = self._system.needed.difference(*named)
            if absent and len(marks[0].cells) < 2 ** len(marks) and self._system.module(absent):
                marks.append(marks[0]._replace(bits=np.ones_like(marks[0].bits)))
                named.append(self._system.in_order(absent))
        return marks, named

    def _given_columns(self, text: str) -> list[Members]:
        columns: list[Members] = []
        for name in re.split("[,;]", text):
            members = next(iter(self._system.names.read(name)), ())
            if not members or any(set(members) & set(other) for other in columns):
                raise StatetableError(Text("judging.bad_column", name=name.strip()))
            columns.append(members)
        return columns

    def _pointed(self, flag: str, frame: Frame, known: Area | None) -> Line | None:
        area = known or self._flags.area(flag, self._survey.book, frame.anchors[0].sheet)
        if area is None:
            return None
        if (offset := frame.offset_of(area)) is None:
            if known:
                return None
            raise _BesideTheTable(Text("judging.beside_the_table", flag=flag))
        return frame.line(offset)

    def _answer(self, table: LocatedTable) -> Answer | None:
        survey = self._survey
        works = self._system.works(table.members, table.bits)
        if table.opinion is not None:
            works = np.where(table.opinion < 0, works, table.opinion == 1)
        area = self._flags.area("total", survey.book, table.products[0].sheet)
        if area and area.height * area.width > 1:
            raise StatetableError(Text("judging.total_range"))
        return Answer(area.cell(0, 0)) if area else Answers(survey, table, works).likeliest()


def _unrounded(survey: Survey, system: System) -> Survey:
    """With each p put back that is rounded to 1. Most rows are then 0, and look like no table."""
    restored = {}
    for cell in filter(survey.rounds, survey.formulas):
        if (
            survey.number(cell) in (0, 1)
            and sum(a.height * a.width for a in survey.precedents(cell)) <= 4
        ):
            behind = numbers_behind(survey, [cell])
            for name, figures in system.model.figures.items():
                if len(behind) < 8 and behind.issuperset(figures.values()):
                    restored[cell] = system.chances[name][survey.number(cell) == 0]
    return Survey(survey.book, restored) if restored else survey
