"""Fussell–Vesely importance: the chance that a cut with the element in it has failed, over Q.

It is the exact probability of the union of those cuts, where many programs add up the cuts'
probabilities or give the criticality instead.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.diagram import TOP, Diagram, algebra
from statetable.methods.diagram.algebra import Function, Functions
from statetable.methods.diagram.conditioning import node_chances
from statetable.methods.diagram.graph import Graph
from statetable.methods.importance import ratio
from statetable.methods.laws import Chance, Chances
from statetable.methods.minimal_sets import MinimalSets
from statetable.model import Structure

MAX_STEPS = 4_000_000
MAX_NODES = 2**22


def fussell_vesely(structure: Structure, chances: Chances) -> dict[str, float]:
    """The measure of every variable of a monotone structure.

    >>> from statetable.model import Circuit
    >>> circuit = Circuit()
    >>> vote = circuit.at_least(2, [circuit.variable(name) for name in "abc"])
    >>> fussell_vesely(circuit.structure("abc", vote), dict.fromkeys("abc", Chance(0.5, 0.5)))
    {'a': 0.75, 'b': 0.75, 'c': 0.75}

    A cut through a module is one of the module's own cuts with the rest of a cut that holds the
    module, and the two are independent. Within a module each leaf's union is a decision diagram
    of its own, built from the diagram of the cuts: the cost is leaves times nodes.
    """
    diagram = Diagram(structure)
    families = MinimalSets(diagram, working=False).families
    known = diagram.leaf_chances(chances)
    rest_fails = {TOP: 1.0}
    for root, cuts in reversed(families.items()):
        for leaf, chance in _rest_of_a_cut_fails(cuts, known).items():
            rest_fails[leaf] = rest_fails[root] * chance
    by_name, risk = diagram.by_name(rest_fails), float(known[TOP].q)
    return {
        name: min(ratio(chances[name].q * by_name.get(name, 0.0), risk), 1.0)
        for name in structure.variables
    }


def _rest_of_a_cut_fails(cuts: Graph, known: dict[int, Chance]) -> dict[int, float]:
    """For each leaf, the chance that all the others of some cut that holds it have failed."""

    def solve(functions: Functions) -> dict[int, float]:
        found, spent = {}, steps
        for leaf, intact in _rests_intact(functions, cuts):
            graph = functions.graph(intact)
            if (spent := spent + len(graph)) > MAX_STEPS:
                raise algebra.OutOfNodesError
            found[leaf] = float(node_chances(graph, known)[graph.root, 1])
        return found

    steps = sum(len(cuts) - run.start for run in cuts.levels.values())
    try:
        if steps > MAX_STEPS:
            raise algebra.OutOfNodesError
        return algebra.with_functions(list(cuts.levels)[::-1], MAX_NODES, solve)
    except algebra.OutOfNodesError:
        raise LimitError(Text("exact.unions_out_of_reach")) from None


def _rests_intact(functions: Functions, cuts: Graph) -> Iterator[tuple[int, Function]]:
    """For each leaf, the function "in each cut that holds it, some other leaf works"."""
    true, choice = functions.true, functions.choice
    tests = {leaf: functions.leaf(leaf) for leaf in cuts.levels}

    def intact(leaf: int, holding: Function, lacking: Function) -> Function:
        return lacking if holding is true else choice(tests[leaf], lacking, holding & lacking)

    all_intact = cuts.fold(true, functions.false, intact)
    nodes = list(cuts.nodes())
    for leaf, run in cuts.levels.items():
        # Below the leaf's level no cut holds it. At that level, the high branches are the rests.
        values = [true] * run.start + [all_intact[high] for high in cuts.high[run].tolist()]
        for above, high, low in islice(nodes, run.stop - 2, None):
            values.append(intact(above, values[high], values[low]))
        yield leaf, values[cuts.root]
