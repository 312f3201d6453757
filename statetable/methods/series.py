"""Series merging: elements that are in series become one equivalent element."""

from __future__ import annotations

import random
from collections.abc import Collection, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from statetable.methods.bdd import TOP, DecisionDiagram
from statetable.methods.bdd.graph import Graph
from statetable.methods.laws import Chance, Chances, in_series
from statetable.model import Structure
from statetable.spelling import fold

_PRIME = 2**31 - 1  # the product of two residues fits a NumPy integer
_POINTS = 6


class Column(NamedTuple):
    """A column of the state table: one variable under its own name, or an equivalent."""

    name: str
    members: tuple[str, ...]


class Collapse(NamedTuple):
    """The columns, the variables that need none, and the structure function of the columns."""

    columns: tuple[Column, ...]
    unused: tuple[str, ...]
    structure: Structure

    @property
    def equivalents(self) -> dict[str, tuple[str, ...]]:
        return {name: members for name, members in self.columns if len(members) > 1}

    def chances(self, own: Chances) -> dict[str, Chance]:
        """The chance of each column, from its members' `own` chances."""
        return {name: in_series([own[each] for each in members]) for name, members in self.columns}


def collapse(structure: Structure, keep: Collection[str] = ()) -> Collapse:
    """Merge variables in series, and leave out those that never matter, except the ones to `keep`.

    Variables are in series when the function depends on them only through their AND, whether or
    not they are neighbours, and whether or not the function is monotone.

    >>> from statetable.model import Circuit
    >>> circuit = Circuit()
    >>> a, b, c = map(circuit.variable, "abc")
    >>> result = collapse(circuit.structure("abcd", circuit.any_of([circuit.all_of([a, c]), b])))
    >>> [tuple(column) for column in result.columns], result.unused
    ([('E1', ('a', 'c')), ('b', ('b',))], ('d',))

    Two variables are in series exactly when their contributions pᵢξᵢ are the same polynomial. The
    polynomials are compared at up to six random points, modulo a prime. Each point costs one pass
    over the decision diagram. By the Schwartz–Zippel lemma, the chance that two different
    polynomials agree at all six is below 1e-20.
    """
    contributions = _fingerprints(DecisionDiagram(structure))
    groups: dict[str | tuple[int, ...], list[str]] = {}
    for name in structure.variables:
        if name in keep or name in contributions:
            groups.setdefault(name if name in keep else contributions[name], []).append(name)
    fresh = _equivalent_names({fold(name) for name in (*structure.variables, *keep)})
    columns = tuple(
        Column(members[0] if len(members) == 1 else next(fresh), tuple(members))
        for members in groups.values()
    )
    column_of = {member: column.name for column in columns for member in column.members}
    unused = tuple(name for name in structure.variables if name not in column_of)
    replacements: dict[str, str | bool] = {**column_of, **dict.fromkeys(unused, False)}
    names = [column.name for column in columns]
    return Collapse(columns, unused, structure.substituted(names, replacements))


def _equivalent_names(taken: Collection[str]) -> Iterator[str]:
    return (f"E{number}" for number in count(1) if fold(f"E{number}") not in taken)


def _fingerprints(diagram: DecisionDiagram) -> dict[str, tuple[int, ...]]:
    generator = random.Random(0)
    prints: dict[str, tuple[int, ...]] = dict.fromkeys(diagram.names.values(), ())
    for _ in range(_POINTS):
        if len(set(prints.values())) == len(prints):
            break
        for name, value in _contributions(diagram, generator).items():
            prints[name] += (value,)
    return prints


def _contributions(diagram: DecisionDiagram, generator: random.Random) -> dict[str, int]:
    p = {leaf: generator.randrange(_PRIME) for leaf in diagram.names}
    inner = {}
    for root, graph in diagram.modules.items():
        p[root], inner[root] = _value_and_slopes(graph, p)
    slopes = {TOP: 1}
    for root in reversed(diagram.modules):
        slopes |= {leaf: slope * slopes[root] % _PRIME for leaf, slope in inner[root].items()}
    return {name: p[leaf] * slopes[leaf] % _PRIME for leaf, name in diagram.names.items()}


def _value_and_slopes(graph: Graph, p: dict[int, int]) -> tuple[int, dict[int, int]]:
    """The graph's probability function and its derivative by each leaf, modulo the prime."""
    values, arrivals = np.zeros((2, len(graph)), np.int64)
    values[1] = arrivals[graph.root] = 1
    for leaf, run in graph.levels.items():
        low = values[graph.low[run]]
        values[run] = (low + p[leaf] * (values[graph.high[run]] - low)) % _PRIME
    for leaf, run in reversed(graph.levels.items()):
        arrivals[run] %= _PRIME
        going_high = arrivals[run] * p[leaf] % _PRIME
        np.add.at(arrivals, graph.high[run], going_high)
        np.add.at(arrivals, graph.low[run], arrivals[run] - going_high)
    terms = arrivals % _PRIME * (values[graph.high] - values[graph.low]) % _PRIME
    slopes = {leaf: int(terms[run].sum()) for leaf, run in graph.levels.items()}
    return int(values[graph.root]), slopes
