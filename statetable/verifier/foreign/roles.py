"""Telling a table's columns apart: bits, the system's state, products, and helpers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache, partial

import numpy as np

from statetable.spreadsheet import Kind
from statetable.verifier.foreign.equivalents import MAX_COLUMNS, Members
from statetable.verifier.foreign.labels import names_system
from statetable.verifier.foreign.odds import SAME, gauges
from statetable.verifier.foreign.survey import Digits, Mask
from statetable.verifier.foreign.table import Table
from statetable.verifier.foreign.trace import feeding_columns, reached_columns

_MAX_PRODUCT_COLUMNS = 3
_MAX_WORD_COLUMNS = 6


def written_bits(table: Table, columns: Sequence[int]) -> Digits:
    return np.column_stack([table.column(column).digits for column in columns])


def is_headed_system(table: Table, column: int) -> bool:
    return any(map(names_system, table.headings(column)[:1]))


def bit_column_choices(table: Table, named: Mapping[int, Members]) -> list[tuple[int, ...]]:
    """Which of the 0/1 columns may be the elements' own.

    They are the columns needed to tell the rows apart: paths, complements and the system's state
    follow from them. A flipped bit blurs this, so it is also tried with some slack.
    """
    first = {members: column for column, members in list(named.items())[::-1] if len(members) == 1}
    certain = set(first.values())
    doubtful = [column for column in table.flags if column not in certain]
    choices = []
    for order in (doubtful[::-1], doubtful):
        order = sorted(order, key=lambda column: not _is_no_bit(table, column))
        for slack in (0, 1 + len(table) // 12):
            kept = _telling(table, order, slack)
            choices.append(tuple(sorted(kept + _constant_bits(table, kept, named))))
    return [choice for choice in dict.fromkeys(choices) if 0 < len(choice) <= MAX_COLUMNS]


def _is_no_bit(table: Table, column: int) -> bool:
    """Whether it is headed as the system's state, or counts beyond 1."""
    return is_headed_system(table, column) or bool((table.column(column).numbers > 1).any())


def _telling(table: Table, order: Sequence[int], slack: int) -> list[int]:
    """The flags left after dropping, in `order`, each that the rows can be told apart without."""
    salts = np.random.default_rng(0).integers(2**52, size=len(table.flags))
    salt = dict(zip(table.flags, salts, strict=True))
    keys = np.zeros(len(table), np.int64)
    for column in table.flags:
        keys += salt[column] * (table.column(column).digits == 1)
    kept, distinct = list(table.flags), len(np.unique(keys))
    for column in order:
        without = keys - salt[column] * (table.column(column).digits == 1)
        if len(np.unique(without)) >= distinct - slack:
            kept.remove(column)
            keys = without
    return kept


def _constant_bits(table: Table, kept: list[int], named: Mapping[int, Members]) -> list[int]:
    """An element in series with all the rest is 1 in every working state."""
    if len(table) >= 2 ** len(kept):
        return []
    taken = {name for column in kept for name in named[column]}
    return [
        column
        for column in table.flags
        if column not in kept
        and (table.column(column).digits == table.column(column).digits[0]).all()
        and (named[column] or not is_headed_system(table, column))
        and taken.isdisjoint(named[column])
        and feeding_columns(table, column).isdisjoint(kept)
    ]


def product_columns(table: Table, bit_columns: Sequence[int]) -> list[int]:
    """The columns that may hold the states' probabilities: those that every bit has a say in."""
    bits = written_bits(table, bit_columns) == 1
    ranked = ((column, _rank(table, column, bit_columns, bits)) for column in table.columns)
    ranks = {column: rank for column, rank in ranked if rank and not _is_running(table, column)}
    from_bits = [c for c in ranks if feeding_columns(table, c).issuperset(bit_columns)]
    for column in _read_from_afar(table, from_bits):
        ranks.pop(column, None)
    if not ranks:
        return [c for c in table.columns if _is_out_of_range(table, c, bit_columns)][:1]
    best = sorted(ranks, key=ranks.__getitem__)[: 3 * _MAX_PRODUCT_COLUMNS]
    best = [column for column in best if ranks[column][0] <= ranks[best[0]][0] + 1]

    @cache
    def sources(column: int) -> set[int]:
        return feeding_columns(table, column) & set(ranks)

    def is_whole(source: int, column: int) -> bool:
        """Whether `source` is a state's probability already, and not a part of `column`'s."""
        further = sources(column) - sources(source)
        has_say = ranks[source][0] <= ranks[column][0] or source in from_bits
        return has_say and not any(ranks[c][1] for c in further)

    factors = {s for column in best for s in sources(column) if not is_whole(s, column)}
    copies = {column for column in best if any(is_whole(s, column) for s in sources(column))}
    best = [column for column in best if column not in factors | copies]

    # Inputs and results may stand beside the table: the products read them, or they the products.
    reached = partial(_reached, table)
    others = [c for c in best[1:] if c not in reached(best[0]) and best[0] not in reached(c)]
    return best[:1] + others[: _MAX_PRODUCT_COLUMNS - 1]


def _reached(table: Table, column: int) -> list[int]:
    first = int(np.argmax(table.column(column).formulas > 0))
    return reached_columns(table, table.cell(first, column))


def _read_from_afar(table: Table, from_bits: Sequence[int]) -> set[int]:
    """Columns of inputs. Beside a table of a few rows they are as long as its products."""
    reached = {c for column in from_bits[:_MAX_PRODUCT_COLUMNS] for c in _reached(table, column)}
    return reached.difference(from_bits, *(feeding_columns(table, c) for c in from_bits))


def _is_out_of_range(table: Table, column: int, bit_columns: Sequence[int]) -> bool:
    """Whether it is computed from every bit and is no count, like products of a p above 1."""
    numbers = table.column(column).numbers
    is_no_count = (numbers < 0).any() or (numbers % 1 > 0).any()
    return bool(is_no_count) and feeding_columns(table, column).issuperset(bit_columns)


def _is_running(table: Table, column: int) -> bool:
    """Whether the last cells each add something to the one above."""
    rows = range(max(len(table) - 3, 1), len(table))
    precedents = table.survey.book.precedents
    return bool(rows) and all(
        table.cell(row - 1, column).area in precedents(table.cell(row, column))
        and "+" in str(table.survey.book.formula(table.cell(row, column)))
        for row in rows
    )


def _rank(
    table: Table, column: int, bit_columns: Sequence[int], bits: Mask
) -> tuple[int, bool, int] | None:
    """Least for the likeliest: by the bits that have a say, a sum near 1, and the rows filled."""
    numbers, kinds, _, formulas = table.column(column)
    fractions = int(np.sum((numbers > 0) & (numbers < 1)))
    errors = int(np.sum((kinds == Kind.ERROR) & (formulas > 0)))
    # One bad input spoils them all, and then only the formulas can tell.
    if 2 * errors > fractions and np.count_nonzero(formulas) >= 0.4 * len(table):
        read = feeding_columns(table, column) & set(bit_columns)
        return -len(read or bit_columns), False, -errors - fractions
    if not fractions or fractions < np.count_nonzero(numbers > 1):
        return None
    # The states with few failures say as much as all of them.
    failures = np.minimum(bits.sum(axis=1), (~bits).sum(axis=1)) if len(table) > 4096 else 0
    rows = np.broadcast_to(failures <= 3, len(table))
    say = sum(abs(gauge.odds - 1) > SAME for gauge in gauges(bits[rows], numbers[rows]) if gauge)
    return -say, bool(np.nansum(numbers) > 1.5), -fractions


def system_claims(table: Table, bit_columns: Sequence[int]) -> dict[int, Digits]:
    """Each column that may hold the system's state, as ones and zeros either way round."""
    claims = {}
    worded, ones = 0, (written_bits(table, bit_columns) == 1).sum(axis=1)
    for column in (column for column in table.columns if column not in bit_columns):
        kinds = table.column(column).kinds
        if (table.column(column).digits < 0).all():
            if worded == _MAX_WORD_COLUMNS or not _has_verdicts(table, column):
                continue
            worded += 1
        numbers = table.column(column).numbers
        if ones.max() > 1 and (
            (numbers == ones).all() or (numbers + ones == len(bit_columns)).all()
        ):
            continue  # the number of working, or of failed, elements
        claim = two_valued(table, column)
        blank = np.count_nonzero(kinds == Kind.BLANK) > len(table) / 2
        is_sparse = blank and np.count_nonzero(kinds != Kind.BLANK) < min(3, len(table) // 2)
        if (claim >= 0).mean() >= 0.75 and not is_sparse:
            claims[column] = claim
    return claims


def _has_verdicts(table: Table, column: int) -> bool:
    """Whether its texts may say "works". Labels that stand beside a small table never repeat."""
    rows = np.flatnonzero(table.column(column).kinds == Kind.TEXT)[:20].tolist()
    texts = {table.survey.value(table.cell(row, column)) for row in rows}
    return len(texts) < len(rows) or (bool(rows) and is_headed_system(table, column))


def two_valued(table: Table, column: int) -> Digits:
    """A column of digits or of two words as 1 and 0. One mark and blanks will also do."""
    cells = table.column(column)
    is_text = (cells.kinds == Kind.TEXT) & (cells.digits < 0)
    words = np.full(len(table), "", object)
    for state in np.flatnonzero(is_text).tolist():
        words[state] = str(table.survey.value(table.cell(state, column))).strip().casefold()
    claim = cells.digits.copy()
    if (claim >= 0).mean() >= 0.5:
        claim[(cells.numbers > 1) & (cells.formulas > 0)] = 1  # a count of the working paths
    if np.count_nonzero(words) > np.count_nonzero(claim >= 0):
        claim[:] = -1
        for digit, (word, _) in zip(
            (1, 0), Counter(filter(None, words)).most_common(2), strict=False
        ):
            claim[words == word] = digit
    if len(marks := np.unique(claim[claim >= 0])) == 1:
        claim[(cells.kinds == Kind.BLANK) | (is_text & (words == ""))] = 1 - marks[0]
    return claim


def conjunction(bits: Mask, holds: Mask) -> Mask:
    """The rows that share every bit which the rows of `holds` have in common."""
    common = (bits[holds] == bits[holds][:1]).all(axis=0)
    if not holds.any():
        return holds
    return np.asarray((bits[:, common] == bits[holds][0, common]).all(axis=1))


def is_path_or_cut(bits: Mask, claim: Digits) -> bool:
    """Whether a column merely says that some elements are all in given states."""
    return any((conjunction(bits, claim == d) == (claim == d)).all() for d in (0, 1))
