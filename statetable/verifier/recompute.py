"""The `recomputed` result: state tables in pandas, evaluated from the model as it was written.

Which columns a table has is taken from the workbook, and `columns_are_right` tests that choice.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from operator import and_
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from statetable.formats.manifest import Enumeration
from statetable.methods.laws import Chance, Chances, in_series
from statetable.model import Model
from statetable.model.expression import parse
from statetable.verifier.as_written import Bits, FormEvaluator, pack, unpack, working_states

_MOST_ENUMERATED = 20  # variables; a model with more has its columns tested on a sample of states
_MOST_SAMPLED_STATES = 2**16
_MOST_SAMPLED_BITS = 2**26


def logic_frames(model: Model, tables: Sequence[Enumeration]) -> list[pd.DataFrame]:
    """Each table's 0/1 columns: "bit NAME", "indicator NAME" and "system", by state number."""
    frames = []
    for table in tables:
        count, bits = 2 ** len(table.members), _all_states(table.members)
        columns = {f"bit {column}": values for column, values in bits.items()}
        known = {column: pack(values) for column, values in bits.items()}
        works = {name: known[column] for column, names in table.members.items() for name in names}
        for name, text in table.indicators.items():
            known[name] = FormEvaluator(known, count).expression(parse(text))
            columns[f"indicator {name}"] = unpack(known[name], count)
        form = model.blocks.get(table.block, model.system)
        columns["system"] = unpack(working_states(model, form, works, count), count)
        frames.append(pd.DataFrame(columns))
    return frames


def columns_are_right(
    model: Model, tables: Sequence[Enumeration], logic: Sequence[pd.DataFrame]
) -> bool:
    """Whether the tables agree with the model in each state of the model's own variables.

    They do not if elements were merged that are not in series, or one that matters has no column.
    """
    groups = [
        names
        for table in tables
        for column, names in table.members.items()
        if column not in table.given and column not in model.blocks
    ]
    if len(tables) == 1 and sorted(groups) == sorted([name] for name in model.variables):
        return True
    if len(model.variables) <= _MOST_ENUMERATED:
        count = 2 ** len(model.variables)
        works = {name: pack(bits) for name, bits in _all_states(model.variables).items()}
    else:
        count = min(_MOST_SAMPLED_STATES, _MOST_SAMPLED_BITS // len(model.variables))
        works = _sampled_states(model, groups, count)
    by_model = working_states(model, model.system, works, count)
    for table, frame in zip(tables, logic, strict=True):
        row = np.zeros(count, np.int32)
        for names in table.members.values():
            row <<= 1
            row |= unpack(reduce(and_, (works[name] for name in names)), count)
        works[table.block] = pack(frame["system"].to_numpy().take(row))
    return works[tables[-1].block] == by_model


def unmerged_probability(model: Model, chances: Chances) -> float | None:
    """P from a table with a column for every variable; None if that would be too large."""
    if len(model.variables) > _MOST_ENUMERATED:
        return None
    return recomputed_probability(model, {name: [name] for name in model.variables}, chances)


def recomputed_probability(
    model: Model, members: Mapping[str, Sequence[str]], chances: Chances
) -> float | None:
    """P from one table whose columns have these `members`, or without them if they are wrong."""
    tables = [Enumeration("", [], {c: list(names) for c, names in members.items()}, {}, [], [])]
    logic = logic_frames(model, tables)
    if columns_are_right(model, tables, logic):
        return Recomputation(tables, logic, chances).system.p
    return unmerged_probability(model, chances)


def _all_states(names: Collection[str]) -> dict[str, Bits]:
    """Each name's bit in the states 0, 1, 2 and so on. The first name has the highest bit."""
    return {
        name: np.tile(np.repeat([False, True], 2 ** (len(names) - 1 - at)), 2**at)
        for at, name in enumerate(names)
    }


def _sampled_states(model: Model, groups: list[list[str]], count: int) -> dict[str, int]:
    """Random states, in which a column that has failed has exactly one failed member."""
    rng = np.random.default_rng(0)
    p, works = rng.random(count), dict[str, int]()
    in_columns = {name for names in groups for name in names}
    for names in (*groups, *([name] for name in model.variables if name not in in_columns)):
        failed = np.where(rng.random(count) < p, -1, rng.integers(len(names), size=count))
        works |= {name: pack(failed != at) for at, name in enumerate(names)}
    return works


class Recomputation:
    """The probability of every state of every table, for one set of chances."""

    def __init__(
        self, tables: Sequence[Enumeration], logic: Sequence[pd.DataFrame], chances: Chances
    ) -> None:
        self.columns: dict[str, Chance] = {}
        self.blocks: dict[str, pd.DataFrame] = {}  # p and q, by the state of the given columns
        self.frames: list[pd.DataFrame] = []
        self._given = {table.block: table.given for table in tables}
        for table, frame in zip(tables, logic, strict=True):
            product = np.ones(len(frame))
            for column, members in table.members.items():
                if column not in table.given:
                    p, q = self._chance(column, members, frame, chances)
                    product *= np.where(frame[f"bit {column}"], p, q)
            probability = pd.Series(product, frame.index)
            share = probability.where(frame["system"], 0.0)
            self.frames.append(frame.assign(probability=probability, share=share))
            parts = pd.DataFrame({"p": share, "q": probability.mask(frame["system"], 0.0)})
            self.blocks[table.block] = parts.groupby(_binary_number(frame, table.given)).sum()
            if not table.given:
                self.columns[table.block] = Chance(*self.blocks[table.block].iloc[0])
        self.system = Chance(*map(float, self.columns[tables[-1].block]))

    def _chance(
        self, column: str, members: Sequence[str], frame: pd.DataFrame, chances: Chances
    ) -> tuple[Any, Any]:
        if column in self.blocks:
            p, q = self.blocks[column].to_numpy()[_binary_number(frame, self._given[column])].T
            return p, q
        self.columns[column] = in_series([chances[name] for name in members])
        return self.columns[column]


def _binary_number(frame: pd.DataFrame, columns: Sequence[str]) -> NDArray[np.int64]:
    """The bits of these columns in each row, read as one number."""
    number = np.zeros(len(frame), np.int64)
    for column in columns:
        number = 2 * number + frame[f"bit {column}"].to_numpy()
    return number
