"""Testing the claim that a workbook enumerates a system's states and adds them up rightly."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from statetable.judging.approximations import is_close_enough
from statetable.judging.figures import P, Q, is_same, numbers_behind, shortcuts_of, spelling_of
from statetable.judging.labels import label_of, side_of
from statetable.judging.modules import System
from statetable.judging.rows import (
    are_alike,
    are_rounded,
    chance_of,
    products_of,
    result_scale,
    sample_of,
    shows,
    state_numbers,
)
from statetable.judging.seeding import (
    SEEDED_P,
    Weighing,
    is_read_past,
    seeded_chance,
    seeded_chances,
    twins_of,
    with_twins,
)
from statetable.judging.survey import Array, Survey, moved
from statetable.judging.table import Answer, LocatedTable
from statetable.judging.words import Label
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
    table = claim.table
    if not (_are_states(survey, system, table) and _agrees_with_typed(survey, system, table)):
        return Text("judging.unproved_states")
    truth = system.works(table.members)
    summed = _summed_rows(survey, claim, truth[state_numbers(table.bits)], truth)
    if summed is None:
        return Text("judging.unproved_sum")
    if not _are_products(survey, claim, summed, table.probabilities(survey), claim.chances):
        return Text("judging.unproved_products")
    if not _is_right(survey, system, claim, truth):
        return Text("judging.unproved_answer")
    is_live = (
        _are_pairs(survey, claim)
        and _is_live(survey, claim, summed)
        and _follows_its_inputs(survey, system, claim, truth)
    )
    return None if is_live else Text("judging.unproved_inputs")


def _are_states(survey: Survey, system: System, table: LocatedTable) -> bool:
    """The columns split the elements into modules, and no two rows are alike."""
    names = [name for members in table.members for name in members]
    is_split = len(set(names)) == len(names) and system.needed <= set(names)
    count = sum(not system.needed.isdisjoint(members) for members in table.members)
    has_columns = count >= min(2, len(system.series.columns))
    marks = ([spelling_of(survey, cell) for cell in column.cells] for column in table.columns)
    spellings = set(zip(*marks, strict=True))
    rows = len(table.bits)
    is_spelt = len(spellings) == rows or table.columns[0].cells == table.products
    is_each_once = len(set(state_numbers(table.bits))) == len(set(table.products)) == rows
    are_modules = all(map(system.module, table.members))
    return is_split and are_modules and has_columns and is_spelt and is_each_once


def _agrees_with_typed(survey: Survey, system: System, table: LocatedTable) -> bool:
    """States that are typed say what the claimed bits say, though those were read elsewhere."""
    others = [line for line in table.lines if line[0] not in table.marks]
    works = system.works(table.members, table.bits)
    is_implied = table.columns[0].cells == table.products
    borne_out: list[set[int]] = []  # by each typed line of marks
    for line in (line for line in others if line[0] not in survey.formulas):
        marks, heading = [*map(survey.values.get, line)], survey.text(moved(line[0], *table.upward))
        if None in marks and survey.number(line[0]) % 1 > 0:
            continue  # an input that stands beside the first row
        is_marks = None not in marks and len(set(marks)) <= 3 and not are_alike(marks, works)
        if is_implied and is_marks and any(_slips(marks, bits) == 1 for bits in table.bits.T):
            return False
        if len(set(marks)) == 2 or set(marks) <= {0, 1}:
            borne_out.append({j for j, bits in enumerate(table.bits.T) if are_alike(marks, bits)})
            named = [] if heading.isdigit() else system.names.read(heading)[:1]
            if any(m in named and j not in borne_out[-1] for j, m in enumerate(table.members)):
                return False
    # Bits that the products only imply need a line each, if there are lines enough.
    has_lines = is_implied and len(borne_out) >= len(table.columns)
    return not has_lines or len(set().union(*borne_out)) == len(table.columns)


def _slips(marks: Sequence[object], bits: Array) -> int:
    """In how many rows a line differs from one that has a mark of its own for each bit."""
    usual = Counter(zip(marks, bits.tolist(), strict=True)).most_common(2)
    is_spelling = len({mark for (mark, _), _ in usual}) == len({bit for (_, bit), _ in usual}) == 2
    return len(marks) - sum(count for _, count in usual) if is_spelling and len(marks) > 4 else 0


def _summed_rows(survey: Survey, claim: Claim, works: Array, truth: Array) -> Array | None:
    """The rows that the answer comes from: all working states, all failed ones, or all states."""
    table, answer = claim.table, claim.answer
    if answer.is_failure and label_of(survey, answer.cell)[0] != Label.FAILURE:
        return None
    target = 1 - SEEDED_P if answer.is_failure else SEEDED_P
    rounds = bool(survey.rounding_behind(answer.cell, set(table.products)))

    def is_right_with(rows: Array) -> bool:
        weighing = Weighing(survey, table, works, rows)
        return weighing.sums_to(weighing.number(answer.cell), target, rounds)

    is_shown = table.probabilities(survey) > 0
    for rows, states in ((works, truth), (~works, ~truth), (works | ~works, truth | ~truth)):
        is_complete = rows.sum() == states.sum() > 0
        if is_complete and is_right_with(rows) and is_right_with(rows | is_shown):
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


def _is_right(survey: Survey, system: System, claim: Claim, truth: Array) -> bool:
    """The model's value; or one near it, from chances that are exact or usual shortcuts."""
    true = [system.chance(members) for members in claim.table.members]
    if not all(map(is_same, np.ravel(claim.chances), np.ravel(true))):
        typed = numbers_behind(survey, sample_of(claim.table.products))
        for members, chance in zip(claim.table.members, claim.chances, strict=True):
            if any(shortcuts_of(system, members, s, chance[s], typed) is None for s in (P, Q)):
                return False
    result = chance_of(truth, true)
    value = survey.number(claim.answer.cell)
    readings = [1 - v if claim.answer.is_failure else v for v in (value, value / 100)]
    return any(abs(p - result.p) < 1e-14 or is_close_enough(p, result) for p in readings)


def _are_pairs(survey: Survey, claim: Claim) -> bool:
    """No column takes its p from another's cell, and its q from its own; nor the other way round.

    `_is_live` types over both cells, and would not see it.
    """
    served = Counter(cell for cells in claim.inputs.values() for cell in cells)
    for (j, side), cells in claim.inputs.items():
        others = claim.inputs.get((j, 1 - side), ())
        is_shared = len(cells) == len(others) == 1 and served[cells[0]] > 1 == served[others[0]]
        if is_shared:
            own, shared = (set(survey.upstream(each)) for each in (others, cells))
            if len(own | shared) > 2 and own.isdisjoint(shared):
                return False
    return True


def _is_live(survey: Survey, claim: Claim, summed: Array) -> bool:
    """The products follow other values in the cells of p and q, of which none is left out."""
    products = claim.table.products
    values, chances = seeded_chances(claim.inputs, claim.chances)
    values = with_twins(values, twins_of(survey, claim.table))
    after = claim.table.probabilities(survey, survey.changed(values) if values else None)
    if not _are_products(survey, claim, summed, after, chances):
        return is_read_past(survey, claim.table, values)
    unclaimed = [p for j, (p, _) in enumerate(claim.chances) if chances[j] is claim.chances[j]]
    rows = sample_of(np.flatnonzero(summed).tolist()) if unclaimed else []
    readers = Counter(cell for row in rows for cell in survey.upstream([products[row]]))
    read = {source for cell, n in readers.items() if n == 1 for source in survey.sources(cell)}
    shared = [survey.number(cell) for cell in read if readers[cell] > 1 and cell not in values]
    return not any(is_same(number, p) for number in shared for p in unclaimed)


def _follows_its_inputs(survey: Survey, system: System, claim: Claim, truth: Array) -> bool:
    """Where equal p are typed under their elements' names, the answer tells them apart.

    This reaches the references that `_is_live` does not: to a per cent, a ratio or a logarithm.
    """
    table, (answer, is_failure) = claim.table, claim.answer
    scale = result_scale(survey.number(answer))
    is_exact = is_same(survey.number(answer) / scale, system.exact[is_failure])
    if len(set(system.chances.values())) == len(system.chances) or not is_exact:
        return True
    fresh = {name: seeded_chance(at) for at, name in enumerate(system.chances)}
    values, seeded = {}, set()
    figures = {round(x * unit, 9) for c in system.chances.values() for x in c for unit in (1, 100)}
    for cell in survey.values.keys() - survey.formulas.keys() - table.marks:
        if (number := round(survey.number(cell), 9)) in figures - {1}:
            sides = (side_of(survey, cell) or P,) if number in (0.5, 50) else (P, Q)
            for name, side, unit in product(system.names.owner(survey, cell)[:1], sides, (1, 100)):
                if number == round(system.chances[name][side] * unit, 9):
                    values[cell] = fresh[name][side] * unit
                    seeded.add(name)
    # One cell may serve all elements on purpose, and an element may have no cell.
    if len(values.keys() & survey.upstream([answer])) < 2 or not seeded >= system.needed:
        return True
    after = survey.numbers([answer], survey.changed(values))[0] / scale
    expected = chance_of(truth, [system.chance(members, fresh) for members in table.members])
    return shows(after, expected[is_failure]) or abs(after - expected[is_failure]) < 1e-4
