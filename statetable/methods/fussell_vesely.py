"""Fussell–Vesely importance: the chance that a cut with the element in it has failed, over Q.

It is the exact probability of the union of those cuts, where many programs add up the cuts'
probabilities or give the criticality instead.
"""

from __future__ import annotations

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.bdd import TOP, DecisionDiagram, algebra, engines
from statetable.methods.bdd.conditioning import node_chances
from statetable.methods.bdd.graph import Graph
from statetable.methods.importance import ratio
from statetable.methods.laws import Chances
from statetable.methods.minimal_sets import require_monotone
from statetable.model import Structure


def fussell_vesely(structure: Structure, chances: Chances) -> dict[str, float]:
    """The measure of every variable of a monotone structure.

    >>> from statetable.methods.laws import Chance
    >>> from statetable.model import Circuit
    >>> circuit = Circuit()
    >>> vote = circuit.at_least(2, [circuit.variable(name) for name in "abc"])
    >>> fussell_vesely(circuit.structure("abc", vote), dict.fromkeys("abc", Chance(0.5, 0.5)))
    {'a': 0.75, 'b': 0.75, 'c': 0.75}

    No cut is listed. The other members of some cut with the element have all failed exactly in the
    states of its critical closure (`bdd/closures.py`). Modules are independent, so their factors
    multiply. The cost is one more decision diagram for each leaf of a module, and it may be much
    larger than the module's own.
    """
    diagram = DecisionDiagram(structure)
    require_monotone(diagram)
    known = diagram.leaf_chances(chances)

    def probability(closure: Graph) -> float:
        return float(node_chances(closure, known)[closure.root, 0])

    rest_fails = {TOP: 1.0}
    try:
        for root, graph in reversed(diagram.modules.items()):
            for leaf, chance in engines.critical_closures(graph, probability).items():
                rest_fails[leaf] = rest_fails[root] * chance
    except algebra.OutOfNodesError:
        raise LimitError(Text("exact.unions_out_of_reach")) from None
    by_name = {name: rest_fails[leaf] for leaf, name in diagram.names.items()}
    return {
        name: min(ratio(chances[name].q * by_name.get(name, 0.0), float(known[TOP].q)), 1.0)
        for name in structure.variables
    }
