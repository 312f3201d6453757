"""Are the columns the right ones, and is every state there exactly once?"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from statetable.findings import Finding
from statetable.spreadsheet import Cell, Kind
from statetable.verifier.foreign.faults import (
    MAX_FINDINGS,
    by_formula,
    error_value,
    fault,
    warning,
    with_more,
)
from statetable.verifier.foreign.odds import state_numbers
from statetable.verifier.foreign.reading import Reading
from statetable.verifier.foreign.survey import Indices, Mask
from statetable.verifier.foreign.trace import feeding_columns


@dataclass(frozen=True)
class States:
    findings: list[Finding]
    numbers: Indices  # of the states, as written
    works: Mask  # what the model says of each row
    excused: Mask  # rows that were found wrong here, and are not judged again
    complete: bool  # the table is meant to list all states, not only the working or failed ones


def check_columns(reading: Reading) -> list[Finding]:
    table, equivalents = reading.table, reading.equivalents
    findings = []
    for column, members, named in zip(
        reading.bit_columns, reading.columns, reading.named, strict=True
    ):
        cell, names = table.cell(0, column), ", ".join(members)
        if table.headings(column):
            cell = table.at(int(table.rows[0]) - 1, column)
        if not members:
            findings.append(fault("foreign.no_element", "states", cell))
        elif not equivalents.may_merge(members):
            findings.append(fault("foreign.wrong_merge", "states", cell, names=names))
        elif named and not set(named) <= set(members):
            findings.append(warning(fault("foreign.renamed", "states", cell, names=names)))
    corner = table.cell(0, reading.bit_columns[0])
    if left_out := [name for rest in equivalents.left_out(reading.columns) for name in rest]:
        findings.append(fault("foreign.left_out", "states", corner, names=", ".join(left_out)))
    return findings


def check_states(reading: Reading) -> States:
    numbers = state_numbers(reading.written == 1)
    legible = (reading.written >= 0).all(axis=1)
    truth = _truth(reading, numbers)
    listed = np.bincount(numbers[legible], minlength=len(truth))
    wanted = _wanted(reading, truth, listed, numbers)
    missing = np.flatnonzero(wanted & (listed == 0))
    findings, excused = _illegible(reading)
    for row in np.flatnonzero(~legible)[: 10 * MAX_FINDINGS]:
        known = state_numbers(reading.written[[row]] >= 0)[0]
        missing = np.delete(missing, np.flatnonzero(missing & known == numbers[row])[:1])
    is_spare = legible & ((listed[numbers] > 1) | ~wanted[numbers])
    repeats = int((listed - 1).clip(min=0).sum())
    if repeats > MAX_FINDINGS // 2 or (repeats > 1 and _is_computed(reading)):
        findings.append(_first_disorder(reading, numbers, is_spare, repeats, len(missing)))
        excused |= is_spare
    else:
        slips, missing, rows = _slips(reading, numbers, is_spare, missing)
        findings += slips + _missing(reading, numbers, missing)
        excused[rows] = True
    return States(findings, numbers, truth[numbers], excused, bool(wanted.all()))


def _truth(reading: Reading, numbers: Indices) -> Mask:
    """The system's state by the number of a state as written.

    Elements without a column are taken as working, or as failed if that is what the author did.
    """
    equivalents = reading.equivalents
    others = (True, False) if equivalents.left_out(reading.columns) else (True,)
    truths = [equivalents.truth(reading.columns, reading.one_is_failed, other) for other in others]

    return max(truths, key=lambda truth: _agreement(reading, truth[numbers]))


def _agreement(reading: Reading, works: Mask) -> float:
    """The share of rows in which the likeliest column of system states agrees with `works`."""
    claims = reading.claims.values()
    return max((float(np.mean(c == works ^ flip)) for c in claims for flip in (0, 1)), default=0)


def _wanted(reading: Reading, truth: Mask, listed: Indices, numbers: Indices) -> Mask:
    """The states that the table sets out to list: all, the working ones, or the failed ones."""
    scopes = [np.ones_like(truth), *(side for side in (truth, ~truth) if side.any())]
    works = truth[numbers]
    if 1 < works.sum() < len(works) - 1 and _agreement(reading, works) == 1:
        return scopes[0]  # the author knows that there are states of both kinds
    return min(scopes, key=lambda scope: int((scope != (listed > 0)).sum()))


def _is_computed(reading: Reading) -> bool:
    return any(reading.table.column(c).formulas.mean() > 0.5 for c in reading.bit_columns)


def _illegible(reading: Reading) -> tuple[list[Finding], Mask]:
    """Cells that are no bits, and the odd digit that is text among numbers."""
    table, findings, rows = reading.table, [], np.zeros(len(reading.table), bool)
    for column in reading.bit_columns:
        cells = table.column(column)
        is_text = cells.kinds == Kind.TEXT
        wrong = (cells.digits < 0) | (is_text & (is_text.mean() < 0.5))

        def judge(row: int, column: int = column) -> Finding:
            cell = table.cell(row, column)
            found, digit = table.survey.value(cell), float(table.column(column).digits[row])
            if digit >= 0:
                return fault("foreign.number_as_text", "states", cell, digit, found)
            error = error_value(table.survey, cell, "states")
            return error or fault("foreign.not_a_bit", "states", cell, found=found)

        findings += by_formula(wrong, np.ones(len(table), np.int64), judge)
        rows |= wrong
    return list({(finding.sheet, finding.cell): finding for finding in findings}.values()), rows


def _first_disorder(
    reading: Reading, numbers: Indices, is_spare: Mask, repeats: int, missing: int
) -> Finding:
    """Many states are repeated, as when a formula that counts in binary goes astray."""
    table = reading.table
    is_again = np.ones(len(table), bool)
    is_again[np.unique(numbers, return_index=True)[1]] = False
    row = int(np.argmax(is_again & is_spare))
    odd = [(r, c) for c in reading.bit_columns for r in np.flatnonzero(_odd_ones(reading, c))[:1]]
    cell = table.cell(*min(odd, default=(row, reading.bit_columns[0])))
    state = int(numbers[row])
    return fault("foreign.disorder", "states", cell, state=state, repeats=repeats, missing=missing)


def _odd_ones(reading: Reading, column: int) -> Mask:
    """Cells that break a filled-down formula. The first row often starts it with a number."""
    formulas = reading.table.column(column).formulas
    usual = np.bincount(formulas).argmax()
    is_odd: Mask = np.asarray(formulas != usual) & ((formulas == usual).mean() > 0.5)
    is_odd[0] = False
    return is_odd


def _slips(
    reading: Reading, numbers: Indices, is_spare: Mask, missing: Indices
) -> tuple[list[Finding], Indices, list[int]]:
    """Findings for rows that hold the wrong state, the states still missing, and those rows."""
    table, findings, rows = reading.table, [], []
    spare = np.flatnonzero(is_spare)[: 4 * MAX_FINDINGS].tolist()
    while spare:
        twins = [row for row in spare if numbers[row] == numbers[spare[0]]]
        spare = [row for row in spare if row not in twins]
        distances = np.bitwise_count(missing ^ numbers[twins[0]])
        near = missing[distances == 1] if len(twins) == 1 else missing[np.argsort(distances)[:8]]
        if len(twins) == 1 and not len(near):
            continue  # a failed state among the working ones: the next step's business
        offers = [(row, int(state)) for row in twins for state in near]
        row, meant = max(
            offers, key=lambda o: _likelihood(reading, numbers, *o), default=(twins[-1], None)
        )
        state = int(numbers[row])
        rows += twins
        missing = missing[missing != meant]
        if meant is not None and (meant ^ state).bit_count() == 1:
            findings.append(_flipped(reading, row, state, meant))
        else:
            other = table.cell(next(twin for twin in twins if twin != row), reading.bit_columns[0])
            key = "foreign.repeated" if meant is None else "foreign.repeated_in_place"
            cell = _typed_source(reading, row, reading.bit_columns[0])
            expected = None if meant is None else _spelt(reading, meant)
            found = _spelt(reading, state)
            findings.append(fault(key, "states", cell, expected, found, state, other=other.address))
    return findings, missing, rows


def _likelihood(reading: Reading, numbers: Indices, row: int, meant: int) -> tuple[float, int]:
    """How much better the row fits the table if it holds the state `meant`."""
    table, state = reading.table, int(numbers[row])
    score = 3.0 * any(_odd_ones(reading, column)[row] for column in reading.bit_columns)
    score += (meant ^ state).bit_count() == 1
    # Whatever the order of the rows, the step to the next one is mostly of a familiar kind.
    for step_between in (np.subtract, np.bitwise_xor, _change_in_failures):
        kinds, counts = np.unique(step_between(numbers[1:], numbers[:-1]), return_counts=True)
        share = dict(zip(kinds.tolist(), (counts - 1) / len(numbers), strict=True))
        for number, sign in ((meant, 1), (state, -1)):
            steps = [step_between(number, before) for before in numbers[max(row - 1, 0) : row]]
            steps += [step_between(after, number) for after in numbers[row + 1 : row + 2]]
            score += sign * sum(share.get(int(step), 0) for step in steps)
    score += _keeps_order(numbers, row, meant) - _keeps_order(numbers, row, state)
    for column in table.columns:
        offsets = table.column(column).numbers - numbers
        for start in (0, 1):  # a column of the states' numbers
            if (offsets == start).mean() > 0.75:
                score += 3 * (offsets[row] + state - meant == start)
    return score, row


def _change_in_failures(after: Indices | int, before: Indices | int) -> Indices:
    return np.asarray(np.bitwise_count(after), np.int64) - np.bitwise_count(before)


def _keeps_order(numbers: Indices, row: int, number: int) -> float:
    neighbours = numbers[row - 1 : row + 2 : 2] if row else numbers[:0]
    return 0.5 * (len(neighbours) == 2 and min(neighbours) < number < max(neighbours))


def _flipped(reading: Reading, row: int, state: int, meant: int) -> Finding:
    column = reading.bit_columns[-(state ^ meant).bit_length()]
    cell = _typed_source(reading, row, column)
    details = {"meant": _spelt(reading, meant)}
    if cell != reading.table.cell(row, column):
        found = reading.table.survey.value(cell)
        return fault("foreign.wrong_number", "states", cell, None, found, meant, **details)
    expected = float(meant > state)
    return fault("foreign.flipped", "states", cell, expected, 1 - expected, meant, **details)


def _typed_source(reading: Reading, row: int, column: int) -> Cell:
    """A bit's cell, or the state's number if the column's usual formula took the bit from it."""
    table = reading.table
    if table.column(column).formulas[row] and not _odd_ones(reading, column)[row]:
        for source in sorted(feeding_columns(table, column) - set(table.flags)):
            if not table.column(source).formulas[row]:
                return table.cell(row, source)
    return table.cell(row, column)


def _missing(reading: Reading, numbers: Indices, missing: Indices) -> list[Finding]:
    """Each at the row that follows its place, if the rows are in order."""
    findings = []
    step = 1 if np.median(np.diff(numbers, prepend=0)) > 0 else -1
    for state in missing[: 1 if len(missing) > MAX_FINDINGS // 2 else None].tolist():
        row = int(np.argmax(numbers == state + step)) if state + step in numbers else None
        row = int(np.argmax(numbers == state - step)) if row is None else row
        cell = reading.table.cell(row, reading.bit_columns[0])
        findings.append(
            fault("foreign.missing", "states", cell, _spelt(reading, state), state=state)
        )
    if findings:
        findings[-1] = with_more(findings[-1], len(missing) - len(findings))
    return findings


def _spelt(reading: Reading, state: int) -> str:
    return f"{state:0{len(reading.bit_columns)}b}"
