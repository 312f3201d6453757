"""State tables recomputed in pandas, straight from the structure function.

A network is judged by connectivity here, so a wrong list of paths cannot agree with itself.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from statetable.formats.manifest import Enumeration
from statetable.methods.laws import Chance, Chances, in_series
from statetable.methods.states import state_bits, system_works
from statetable.methods.tables import block_structure
from statetable.model import Logic, Model, Structure
from statetable.model.expression import parse
from statetable.model.translation import Translator

_FEW_PATHS = 8


def state_frame(structure: Structure, members: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """A row for each state, indexed by its number: a column "bit NAME" each, then "system".

    A column's members all share its bit. A variable that has no column is taken as working.
    """
    bits = state_bits(list(members))
    always = np.ones(2 ** len(members), dtype=bool)
    works = dict.fromkeys(("", *structure.variables), always)
    works |= {name: bits[column] for column, names in members.items() for name in names}
    columns = {f"bit {column}": values for column, values in bits.items()}
    return pd.DataFrame(columns | {"system": system_works(structure, works)})


def union_probability(paths: Sequence[Sequence[str]], chances: Chances) -> float:
    """The chance that at least one of a few paths works, by inclusion and exclusion."""
    if len(paths) > _FEW_PATHS:
        raise ValueError(paths)
    return math.fsum(
        (-1) ** (size + 1) * math.prod(chances[name].p for name in set().union(*chosen))
        for size in range(1, len(paths) + 1)
        for chosen in itertools.combinations(paths, size)
    )


def logic_frames(model: Model, tables: Sequence[Enumeration]) -> list[pd.DataFrame]:
    """Each table's 0/1 columns, in the workbook's order. No input can change these."""
    frames = []
    for table in tables:
        structure = block_structure(model, table.block) if len(tables) > 1 else model.structure
        frame = state_frame(structure, table.members)
        known = {column: frame[f"bit {column}"].to_numpy() for column in table.members}
        for name, text in table.indicators.items():
            translator = Translator(known, ())
            step = translator.circuit.structure(known, translator.form(Logic(parse(text))))
            known[name] = system_works(step, known or {"": np.ones(1, dtype=bool)})
        steps = pd.DataFrame({f"indicator {name}": known[name] for name in table.indicators})
        frames.append(pd.concat([frame.drop(columns="system"), steps, frame["system"]], axis=1))
    return frames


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
            probability = pd.Series(1.0, frame.index)
            for column, members in table.members.items():
                if column not in table.given:
                    p, q = self._chance(column, members, frame, chances)
                    probability *= np.where(frame[f"bit {column}"], p, q)
            share = probability.where(frame["system"], 0.0)
            self.frames.append(frame.assign(probability=probability, share=share))
            parts = pd.DataFrame({"p": share, "q": probability.mask(frame["system"], 0.0)})
            self.blocks[table.block] = parts.groupby(_number(frame, table.given)).sum()
            if not table.given:
                self.columns[table.block] = Chance(*self.blocks[table.block].iloc[0])
        self.system = Chance(*map(float, self.columns[tables[-1].block]))

    def _chance(
        self, column: str, members: Sequence[str], frame: pd.DataFrame, chances: Chances
    ) -> tuple[Any, Any]:
        if column in self.blocks:
            p, q = self.blocks[column].to_numpy()[_number(frame, self._given[column])].T
            return p, q
        self.columns[column] = in_series([chances[name] for name in members])
        return self.columns[column]


def _number(frame: pd.DataFrame, columns: Sequence[str]) -> NDArray[np.int64]:
    """The binary number that these columns spell in each row."""
    number = np.zeros(len(frame), np.int64)
    for column in columns:
        number = 2 * number + frame[f"bit {column}"].to_numpy()
    return number
