"""Generated courses, judged by NetworkX and by series and parallel rules written out here."""

import io
import itertools

import networkx as nx
import pytest

from statetable import StatetableError, generate
from statetable.errors import LimitError, collected_warnings
from statetable.formats.document import from_document
from tests.support.cases import ROOT, case_path
from tests.support.command_line import run, run_json
from tests.support.files import read_course

SHIPPED = ROOT / "templates" / "course.csv"
LADDER = ["AC", "AD", "CD", "CE", "DF", "EF", "EG", "FH", "GH", "GB", "HB"]


def master(pairs, names=None, **more):
    names = names or [f"x{number}" for number in range(1, len(pairs) + 1)]
    links = [[*map(str, pair), f"'{name}'"] for pair, name in zip(pairs, names, strict=True)]
    system = {"links": links, "terminals": more.pop("terminals", ["A", "B"])}
    return from_document({"elements": dict.fromkeys(names, 0.9), "system": system} | more)


def graph_of(network):
    graph = nx.MultiGraph((link.start, link.end) for link in network.links)
    nx.set_node_attributes(graph, {node: node in network.terminals for node in graph}, "terminal")
    return graph


def is_series_parallel(graph):
    graph = nx.Graph(graph)  # which merges parallel links, now and whenever one is added
    while relays := [n for n in graph if graph.degree(n) == 2 and not graph.nodes[n]["terminal"]]:
        graph.add_edge(*graph[relays[0]])
        graph.remove_node(relays[0])
    return graph.number_of_edges() == 1


def judged(course):
    """Each variant's graph, paths and columns, having checked what every variant must have."""
    for name in course.variants:
        network = course.model(name).system
        graph = graph_of(network)
        paths = [
            {(frozenset(edge[:2]), edge[2]) for edge in path}
            for path in nx.all_simple_edge_paths(graph, *network.terminals)
        ]
        used = set().union(*paths)
        columns = len({tuple(link in path for path in paths) for link in used})
        assert columns < len(used) == len(network.links)
        assert not is_series_parallel(graph)
        yield graph, len(paths), columns


def assert_fair(course, count, **isomorphism):
    graphs, paths, columns = zip(*judged(course), strict=True)
    assert len(graphs) == count
    assert max(paths) <= 2 * min(paths)
    assert max(columns) - min(columns) <= 2
    by_degrees = {}
    for graph in graphs:
        by_degrees.setdefault(tuple(sorted(d for _, d in graph.degree)), []).append(graph)
    for alike in by_degrees.values():
        assert not any(
            nx.is_isomorphic(*p, **isomorphism) for p in itertools.combinations(alike, 2)
        )
    return set(paths), set(columns)


def structures(course):
    """How many structure functions differ, once links on the same paths are one element."""
    different = []
    for name in course.variants:
        network = course.model(name).system
        routes = nx.all_simple_edge_paths(graph_of(network), *network.terminals)
        paths = [{(frozenset(edge[:2]), edge[2]) for edge in path} for path in routes]
        columns = {tuple(link in path for path in paths) for link in set().union(*paths)}
        graph = nx.DiGraph((c, at) for c in columns for at, is_on in enumerate(c) if is_on)
        if not any(nx.is_isomorphic(graph, other) for other in different):
            different.append(graph)
    return len(different)


def test_the_count_of_structures_sees_through_links_in_series():
    rows = (
        "variant,a,b,c,d\nfrom,A,A,C,A\nto,B,C,B,B\np,.9,.9,.9,.9\n1,1,1,1,0\n2,1,0,0,1\n3,1,1,1,1"
    )
    assert structures(read_course(io.StringIO(rows))) == 2


@pytest.mark.parametrize(("count", "seed", "least"), [(30, 1, 20), (30, 2, 20), (12, 0, 8)])
def test_variants_stay_different_when_merged(tmp_path, count, seed, least):
    file = generate(SHIPPED, tmp_path / "course.csv", count=count, seed=seed).file
    assert structures(read_course(file)) >= least


def test_a_master_with_few_structures_is_warned_of(tmp_path):
    subdivided = ["AC", "CB", "AD", "DB", "CE", "ED", "CF", "FG", "GD", "AH", "HC"]
    with pytest.warns(UserWarning, match="few different structures") as caught:
        file = generate(master(subdivided), tmp_path / "course.csv", count=8).file
    assert f"structures: {structures(read_course(file))}." in str(caught[0].message)


def test_the_shipped_course():
    course = read_course(SHIPPED)
    whole = graph_of(course.network)
    assert (whole.number_of_edges(), course.network.terminals) == (14, ("A", "B"))
    assert nx.is_planar(nx.Graph([*whole.edges(), ("A", "B")]))  # so A and B can stand outside
    assert assert_fair(course, 30, node_match=dict.__eq__) == ({6, 7, 8, 9}, {6, 7, 8})
    assert structures(course) == 30
    assert {element.mttr for element in course.elements.values()} == {14}
    assert "statetable's own" in SHIPPED.read_text(encoding="utf-8-sig")


@pytest.mark.parametrize(
    ("model", "count"),
    [
        (master(LADDER), 8),
        (master([*LADDER, "CE"]), 12),
        (master(list(nx.grid_2d_graph(4, 4).edges), terminals=["(0, 0)", "(3, 3)"]), 40),
        (SHIPPED, 300),
    ],
)
@pytest.mark.slow_after(1)
def test_other_masters(tmp_path, model, count):
    with collected_warnings() as warnings:
        course = read_course(generate(model, tmp_path / "course.csv", count=count, seed=3).file)
    assert [each.cause.key for each in warnings] == ["generate.few_structures"] * (count == 8)
    assert_fair(course, count, node_match=dict.__eq__)


def test_a_seed_repeats_and_another_differs(tmp_path):
    tables = [generate(SHIPPED, tmp_path / f"{n}.csv", seed=s) for n, s in enumerate((1, 1, 2))]
    first, again, other = (table.file for table in tables)
    assert first.read_bytes() == again.read_bytes()
    assert read_course(first).kept != read_course(other).kept


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("lang", ["en", "ru", "uk"])
def test_all_that_the_master_says_reads_back(tmp_path, suffix, lang):
    names = ["=1+1", "-x", "@a", "+b", 'a;"b"', *(f"канал {n}" for n in range(6))]
    elements = {name: {"mtbf": 1.125, "mttr": 14, "label": "=A1"} for name in names}
    elements |= {"-x": {"rate": 1e-7}, "@a": {"q": 0.5, "copies": 2}}
    more = {"elements": elements, "title": "=Курс", "mission_time": 5, "terminals": ["B", "A"]}
    model = master(LADDER, names, **more)
    file = generate(model, tmp_path / f"course.{suffix}", count=3, lang=lang).file
    with pytest.warns(UserWarning, match="under repair longer than it works"):
        assert read_course(file).master() == model
    if suffix == "csv":
        text = file.read_text(encoding="utf-8")
        assert text.startswith("\ufeff'=Курс")
        assert not any(f";{sign}" in text for sign in "=+-@")


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (case_path("bridge"), {}, "No part of this network"),
        (master(["AC", "DB"]), {}, "No part of this network"),
        (master(LADDER), {"count": 500}, r"500 asked for. Use --count \d+"),
        (master(LADDER), {"count": 0}, "from 1 to 1000"),
        (master(LADDER), {"seed": -1}, "The seed must be"),
        (case_path("majority"), {}, "must be a network"),
        (master(["AC", "CB"], ["x1", "C"]), {}, "failing node “C”"),
        (master(["AC", "CB"], ["x1", "x1"]), {}, "the link A – C"),
        (master([pair.replace("H", "c") for pair in LADDER]), {"count": 2}, "these names"),
    ],
)
def test_refusals_leave_no_file(tmp_path, model, options, message):
    with pytest.raises(StatetableError, match=message):
        generate(model, tmp_path / "course.csv", **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("pairs", [["AB"] * 61, list(itertools.combinations("ABCDEFGHI", 2))])
def test_limits(tmp_path, pairs):
    with pytest.raises(LimitError, match="at most 60 links and 10000 minimal paths"):
        generate(master(pairs), tmp_path / "course.csv")


def test_the_command(tmp_path):
    arguments = ("generate", SHIPPED, "-o", tmp_path / "course.xlsx", "--count", 4)
    status, answer = run_json(*arguments)
    course = read_course(answer["file"])
    assert status == 0
    assert [(v["minimal_path_count"], v["columns"]) for v in answer["variants"]] == [
        (paths, columns) for _, paths, columns in judged(course)
    ]
    assert "Variants: 4." in run(*arguments).stdout
    assert run(*arguments, "--seed", 5).exit_code == 2
