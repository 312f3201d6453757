"""Testing the claim that a workbook enumerates a system's states and adds them up rightly."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from statetable.judging.approximations import is_close_enough
from statetable.judging.figures import P, Q, is_same, shortcuts_of
from statetable.judging.modules import System
from statetable.judging.names import Names
from statetable.judging.rows import (
    SEEDED_P,
    are_rounded,
    bits_of,
    products_of,
    seeded_chances,
    seeded_weights,
    state_numbers,
    sums_to,
)
from statetable.judging.survey import Array, Survey, moved
from statetable.judging.table import Answer, LocatedTable
from statetable.locale import Text
from statetable.methods.laws import Chance
from statetable.spreadsheet import Cell


class Claim(NamedTuple):
    """Anything in it may be false."""

    table: LocatedTable
    answer: Answer
    chances: Sequence[Chance]  # of each column, as the workbook has them
    inputs: Mapping[tuple[int, int], Sequence[Cell]]  # the cells of each column's p and q
    accepts_typed_products: bool


def gap_in(survey: Survey, system: System, claim: Claim) -> Text | None:
    """What cannot be proved of the claim; None if all of it can."""
    table, columns = claim.table, [column.members for column in claim.table.columns]
    members = [name for column in columns for name in column]
    is_split = len(set(members)) == len(members) and system.needed <= set(members)
    count = sum(not system.needed.isdisjoint(column) for column in columns)
    if not (is_split and all(map(system.module, columns))):
        return Text("judging.unproved_states")
    every = bits_of(np.arange(2 ** len(columns)), len(columns))
    truth = system.works(columns, every)
    states = state_numbers(table.bits)
    spellings = set(zip(*(map(survey.values.get, c.cells) for c in table.columns), strict=True))
    is_each_once = len(set(states.tolist())) == len(set(table.products)) == len(states)
    is_spelt = len(spellings) == len(states) or table.columns[0].cells == table.products
    if not (is_each_once and is_spelt and count >= min(2, len(system.series.columns))):
        return Text("judging.unproved_states")
    if not _agrees_with_headed_lines(survey, system, table):
        return Text("judging.unproved_states")
    summed = _summed_rows(survey, claim, truth[states], truth)
    if summed is None:
        return Text("judging.unproved_sum")
    if not _are_products(survey, claim, summed, survey.numbers(table.products), claim.chances):
        return Text("judging.unproved_products")
    if not _is_right(survey, system, claim, every, truth):
        return Text("judging.unproved_answer")
    return None if _is_live(survey, claim, summed) else Text("judging.unproved_inputs")


def _agrees_with_headed_lines(survey: Survey, system: System, table: LocatedTable) -> bool:
    """Any further line of marks under an element's name says what that element's bits say."""
    names, first = Names(list(system.model.variables)), table.products
    up = (0, -1) if first[0].row == first[-1].row else (-1, 0)
    places = {column.members: j for j, column in enumerate(table.columns)}
    others = [line for line in table.lines if line[0] not in table.marks]
    for line in (line for line in others if line[0] not in survey.formulas):
        marks, heading = [*map(survey.values.get, line)], survey.text(moved(line[0], *up))
        named = [] if heading.isdigit() else names.read(heading)[:1]
        for j in (places[members] for members in named if members in places):
            bits, kinds = table.bits[:, j].tolist(), len(set(marks))
            is_alike = len(set(zip(marks, bits, strict=True))) == kinds == len(set(bits))
            if (kinds == 2 or set(marks) <= {0, 1}) and not is_alike:
                return False
    return True


def _summed_rows(survey: Survey, claim: Claim, works: Array, truth: Array) -> Array | None:
    """The rows that the answer comes from: all working states, all failed ones, or all states."""
    products, answer = claim.table.products, claim.answer
    target = 1 - SEEDED_P if answer.is_failure else SEEDED_P
    rounds = bool(survey.rounding_behind(answer.cell, set(products)))

    def is_right_with(rows: Array) -> bool:
        weights = seeded_weights(works, rows)
        calculation = survey.changed(dict(zip(products, weights.tolist(), strict=True)))
        return sums_to(survey.numbers([answer.cell], calculation)[0], target, weights, rounds)

    is_shown = survey.numbers(products) > 0
    for rows, states in ((works, truth), (~works, ~truth), (works | ~works, truth | ~truth)):
        if (
            rows.sum() == states.sum() > 0
            and is_right_with(rows)
            and is_right_with(rows | is_shown)
        ):
            return rows
    return None


def _are_products(
    survey: Survey, claim: Claim, rows: Array, values: Array, chances: Sequence[Chance]
) -> bool:
    is_typed = np.array([survey.is_typed(cell) for cell in claim.table.products])
    if (is_typed & rows).any() and not claim.accepts_typed_products:
        return False
    rows = rows if chances is claim.chances else rows & ~is_typed
    return bool(are_rounded(values[rows], products_of(claim.table.bits, chances)[rows]).all())


def _is_right(survey: Survey, system: System, claim: Claim, every: Array, truth: Array) -> bool:
    """The model's value; or one near it, from chances that are exact or usual shortcuts."""
    columns = [column.members for column in claim.table.columns]
    true = [system.chance(members) for members in columns]
    if not all(map(is_same, np.ravel(claim.chances), np.ravel(true))):
        behind = survey.upstream(claim.table.products[:: len(claim.table.products) // 16 + 1])
        numbers = {n for cell in behind for n in (survey.number(cell), *survey.constants(cell))}
        typed = [number for number in numbers if number > 0]
        for members, chance in zip(columns, claim.chances, strict=True):
            if any(shortcuts_of(system, members, s, chance[s], typed) is None for s in (P, Q)):
                return False
    exact = products_of(every, true)
    result = Chance(math.fsum(exact[truth]), math.fsum(exact[~truth]))
    value = survey.number(claim.answer.cell)
    readings = [1 - v if claim.answer.is_failure else v for v in (value, value / 100)]
    return any(abs(p - result.p) < 1e-14 or is_close_enough(p, result) for p in readings)


def _is_live(survey: Survey, claim: Claim, summed: Array) -> bool:
    """The products follow other values in the cells of p and q, of which none is left out."""
    products = claim.table.products
    values, chances = seeded_chances(claim.inputs, claim.chances)
    after = survey.numbers(products, survey.changed(values) if values else None)
    if not _are_products(survey, claim, summed, after, chances):
        return False
    unclaimed = [p for j, (p, _) in enumerate(claim.chances) if chances[j] is claim.chances[j]]
    rows = np.flatnonzero(summed & bool(unclaimed))[:: summed.sum() // 16 + 1]
    readers = Counter(cell for row in rows for cell in survey.upstream([products[row]]))
    read = {source for cell, n in readers.items() if n == 1 for source in survey.sources(cell)}
    shared = [survey.number(cell) for cell in read if readers[cell] > 1 and cell not in values]
    return not any(is_same(number, p) for number in shared for p in unclaimed)
