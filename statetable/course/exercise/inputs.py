"""The given figures, the student's probabilities of links, and the equivalents."""

from __future__ import annotations

import math
from collections.abc import Sequence

from statetable.course.exercise import names
from statetable.course.exercise.filled import Filled, agrees, at, not_filled
from statetable.course.hand.tokens import UnreadableAnswer, Vocabulary, scan
from statetable.course.remarks import first_few
from statetable.findings import Finding
from statetable.locale import Text
from statetable.methods.laws import Chance, chances, in_series
from statetable.methods.series import collapse
from statetable.model import Element, Model
from statetable.spelling import figure
from statetable.spreadsheet import Cell

MAX_EQUIVALENTS = 100


class Inputs:
    """What the later steps build on: the student's own figures wherever they are usable."""

    def __init__(self, filled: Filled, model: Model) -> None:
        self.filled = filled
        self.model = model
        self.series = collapse(model.structure)
        self.true = chances(model)  # of the links, and later of the equivalents too
        self.chances = dict(self.true)
        self.equivalents: dict[str, tuple[str, ...]] = {}

    def judge_links(self) -> list[Finding]:
        vocabulary = Vocabulary(self.model.elements)
        rows = {
            vocabulary.find(text): cell for cell, text in self.filled.entries(names.LINKS).items()
        }
        findings, unfilled = [], []
        for name, element in self.model.elements.items():
            if name not in rows:
                message = Text("exercise.link_deleted", name=name)
                findings.append(at(self.filled.cell(names.LINKS), message))
                continue
            p, q = (self.filled.beside(rows[name], c) for c in (names.LINK_P, names.LINK_Q))
            wrong = self._judge_chance(name, p, q, [self.true[name]])
            findings += self._changed_figures(element, rows[name]) or wrong
            if self.filled.number(p) is None and name not in self.series.unused:
                unfilled.append(p)
        cell = self.filled.cell(names.MISSION_TIME)
        findings += self._changed(cell, self.model.mission_time or 0.0)
        if len(unfilled) == len(self.true) - len(self.series.unused):
            del unfilled[1:]
        return findings + first_few(unfilled, not_filled)

    def judge_equivalents(self) -> list[Finding]:
        findings = []
        rows = list(self.filled.entries(names.MEMBERS).items())
        for cell, text in rows[:MAX_EQUIVALENTS]:
            name_cell = self.filled.beside(cell, names.EQUIVALENTS)
            name = self.filled.text(name_cell)
            if not 0 < len(name) < 50 or name in self.chances:
                findings.append(at(name_cell, Text("exercise.equivalent_name")))
                continue
            try:
                findings += self._judge_equivalent(name, self._members(text), cell)
            except UnreadableAnswer as error:
                findings.append(at(cell, error.cause))
        if len(rows) > MAX_EQUIVALENTS:
            message = Text("exercise.too_many_equivalents", limit=MAX_EQUIVALENTS)
            findings.append(at(rows[MAX_EQUIVALENTS][0], message))
        return findings

    def _members(self, text: str) -> tuple[str, ...]:
        tokens = scan(text, Vocabulary(self.model.elements, self.equivalents))
        named = [token.text for token in tokens if token.kind == "name"]
        if not named:
            raise UnreadableAnswer(Text("hand.no_terms"))
        return tuple(dict.fromkeys(m for name in named for m in self.equivalents.get(name, [name])))

    def _judge_equivalent(self, name: str, members: tuple[str, ...], row: Cell) -> list[Finding]:
        self.equivalents[name] = members
        self.true[name] = in_series([self.true[member] for member in members])
        self.chances[name] = in_series([self.chances[member] for member in members])
        p, q = (self.filled.beside(row, c) for c in (names.EQUIVALENT_P, names.EQUIVALENT_Q))
        wrong = self._judge_chance(name, p, q, [self.chances[name], self.true[name]])
        groups = [self.series.unused, *(column.members for column in self.series.columns)]
        if not any(set(members) <= set(group) for group in groups):
            return [at(row, Text("exercise.not_in_series", members=" ".join(members)))]
        return [not_filled(p)] if self.filled.number(p) is None else wrong

    def _changed_figures(self, element: Element, row: Cell) -> list[Finding]:
        return [
            finding
            for key, value in element.figures.items()
            for finding in self._changed(self.filled.beside(row, names.GIVEN + key), value)
        ]

    def _changed(self, cell: Cell, given: float) -> list[Finding]:
        if math.isclose(self.filled.number(cell) or 0.0, given, rel_tol=1e-12):
            return []
        found = self.filled.shown(cell)
        message = Text("exercise.figure_changed", expected=figure(given), found=found)
        return [at(cell, message, expected=given, found=found)]

    def _judge_chance(
        self, name: str, p_cell: Cell, q_cell: Cell, right: Sequence[Chance]
    ) -> list[Finding]:
        """Judge p, and q if it is given; keep them for the later steps if they are chances."""
        p, q = self.filled.number(p_cell), self.filled.number(q_cell)
        if p is None:
            return []
        if 0 < p < 1:
            self.chances[name] = Chance(p, q if q is not None and 0 < q < 1 else 1 - p)
        if not any(agrees(p, chance) for chance in right):
            return [self.wrong(f"p({name})", p_cell, right[0].p)]
        failing = [Chance(1 - p, p), *(Chance(chance.q, chance.p) for chance in right)]
        if q is not None and not any(agrees(q, chance) for chance in failing):
            return [self.wrong(f"q({name})", q_cell, right[0].q)]
        return []

    def wrong(self, what: str, cell: Cell, expected: float) -> Finding:
        found = self.filled.shown(cell)
        message = Text("exercise.wrong_value", what=what, expected=figure(expected), found=found)
        return at(cell, message, expected=expected, found=found)
