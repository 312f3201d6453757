"""Complete readings of a workbook: a table, the meaning of its bits, and its products."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from statetable.errors import StatetableError
from statetable.locale import Text
from statetable.methods.laws import in_series, operational_chances
from statetable.spreadsheet import Area
from statetable.verifier.foreign import roles
from statetable.verifier.foreign.equivalents import MAX_COLUMNS, Equivalents, Members
from statetable.verifier.foreign.hints import Hints, UnclearLayout
from statetable.verifier.foreign.matching import Columns, Evidence, Match, match_columns
from statetable.verifier.foreign.odds import gauges, state_numbers
from statetable.verifier.foreign.search import find_tables, pointed_tables
from statetable.verifier.foreign.survey import Digits, Floats, Mask, Survey
from statetable.verifier.foreign.table import Table

MAX_READINGS = 12  # tried for one workbook
_CLEAN = 0.85  # a reading that costs less needs no rival
_NO_SAY = 0.25  # for each bit on which the supposed products are not seen to depend
_TYPED = 1.5
_PLAUSIBLE = 3.5
_ANOTHER_QUANTITY = 5.0


@dataclass(frozen=True, eq=False)
class Reading:
    table: Table
    equivalents: Equivalents
    bit_columns: tuple[int, ...]
    columns: Columns  # the elements that each of `bit_columns` stands for
    named: Columns  # and those that its heading names
    one_is_failed: bool
    products: int
    claims: dict[int, Digits]  # the columns that may hold the system's state
    cost: float  # roughly, how many mistakes the author made if this reading is right
    is_operational: bool  # the products are those of the operational availability

    @cached_property
    def written(self) -> Digits:
        return roles.written_bits(self.table, self.bit_columns)

    @cached_property
    def up(self) -> Mask:
        return np.asarray(self.written == (0 if self.one_is_failed else 1))

    @cached_property
    def factors(self) -> Floats:
        """The model's p and q for each column."""
        return np.array([self.equivalents.chance(members) for members in self.columns])

    @property
    def area(self) -> Area:
        """Where the bits are."""
        first, last = self.table.areas(self.bit_columns[0]), self.table.areas(self.bit_columns[-1])
        bottom, right = max(area.bottom for area in last), max(area.right for area in last)
        return first[0]._replace(bottom=bottom, right=right)


def readings(survey: Survey, equivalents: Equivalents, hints: Hints) -> list[Reading]:
    """The likeliest reading of each table, best first; none if the bits pointed to are blank."""
    tried: list[Reading] = []
    tables = _tables(survey, hints)
    for table in tables:
        corner = table.cell(len(table) // 2, table.flags[0])
        if not any(r.area.holds(corner) and _outranks(r, table) for r in tried):
            tried += islice(_readings_of(table, equivalents, hints), MAX_READINGS - len(tried))
    found = [reading for reading in tried if hints.bits or _is_recognised(reading)]
    if tables and not found:
        raise _unclear(survey, tables[0], equivalents, hints)
    kept: list[Reading] = []
    for reading in sorted(found, key=lambda reading: round(reading.cost, 6)):
        same_place = (other for other in kept if other.area.overlaps(reading.area))
        if all(o.area == reading.area and o.products != reading.products for o in same_place):
            kept.append(reading)
    return kept


def _outranks(reading: Reading, table: Table) -> bool:
    """Whether `table`, which overlaps the reading's, is only a part or a cross-section of it."""
    is_part = reading.cost < _PLAUSIBLE and len(reading.table) > 1.25 * len(table)
    return reading.cost < _CLEAN or is_part


def _tables(survey: Survey, hints: Hints) -> list[Table]:
    if hints.bits:
        sheets = survey.book.sheets if "!" not in hints.bits else survey.book.sheets[:1]
        areas = dict.fromkeys(hints.area("bits", survey.book, sheet) for sheet in sheets)
        return [table for area in areas if area for table in pointed_tables(survey, area)]
    if tables := find_tables(survey):
        return tables
    if survey.obstacles:
        raise survey.obstacles[0][1]
    raise UnclearLayout(Text("foreign.no_table"))


def _unclear(
    survey: Survey, table: Table, equivalents: Equivalents, hints: Hints
) -> StatetableError:
    """Why even the longest table could not be read."""
    for flag in ("products", "system"):
        if getattr(hints, flag) and pointed_column(table, hints, flag) is None:
            return UnclearLayout(Text("foreign.beside_the_table", flag=flag))
    count = len(_given_columns(equivalents, hints))
    if count and count != len(table.flags):
        return UnclearLayout(Text("foreign.column_count", given=count, found=len(table.flags)))
    for area, refusal in survey.obstacles:
        if area.sheet == table.sheet:
            return refusal
    first, last = table.cell(0, table.flags[0]), table.cell(len(table) - 1, table.flags[-1])
    place = f"{first.sheet}!{first.address}:{last.address}"
    choices = roles.bit_column_choices(table, dict.fromkeys(table.flags, ()))
    if choices and not hints.products and not roles.product_columns(table, choices[0]):
        return UnclearLayout(Text("foreign.no_products", bits=place))
    return UnclearLayout(Text("foreign.other_table", bits=place))


def pointed_column(table: Table, hints: Hints, flag: str) -> int | None:
    """The column given with `flag`, if it runs along the table."""
    area = hints.area(flag, table.survey.book, table.sheet)
    if area is None:
        return None
    area = table.upright(area)
    along = (
        area.sheet == table.sheet and area.top <= table.rows[-1] and area.bottom >= table.rows[0]
    )
    return area.left if along and area.width == 1 else None


def _given_columns(equivalents: Equivalents, hints: Hints) -> Columns:
    own = {column.name: column.members for column in equivalents.collapse.columns}
    given = []
    for text in map(str.strip, hints.columns.split(",") if hints.columns else ()):
        is_element = text in equivalents.model.variables
        given.append((text,) if is_element else own.get(text) or equivalents.named(text))
        if not given[-1] or any(set(given[-1]) & set(earlier) for earlier in given[:-1]):
            raise StatetableError(Text("foreign.bad_column", name=text))
    return tuple(given)


def _readings_of(table: Table, equivalents: Equivalents, hints: Hints) -> Iterator[Reading]:
    products, system = (pointed_column(table, hints, flag) for flag in ("products", "system"))
    if (hints.products and products is None) or (hints.system and system is None):
        return
    named = {column: _heading_members(table, column, equivalents) for column in table.flags}
    given = _given_columns(equivalents, hints)
    choices = [table.flags] if hints.bits else roles.bit_column_choices(table, named)
    for bit_columns in (tuple(c for c in choice if c != system) for choice in choices):
        if not 0 < len(bit_columns) <= MAX_COLUMNS or len(given) not in (0, len(bit_columns)):
            continue
        headed = given or tuple(named[column] for column in bit_columns)
        costs = []
        for column in [products] if products else roles.product_columns(table, bit_columns):
            rows = table if hints.bits else _trimmed(table, bit_columns, column)
            if not (hints.bits or any(headed)) and _is_junk(rows, bit_columns, column):
                continue
            if system:
                claims = {system: roles.two_valued(rows, system)}
            else:
                claims = roles.system_claims(rows, bit_columns)
            reading = _read(rows, equivalents, bit_columns, column, claims, headed, bool(given))
            costs.append(reading.cost)
            yield reading
        if min(costs, default=math.inf) < _CLEAN:
            return


def _is_junk(table: Table, bit_columns: tuple[int, ...], products: int) -> bool:
    """Whether half of the rows repeat, or the fractions are typed and add up to more than 1."""
    states = np.unique(state_numbers(roles.written_bits(table, bit_columns) == 1))
    cells = table.column(products)
    is_typed_excess = not cells.formulas.any() and np.nansum(cells.numbers) > 1.1
    return bool(len(states) < 0.5 * len(table) or is_typed_excess)


def _is_recognised(reading: Reading) -> bool:
    """Whether this is a table of the model, however faulty, rather than of something else."""
    if len(reading.table) <= 2 < 2 ** len(reading.equivalents.series):
        return reading.cost < _CLEAN
    is_plausible = reading.cost < _PLAUSIBLE + 0.3 * len(reading.columns)
    return any(reading.named) or reading.is_operational or is_plausible


def _heading_members(table: Table, column: int, equivalents: Equivalents) -> Members:
    """A name counts before a bare number, which may only be the number of the column."""
    headings = table.headings(column)
    words = [heading for heading in headings if not heading.strip().isdigit()]
    if members := equivalents.named(words[0]) if words else ():
        return members
    numbers = [heading for heading in headings[:2] if heading.strip().isdigit()]
    members = equivalents.named(numbers[0]) if numbers else ()
    return members if equivalents.may_merge(members) else ()  # 14 is hours, not x1 and x4


def _trimmed(table: Table, bit_columns: tuple[int, ...], products: int) -> Table:
    """Without the neighbours at either end that only look like states, such as a list of paths."""
    written = roles.written_bits(table, bit_columns)
    numbers = state_numbers(written == 1)
    _, which, counts = np.unique(numbers, return_inverse=True, return_counts=True)
    is_spare = (counts[which] > 1) | (written < 0).any(axis=1)
    body = np.flatnonzero(~is_spare | ~np.isnan(table.column(products).numbers))
    kept = np.zeros(len(table), bool)
    kept[body[0] : body[-1] + 1] = True
    kept |= ~np.isin(numbers, numbers[kept]) & (written >= 0).all(axis=1)
    return table if kept.all() else table.only(kept)


def _read(
    table: Table,
    equivalents: Equivalents,
    bit_columns: tuple[int, ...],
    products: int,
    claims: dict[int, Digits],
    named: Columns,
    binding: bool,
) -> Reading:
    bits = roles.written_bits(table, bit_columns) == 1
    values = table.column(products).numbers
    chances = [equivalents.chance(members) for members in equivalents.likely(len(bit_columns))]
    likely = [ratio for p, q in chances if p and q for ratio in (p / q, q / p)]
    odds = [gauge and gauge.odds for gauge in gauges(bits, values, likely)]
    evidence = Evidence(bits, named, odds, _telling_claims(bits, claims, values), binding)
    match = match_columns(equivalents, evidence)
    cost = match.cost + _cost_of_states(equivalents, match, bits)
    varies = (bits != bits[0]).any(axis=0)
    cost += _NO_SAY * sum(1 for at, ratio in enumerate(odds) if varies[at] and not ratio)
    if not table.column(products).formulas.any():
        cost += _TYPED
    if is_operational := _is_operational(equivalents, match.columns, odds):
        cost += _ANOTHER_QUANTITY
    # A constant column that stands for no element is a helper after all.
    kept = [at for at, members in enumerate(match.columns) if members or varies[at]] or [0]
    return Reading(
        table,
        equivalents,
        tuple(bit_columns[at] for at in kept),
        tuple(match.columns[at] for at in kept),
        tuple(named[at] for at in kept),
        match.one_is_failed,
        products,
        claims,
        cost,
        is_operational,
    )


def _telling_claims(bits: Mask, claims: dict[int, Digits], products: Floats) -> list[Digits]:
    """The author's word on the system's state: a column, or else which rows are there at all."""
    if telling := [c for c in claims.values() if not roles.is_path_or_cut(bits, c)]:
        return telling[:4]
    has_product = products > 0
    if has_product.any() and np.count_nonzero(has_product) < 2 ** bits.shape[1] - 1:
        return [has_product.astype(np.int8)]
    return []


def _cost_of_states(equivalents: Equivalents, match: Match, bits: Mask) -> float:
    """For the rows that are repeated, and the states that a table of its kind should have."""
    truth = equivalents.truth(match.columns, match.one_is_failed)
    listed = np.bincount(state_numbers(bits), minlength=len(truth))
    scopes = (np.ones_like(truth), truth, ~truth)
    wrong = min(np.abs(listed - scope).sum() / scope.sum() for scope in scopes if scope.any())
    return 0.5 + 6 * min(float(wrong), 1) if wrong else 0.0


def _is_operational(equivalents: Equivalents, columns: Columns, odds: list[float | None]) -> bool:
    """Whether these are the products of the operational availability, a second table's job."""
    chances = operational_chances(equivalents.model)
    if not chances or chances == equivalents.chances:
        return False
    merged = [in_series([chances[name] for name in members]) for members in columns]
    pairs = [(p / q, found) for (p, q), found in zip(merged, odds, strict=True) if found and p * q]
    return bool(pairs) and all(
        math.isclose(wanted, max(found, 1 / found), rel_tol=1e-6) for wanted, found in pairs
    )
