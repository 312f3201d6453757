import itertools
import math
import random
import re

import docx
import pytest

import statetable
from statetable.course.answers import answers_of
from statetable.methods.notation import form_text
from statetable.reporting.shown_form import shown_form
from tests.support.cases import ROOT, case, model_from
from tests.support.equations import equations_in


def random_system(seed):
    """Random paths through chains of elements, whose members are scattered among the others."""
    rng = random.Random(seed)
    p = {f"x{n}": rng.randint(1, 99) / 100 for n in range(1, rng.randint(4, 9))}
    chains = {}
    for name in p:
        chains.setdefault(rng.randrange(6), []).append(name)
    chosen = (rng.sample(list(chains), min(rng.randint(1, 3), len(chains))) for _ in range(5))
    paths = [[name for chain in path for name in chains[chain]] for path in chosen]
    figures = "\n".join(f"{name} = {value}" for name, value in p.items())
    return model_from(f"system.paths = {paths}\n[elements]\n{figures}"), paths, p


def states_of(names):
    return (dict(zip(names, x, strict=True)) for x in itertools.product((0, 1), repeat=len(names)))


def test_the_shown_form_is_orthogonal_and_is_the_systems():
    merged = 0
    for seed in range(60):
        model, paths, p = random_system(seed)
        exact = statetable.analyse(model)
        for first in (None, 3):
            form, total = shown_form(exact, first), 0.0
            for up in states_of(p):
                state = up | {e: all(map(up.get, of)) for e, of in form.equivalents.items()}
                true_terms = sum(term.items() <= state.items() for term in form.terms)
                taken = exact.minimal_paths[:first] if first else paths
                assert true_terms == any(all(map(up.get, path)) for path in taken)
                total += true_terms * math.prod(p[x] if up[x] else 1 - p[x] for x in p)
            assert form.probability == pytest.approx(total, rel=1e-12)
        members = {name for of in exact.equivalents.values() for name in of}
        assert not members & {name for term in shown_form(exact).terms for name in term}
        assert {name for term in exact.orthogonal_form for name in term} <= p.keys()
        merged += bool(members)
    assert merged > 30


def value_of(side, state):
    """A side of an equation in one state. A sum counts its true terms."""
    python = re.sub(r"(\w+|\([^()]*\))\*", r"(1-\1)", side)
    return eval(re.sub(r"(?<!\+) (?!\+)", "*", python), {}, state)


def test_every_equation_of_the_report_holds_in_every_state(tmp_path):
    model = case("branch-office")
    statetable.report(model, tmp_path / "r.docx", simulate=False)
    equations = [line.split(" = ") for line in equations_in(docx.Document(tmp_path / "r.docx"))]
    first = next(at for at, sides in enumerate(equations) if sides[0] == "E1")
    last = next(at for at, sides in enumerate(equations) if sides[0] == "P")
    derived = [sides for sides in equations[first:last] if not sides[0].startswith("(a b c)")]
    assert derived[:2] == [["E1", "x1 x2"], ["E2", "x6 x7 x8"]] and len(derived) > 10
    for state in states_of([f"x{n}" for n in range(1, 9)]):
        state["y"] = min(value_of(equations[0][1], state), 1)
        for left, *others in derived:
            if left.isidentifier():
                state.setdefault(left, value_of(others[0], state))
            assert len({value_of(side, state) for side in (left, *others)}) == 1


@pytest.mark.parametrize("variant", ["1", "7", "30"])
def test_the_teachers_answers_have_the_same_form(variant):
    model = statetable.load(ROOT / "templates" / "course.csv", variant=variant)
    form = shown_form(statetable.analyse(model))
    assert form.equivalents and form_text(form.terms) == answers_of(model, "en")["orthogonal"]
