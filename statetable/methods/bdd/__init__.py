"""Binary decision diagrams (BDD): exact probabilities without listing states or paths.

Each node of a diagram tests one variable, and has a branch for "works" and one for "has failed".
Equal parts are stored once. The routes from the root to the ends exclude each other, so the
diagram is an orthogonal form, and a probability costs one pass over the nodes.

`modules.py` splits a structure into independent parts, and `compilation.py` builds a `Graph` for
each: by the method of `frontier.py` for a network, which `networks.py` has first reduced, and with
`algebra.py` for other gates.

What needs NumPy is imported where it is used: the probability of most fault trees does not.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

from statetable.methods.bdd.compilation import TOP, Compiled, compiled
from statetable.methods.bdd.graph import PLAIN_NODES
from statetable.methods.laws import Chance, Chances
from statetable.model import Structure

if TYPE_CHECKING:
    from statetable.methods.bdd.conditioning import Sensitivity

__all__ = ["TOP", "Decision", "DecisionDiagram"]

# A command applies many methods to one structure, so its diagram is built only once.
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
            found = _COMPILED[structure] = compiled(structure)
        self.modules, self.names = found

    def __len__(self) -> int:
        return sum(map(len, self.modules.values()))

    def chance(self, chances: Chances) -> Chance:
        """The system's P and Q. Q is summed separately, not taken as 1 − P."""
        if len(self) > PLAIN_NODES:
            known = self.leaf_chances(chances)
        else:
            known = {leaf: chances[name] for leaf, name in self.names.items()}
            for root, graph in self.modules.items():
                known[root] = Chance(graph.root_sum(known, 0, 1), graph.root_sum(known, 1, 0))
        p, q = known[TOP]
        return Chance(min(float(p), 1.0), min(float(q), 1.0))

    def leaf_chances(self, chances: Chances) -> dict[int, Chance]:
        """The chance of each variable and module. Arrays for p and q give arrays."""
        from statetable.methods.bdd.conditioning import node_chances

        known = {leaf: chances[name] for leaf, name in self.names.items()}
        for root, graph in self.modules.items():
            known[root] = Chance(*node_chances(graph, known)[graph.root].copy())
        return known

    def sensitivities(self, chances: Chances) -> dict[str, Sensitivity]:
        """What each variable's state does to the system, for all of them in one pass."""
        from statetable.methods.bdd.conditioning import Sensitivity, chained, sensitivities

        known = self.leaf_chances(chances)
        found = {TOP: Sensitivity(Chance(1.0, 0.0), Chance(0.0, 1.0), 1.0)}
        for root, graph in reversed(self.modules.items()):
            for leaf, inner in sensitivities(graph, known).items():
                found[leaf] = chained(inner, found[root])
        system = Chance(*map(float, known[TOP]))
        unused = dict.fromkeys(self.structure.variables, Sensitivity(system, system, 0.0))
        return unused | {name: found[leaf] for leaf, name in self.names.items()}

    @cached_property
    def is_monotone(self) -> bool:
        """Whether no failure can make a failed system work. This may hold even with NOT gates."""
        from statetable.methods.bdd.monotonicity import is_monotone

        return not self.structure.has_negation or is_monotone(self.modules[TOP])

    def decisions(self, limit: int) -> tuple[list[Decision], int]:
        """The whole function as one reduced diagram, children before parents, and its root."""
        from statetable.methods.bdd.flattening import flattened

        graph = flattened(self.modules, limit)
        return [Decision(self.names[leaf], *ends) for leaf, *ends in graph.nodes()], graph.root
