"""Finding the state table in a workbook of any layout."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from statetable.errors import StatetableError
from statetable.judging.figures import numbers_behind
from statetable.judging.flags import NO_FLAGS, CannotTell, Flags
from statetable.judging.locate import marks as spelling
from statetable.judging.locate import system as systems
from statetable.judging.locate.answer import Answers, likely_results
from statetable.judging.locate.filled import filled_frames
from statetable.judging.locate.frames import Frame, Grid, joined
from statetable.judging.locate.lines import lines_of, read_lines
from statetable.judging.locate.marks import Marks
from statetable.judging.locate.matching import Match, element_columns, match, named_columns
from statetable.judging.locate.products import ProductLines, scale_of
from statetable.judging.locate.readings import Reading, SpeltStates
from statetable.judging.locate.strays import stray_rows
from statetable.judging.modules import MAX_COLUMNS, Members, System
from statetable.judging.survey import Array, Survey
from statetable.judging.table import UNREADABLE, Answer, Column, Line, LocatedTable
from statetable.judging.terms import terms_in
from statetable.judging.words import tidy
from statetable.locale import Text
from statetable.spelling import fold
from statetable.spreadsheet import Area

MAX_FRAMES = 12  # of one way of spelling

_Spelling = Callable[[Survey, Frame], list[Marks]]


class Pointers(NamedTuple):
    """The parts whose place is known already, from the flags or from an exercise."""

    bits: Area | None = None
    system: Area | None = None
    products: Area | None = None


class _BesideTheTable(StatetableError):
    """A flag points to other rows than a frame's."""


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
        self._feeding = set(self._survey.upstream(likely_results(self._survey)))
        self._product_lines = ProductLines(
            self._survey, system, self._feeding, terms_in(self._survey, system)
        )
        self._doubt = Text("judging.no_table")
        self._others: list[LocatedTable] = []

    def table(self, pointers: Pointers | None = None) -> LocatedTable | None:
        """The best reading, with its answer. None if the states that were pointed to are blank."""
        book = self._survey.book
        pointers = pointers or Pointers(self._flags.area("bits", book, book.sheets[0]))
        if pointers.bits and not any(map(self._survey.text, self._survey.cells_in(pointers.bits))):
            return None
        readings: list[Reading] = []
        seen: set[object] = set()
        misfit = None
        for frames, spell, goes_by_looks in self._spellings(pointers.bits):
            for frame in sorted(frames, key=lambda frame: -len(frame.anchors))[:MAX_FRAMES]:
                if not any(reading.crosses(frame.anchors, frame.across) for reading in readings):
                    try:
                        readings += filter(None, [self._read(frame, spell, pointers, seen)])
                    except _BesideTheTable as error:  # the flag may suit another frame
                        misfit = misfit or error
            # A formula may be filled into only some of a table's rows.
            if any(r.is_convincing and (goes_by_looks or not r.flaws) for r in readings):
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

    def _spellings(self, within: Area | None) -> Iterator[tuple[Iterable[Frame], _Spelling, bool]]:
        """Frames, how to read them, and whether they were found by their looks alone.

        The plainest come first, since factors may stand beside bits.
        """
        survey, names = self._survey, self._system.names
        sheets = [within.sheet] if within else survey.book.sheets
        if not within:
            blocks, texts = (joined(survey, frames) for frames in filled_frames(survey))
            yield blocks, spelling.in_columns, False
            yield texts, spelling.in_one_text, False
        for across in (False, True):
            grids = [Grid(survey, sheet, across, within) for sheet in sheets]
            marked = (frame for grid in grids for frame in grid.mark_frames(of_factors=False))
            yield joined(survey, marked), spelling.in_columns, True
            texts = joined(survey, (frame for grid in grids for frame in grid.text_frames()))
            yield texts, spelling.in_one_text, True
            yield texts, partial(spelling.in_lists, names=names), True
            factors = (frame for grid in grids for frame in grid.mark_frames(of_factors=True))
            yield joined(survey, factors), spelling.in_columns, True
            yield (frame for grid in grids for frame in grid.formula_frames()), self._implied, True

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
        self, frame: Frame, spell: _Spelling, pointers: Pointers, seen: set[object]
    ) -> Reading | None:
        """None if the frame holds no table, or states that were `seen` already."""
        frame, marks, named = self._states(frame, spell)
        if not min(2, len(self._system.series.columns)) <= len(marks) <= MAX_COLUMNS:
            return None
        key = (spell, *(column.cells[0] for column in marks), *marks[0].cells)
        states = SpeltStates(self._system, marks, named, bool(pointers.bits))
        if key in seen or not states.are_likely:
            return None
        seen.add(key)
        if not (located := self._table(frame, states, pointers)):
            if states.distinct > 3:
                self._doubt = Text("judging.no_products", bits=states.place)
            return None
        reading = Reading(self._survey, self._system, self._product_lines, states, located)
        if reading.has_states and reading.is_large and not reading.is_table:
            self._doubt = Text("judging.other_table", bits=states.place)
        return reading if reading.has_states and reading.is_table else None

    def _table(
        self, frame: Frame, states: SpeltStates, pointers: Pointers
    ) -> tuple[LocatedTable, Match] | None:
        """None if the states have no probabilities beside them."""
        survey, marks, named, bits = self._survey, states.marks, states.named, states.bits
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
            opinion = (
                systems.facing(said[0], works, bits) if said else np.full(len(bits), UNREADABLE)
            )
        else:
            feeding = self._feeding
            if feeding.isdisjoint(products):  # no sum is known, as where the total is a running one
                ends = (survey.sources(line[-1]) for line in beside)
                feeding = feeding.union(*(read for read in ends if products[-1] in read))
            system, opinion = systems.system_line(survey, frame, opinions, works, bits, feeding)
        if system and (classes := systems.in_classes(survey, frame, system, works)) is not None:
            opinion = classes
        columns = [
            Column(members, column.cells, column.heading, members == heading)
            for members, column, heading in zip(found.columns, marks, named, strict=True)
        ]
        table = LocatedTable(columns, bits, products, beside, system, opinion)
        scale = 100 if found.scale == 100 else scale_of(bits, survey.numbers(products))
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
        is_an_input = survey.copies[survey.formulas[cell]] <= 4 * len(system.chances)  # and no row
        if is_an_input and survey.number(cell) in (0, 1) and len(survey.sources(cell)) <= 4:
            behind = numbers_behind(survey, [cell])
            for name, figures in system.model.figures.items():
                if len(behind) < 8 and behind.issuperset(figures.values()):
                    restored[cell] = system.chances[name][survey.number(cell) == 0]
    return Survey(survey.book, restored) if restored else survey
