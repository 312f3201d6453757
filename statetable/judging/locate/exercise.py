"""Where an exercise keeps its parts: by its defined names, or by its headings if those are lost."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from statetable.errors import LimitError, StatetableError
from statetable.findings import Finding, Step
from statetable.formats import exercise as names
from statetable.judging.flags import CannotTell
from statetable.judging.locate.search import Pointers, Search
from statetable.judging.modules import Members, System
from statetable.judging.remarks import fault
from statetable.judging.survey import Survey, moved
from statetable.judging.table import Answer, LocatedTable, Stated
from statetable.locale import LANGUAGES, Text, say
from statetable.model.elements import FIGURE_KEYS
from statetable.spelling import fold
from statetable.spreadsheet import Area, Book, Cell

MAX_LIST_ROWS = 5000
MAX_EQUIVALENTS = 100
_TOP_CELLS = 300  # of a sheet, among which an exercise's own texts stand

# The heading of each named column, and the part whose row of headings it is in.
_HEADINGS = {
    names.MEMBERS: ("exercise.members", None),
    names.EQUIVALENTS: ("exercise.equivalent", names.MEMBERS),
    names.EQUIVALENT_P: ("exercise.p", names.MEMBERS),
    names.EQUIVALENT_Q: ("exercise.q", names.MEMBERS),
    names.LINKS: ("headings.element", None),
    names.LINK_P: ("exercise.p", names.LINKS),
    names.LINK_Q: ("exercise.q", names.LINKS),
    **{names.GIVEN + key: (f"headings.{key}", names.LINKS) for key in FIGURE_KEYS},
    **{
        names.HAND_ANSWERS[s]: (f"exercise.list_{s}", None) for s in ("paths", "cuts", "orthogonal")
    },
    names.SYSTEM: ("exercise.system", None),
    names.PRODUCT: ("exercise.product", names.SYSTEM),
}
# The label on the left of each named cell.
_LABELS = {
    names.FORMAT: "exercise.format",
    names.VARIANT: "headings.variant",
    names.STUDENT: "classroom.student",
    names.MISSION_TIME: "exercise.mission_time",
    **{names.HAND_ANSWERS[step]: f"hand.step_{step}" for step in ("probability", "operational")},
    **{
        name: f"exercise.sum_{name.lower()}"
        for name in (names.P_SYSTEM, names.Q_SYSTEM, names.P_TOTAL)
    },
}
# Texts that nobody would write into a workbook of their own.
_OWN_TEXTS = (
    *("format", "rules", "members", "sum_q_system", "sum_p_total"),
    *("note_inputs", "note_by_hand", "note_equivalents", "note_states"),
)


def _wordings(key: str) -> set[str]:
    return {say(lang, key) for lang in LANGUAGES}


def is_exercise(book: Book) -> bool:
    marks = (names.FORMAT, names.LINKS, names.BITS, names.HAND_ANSWERS["paths"])
    if any(name == mark for _, name in book.names for mark in marks):
        return True
    texts = {text for key in _OWN_TEXTS for text in _wordings(f"exercise.{key}")}
    cells = (cell for sheet in book.sheets for cell in islice(book.cells(sheet), _TOP_CELLS))
    return any(book.stored_value(cell) in texts for cell in cells)


class Exercise:
    def __init__(self, book: Book, survey: Survey | None = None) -> None:
        self.survey = survey = survey or Survey(book)
        self._texts = {cell: text for cell, text in survey.values.items() if isinstance(text, str)}
        self._filled = Counter(cell.sheet for cell in survey.values)
        self._found: dict[str, Cell | None] = {}
        version = self.cell(names.FORMAT)
        if version and survey.number(version) > names.FORMAT_VERSION:
            raise StatetableError(Text("judging.newer_format"), book.path)

    def cell(self, name: str) -> Cell | None:
        """A named cell, or a named column's heading. Of a sheet and its copy, the fuller counts."""
        if name not in self._found:
            area = self.survey.book.named_area(name)
            cells = [area.cell(0, 0)] if area else []
            # While the name is alive, a heading counts only on a copy of its sheet.
            headed = self._by_heading(name) if name in _HEADINGS else self._by_label(name)
            cells += [c for c in headed if not area or self._is_a_copy(c.sheet, area.sheet)]
            self._found[name] = max(
                cells, key=lambda c: (self._filled[c.sheet], c in self.survey.values), default=None
            )
        return self._found[name]

    def _is_a_copy(self, sheet: str, original: str) -> bool:
        return self.survey.text(Cell(sheet, 1, 1)) == self.survey.text(Cell(original, 1, 1))

    def _with_text(self, key: str) -> list[Cell]:
        wordings = _wordings(key)
        return [cell for cell, text in self._texts.items() if text in wordings]

    def _by_heading(self, name: str) -> list[Cell]:
        key, beside = _HEADINGS[name]
        cells = self._with_text(key)
        if beside and (first := self.cell(beside)):
            return [cell for cell in cells if cell[:2] == first[:2]]
        return [] if beside else cells

    def _by_label(self, name: str) -> list[Cell]:
        """The cell after the label, which may be merged over several columns."""
        found = []
        for label in self._with_text(_LABELS[name]):
            merged = (a for a in self.survey.book.merged_areas(label.sheet) if a.holds(label))
            found.append(moved(label, right=next(merged, label.area).width))
        return found

    def text(self, name: str) -> str:
        cell = self.cell(name)
        return self.survey.text(cell)[:200] if cell else ""

    def entries(self, name: str, *, to_the_end: bool = False) -> dict[Cell, str]:
        """The texts under the heading of a named column."""
        if not (heading := self.cell(name)):
            return {}
        survey, area = self.survey, self.survey.book.named_area(name)
        column = heading.area._replace(top=heading.row + 1, bottom=heading.row + MAX_LIST_ROWS + 1)
        if area and not to_the_end:
            column = column._replace(bottom=heading.row + area.height - 1)
        entries = {cell: text for cell in survey.cells_in(column) if (text := survey.text(cell))}
        if len(entries) > MAX_LIST_ROWS:
            raise LimitError(Text("hand.too_many_terms", limit=MAX_LIST_ROWS))
        ours = _wordings("exercise.mission_time")
        return {cell: text for cell, text in entries.items() if text not in ours}

    def _beside(self, cell: Cell, name: str) -> Cell | None:
        heading = self.cell(name)
        return heading and heading._replace(row=cell.row)

    def links(self, system: System) -> tuple[list[Stated], list[Finding]]:
        """The cells of the links' figures, and the findings on those that are gone."""
        entries = self.entries(names.LINKS).items()
        rows = {link: cell for cell, text in entries for link in system.names.read(text)[:1]}
        stated, findings = [], []
        for name, element in system.model.elements.items():
            if not (row := rows.get((name,))):
                findings.append(Finding(Text("judging.link_deleted", name=name), step="inputs"))
                continue
            columns = {f"given {key}": names.GIVEN + key for key in element.figures}
            for key, column in (columns | {"p": names.LINK_P, "q": names.LINK_Q}).items():
                if cell := self._beside(row, column):
                    stated.append(Stated(cell, (name,), key))
                elif key != "q":
                    findings.append(deleted(column, "inputs"))
        if cell := self.cell(names.MISSION_TIME):
            stated.append(Stated(cell, (), "mission_time"))
        return stated, findings[:1]

    def equivalents(self, system: System) -> tuple[dict[str, Members], list[Stated], list[Finding]]:
        """The equivalents by name, their cells, and the findings on rows that cannot be read."""
        known: dict[str, Members] = {}
        stated, findings = [], []
        rows = list(self.entries(names.MEMBERS).items())
        for cell, text in rows[:MAX_EQUIVALENTS]:
            label = self._beside(cell, names.EQUIVALENTS) or cell
            name = self.survey.text(label)
            nested = {fold(other): " ".join(members) for other, members in known.items()}
            words = (nested.get(fold(word), word) for word in re.split(r"(\w+)", text[:300]))
            readings = system.names.read("".join(words))
            if not 0 < len(name) < 50 or name in known or name in system.chances:
                findings.append(fault("judging.equivalent_name", "inputs", label))
            elif not readings:
                findings.append(fault("judging.no_members", "inputs", cell))
            else:
                known[name] = members = next(filter(system.module, readings), readings[0])
                stated.append(Stated(cell, members, "members"))
                for key, column in (("p", names.EQUIVALENT_P), ("q", names.EQUIVALENT_Q)):
                    stated += [Stated(c, members, key) for c in [self._beside(cell, column)] if c]
        for cell, _ in rows[MAX_EQUIVALENTS:][:1]:
            findings.append(
                fault("judging.too_many_equivalents", "inputs", cell, limit=MAX_EQUIVALENTS)
            )
        return known, stated, findings

    def table(self, system: System, equivalents: dict[str, Members]) -> LocatedTable | None:
        """The table in its place, or else anywhere in the workbook; None if there is none."""
        search = Search(self.survey, system, aliases=equivalents)
        table, doubt = None, None
        if pointers := self._pointers():
            try:
                table = search.table(pointers)
            except CannotTell as error:
                doubt = error
        if table is None:
            with suppress(CannotTell):
                table = search.table()
        if table is None and doubt:
            raise doubt
        total = self.cell(names.P_SYSTEM)
        if not table or not total:
            return table
        # If its cell is empty, the sum may have been cut and pasted elsewhere.
        cell, is_failure = table.answer or (total, True)
        is_moved = not is_failure and cell in self.survey.formulas and cell not in table.places
        is_empty = not self.survey.text(total)
        return table if is_empty and is_moved else replace(table, answer=Answer(total))

    def first_state(self) -> Cell | None:
        pointers = self._pointers()
        return pointers.bits.cell(0, 0) if pointers and pointers.bits else None

    def _pointers(self) -> Pointers | None:
        system, product = self.cell(names.SYSTEM), self.cell(names.PRODUCT)
        if not (system and product):
            return None
        bottom = max(self.survey.book.used_area(system.sheet).bottom, system.row + 1)
        named = self.survey.book.named_area(names.BITS)
        left, right = (named.left, named.right) if named else (2, system.column - 1)
        bits = Area(system.sheet, system.row + 1, left, bottom, right)
        of_system, of_products = (bits.column(top.column - left) for top in (system, product))
        is_filled = any(map(self.survey.text, self.survey.cells_in(of_system)))
        return Pointers(bits, of_system if is_filled else None, of_products)


def deleted(name: str, step: Step) -> Finding:
    return Finding(Text("judging.cells_deleted", name=name), step=step)
