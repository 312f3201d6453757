"""Networks: against flooding every state, and against published figures where that is too long."""

import itertools
import math
import random

import pytest

from statetable.errors import LimitError
from statetable.formats.document import from_document
from statetable.methods.bdd import DecisionDiagram, frontier
from statetable.methods.minimal_sets import MinimalSets, minimal_cuts, minimal_paths
from tests.support.systems import assert_agrees_with_flooding, grid, grid_document, numbered, solved


def random_network(seed):
    """Up to eight nodes, with one-way arcs, failing nodes, and shared or compound conditions."""
    rng = random.Random(seed)
    names = numbered(12)
    nodes = list("ABCDEFGH"[: rng.randint(4, 7)]) + names[: rng.choice((0, 0, 1))]
    pairs = [(rng.choice(nodes[:at]), node) for at, node in enumerate(nodes) if at]
    pairs += [rng.sample(nodes, 2) for _ in range(rng.randint(3, 8))]
    one_way, system = rng.choice((0, 0.3, 1)), {"links": [], "arcs": []}
    for pair, own in zip(pairs, itertools.cycle(names[1:])):
        other = rng.choice(names)
        works = rng.choice([own] * 12 + ["true", f"{own} & {other}", f"{own} | {other}"])
        system["arcs" if rng.random() < one_way else "links"].append([*pair, works])
    system["terminals"] = ["A", *rng.sample(nodes[1:], rng.choice((1, 2, len(nodes) - 1)))]
    return from_document({"elements": dict.fromkeys(names, 0.9), "system": system})


def test_random_networks_agree_with_flooding_in_every_state():
    for seed in range(200):
        assert_agrees_with_flooding(random_network(seed).structure, seed)


def test_the_ten_by_ten_grid_with_its_links_in_no_order():
    assert solved(grid(10)).p == pytest.approx(0.975661623141561, abs=1e-13)


def test_the_five_by_five_grid_has_its_published_paths_and_cuts():
    structure = grid(5).structure
    paths, cuts = minimal_paths(structure), minimal_cuts(structure)
    assert (len(set(paths)), len(set(cuts))) == (8512, 8742)
    assert sum(len(path) == 8 for path in paths) == math.comb(8, 4)
    assert all(set(path) & set(cut) for path in paths[::100] for cut in cuts[::100])


def test_the_paths_of_the_seven_by_seven_grid_are_counted():
    assert (
        MinimalSets(DecisionDiagram(grid(7).structure), working=True).count == 575780564
    )  # OEIS A007764


def test_all_terminal_paths_are_the_spanning_trees_of_cayley():
    links = [[f"n{a}", f"n{b}", f"x{a}{b}"] for a, b in itertools.combinations(range(8), 2)]
    elements = {link[2]: 0.9 for link in links}
    model = from_document({"elements": elements, "system": {"links": links, "terminals": "all"}})
    diagram = DecisionDiagram(model.structure)
    assert MinimalSets(diagram, working=True).count == 8**6
    assert MinimalSets(diagram, working=False).count == 2**7 - 1


def test_two_opposite_arcs_that_fail_apart_are_as_good_as_one_link():
    document = grid_document(5)
    links = document["system"].pop("links")
    document["system"]["arcs"] = links + [[end, start, f"{x}r"] for start, end, x in links]
    document["elements"] |= {f"{x}r": 0.9 for *_, x in links}
    assert solved(from_document(document)) == pytest.approx(solved(grid(5)))


def test_a_block_diagram_of_a_hundred_elements():
    layers = [[f"e{depth}_{n}" for n in range(10)] for depth in range(10)]
    following = {name: after for layer, after in itertools.pairwise(layers) for name in layer}
    elements = {name: 0.3 for layer in layers for name in layer}
    system = {"next": following, "starts": layers[0], "ends": layers[-1]}
    model = from_document({"elements": elements, "system": system})
    assert solved(model).p == pytest.approx((1 - 0.7**10) ** 10)


@pytest.mark.parametrize("as_blocks", [True, False])
def test_many_long_branches_side_by_side(as_blocks):
    branches = [[f"e{branch}_{n}" for n in range(4)] for branch in range(40)]
    following = {a: [b] for branch in branches for a, b in itertools.pairwise(branch)}
    system = {
        "next": following,
        "starts": [b[0] for b in branches],
        "ends": [b[3] for b in branches],
    }
    if not as_blocks:
        nodes = [["A", *(f"{name}n" for name in branch[1:]), "B"] for branch in branches]
        links = [
            [*way[n : n + 2], branch[n]]
            for n in range(4)
            for way, branch in zip(nodes, branches, strict=True)
        ]
        system = {"links": links, "terminals": ["A", "B"]}
    elements = {name: 0.5 for branch in branches for name in branch}
    model = from_document({"elements": elements, "system": system})
    assert solved(model).q == pytest.approx((15 / 16) ** 40)


@pytest.mark.slow
def test_a_frontier_of_dozens_of_nodes():
    """Every pair of nodes is linked, all through one element."""
    names = numbered(40)
    links = [[f"n{a}", f"n{b}", "trunk"] for a, b in itertools.combinations(range(40), 2)]
    links += [["A", f"n{n}", name] for n, name in enumerate(names[:3])] + [["n39", "B", "x39"]]
    system = {"links": links, "terminals": ["A", "B"]}
    model = from_document({"elements": dict.fromkeys([*names, "trunk"], 0.9), "system": system})
    assert solved(model).p == pytest.approx(0.999 * 0.9 * 0.9)


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [
        ("MAX_STATES", 10**6, "1 million states"),
        ("MAX_LEVEL_BYTES", 2**20, "1 MB"),
        ("MAX_WIDTH", 5, "5 nodes"),
    ],
)
def test_a_refusal_names_the_limit_and_points_to_estimate(limit, value, words, monkeypatch):
    monkeypatch.setattr(frontier, limit, value)
    with pytest.raises(LimitError, match=f"more than {words}.*statetable estimate"):
        DecisionDiagram(grid(12).structure)
