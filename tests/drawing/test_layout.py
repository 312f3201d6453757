import itertools

import pytest

from statetable.drawing.layout import positions
from tests.support.cases import ROOT, case
from tests.support.drawn_models import FOURTEEN_LINKS, grid, network
from tests.support.files import read_course


def placed(model):
    form = model.system
    links = [(link.start, link.end) for link in form.links]
    return positions(form.nodes, links, form.terminals), links


def crossings(model):
    at, links = placed(model)

    def separates(line, other):
        start, end = at[line[0]], at[line[1]]
        first, second = (((at[node] - start) * (end - start).conjugate()).imag for node in other)
        return first * second < 0

    pairs = [(a, b) for a, b in itertools.combinations(links, 2) if not set(a) & set(b)]
    return sum(separates(a, b) and separates(b, a) for a, b in pairs)


PLANAR = {
    "bridge": case("bridge"),
    "branch-office": case("branch-office"),
    "fourteen": network(FOURTEEN_LINKS),
    "neighbours": network("A-B A-C C-D D-E E-B C-E"),
    "tetrahedron": network("A-B A-C A-D B-C B-D C-D"),
    "spur at a terminal": network("A-S A-C C-B B-T"),
    "apart": network("A-C C-D A-D E-B F-B"),
    "5 x 5": grid(5),
    "10 x 10": grid(10),
}


@pytest.mark.parametrize("name", PLANAR)
def test_terminals_stand_at_the_two_ends_and_no_links_cross(name):
    at, _ = placed(PLANAR[name])
    from_left = sorted(at, key=lambda node: at[node].real)
    assert (from_left[0], from_left[-1]) == PLANAR[name].system.terminals
    assert min(abs(a - b) for a, b in itertools.combinations(at.values(), 2)) > 0.4
    assert crossings(PLANAR[name]) == 0


def test_the_complete_graph_on_five_nodes_has_few_crossings():
    assert 1 <= crossings(network("A-C A-D A-E A-B C-D C-E C-B D-E D-B E-B")) <= 3


def test_no_variant_of_the_shipped_course_has_a_crossing():
    course = read_course(ROOT / "templates" / "course.csv")
    assert [name for name in course.variants if crossings(course.model(name))] == []
