"""Testing the claim that a workbook enumerates a system's states and adds them up rightly."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from statetable.judging.approximations import is_close_enough
from statetable.judging.figures import P, Q, is_same, shortcuts_of
from statetable.judging.modules import System
from statetable.judging.rows import (
    SEEDED_P,
    are_equal,
    are_rounded,
    bits_of,
    products_of,
    seeded_chances,
    seeded_weights,
    shows,
    state_numbers,
)
from statetable.judging.survey import Array, Survey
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
    spellings = set(zip(*(map(survey.text, c.cells) for c in table.columns), strict=True))
    is_each_once = len(set(states.tolist())) == len(set(table.products)) == len(states)
    is_spelt = len(spellings) == len(states) or table.columns[0].cells == table.products
    if not (is_each_once and is_spelt and count >= min(2, len(system.series.columns))):
        return Text("judging.unproved_states")
    summed = _summed_rows(survey, claim, truth[states])
    if summed is None or summed.sum() != (truth == truth[states][summed][0]).sum():
        return Text("judging.unproved_sum")
    if not _are_products(survey, claim, summed, survey.numbers(table.products), claim.chances):
        return Text("judging.unproved_products")
    if not _is_right(survey, system, claim, every, truth, summed):
        return Text("judging.unproved_answer")
    return None if _is_live(survey, claim, summed) else Text("judging.unproved_inputs")


def _summed_rows(survey: Survey, claim: Claim, works: Array) -> Array | None:
    """The working rows if the answer is their sum, or the failed rows if it comes from theirs."""
    products, answer = claim.table.products, claim.answer
    target = 1 - SEEDED_P if answer.is_failure else SEEDED_P
    is_shown = survey.numbers(products) > 0
    for side in (works, ~works):
        weights = seeded_weights(works, side | is_shown)
        # The second time the other rows weigh nothing. Only a sum over all of them may notice.
        values = [
            survey.numbers([answer.cell], survey.changed(dict(zip(products, each, strict=True))))[0]
            for each in (weights.tolist(), (weights * side).tolist())
        ]
        is_of_side = shows(values[1], target) or (is_shown.all() and side is not works)
        if side.any() and shows(values[0], target) and is_of_side:
            return side
    return None


def _are_products(
    survey: Survey, claim: Claim, rows: Array, values: Array, chances: Sequence[Chance]
) -> bool:
    is_typed = np.array([survey.is_typed(cell) for cell in claim.table.products])
    if (is_typed & rows).any() and not claim.accepts_typed_products:
        return False
    rows = rows if chances is claim.chances else rows & ~is_typed
    return bool(are_rounded(values[rows], products_of(claim.table.bits, chances)[rows]).all())


def _is_right(
    survey: Survey, system: System, claim: Claim, every: Array, truth: Array, summed: Array
) -> bool:
    """Exactly the model's value; or near it, from chances that are exact or usual shortcuts."""
    table = claim.table
    columns = [column.members for column in table.columns]
    exact = products_of(every, [system.chance(members) for members in columns])
    true = Chance(math.fsum(exact[truth]), math.fsum(exact[~truth]))
    behind = survey.upstream(table.products[:: len(table.products) // 64 + 1])
    typed = None
    for members, chance in zip(columns, claim.chances, strict=True):
        for side in (P, Q):
            if not is_same(chance[side], system.chance(members)[side]):
                typed = typed or [
                    n for c in behind for n in (survey.number(c), *survey.constants(c))
                ]
                if (
                    shortcuts_of(system, members, side, chance[side], filter(math.isfinite, typed))
                    is None
                ):
                    return False
    value = survey.number(claim.answer.cell)
    total = math.fsum(survey.numbers(table.products)[summed])
    if not (shows(value, total) or shows(value, 1 - total)):
        return False
    readings = [1 - v if claim.answer.is_failure else v for v in (value, value / 100)]
    return any(abs(p - true.p) < 1e-14 or is_close_enough(p, true) for p in readings)


def _is_live(survey: Survey, claim: Claim, summed: Array) -> bool:
    """The products follow other values in the cells of p and q, of which none is left out."""
    products = claim.table.products
    values, chances = seeded_chances(claim.inputs, claim.chances)
    after = survey.numbers(products, survey.changed(values)) if values else survey.numbers(products)
    if not _are_products(survey, claim, summed, after, chances):
        return False
    unclaimed = [c for j, c in enumerate(claim.chances) if chances[j] is c]
    rows = np.flatnonzero(summed)[:: summed.sum() // 16 + 1]
    read = [cell for row in rows for cell in survey.upstream([products[row]], stop=values)]
    shared = [cell for cell in set(read).difference(values) if read.count(cell) > 1]
    numbers = survey.numbers([cell for cell in shared if cell not in claim.table.places])
    return not any(are_equal(numbers, np.array(chance.p)).any() for chance in unclaimed)
