"""GraphML and GML, as NetworkX writes them and as real topologies stretch them."""

import networkx as nx
import pytest

from statetable import StatetableError, load
from statetable.errors import LimitError
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import chances
from tests.support.tables import save_text

BRIDGE = ["AC", "CB", "CD", "AD", "DB"]
REPEATED = """# two sites with one name, a doubled link, and an island
graph [ label "Net &amp; Co"
  node [ id 0 label "Princeton, NJ" graphics [ x 1.0 ] ]
  node [ id 1 label "BBN" ] node [ id 2 label "BBN" ] node [ id 3 label "Island" ]
  edge [ source 0 target 1 ] edge [ source 0 target 1 ] edge [ source 1 target 2 ]
]"""


def probability(model):
    return DecisionDiagram(model.structure).chance(chances(model)).p


@pytest.fixture(params=["graphml", "gml"])
def read(request, tmp_path):
    def read(graph, **options):
        path = tmp_path / f"network.{request.param}"
        getattr(nx, f"write_{request.param}")(graph, path)
        return load(path, **options)

    return read


def test_the_bridge(read):
    graph = nx.Graph(map(tuple, BRIDGE))
    assert probability(read(graph, terminals="A,B", p=0.9)) == pytest.approx(0.97848)
    assert probability(read(graph, terminals="all", p=0.5)) == pytest.approx(14 / 32)
    assert [probability(read(graph, p=p)) for p in (0, 1)] == [0, 1]


def test_parallel_and_one_way_links(read):
    graph = nx.MultiDiGraph([("A", "B"), ("A", "B"), ("B", "A"), ("A", "A")])
    assert probability(read(graph, terminals="A,B", p=0.9)) == pytest.approx(0.99)
    assert probability(read(graph, terminals="B,A", p=0.9)) == pytest.approx(0.9)


def test_figures_of_links_and_nodes(read):
    graph = nx.Graph()
    graph.add_node("Узел", p=0.5)
    graph.add_edge("A", "Узел", mtbf=90, mttr=10)
    graph.add_edge("Узел", "B")
    assert probability(read(graph, p=0.8)) == pytest.approx(0.9 * 0.5 * 0.8)
    with pytest.raises(StatetableError, match=r"line \d+: The link Узел – B has no probability"):
        read(graph)
    graph.edges["Узел", "B"]["q"] = 0.25
    with pytest.raises(StatetableError, match="--p is for links without"):
        read(graph, p=0.8)


def test_nodes_named_like_links_do_not_fail_with_them(read):
    graph = nx.Graph([("x1", "x3"), ("x3", "x2"), ("x1", "x2")])
    assert probability(read(graph, terminals="x1,x2", p=0.5)) == 0.625


def test_repeated_labels_and_islands(tmp_path):
    path = save_text(tmp_path, REPEATED, "zoo.gml")
    for terminals, expected in [("Princeton, NJ,BBN #2", 0.891), ("0,1", 0.99), ("all", 0)]:
        assert probability(load(path, terminals=terminals, p=0.9)) == pytest.approx(expected)
    model = load(path, terminals="island,0", p=0.9)
    assert (probability(model), model.system.lone_nodes, model.title) == (
        0,
        ("Island",),
        "Net & Co",
    )
    with pytest.raises(StatetableError, match="one of: BBN #1; BBN #2"):
        load(path, terminals="0,BBN", p=0.9)
    with pytest.raises(StatetableError, match="Name the terminals"):
        load(path, p=0.9)


def graphml(body, keys=""):
    nodes = '<node id="A"/><node id="B"/>'
    return f'<graphml>{keys}<graph edgedefault="undirected">{nodes}\n{body}</graph></graphml>'


def test_graphml_defaults_mixed_directions_and_yed_captions(tmp_path):
    keys = '<key id="k" for="edge" attr.name="p"><default>0.5</default></key>'
    body = (
        '<node id="n"><data key="g"><y:ShapeNode><y:NodeLabel>Hub</y:NodeLabel>'
        "</y:ShapeNode></data></node>"
        '<edge source="B" target="A" directed="true"/><edge source="A" target="n"/>'
        '<edge source="B" target="n"><data key="k">0.8</data></edge>'
    )
    model = load(save_text(tmp_path, graphml(body, keys), "network.xml"))
    assert (probability(model), model.elements["x2"].label) == (pytest.approx(0.4), "A – Hub")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("n.graphml", graphml("<hyperedge/>"), "line 2: <hyperedge> is not supported"),
        ("n.graphml", graphml("<edge><graph/></edge>"), "line 2: <graph> is not supported"),
        ("n.graphml", graphml('<edge source="A" target="C"/>'), "line 2: .*“C”.* no node"),
        ("n.graphml", graphml('<node id="A"/><edge source="A" target="B"/>'), "line 2: Two nodes"),
        ("n.graphml", graphml('<edge source="A"/>'), "line 2: <edge> has no “target”"),
        ("n.graphml", graphml(""), "no edges"),
        ("n.graphml", '<!DOCTYPE g [<!ENTITY e "1">]>' + graphml(""), "entities are refused"),
        ("n.gml", REPEATED[:-1], "line 2: The list “graph \\[” is never closed"),
        ("n.gml", REPEATED.replace("target 2", "target"), "line 5: This is not valid GML"),
        ("n.gml", REPEATED.replace("target 2", "target 2 p high"), "line 5: Expected a number"),
        ("n.gml", REPEATED.replace("target 2", "target 2 p 90"), "line 5: .*from 0 to 1"),
        ("n.gml", REPEATED + REPEATED, "exactly one"),
    ],
)
def test_refusals(tmp_path, name, text, message):
    with pytest.raises(StatetableError, match=message):
        load(save_text(tmp_path, text, name), terminals="all", p=0.9)


def test_depth_is_bounded(tmp_path):
    with pytest.raises(LimitError, match="100 levels"):
        load(save_text(tmp_path, "graph [ " * 5000, "deep.gml"))
