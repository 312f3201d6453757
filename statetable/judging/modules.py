"""The groups of elements that may share a column: the series-parallel modules of a system."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from statetable.errors import LimitError
from statetable.judging.names import Names
from statetable.judging.rows import every_state
from statetable.judging.survey import Array
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import Chance, Chances, chances, in_series
from statetable.methods.series import collapse
from statetable.methods.states import system_works, truth_table
from statetable.model import Model, Structure

MAX_COLUMNS = 20
_MOST_SUBSETS = 300  # of the parts of one module

Members = tuple[str, ...]


class Module(NamedTuple):
    """Elements that the system sees only as a whole. One element is a module of no parts."""

    members: frozenset[str]
    parts: tuple[Module, ...] = ()
    is_parallel: bool = False

    def chance(self, given: Chances) -> Chance:
        if not self.parts:
            return given[min(self.members)]
        parts = [part.chance(given) for part in self.parts]
        if not self.is_parallel:
            return in_series(parts)
        q, p = in_series([Chance(part.q, part.p) for part in parts])
        return Chance(p, q)

    def nested(self) -> Iterator[Module]:
        yield self
        for part in self.parts:
            yield from part.nested()


class System:
    """A model, with what the judging of a table needs to know of it."""

    def __init__(self, model: Model) -> None:
        self.model, self.names = model, Names(list(model.variables))
        self.chances = chances(model)
        self.series = collapse(model.structure)
        if (count := len(self.series.columns)) > MAX_COLUMNS:
            raise LimitError(Text("judging.too_many_columns", count=count, limit=MAX_COLUMNS))
        self.needed = frozenset(model.variables).difference(self.series.unused)
        truth = truth_table(self.series.structure)
        groups = [_series_of(column.members) for column in self.series.columns]
        roots = _merged(groups, truth.reshape((2,) * count))
        self._modules = [module for root in roots for module in root.nested()]

    def module(self, members: Collection[str]) -> Module | None:
        """None if `members` are neither in series nor in parallel. Unused elements go together."""
        wanted = frozenset(members)
        if wanted and not wanted & self.needed:
            return _series_of(sorted(wanted))
        for module in self._modules:
            if module.members == wanted:
                return module
            parts = [part for part in module.parts if part.members <= wanted]
            if len(parts) > 1 and sum(len(part.members) for part in parts) == len(wanted):
                return _joined(parts, module.is_parallel)
        return None

    def groups(self) -> list[Members]:
        """The groups that a column is likely to stand for."""
        found = [module.members for module in self._modules]
        found += [frozenset([name]) for name in self.series.unused]
        for module in self._modules:
            sizes = range(2, len(module.parts))
            subsets = (parts for size in sizes for parts in combinations(module.parts, size))
            found += [_joined(parts, False).members for parts in islice(subsets, _MOST_SUBSETS)]
        return [self.in_order(members) for members in found]

    @cached_property
    def exact(self) -> Chance:
        return DecisionDiagram(self.model.structure).chance(self.chances)

    @cached_property
    def likely_chances(self) -> list[float]:
        """The p and the q of all those groups."""
        return [figure for members in self.groups() for figure in self.chance(members)]

    def in_order(self, members: Collection[str]) -> Members:
        return tuple(name for name in self.model.variables if name in members)

    def chance(self, members: Collection[str], given: Chances | None = None) -> Chance:
        """A column's chance. Elements that should not have been merged are taken as a series."""
        module = self.module(members) or _series_of(sorted(members))
        return module.chance(given or self.chances)

    def works(
        self,
        columns: Sequence[Members],
        bits: Array | None = None,
        absent: bool = True,
        structure: Structure | None = None,
    ) -> Array:
        """In each row of `bits`, or in every state. An element with no column is `absent`."""
        structure = structure or self.model.structure
        bits = every_state(len(columns)) if bits is None else bits
        states = dict.fromkeys(structure.variables, np.full(len(bits), absent))
        states |= {name: bits[:, j] == 1 for j, members in enumerate(columns) for name in members}
        return system_works(structure, states)


def _series_of(names: Sequence[str]) -> Module:
    elements = [Module(frozenset([name])) for name in names]
    return elements[0] if len(elements) == 1 else _joined(elements, is_parallel=False)


def _joined(modules: Sequence[Module], is_parallel: bool) -> Module:
    parts = [
        part
        for module in modules
        for part in (module.parts if module.is_parallel == is_parallel else ()) or [module]
    ]
    members = frozenset(name for part in parts for name in part.members)
    return Module(members, tuple(parts), is_parallel)


def _merged(modules: list[Module], truth: Array) -> list[Module]:
    """Join pairs in series or in parallel while there are any. `truth` has an axis for each."""
    for a, b in combinations(range(len(modules)), 2):
        (neither, second), (first, both) = np.moveaxis(truth, (a, b), (0, 1))
        if (first == second).all():
            for is_parallel, like in ((False, neither), (True, both)):
                if (first == like).all():
                    rest = [module for at, module in enumerate(modules) if at not in (a, b)]
                    pair = _joined([modules[a], modules[b]], is_parallel)
                    return _merged([pair, *rest], np.stack([neither, both]))
    return modules
