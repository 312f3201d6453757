"""From a structure's gates to a decision diagram for each of its modules."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import islice
from operator import and_, or_
from typing import NamedTuple

from statetable.methods.bdd import algebra, engines, networks
from statetable.methods.bdd.algebra import Function, Functions, OutOfNodesError, function_of
from statetable.methods.bdd.graph import Graph
from statetable.methods.bdd.modules import module_roots, regrouped, walk
from statetable.methods.bdd.variable_order import leaf_orders, shared_first
from statetable.model import Circuit, Gate, Structure

TOP = -1
# The nodes allowed to a trial of a leaf order, as measured on the Aralia fault trees.
_QUICK_TRIALS = (2**16, 3 * 2**17)
_STEADY_TRIALS = (2**19, 2**22)
_LAST_TRIALS = 2**20


class Compiled(NamedTuple):
    """A graph for each module. Each leaf of a graph is a key of `names` or of `modules`.

    A module comes after the modules that it uses. The last is `TOP`, the whole system. Variables
    that do not affect the system are left out.
    """

    modules: dict[int, Graph]
    names: dict[int, str]


def compiled(structure: Structure) -> Compiled:
    if any(g.k * (len(g.inputs) - g.k + 1) > algebra.MAX_NODES for g in structure.gates):
        raise OutOfNodesError  # a k-of-n gate needs k·(n − k + 1) nodes
    gates = regrouped(_with_simple_networks(structure).gates)
    leaves, top = module_roots(gates), len(gates) - 1
    roots = [root for root in sorted(leaves - {top}) if gates[root].kind != "variable"]
    graphs = {root: _Module(gates, root, leaves).graph() for root in roots}
    graphs[TOP] = _Module(gates, top, leaves).graph()
    return _used_parts(graphs, gates)


def _with_simple_networks(structure: Structure) -> Structure:
    """Simplify each network. Constant ones disappear, so every module can both work and fail."""
    if all(gate.kind != "network" for gate in structure.gates):
        return structure
    modules = module_roots(structure.gates)

    def simplified(circuit: Circuit, gate: Gate, inputs: list[int]) -> int:
        links = list(zip(gate.edges, inputs, strict=True))
        varying = [old for old, new in zip(gate.inputs, inputs, strict=True) if new != circuit.true]
        independent = len(modules.intersection(varying)) == len(varying)
        return networks.add_network(circuit, links, gate.terminals, independent)

    return structure.rewritten("network", simplified)


def _used_parts(graphs: dict[int, Graph], gates: Sequence[Gate]) -> Compiled:
    tested = {TOP}
    for root, graph in reversed(graphs.items()):
        if root in tested:
            tested.update(graph.levels)
    modules = {root: graph for root, graph in graphs.items() if root in tested}
    return Compiled(modules, {leaf: gates[leaf].name for leaf in sorted(tested - set(modules))})


class _Module:
    """The gates from one root down to the nearest leaves."""

    def __init__(self, gates: Sequence[Gate], root: int, leaves: Collection[int]) -> None:
        self._gates, self._root, self._leaves = gates, root, leaves
        self._inner = [at for at in walk(gates, root, leaves) if at == root or at not in leaves]
        self._gates_done = 0
        self._networks = {
            at: self._network(gates[at]) for at in self._inner if gates[at].kind == "network"
        }

    def _network(self, gate: Gate) -> Graph:
        from statetable.methods.bdd.frontier import connectivity

        return connectivity(networks.needs_of(self._gates, gate, self._leaves), gate.terminals)

    def graph(self) -> Graph:
        """Try leaf orders with few nodes. If none finishes, the furthest gets the full limit."""
        root = self._gates[self._root]
        if root.kind == "variable":
            return engines.with_functions([self._root], 0, lambda a: a.graph(a.leaf(self._root)))
        network = self._networks.get(self._root)
        if network is not None and all(need in self._leaves for need in network.levels):
            return network
        progress = []
        for order, capacity in self._trials():
            with suppress(OutOfNodesError):
                return self._solved(order, min(capacity, algebra.MAX_NODES))
            if capacity == _LAST_TRIALS:
                progress.append((self._gates_done, order))
        return self._solved(max(progress, key=lambda tried: tried[0])[1], algebra.MAX_NODES)

    def _trials(self) -> Iterator[tuple[list[int], int]]:
        """Two orders that are often quick, then one that is steady, then all the others."""
        module = self._gates, self._root, self._leaves
        yield from zip(islice(leaf_orders(*module), 2), _QUICK_TRIALS, strict=True)
        yield from ((shared_first(*module), capacity) for capacity in _STEADY_TRIALS)
        yield from ((order, _LAST_TRIALS) for order in leaf_orders(*module))

    def _solved(self, order: Sequence[int], capacity: int) -> Graph:
        def solve(functions: Functions) -> Graph:
            values = {leaf: functions.leaf(leaf) for leaf in order}
            top_levels = {leaf: level for level, leaf in enumerate(order)}
            for done, at in enumerate(self._inner):
                self._gates_done = done
                gate = self._gates[at]
                top_levels[at] = min((top_levels[index] for index in gate.inputs), default=0)
                if gate.kind == "network":
                    values[at] = function_of(self._networks[at], functions, values.__getitem__)
                else:
                    # Deepest input first: adding an input above the result does not copy it.
                    inputs = sorted(gate.inputs, key=lambda index: -top_levels[index])
                    values[at] = _output(functions, gate, [values[index] for index in inputs])
            return functions.graph(values[self._root])

        return engines.with_functions(order, capacity, solve)


def _output(functions: Functions, gate: Gate, inputs: list[Function]) -> Function:
    match gate.kind:
        case "and":
            return reduce(and_, functions.within_limit(inputs), functions.true)
        case "or":
            return reduce(or_, functions.within_limit(inputs), functions.false)
        case "not":
            return functions.true ^ inputs[0]
        case "xor":
            return inputs[0] ^ inputs[1]
        case _:
            return _at_least(functions, gate.k, inputs)


def _at_least(functions: Functions, k: int, inputs: list[Function]) -> Function:
    """`enough[j]` is "at least j of the inputs so far", kept for the j that can still make k."""
    enough = [functions.true] + [functions.false] * k
    for taken, operand in enumerate(functions.within_limit(inputs), 1):
        for j in range(min(taken, k), max(0, k - len(inputs) + taken - 1), -1):
            enough[j] = functions.choice(operand, enough[j - 1], enough[j])
    return enough[k]
