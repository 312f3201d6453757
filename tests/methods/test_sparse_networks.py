"""Blocks, series and parallel links, and link orders: against flooding, and Kirchhoff's theorem."""

import itertools
import math
import random

import numpy as np
import pytest

from statetable.formats.document import from_document
from statetable.methods.bdd import DecisionDiagram, frontier
from statetable.methods.bdd.link_order import link_order
from statetable.methods.minimal_sets import MinimalSets
from statetable.model import Edge
from tests.support.systems import assert_agrees_with_flooding, solved


def network(pairs, terminals, q=0.1):
    links = [[f"n{a}", f"n{b}", f"x{at}"] for at, (a, b) in enumerate(pairs)]
    elements = {link[2]: {"q": q} for link in links}
    return from_document({"elements": elements, "system": {"links": links, "terminals": terminals}})


def small_network(seed):
    """A tree with a few more links. Some are one-way or never fail, and a node may fail."""
    rng = random.Random(seed)
    nodes = [f"n{n}" for n in range(rng.randint(3, 9))]
    pairs = [(rng.choice(nodes[:at][-3:]), node) for at, node in enumerate(nodes) if at]
    pairs += [rng.sample(nodes, 2) for _ in range(rng.randint(0, 4))]
    rng.shuffle(pairs)
    one_way, system = rng.choice((0, 0, 0.3)), {"links": [], "arcs": []}
    for at, pair in enumerate(pairs):
        works = "true" if rng.random() < 0.1 else f"x{at}"
        system["arcs" if rng.random() < one_way else "links"].append([*pair, works])
    system["terminals"] = ["n0", *rng.sample(nodes[1:], rng.choice((1, 2, len(nodes) - 1)))]
    names = [f"x{at}" for at in range(len(pairs))] + rng.sample(nodes, rng.choice((0, 0, 1)))
    return from_document({"elements": dict.fromkeys(names, 0.9), "system": system})


def backbone(seed, towns):
    """Towns in a plane, joined to their nearest by chains of links, with spurs; in no order."""
    rng = random.Random(seed)
    places = [(rng.uniform(0, 3), rng.random()) for _ in range(towns)]
    places.sort()
    fresh, pairs = itertools.count(towns), []
    for town in range(1, towns):
        nearest = sorted(range(town), key=lambda other: math.dist(places[town], places[other]))
        for other in nearest[:2]:
            way = [town, *itertools.islice(fresh, rng.randint(0, 3)), other]
            pairs += [*itertools.pairwise(way), (rng.choice(way), next(fresh))]
    rng.shuffle(pairs)
    return pairs


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("hundred", range(10))
def test_small_networks_agree_with_flooding_in_every_state(hundred):
    for seed in range(100 * hundred, 100 * hundred + 100):
        assert_agrees_with_flooding(small_network(seed).structure, seed)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(4))
def test_a_backbone_of_hundreds_of_links_has_the_spanning_trees_of_kirchhoff(seed):
    pairs = backbone(seed, 50)
    count = 1 + max(map(max, pairs))
    laplacian = np.zeros((count, count))
    for a, b in pairs:
        laplacian[[a, b, a, b], [a, b, b, a]] += 1, 1, -1, -1
    trees = MinimalSets(DecisionDiagram(network(pairs, "all").structure), working=True).count
    assert len(pairs) > 300
    assert trees == pytest.approx(np.linalg.det(laplacian[1:, 1:]), rel=1e-9)


def test_a_tiny_risk_keeps_its_digits_through_blocks_and_parallel_links():
    """Thirty rings of six links in a row, each joined to the next by two parallel links."""
    rings = [(6 * ring + n, 6 * ring + (n + 1) % 6) for ring in range(30) for n in range(6)]
    joints = [(6 * ring + 3, 6 * ring + 6) for ring in range(29)] * 2
    risk = solved(network(rings + joints, "all", q=1e-30)).q
    assert risk == pytest.approx((30 * math.comb(6, 2) + 29) * 1e-60, rel=1e-12, abs=0)


def test_a_dense_part_that_leads_to_no_terminal_costs_nothing(monkeypatch):
    monkeypatch.setattr(frontier, "MAX_STATES", 100)
    bridge = [("A", 0), ("A", "C"), (0, "C"), (0, "B"), ("C", "B")]
    model = network([*bridge, *itertools.combinations(range(30), 2)], ["nA", "nB"])
    assert solved(model).p == pytest.approx(0.97848)


@pytest.mark.parametrize("seed", range(3))
def test_an_order_has_every_link_once(seed):
    pairs = [*backbone(seed, 30), (0, 1), (0, "a"), ("a", "b"), ("b", 0)]
    edges = [Edge(str(a), str(b), False) for a, b in pairs]
    assert sorted(link_order(edges, ["0", "1"])) == list(range(len(edges)))
