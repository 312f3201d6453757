"""Directions, names and figures in graph files: each is read, or a warning says that it is not."""

import io
import math

import networkx as nx
import pytest

import statetable
from statetable import StatetableError
from statetable.errors import collected_warnings
from statetable.model.elements import FIGURE_KEYS


def read(file, **options):
    """The model, and its warnings as one text."""
    with collected_warnings() as warnings:
        file = io.StringIO(file) if isinstance(file, str) else file
        return statetable.load(file, **options), " ".join(map(str, warnings))


def probability(model):
    return statetable.analyse(model, only="probability").probability


@pytest.fixture(params=["graphml", "gml"])
def written(request):
    """Reads what NetworkX writes of parallel links from A to B, each with these attributes."""

    def written(*links, kind=nx.MultiGraph, node=None, **options):
        graph = kind([("A", "B", link) for link in links])
        graph.nodes["A"].update(node or {})
        getattr(nx, f"write_{request.param}")(graph, file := io.BytesIO())
        return read(file, **options)

    return written


def yed_node(name, inside=""):
    shape = f"<y:ShapeNode><y:NodeLabel>{name}</y:NodeLabel></y:ShapeNode>"
    return f'<node id="n{name}"><data key="d">{shape}</data>{inside}</node>'


def yed(drawing, nodes=None, kind="directed"):
    line = f'<data key="e"><y:PolyLineEdge>{drawing}</y:PolyLineEdge></data>'
    return (
        f'<graphml><graph edgedefault="{kind}">{nodes or yed_node("A") + yed_node("B")}'
        f'<edge id="e0" source="nA" target="nB">{line}</edge></graph></graphml>'
    )


def yed_gml(edge, more=""):
    nodes = 'node [ id 0 label "A" graphics [ x 1.5 ] ] node [ id 1 LabelGraphics [ text "B" ] ]'
    return (
        f'Creator "yFiles"\ngraph [ directed 1 {nodes} {more} edge [ source 0 target 1 {edge} ] ]'
    )


@pytest.mark.parametrize(
    ("start", "end", "forth", "back"),
    [
        ("none", "none", 1, 1),
        ("none", "standard", 1, 0),
        ("delta", "none", 0, 1),
        ("standard", "standard", 1, 1),
    ],
)
def test_arrowheads_give_the_direction(start, end, forth, back):
    heads = {"sourceArrow": start, "targetArrow": end}
    style = " ".join(f'{key} "{head}"' for key, head in heads.items() if head != "none")
    for text in (
        yed(f'<y:Arrows source="{start}" target="{end}"/>'),
        yed_gml(f'graphics [ fill "#000000" {style} ]'),
    ):
        assert [probability(read(text, p=1, terminals=t)[0]) for t in ("A,B", "B,A")] == [
            forth,
            back,
        ]
        model, said = read(text, p=1, terminals="B,A", undirected=True)
        assert (probability(model), said) == (1, "")


def test_directions_in_doubt(written):
    assert "have an arrowhead" in read(yed('<y:Arrows target="delta"/>', kind="undirected"), p=1)[1]
    assert "could not be read" in read(yed(""), p=1)[1]
    assert "oneway" in written({"oneway": "yes"}, p=1)[1]
    nx.write_gml(nx.DiGraph(["AB", "BA"]), file := io.BytesIO())
    assert "two opposite arcs" in read(file, p=0.9, undirected=True)[1]
    with pytest.raises(StatetableError, match="--undirected does not apply"):
        read("[elements]\na = 0.9\n[system]\nworks = 'a'", undirected=True)


def test_a_group_box_is_no_node():
    box = yed_node("Site", f'<graph edgedefault="directed">{yed_node("A")}</graph>')
    for text in (
        yed("<y:Arrows/>", box + yed_node("B")),
        yed_gml("graphics [ ]", 'node [ id 2 label "Site" isGroup 1 ]'),
    ):
        model, said = read(text, p=0.9, terminals="all")
        assert (probability(model), said) == (0.9, "")
    linked = yed_gml("", 'node [ id 2 label "Site" isGroup 1 ] edge [ source 0 target 2 ]')
    assert "box of a group: Site" in read(linked, p=0.9)[1]


@pytest.mark.parametrize(
    ("labels", "names", "warning"),
    [
        (["x2", "x1"], ["x2", "x1"], ""),
        (["x2", "", ""], ["x2", "x4", "x3"], ""),
        (["Радио", "", "10 km"], ["Радио", "x2", "10 km"], ""),
        (["fibre", "fibre", "A"], ["x1", "x2", "x3"], "fibre, A"),
        (["0.95", "p=0,9"], ["x1", "x2"], "look like figures"),
    ],
)
def test_labels_are_names(written, labels, names, warning):
    model, said = written(*({"label": label} for label in labels), p=0.9)
    assert list(model.elements) == names
    assert warning in said and bool(said) == bool(warning)


def test_labels_as_yed_and_gephi_write_them():
    gephi = (
        '<graphml><key attr.name="Edge Label" id="edgelabel"/><key attr.name="weight" id="weight"/>'
        '<graph><node id="A"><data key="size">10.0</data><data key="r">153</data></node>'
        '<node id="B"/><edge id="7" source="A" target="B"><data key="edgelabel">main</data>'
        '<data key="weight">1.0</data></edge></graph></graphml>'
    )
    drawn = yed("<y:Arrows/><y:EdgeLabel>main<y:LabelModel/></y:EdgeLabel>")
    for text in (gephi, drawn, yed_gml('LabelGraphics [ text "main" ]'), yed_gml('id "main"')):
        model, said = read(text, p=0.9)
        assert (list(model.elements), said) == (["main"], "")
    assert "0.95" in read(drawn.replace("<y:Arrows/>", "<y:EdgeLabel>0.95</y:EdgeLabel>"), p=1)[1]


def test_numbered_names_still_work_in_hand_calculations(written):
    model, _ = written({"label": "north"}, {"label": "south"}, {}, p=0.9)
    for paths in ("north + south + x3", "x1 + x2 + x3", "north + Х2 + 3"):
        assert statetable.check(model, paths=paths).ok
    assert not statetable.check(model, paths="north + x1 + x3").ok


EVERY_KEY = [
    {"law": "weibull", "scale": 1000, "shape": 2, "copies": 2, "cost": 5},
    {"law": "normal", "mean": 2000, "sd": 400},
    {"rate": 1e-3, "spares": 2, "need": 3, "dormant": 0.5, "switch": 0.9},
    {"mtbf": 1000, "mttr": 10, "usage": 0.5, "control": 0.001},
    {"rate": 1e-3, "missed": 0.1},
    {"q": 0.1, "demand": 0.5, "time_using": 2, "time_other": 3},
    {"p": 0.9},
]


def test_every_key_of_an_element_is_read(written):
    assert {key for keys in EVERY_KEY for key in keys} == {*FIGURE_KEYS, "law"}
    model, said = written(*EVERY_KEY, mission_time=100)
    assert [element.entry for element in model.elements.values()] == [
        keys | {"label": "A – B"} for keys in EVERY_KEY
    ]
    assert said == ""


@pytest.mark.parametrize(
    ("link", "p"),
    [
        ({"MTTF": 90, "repair_time": 10}, 0.9),
        ({"availability": 0.8}, 0.8),
        ({"lambda": 0.001}, math.exp(-0.1)),
        ({"mtbf_days": 10}, math.exp(-100 / 240)),
        ({"p": 0.5, "shape": "box"}, 0.5),
    ],
)
def test_other_names_for_figures(written, link, p):
    model, said = written(link, mission_time=100)
    assert (probability(model), said) == (pytest.approx(p), "")


@pytest.mark.parametrize(
    ("link", "node", "name"),
    [
        ({"mtfb": 100}, {}, "mtfb"),
        ({"weight": 0.7}, {}, "weight"),
        ({"uptime": "99,5 %"}, {}, "uptime"),
        ({"description": "old, p = 0.7"}, {}, "description"),
        ({"mttr": 10}, {}, "mttr"),
        ({"demand": 40}, {}, "demand"),
        ({}, {"availability": "high"}, "availability"),
        ({}, {"mttr": 10}, "mttr"),
        ({}, {"relibility": 0.5}, "relibility"),
    ],
)
def test_a_figure_that_is_not_used_is_named(written, link, node, name):
    model, said = written(link, node=node, p=0.9)
    assert probability(model) == 0.9 and f"not used: {name}" in said


def test_a_figure_given_twice_or_for_the_whole_graph():
    assert "not used: p" in read(yed_gml("p 0.9 p 0.8"))[1]
    assert "not used: mission_time" in read(yed_gml("p 0.9", "mission_time 10"))[1]


def test_a_links_own_law_overrides_the_default():
    graph = nx.MultiGraph([("A", "B", {"p": 0.9}), ("A", "B", {"mtbf": 1000, "mttr": 10}), "AB"])
    graph.graph["edge_default"] = {"p": 0.5}
    nx.write_graphml(graph, file := io.BytesIO())
    assert probability(read(file)[0]) == pytest.approx(1 - 0.1 * 0.5 * 10 / 1010)


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ({"p": "0,995"}, 0.995),
        ({"availability": "0,7"}, 0.7),
        ({"q": "2,5E-02"}, 0.975),
        ({"mtbf": "1234,500", "mttr": "1,5"}, 1234.5 / 1236),
    ],
)
def test_a_decimal_comma_is_read(written, link, expected):
    model, said = written(link)
    assert (probability(model), said) == (pytest.approx(expected), "")


def test_a_comma_that_may_mark_thousands_is_refused(written):
    with pytest.raises(StatetableError, match="1,000"):
        written({"mtbf": "1,000", "mttr": 1})


@pytest.mark.parametrize(("key", "expected"), [("p", 0), ("q", 0.9)])
def test_a_zero_that_comes_from_a_default_is_named(key, expected):
    graph = nx.Graph([("A", "B", {"p": 0.9})], node_default={key: 0.0}, edge_default={key: 0.0})
    graph.nodes["A"][key] = 0.0
    nx.write_graphml(graph, file := io.BytesIO())
    model, said = read(file)
    assert probability(model) == expected and f"default of 0: B ({key})." in said
