"""Systems for the exact methods: small random ones of every kind, and large regular ones."""

import random

import numpy as np

from statetable.formats.document import from_document
from statetable.methods import laws
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.states import state_bits, truth_table
from tests.support.brute_force import sample


def varied_sample(seed):
    """In turn: plain, with NOT and XOR, with a common cause, and with both."""
    return sample(seed, negations=bool(seed // 6 % 2), common_cause=bool(seed // 12 % 2))


def numbered(count):
    return [f"x{number}" for number in range(count)]


def solved(model):
    return DecisionDiagram(model.structure).chance(laws.chances(model))


def logic(works, names, p=0.9):
    return from_document({"elements": dict.fromkeys(names, p), "system": {"works": works}})


def grid_document(side, *, p=0.9, terminals=None):
    """A square grid of nodes, corner to corner, with its links named and listed in no order."""
    cells = [(row, column) for row in range(side) for column in range(side)]
    pairs = [((r, c), (r + down, c + 1 - down)) for r, c in cells for down in (0, 1)]
    pairs = [[f"n{r}_{c}" for r, c in pair] for pair in pairs if max(pair[1]) < side]
    random.Random(side).shuffle(pairs)
    links = [[*pair, f"x{number}"] for number, pair in enumerate(pairs, 1)]
    system = {"links": links, "terminals": terminals or ["n0_0", f"n{side - 1}_{side - 1}"]}
    return {"elements": {link[2]: p for link in links}, "system": system}


def grid(side, **options):
    return from_document(grid_document(side, **options))


def assert_agrees_with_flooding(structure, seed):
    """The decision diagram is reduced, and gives in every state what flooding gives."""
    bits = state_bits(structure.variables)
    decisions, root = DecisionDiagram(structure).decisions(10_000)
    works = [False, True]
    for name, high, low in decisions:
        works.append(np.where(bits[name], works[high], works[low]))
    assert (works[root] == truth_table(structure)).all(), seed
    assert len(set(decisions)) == len(decisions), seed
