"""Which sets of elements may share one column of a state table, and with what chance.

Series elements may, and so may any module: a set on which the system depends only through one
function of its members, such as two links in parallel.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.laws import Chance, chances, in_series
from statetable.methods.series import collapse
from statetable.methods.states import state_bits, system_works, truth_table
from statetable.model import Model
from statetable.verifier.foreign.labels import Names
from statetable.verifier.foreign.survey import Mask

MAX_COLUMNS = 20
_ALL_SUBSETS = 8  # of a longer series, only unbroken stretches are tried as equivalents

Members = tuple[str, ...]


class Equivalents:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.chances = chances(model)
        self.collapse = collapse(model.structure)
        self.series = [column.members for column in self.collapse.columns]
        if len(self.series) > MAX_COLUMNS:
            cause = Text("foreign.too_many_columns", count=len(self.series), limit=MAX_COLUMNS)
            raise LimitError(cause, model.source)
        self.series_of = {name: at for at, series in enumerate(self.series) for name in series}
        self.names = Names(list(model.variables))
        self._position = {name: at for at, name in enumerate(model.variables)}
        self._modules: dict[Members, Chance | None] = {}

    def ordered(self, names: Iterable[str]) -> Members:
        return tuple(sorted(set(names), key=self._position.__getitem__))

    def left_out(self, columns: Sequence[Members]) -> list[Members]:
        """The elements that matter and are in none of `columns`, series by series."""
        placed = {name for members in columns for name in members}
        rests = (tuple(name for name in series if name not in placed) for series in self.series)
        return [rest for rest in rests if rest]

    def may_merge(self, members: Members) -> bool:
        return self._module(members) is not None

    def chance(self, members: Members) -> Chance:
        """The chance of the equivalent. Elements merged without right count as in series."""
        return self._module(members) or in_series([self.chances[name] for name in members])

    def named(self, heading: str) -> Members:
        readings = self.names.read(heading)
        # "x2-5" is x2 to x5, or else x2 and x5: whichever are in series.
        chains = [r for r in readings if len({self.series_of.get(name) for name in r}) == 1]
        return [*chains, *filter(self.may_merge, readings), *readings[-1:], ()][0]

    def works(self, columns: Sequence[Members], up: Mask, others_work: bool = True) -> Mask:
        """The system's state for each row of `up`, which has a bit for each of `columns`."""
        bits = dict.fromkeys(self.model.variables, np.full(len(up), others_work))
        for at, members in enumerate(columns):
            bits.update(dict.fromkeys(members, up[:, at]))
        return system_works(self.model.structure, bits)

    def truth(self, columns: Sequence[Members], inverted: bool, others_work: bool = True) -> Mask:
        """The system's state by state number, in a table where 1 means "failed" if `inverted`."""
        bits = state_bits([str(at) for at in range(len(columns))]).values()
        return self.works(columns, np.column_stack(list(bits)) ^ inverted, others_work)

    def likely(self, column_count: int) -> list[Members]:
        """What a column of such a table may stand for, the most usual first."""
        found = list(self.series)
        for series in self.series:
            for size in range(1, min(len(series), 2 * _ALL_SUBSETS)):
                stretches = (series[at : at + size] for at in range(len(series) - size + 1))
                found += combinations(series, size) if len(series) <= _ALL_SUBSETS else stretches
        found += [(name,) for name in self.collapse.unused]
        return found + (self._series_parallel if column_count < len(self.series) else [])

    @cached_property
    def _series_parallel(self) -> list[Members]:
        """The modules met while reducing the system by series and parallel rules."""
        found: list[Members] = []
        parts = list(self.series)
        while True:
            unions = (self.ordered(one + other) for one, other in combinations(parts, 2))
            merges = [union for union in unions if self.may_merge(union)]
            if not merges:
                return list(dict.fromkeys(found))
            found += merges
            parts = [part for part in parts if part[0] not in merges[0]] + merges[:1]

    @cached_property
    def _truth(self) -> Mask:
        return truth_table(self.collapse.structure).reshape((2,) * len(self.series))

    def _module(self, members: Members) -> Chance | None:
        if members not in self._modules:
            used = [name for name in members if name in self.series_of] or list(members)
            axes = sorted({self.series_of.get(name, -1) for name in used})
            if len(axes) <= 1:
                self._modules[members] = in_series([self.chances[name] for name in used])
            else:
                self._modules[members] = self._module_across_series(used, axes)
        return self._modules[members]

    def _module_across_series(self, members: list[str], axes: list[int]) -> Chance | None:
        if len(members) < sum(len(self.series[axis]) for axis in axes):
            return None
        # A row for each state of the members: every row must be like the first or like the last.
        table = np.moveaxis(self._truth, axes, range(len(axes))).reshape(2 ** len(axes), -1)
        is_up = (table == table[-1]).all(axis=1)
        if is_up[0] or not (is_up | (table == table[0]).all(axis=1)).all():
            return None
        weights = np.ones(len(table))
        for axis, bits in zip(axes, state_bits(list(map(str, axes))).values(), strict=True):
            weights *= np.where(bits, *self.chance(self.series[axis]))
        return Chance(float(weights[is_up].sum()), float(weights[~is_up].sum()))
