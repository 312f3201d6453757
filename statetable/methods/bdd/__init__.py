"""Binary decision diagrams: exact probabilities without listing states or paths.

A decision diagram asks of one variable after another whether it works, until the system's state is
settled; questions with the same sequel are stored once. Its ways down are disjoint, so it is an
orthogonal form, and a probability is one pass over its nodes.

A structure is split into `modules`, and `compilation` makes a `graph` of each: of a network by the
`frontier` method, and of other gates in an `algebra` of functions.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from statetable.methods.bdd.compilation import TOP, Compiled, compiled
from statetable.methods.bdd.conditioning import Sensitivity, node_chances, sensitivities
from statetable.methods.bdd.flattening import flattened
from statetable.methods.bdd.monotony import is_monotone
from statetable.methods.laws import Chance, Chances
from statetable.model import Structure

__all__ = ["TOP", "Decision", "DecisionDiagram", "Sensitivity"]

_Value = TypeVar("_Value")

# One job asks many methods about one structure, which is compiled for the first of them.
_COMPILED: WeakKeyDictionary[Structure, Compiled] = WeakKeyDictionary()


class Decision(NamedTuple):
    """A branch leads to 0 (the system has failed), 1 (it works) or n + 2 (decision n)."""

    variable: str
    if_works: int
    if_failed: int


class DecisionDiagram:
    """The decision diagram of a structure function. Raises `LimitError` if it outgrows memory.

    >>> from statetable.model import Circuit
    >>> circuit = Circuit()
    >>> either = circuit.any_of([circuit.variable("a"), circuit.variable("b")])
    >>> diagram = DecisionDiagram(circuit.structure("ab", either))
    >>> diagram.chance({"a": Chance(0.5, 0.5), "b": Chance(0.75, 0.25)})
    Chance(p=0.875, q=0.125)
    """

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        if (found := _COMPILED.get(structure)) is None:
            found = _COMPILED[structure] = compiled(structure.gates)
        self.modules, self.names = found

    def __len__(self) -> int:
        return sum(map(len, self.modules.values()))

    def chance(self, chances: Chances) -> Chance:
        """The system's P and Q, each its own sum."""
        p, q = self.leaf_chances(chances)[TOP]
        return Chance(min(float(p), 1.0), min(float(q), 1.0))

    def leaf_chances(self, chances: Chances) -> dict[int, Chance]:
        """The chance of each variable and module. Arrays for p and q give arrays."""
        known = {leaf: chances[name] for leaf, name in self.names.items()}
        for root, graph in self.modules.items():
            known[root] = Chance(*node_chances(graph, known)[graph.root].copy())
        return known

    def sensitivities(self, chances: Chances) -> dict[str, Sensitivity]:
        """What each variable's state does to the system, for all of them in one pass."""
        known = self.leaf_chances(chances)
        found = {TOP: Sensitivity(Chance(1.0, 0.0), Chance(0.0, 1.0), 1.0)}
        for root, graph in reversed(self.modules.items()):
            for leaf, inner in sensitivities(graph, known).items():
                found[leaf] = _through(inner, found[root])
        system = Chance(*map(float, known[TOP]))
        unused = dict.fromkeys(self.structure.variables, Sensitivity(system, system, 0.0))
        return unused | self.by_name(found)

    def conditionals(self, chances: Chances) -> dict[str, tuple[Chance, Chance]]:
        """For each variable, the system's chance if it works and if it has failed."""
        return {name: found[:2] for name, found in self.sensitivities(chances).items()}

    def by_name(self, by_leaf: Mapping[int, _Value]) -> dict[str, _Value]:
        """The entries of the variables that the function depends on."""
        return {name: by_leaf[leaf] for leaf, name in self.names.items()}

    @cached_property
    def is_monotone(self) -> bool:
        """Whether no failure ever mends the system. A NOT may well cancel out."""
        negates = any(gate.kind in ("not", "xor") for gate in self.structure.gates)
        return not negates or is_monotone(self.modules[TOP])

    def decisions(self, limit: int) -> tuple[list[Decision], int]:
        """The whole function as one reduced diagram, children before parents, and its root."""
        graph = flattened(self.modules, limit)
        return [Decision(self.names[leaf], *ends) for leaf, *ends in graph.nodes()], graph.root


def _through(inner: Sensitivity, outer: Sensitivity) -> Sensitivity:
    """From a leaf's effect on its module and the module's on the system, the leaf's on that."""
    works, failed, significance = outer
    if_works, if_failed = (
        Chance(p * works.p + q * failed.p, p * works.q + q * failed.q) for p, q in inner[:2]
    )
    return Sensitivity(if_works, if_failed, inner.significance * significance)
