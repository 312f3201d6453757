import re

import pytest

from statetable.errors import LimitError
from statetable.methods.minimal_sets import minimal_paths
from statetable.methods.notation import derivation_lines, form_text, probability_text
from statetable.methods.orthogonal import orthogonal_form, perfect_form, poretsky, poretsky_steps
from tests.support.brute_force import sample
from tests.support.cases import case
from tests.support.systems import grid, logic, numbered


def test_the_bridge_has_the_five_terms_of_the_course_in_their_order():
    terms = orthogonal_form(case("bridge").structure)
    assert form_text(terms) == (
        "x1 x2 + x1* x4 x5 + x1 x2* x4 x5 + x1 x2* x3 x4* x5 + x1* x2 x3 x4 x5*"
    )
    assert probability_text(terms) == (
        "p1 p2 + q1 p4 p5 + p1 q2 p4 p5 + p1 q2 p3 q4 p5 + q1 p2 p3 p4 q5"
    )


def test_a_step_shows_the_earlier_paths_reduced_and_absorbed():
    last = poretsky_steps([("a", "b"), ("a", "c", "d"), ("b", "d")], "abcd")[-1]
    assert last == (("b", "d"), [("a",), ("a", "c")], [("a",)], [{"a": 0, "b": 1, "d": 1}])


def test_a_path_that_is_not_minimal_adds_no_term():
    assert poretsky([("a",), ("a", "b")], "ab") == [{"a": 1}]


def value(formula, known):
    """Read the course's notation as arithmetic on 0 and 1, where a sum is true unless it is 0."""
    formula = re.sub(r"\w+", lambda name: str(int(known.get(name[0], name[0]))), formula)
    formula = formula.replace("*", ".__eq__(0)")
    formula = re.sub(r"(?<!__\()(\d)", r"(\1)", formula)
    return eval(re.sub(r"(?<=\)) (?=\()", "*", formula))


def test_every_equality_of_a_derivation_is_true_in_every_state():
    for seed in range(24):
        system = sample(seed, size=5)
        structure = system.model.structure
        paths = minimal_paths(structure)[:5]
        lines = [line.split(" = ") for line in derivation_lines(paths, structure.variables)]
        for up in system.states():
            known = up | {f"y{n}": all(up[x] for x in path) for n, path in enumerate(paths, 1)}
            known["y"] = any(all(up[x] for x in path) for path in paths)
            assert all(len({value(side, known) for side in sides}) == 1 for sides in lines)


def test_names_that_could_be_misread_are_set_apart():
    assert form_text([{"main pump": 0, "b": 1}]) == "'main pump'* b"
    assert derivation_lines([("y1",), ("y2",)], ["y1", "y2"])[0] == "f1 = y1"


def test_forms_that_are_too_long_are_refused():
    with pytest.raises(LimitError, match="orthogonal form"):
        orthogonal_form(case("bridge").structure, limit=4)
    with pytest.raises(LimitError, match="orthogonal form"):
        orthogonal_form(logic("xor(xor(a, b), c)", "abc").structure, limit=3)
    with pytest.raises(LimitError, match="orthogonal form"):
        orthogonal_form(grid(5).structure)
    with pytest.raises(LimitError, match="16 variables"):
        perfect_form(logic("x1", numbered(17)).structure)
